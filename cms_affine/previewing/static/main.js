// The state of the page, and what follows each change of it.

import { $, $$, element, sentence } from "./dom.js";
import { Inspector } from "./inspector.js";
import { isIntent, usualIntent } from "./methods.js";
import * as panel from "./panel.js";
import { call, Cancelled, picture, upload } from "./server.js";
import { Stage } from "./stage.js";
import { attempt, forgive } from "./status.js";

const SIDES = ["left", "right"];
const SETTLING = 120; // milliseconds after a zoom or a pan before detail is fetched

const state = {
  choices: null, // as the server has accepted them
  facts: null, // what it said of them
  sides: { left: "original", right: "photo" },
  view: { view: "print", paper: false, ink_black: true, plate: 0 },
};
const built = { left: null, right: null }; // what the server said of each side, once that is ready
const drawn = { left: null, right: null }; // the figures of what each shows
const turns = { choices: 0, left: 0, right: 0, advice: 0, "draw left": 0, "draw right": 0 };
let wished = {}, adviceIsOn = null, uploadLimit;

const stage = new Stage();
const inspector = new Inspector(stage, () => built.left && built.right && { ...state.choices, ...state.sides }, pin);

// Gives a test of whether nothing newer has started in the lane.
function takeTurn(lane) {
  const turn = ++turns[lane];
  return () => turns[lane] === turn;
}

// The side whose method a side draws. An original has no plates, and the gamut belongs to neither method.
function drawnFor(side) {
  const { sides, view: { view } } = state;
  if (view === "print") return side;
  const printed = SIDES.filter(each => sides[each] !== "original");
  if (view === "gamut" || printed.length < 2) return side === "right" ? printed.at(-1) ?? "right" : null;
  return side;
}

function present(side, tiles) {
  stage.show(side, tiles);
  drawn[side] = tiles[0]?.figures.marked == null ? null : tiles[0].figures;
  panel.showLegend(state, SIDES.map(each => drawn[each]).filter(Boolean));
}

async function draw(side) {
  const isNewest = takeTurn(`draw ${side}`), source = drawnFor(side), tiles = [];
  if (source && !built[source]) return;
  const method = state.sides[source];
  const view = method === "original" && state.view.view !== "gamut" ? { view: "print" } : state.view;
  for (const window of source ? stage.windows : []) {
    tiles.push(await picture({ ...state.choices, method, ...view, ...window }));
    if (!isNewest()) return;
  }
  present(side, tiles);
}

const drawBoth = () => Promise.all(SIDES.map(draw));

async function build(side) {
  const isNewest = takeTurn(side);
  built[side] = null;
  panel.showResult(state, built.right);
  let told;
  try {
    told = await call("side", { ...state.choices, method: state.sides[side], lane: side });
  } catch (problem) {
    if (!isNewest()) return;
    present(side, []); // or the last method's picture would pass for this one's
    throw problem;
  }
  if (!isNewest()) return;
  built[side] = told;
  panel.showResult(state, built.right);
  panel.showPlates((built.right?.spots.length ? built.right : told).spots, state.view.plate);
  await Promise.all(SIDES.filter(each => each === side || drawnFor(each) !== each).map(draw));
}

async function advise() {
  const { file, page, press, ink_limit, black, pins } = state.choices;
  const subject = JSON.stringify([file, page, press, ink_limit, black, pins]);
  if (subject === adviceIsOn) return;
  adviceIsOn = subject;
  const isNewest = takeTurn("advice");
  panel.showAdvice("Trying every method on this picture…");
  await call("cancel", { lane: "advice" });
  await shown;
  if (!isNewest()) return;
  try {
    const { method, sentence: text } = await call("advice", state.choices);
    if (isNewest()) panel.showAdvice(text, () => show({ right: method }));
  } catch (problem) {
    if (isNewest()) panel.showAdvice(problem instanceof Cancelled ? "" : `No advice: ${sentence(problem.message)}`);
  }
}

let shown = Promise.resolve(); // until the sides that were last asked for are drawn

function show(sides) {
  Object.assign(state.sides, sides);
  panel.showView(state);
  return shown = attempt(async () => {
    await Promise.all(Object.keys(sides).map(build));
    await inspector.refresh();
  });
}

function look(view) {
  Object.assign(state.view, view);
  panel.showView(state);
  return attempt(drawBoth);
}

