// Calls to cms-affine. A refusal becomes an Error whose message is for the user.

export class Cancelled extends Error {}

async function post(path, options) {
  let response;
  try {
    response = await fetch(path, { method: "POST", ...options });
  } catch {
    throw new Error("cms-affine no longer answers. Start “cms-affine preview” again.");
  }
  if (response.ok) return response;
  const told = await response.json().catch(() => ({}));
  throw told.cancelled ? new Cancelled() : new Error(told.error ?? response.statusText);
}

const send = (name, said) =>
  post(`call/${name}`, { headers: { "Content-Type": "application/json" }, body: JSON.stringify(said) });

export const call = async (name, said = {}) => (await send(name, said)).json();

export const upload = async file => (await post(`upload?name=${encodeURIComponent(file.name)}`, { body: file })).json();

const MOST_PIXELS_KEPT = 60e6;
const kept = new Map(); // the last used comes last

// A window of one view, with its figures.
export async function picture(said) {
  const key = JSON.stringify(said);
  let tile = kept.get(key);
  if (!tile) {
    const response = await send("picture", said);
    const figures = JSON.parse(response.headers.get("Figures"));
    tile = { bitmap: await createImageBitmap(await response.blob()), left: said.left, top: said.top, step: said.step, figures };
  }
  kept.delete(key);
  kept.set(key, tile);
  let pixels = 0;
  for (const [oldKey, { bitmap }] of [...kept].reverse()) {
    pixels += bitmap.width * bitmap.height;
    if (pixels > MOST_PIXELS_KEPT) kept.delete(oldKey);
  }
  return tile;
}
