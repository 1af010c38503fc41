// One pixel: its numbers under the stage, and on a click its hue's triangles, from where it can be pinned.

import { $, element, swatch } from "./dom.js";
import { shortName } from "./methods.js";
import { call } from "./server.js";
import { attempt } from "./status.js";

const HINT = "Point at the picture to read its inks, and click to see why a colour moved. Drop any file here to open it.";

function numbersOf({ space, names, numbers, hex }) {
  const listed = names.map((name, index) => `${name} ${numbers[index]}`).join("  ");
  if (space === "RGB") return `${hex}  ${listed}`;
  return space === "CMYK" ? `${listed}  = ${numbers.slice(0, 4).reduce((sum, ink) => sum + ink)} %` : `${listed} %`;
}

const cell = (colour, words) =>
  element("div", {}, swatch(colour.shown), element("b", {}, numbersOf(colour)), element("span", { title: words }, words));

export class Inspector {
  #stage;
  #question; // gives what the server must know, or nothing while the sides are being built
  #wanted = null;
  #isAsking = false;
  #picked = null;
  #hex = null;

  constructor(stage, question, pin) {
    [this.#stage, this.#question] = [stage, question];
    stage.addEventListener("point", ({ detail }) => this.#point(detail ?? this.#picked));
    stage.addEventListener("pick", ({ detail }) => attempt(() => this.#pick(detail)));
    $("#why-close").addEventListener("click", () => this.close());
    addEventListener("keydown", ({ key }) => key === "Escape" && this.close());
    $("#pin-form").addEventListener("submit", event => {
      event.preventDefault();
      pin(this.#hex, $("#pin-inks").value.trim());
    });
    this.close();
  }

  close() {
    if ($("#why").contains(document.activeElement)) $("#canvas").focus();
    $("#why").hidden = true;
    this.#picked = null;
    this.#stage.mark(null);
    this.#point(null);
  }

  // After the sides have changed.
  refresh() {
    return this.#picked ? this.#pick(this.#picked) : this.#point(this.#wanted);
  }

  #read(found, said) {
    const printed = ["left", "right"].filter(side => found[side]).map(side =>
      cell(found[side], `${shortName(said[side])}: ΔE ${found[side].difference}, ${found[side].change}`));
    $("#readout").replaceChildren(cell(found.original, "Original"), ...printed);
  }

  // One question at a time, and always about the newest place.
  async #point(pixel) {
    this.#wanted = pixel;
    const said = pixel && this.#question();
    if (!said) return $("#readout").replaceChildren(HINT);
    if (this.#isAsking) return;
    this.#isAsking = true;
    const found = await call("point", { ...said, x: pixel[0], y: pixel[1] }).catch(() => null);
    this.#isAsking = false;
    if (found && this.#wanted) this.#read(found, said);
    if (this.#wanted !== pixel) await this.#point(this.#wanted);
  }

  async #pick(pixel) {
    if (!pixel) return this.close();
    this.#picked = pixel;
    this.#stage.mark(pixel);
    const said = this.#question();
    if (!said) return;
    const found = await call("point", { ...said, x: pixel[0], y: pixel[1], triangles: true });
    if (this.#picked !== pixel) return;
    this.#read(found, said);
    $("#why").hidden = !found.triangles;
    if (!found.triangles) return;
    $("#triangles").replaceChildren(new DOMParser().parseFromString(found.triangles.trim(), "image/svg+xml").documentElement);
    for (const label of $("#triangles").querySelectorAll(".side")) label.textContent = shortName(said[label.textContent]);
    $("#why").classList.toggle("on-left", this.#stage.isOnRightHalf(pixel));
    if (this.#hex !== found.original.hex) $("#pin-inks").value = "";
    const { space, names, numbers } = found.right ?? found.left ?? found.original, count = space === "GRAY" ? 1 : space.length;
    $("#pin-help").textContent = `Or type ${names.slice(0, count).join("/")}, like ${numbers.slice(0, count).join("/")}.`;
    $("#pin-colour").textContent = this.#hex = found.original.hex;
    $("#pin-form").hidden = !this.#hex;
  }
}
