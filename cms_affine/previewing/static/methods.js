// What each side can show, in a designer's words.

import { element } from "./dom.js";

const OURS = { photo: "Photograph", fitted: "Fitted", graphics: "Artwork", affine: "Affine" };
const INTENTS = {
  perceptual: "Perceptual",
  "relative-bpc": "Relative, black point compensated",
  relative: "Relative colorimetric",
  saturation: "Saturation",
  absolute: "Absolute colorimetric",
};

const nameOf = method => OURS[method] ?? INTENTS[method] ?? "Original";
export const shortName = method => method === "relative-bpc" ? "Relative, BPC" : nameOf(method).split(" ")[0];
export const isIntent = method => method in INTENTS;

// The one that an editor would most likely use.
export const usualIntent = intents => intents.includes("perceptual") ? "perceptual" : "relative-bpc";

export function menuOf(intents) {
  const option = value => element("option", { value }, nameOf(value));
  return [
    option("original"),
    element("optgroup", { label: "cms-affine" }, ...Object.keys(OURS).map(option)),
    element("optgroup", { label: "The profile’s ICC intents" }, ...Object.keys(INTENTS).filter(name => intents.includes(name)).map(option)),
  ];
}