function accept(choices, facts) {
  const before = state.choices, { intents, space } = facts.press;
  Object.assign(state, { choices, facts });
  if (before?.file !== choices.file || before.page !== choices.page) {
    built.left = built.right = null;
    for (const side of SIDES) {
      takeTurn(`draw ${side}`);
      present(side, []);
    }
    stage.reset(facts.file.width, facts.file.height);
    inspector.close();
  }
  if (space !== "CMYK" && ["plate", "ink"].includes(state.view.view)) state.view.view = "print";
  const offered = method => isIntent(method) && !intents.includes(method) ? usualIntent(intents) : method;
  show({ left: offered(state.sides.left), right: offered(state.sides.right) });
  advise().catch(() => panel.showAdvice(""));
}

// Choices that the server refuses are taken back, and the page goes on with the old ones.
function choose(change) {
  const isNewest = takeTurn("choices"), choices = wished = { ...wished, ...change };
  forgive();
  return attempt(async () => {
    try {
      const facts = await call("choices", choices);
      if (isNewest()) accept(choices, facts);
    } catch (problem) {
      if (!isNewest()) return;
      wished = state.choices ?? wished;
      throw problem;
    } finally {
      if (isNewest() && state.facts) {
        panel.showChoices(state, unpin);
        panel.showView(state);
      }
    }
  });
}

const otherPins = hex => wished.pins.filter(each => !each.startsWith(hex));

function pin(hex, inks) {
  choose({ pins: [...otherPins(hex), inks ? `${hex}=${inks}` : hex] });
}

function unpin(hex) {
  choose({ pins: otherPins(hex) });
}

function open(files) {
  forgive();
  return attempt(async () => {
    const change = {};
    for (const file of files) {
      if (file.size > uploadLimit) throw new Error(`${file.name}: larger than the page’s limit of ${uploadLimit / 1e6} MB`);
      Object.assign(change, await upload(file));
    }
    await choose(change.file ? { ...change, page: 1 } : change);
  });
}

function download(kind) {
  const commands = built.right.commands;
  forgive();
  return attempt(async () => {
    const { key, name, notices } = await call("make", { ...state.choices, method: state.sides.right, kind });
    element("a", { href: `result/${key}`, download: name }).click();
    panel.showResult(state, built.right, notices);
    panel.showCommand(commands[kind] ?? commands.link);
  });
}

function listen() {
  const on = (selector, name, handle) => $$(selector).forEach(part => part.addEventListener(name, ({ target }) => handle(target)));
  on("#left, #right", "change", menu => show({ [menu.id]: menu.value }));
  on("[name=preset]", "change", radio => show({ right: radio.value }));
  on("#versus", "click", () => show({ left: usualIntent(state.facts.press.intents), right: "affine" }));
  on("[name=view]", "change", radio => look({ view: radio.value }));
  on("#plates", "change", radio => look({ plate: Number(radio.value) }));
  on("#paper", "change", box => look({ paper: box.checked }));
  on("#ink-black", "change", box => look({ ink_black: box.checked }));
  on("#press", "change", menu => choose({ press: menu.value }));
  on("[data-choice]", "change", control => choose({ [control.dataset.choice]: panel.valueOf(control) }));
  on("#page", "change", field => choose({ page: Number(field.value) || 1 }));
  on("#page-back", "click", () => choose({ page: Math.max(wished.page - 1, 1) }));
  on("#page-on", "click", () => choose({ page: Math.min(wished.page + 1, state.facts.file.pages) }));
  on("[data-kind]", "click", button => download(button.dataset.kind));
  on("#open-file, #open-press", "click", () => $("#chooser").click());
  on("#chooser", "change", chooser => open([...chooser.files]).then(() => { chooser.value = ""; }));

  let settling;
  stage.addEventListener("moved", () => {
    clearTimeout(settling);
    settling = setTimeout(() => state.facts && attempt(drawBoth), SETTLING);
  });
  addEventListener("dragover", event => {
    event.preventDefault();
    $("#dropping").hidden = !event.dataTransfer.types.includes("Files");
  });
  addEventListener("dragleave", ({ relatedTarget }) => { $("#dropping").hidden ||= !relatedTarget; });
  addEventListener("drop", event => {
    event.preventDefault();
    $("#dropping").hidden = true;
    if (event.dataTransfer.files.length) open([...event.dataTransfer.files]);
  });
}

listen();
attempt(async () => {
  const { file, press, upload_limit } = await call("start");
  uploadLimit = upload_limit;
  await choose({ file, press, page: 1, format: "tiff", pins: [] });
});
