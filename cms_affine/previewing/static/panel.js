// The controls and texts around the stage, drawn from the state.

import { $, $$, element, sentence, swatch } from "./dom.js";
import { isIntent, menuOf } from "./methods.js";

const PLATES = ["Cyan", "Magenta", "Yellow", "Black"];

export function valueOf(control) {
  if (control.type === "checkbox") return control.checked;
  return control.type === "number" && control.value !== "" ? Number(control.value) : control.value || null;
}

function showFile({ choices, facts: { file } }) {
  $("#file-name").replaceChildren(file.name, " ", element("small", {}, file.source));
  $("#pages").hidden = file.pages < 2;
  Object.assign($("#page"), { value: choices.page, max: file.pages });
  $("#page-count").textContent = `of ${file.pages}`;
  $("#page-back").disabled = choices.page <= 1;
  $("#page-on").disabled = choices.page >= file.pages;
}

export function showChoices(state, unpin) {
  const { choices, facts } = state, isPdf = facts.file.is_pdf || Boolean(choices.standard);
  showFile(state);
  $("#press").replaceChildren(...facts.presses.map(({ key, label }) => element("option", { value: key }, label)));
  $("#press").value = choices.press;
  for (const side of ["left", "right"]) $(`#${side}`).replaceChildren(...menuOf(facts.press.intents));
  for (const control of $$("[data-choice]")) {
    control[control.type === "checkbox" ? "checked" : "value"] = choices[control.dataset.choice] ?? "";
  }
  for (const part of $$("[data-needs-inks]")) part.hidden = facts.press.space !== "CMYK";
  $("#ink-limit").placeholder = `${facts.press.ink_limit}, as the press`;
  $("#format").disabled = isPdf;
  if (isPdf) $("#format").value = "pdf";
  $("#bleed").disabled = $("#small").disabled = $("#format").value !== "pdf";
  $("#overprint").disabled = !facts.file.is_pdf;
  $("#pins").replaceChildren(...choices.pins.map(pin => {
    const [hex, inks] = pin.split("=");
    const remove = element("button", { ariaLabel: `Unpin ${hex}`, onclick: () => unpin(hex) }, "×");
    return element("li", {}, swatch(hex), element("span", {}, `${hex} as ${inks ?? "its nearest match"}`), remove);
  }));
}

export function showView({ sides, view }) {
  for (const side of ["left", "right"]) $(`#${side}`).value = sides[side];
  for (const radio of $$("[name=preset]")) radio.checked = radio.value === sides.right;
  for (const radio of $$("[name=view]")) radio.checked = radio.value === view.view;
  for (const part of $$("[data-view]")) part.hidden = part.dataset.view !== view.view;
  Object.assign($("#ink-black"), { checked: view.paper || view.ink_black, disabled: view.paper });
  if (!["gamut", "ink"].includes(view.view)) $("#legend").hidden = true;
}

export function showPlates(spots, chosen) {
  const names = [...PLATES, ...spots];
  if ($("#plates").textContent === names.join("")) return;
  $("#plates").replaceChildren(...names.map((name, value) =>
    element("label", {}, element("input", { type: "radio", name: "plate", value, checked: value === chosen }), name)));
}

const share = percent => percent > 0 && percent < 1 ? "under 1 %" : `${Math.round(percent)} %`;

// `figures` are those of each side that is drawn.
export function showLegend({ view, choices, facts }, figures) {
  const limit = choices.ink_limit ?? facts.press.ink_limit;
  const inks = figures.map(({ marked, most_ink }) => `${marked ? share(marked) : "none"} (up to ${Math.round(most_ink)} %)`);
  const words = {
    gamut: `The press cannot match ${share(figures[0]?.marked)} of the picture`,
    ink: `Over ${limit} % of ink: ${inks.length > 1 ? `left ${inks[0]}, right ${inks[1]}` : inks[0]}`,
  }[view.view];
  Object.assign($("#legend"), { textContent: words, hidden: !words || !figures.length });
}

const items = texts => texts.map(text => element("li", {}, sentence(text)));

const counted = (count, noun) => `${count || "no"} ${noun}${count > 1 ? "s" : ""}`;

function verdictOf(findings) {
  const faults = findings.filter(({ kind }) => kind === "fault").length, hints = findings.length - faults;
  return `Preflight:\n${counted(faults, "fault")}${hints ? `, ${counted(hints, "hint")}` : ""}`;
}

// `check`'s. Their column stays while a PDF is open, so that the page does not jump at each choice.
function showFindings(isPdf, findings) {
  $("#preflight").hidden = !isPdf;
  $("#preflight h2").textContent = findings ? verdictOf(findings) : "Preflight";
  $("#findings").replaceChildren(...(findings ?? []).map(({ kind, message }) =>
    element("li", {}, element("b", {}, kind === "fault" ? "Fault: " : "Hint: "), message)));
}

// A line breaks only between words, since "-" above "o" would read as something else.
export function showCommand(command) {
  $("#command").replaceChildren(...command.split(/( )/).map(part => part === " " ? part : element("span", {}, part)));
}

// What is known of the right side, once it is built.
export function showResult({ facts, sides, choices }, built, more = []) {
  for (const button of $$("[data-kind]")) button.disabled = !built || !(button.dataset.kind in built.commands);
  $("[data-kind=source]").hidden = $("[data-kind=source]").disabled;
  showCommand(built?.commands.file ?? (sides.right === "original" ? "Choose a conversion to download it." : ""));
  showFindings(facts.file.is_pdf, built?.findings);
  const isIgnored = Object.values(sides).some(isIntent) && (choices.ink_limit || choices.black || choices.pins.length);
  const ignored = isIgnored ? ["An ICC intent takes the profile’s own tables, without your ink limit, black or pins."] : [];
  const notices = [...more, ...ignored, ...facts.notices, ...built?.notices ?? [], facts.file.credit];
  $("#notices").replaceChildren(...items([...new Set(notices.filter(Boolean))]));
}

export function showAdvice(text, use) {
  $("#advice span").textContent = text;
  Object.assign($("#advice button"), { hidden: !use, onclick: use });
}
