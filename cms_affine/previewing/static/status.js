// The line for an error, and the bar for long work.

import { $, sentence } from "./dom.js";
import { call, Cancelled } from "./server.js";

const PATIENCE = 250; // milliseconds before the bar shows, and between its steps
const LANES = ["download", "choices", "ahead", "right", "left"];
const [error, working] = [$("#error"), $("#working")];
let jobs = 0, timer;

export function complain(problem) {
  if (problem instanceof Cancelled) return;
  error.firstChild.textContent = sentence(problem.message);
  error.hidden = false;
}

export const forgive = () => { error.hidden = true; };
error.lastChild.addEventListener("click", forgive);

async function showProgress() {
  const all = await call("progress").catch(() => ({}));
  const now = LANES.map(lane => all[lane]).find(Boolean);
  if (!jobs) return;
  working.firstChild.textContent = now && now.step !== "Starting" ? now.step : "Working";
  if (now?.done) working.lastChild.value = now.done;
  else working.lastChild.removeAttribute("value");
  working.hidden = false;
}

// Runs some work of the user's. If it takes long that shows, and if it fails that is said.
export async function attempt(work) {
  if (!jobs++) timer = setInterval(showProgress, PATIENCE);
  document.body.ariaBusy = true;
  try {
    await work();
  } catch (problem) {
    complain(problem);
  } finally {
    if (!--jobs) {
      clearInterval(timer);
      working.hidden = true;
      document.body.ariaBusy = false;
    }
  }
}
