// Whatever comes from a file is put in the page as text, never as markup.

export const $ = selector => document.querySelector(selector);
export const $$ = selector => [...document.querySelectorAll(selector)];

export function element(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

export function swatch(colour) {
  const made = element("i", { className: "swatch" });
  made.style.background = colour;
  return made;
}

export const sentence = text => text.replace(/^(?=[a-z]+[ ,])./, first => first.toUpperCase());
