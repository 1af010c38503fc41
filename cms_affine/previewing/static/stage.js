// The picture: two sides under a split, which zoom and pan together. It sends the events
// "moved" when other pixels are in view, and "point" and "pick" with a pixel as their detail.

import { $ } from "./dom.js";

const MARGIN = 12, MOST_ZOOM = 32, KEY_STEP = 12, LEAST_DRAG = 4; // the lengths in CSS pixels
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const stepFor = zoom => Math.max(1, Math.floor(1 / zoom + 0.3));

export class Stage extends EventTarget {
  #canvas = $("#canvas");
  #handle = $("#split");
  #mark = $("#mark");
  #width = 1;
  #height = 1;
  #zoom = null; // the screen's pixels for one of the picture; null fits the whole
  #centre = [0, 0];
  #split = 0.5;
  #marked = null;
  #tiles = { left: [], right: [] };

  constructor() {
    super();
    new ResizeObserver(() => this.#resize()).observe(this.#canvas);
    this.#resize();
    this.#followPointer();
    this.#followKeys();
    this.#followHandle();
    $("#zoom-fit").addEventListener("click", () => this.#zoomTo(0));
    $("#zoom-real").addEventListener("click", () => this.#zoomTo(1, undefined, true));
  }

  // Another picture or page, which is shown whole.
  reset(width, height) {
    [this.#width, this.#height, this.#zoom, this.#tiles] = [width, height, null, { left: [], right: [] }];
    this.mark(null);
    this.#settle();
  }

  // The whole picture, coarsely, and then what is in view if that needs more detail.
  get windows() {
    const whole = { left: 0, top: 0, right: this.#width, bottom: this.#height, step: stepFor(this.#fit) };
    const step = stepFor(this.#scale);
    if (step >= whole.step) return [whole];
    const [left, top] = this.#toPicture(0, 0).map(at => Math.max(Math.floor(at / step) * step, 0));
    const [right, bottom] = this.#toPicture(this.#canvas.width, this.#canvas.height).map(Math.ceil);
    return [whole, { left, top, right: Math.min(right, this.#width), bottom: Math.min(bottom, this.#height), step }];
  }

  // With no tiles on the left, the right fills the stage.
  show(side, tiles) {
    this.#tiles[side] = tiles;
    this.#draw();
  }

  mark(pixel) {
    this.#marked = pixel;
    this.#draw();
  }

  isOnRightHalf([x]) {
    return this.#toCanvas(x, 0)[0] > this.#canvas.width / 2;
  }

  get #fit() {
    const room = 2 * MARGIN * devicePixelRatio;
    const fit = Math.min((this.#canvas.width - room) / this.#width, (this.#canvas.height - room) / this.#height);
    return clamp(fit, 1e-4, MOST_ZOOM);
  }

  get #scale() {
    return this.#zoom ?? this.#fit;
  }

  get #origin() {
    const { width, height } = this.#canvas;
    return [width, height].map((side, axis) => Math.round(side / 2 - this.#centre[axis] * this.#scale));
  }

  #toPicture(...place) {
    return place.map((at, axis) => (at - this.#origin[axis]) / this.#scale);
  }

  #toCanvas(...place) {
    return place.map((at, axis) => at * this.#scale + this.#origin[axis]);
  }

  #placeOf(event) {
    const { left, top } = this.#canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top].map(at => at * devicePixelRatio);
  }

  #pixelAt(place) {
    const [x, y] = this.#toPicture(...place).map(Math.floor);
    return x >= 0 && y >= 0 && x < this.#width && y < this.#height ? [x, y] : null;
  }

  #tell(name, detail) {
    this.dispatchEvent(new CustomEvent(name, { detail }));
  }

  #resize() {
    const { width, height } = this.#canvas.getBoundingClientRect();
    [this.#canvas.width, this.#canvas.height] = [width, height].map(side => Math.round(side * devicePixelRatio));
    this.#settle();
  }

  // Keep the picture in view, and draw it.
  #settle() {
    const sides = [[this.#width, this.#canvas.width], [this.#height, this.#canvas.height]];
    this.#centre = sides.map(([side, room], axis) => {
      const half = Math.min(room / this.#scale, side) / 2;
      return clamp(this.#centre[axis], half, side - half);
    });
    $("#zoom-level").value = `${Math.round(100 * this.#scale)} %`;
    this.#draw();
    this.#tell("moved");
  }

  #zoomTo(zoom, place = [this.#canvas.width / 2, this.#canvas.height / 2], exactly = false) {
    const held = this.#toPicture(...place);
    this.#zoom = zoom <= this.#fit && !exactly ? null : Math.min(zoom, MOST_ZOOM);
    const middle = [this.#canvas.width / 2, this.#canvas.height / 2];
    this.#centre = held.map((at, axis) => at + (middle[axis] - place[axis]) / this.#scale);
    this.#settle();
  }

  #pan(...shift) {
    this.#centre = this.#centre.map((at, axis) => at - shift[axis] / this.#scale);
    this.#settle();
  }

  #drawSide(pen, tiles, from, to) {
    pen.save();
    for (const box of [[from, 0, to - from, this.#canvas.height], [...this.#origin, ...[this.#width, this.#height].map(side => Math.round(side * this.#scale))]]) {
      pen.beginPath();
      pen.rect(...box);
      pen.clip();
    }
    for (const { bitmap, left, top, step } of tiles) {
      const size = step * this.#scale;
      pen.imageSmoothingEnabled = step > 1 || size < 3;
      pen.imageSmoothingQuality = "high";
      pen.drawImage(bitmap, ...this.#toCanvas(left, top), bitmap.width * size, bitmap.height * size);
    }
    pen.restore();
  }

  #draw() {
    const pen = this.#canvas.getContext("2d"), { width, height } = this.#canvas, { left, right } = this.#tiles;
    const isSplit = left.length > 0 && right.length > 0, edge = isSplit ? Math.round(this.#split * width) : left.length ? width : 0;
    pen.clearRect(0, 0, width, height);
    this.#drawSide(pen, left, 0, edge);
    this.#drawSide(pen, right, edge, width);
    this.#handle.hidden = !isSplit;
    this.#handle.style.left = `${100 * this.#split}%`;
    this.#handle.ariaValueNow = Math.round(100 * this.#split);
    this.#mark.hidden = !this.#marked;
    if (this.#marked) {
      const [x, y] = this.#toCanvas(...this.#marked.map(at => at + 0.5)).map(at => `${at / devicePixelRatio}px`);
      Object.assign(this.#mark.style, { left: x, top: y });
    }
  }

  #followPointer() {
    const canvas = this.#canvas;
    let held = null, hasDragged = false;
    canvas.addEventListener("pointerdown", event => {
      if (event.button) return;
      [held, hasDragged] = [this.#placeOf(event), false];
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", event => {
      const place = this.#placeOf(event);
      if (!held) return this.#tell("point", this.#pixelAt(place));
      const shift = place.map((at, axis) => at - held[axis]);
      hasDragged ||= Math.hypot(...shift) > LEAST_DRAG * devicePixelRatio;
      if (!hasDragged) return;
      held = place;
      this.#pan(...shift);
    });
    canvas.addEventListener("pointerup", event => {
      if (held && !hasDragged) this.#tell("pick", this.#pixelAt(this.#placeOf(event)));
      held = null;
    });
    canvas.addEventListener("pointercancel", () => { held = null; });
    canvas.addEventListener("pointerleave", () => this.#tell("point", null));
    canvas.addEventListener("wheel", event => {
      event.preventDefault();
      this.#zoomTo(this.#scale * 2 ** (-event.deltaY / (event.deltaMode ? 10 : 300)), this.#placeOf(event));
    }, { passive: false });
  }

  // The view follows the mark when that nears the stage's edge.
  #moveMark(direction, length) {
    const from = this.#marked ?? this.#centre.map(Math.floor), sides = [this.#width, this.#height];
    this.#marked = from.map((at, axis) => clamp(at + direction[axis] * length, 0, sides[axis] - 1));
    const room = [this.#canvas.width, this.#canvas.height];
    this.#pan(...this.#toCanvas(...this.#marked).map((at, axis) => clamp(at, room[axis] / 8, 7 * room[axis] / 8) - at));
    this.#tell("point", this.#marked);
  }

  #followKeys() {
    this.#canvas.addEventListener("keydown", event => {
      const place = this.#marked ? this.#toCanvas(...this.#marked) : undefined;
      const length = event.shiftKey ? 1 : Math.ceil(KEY_STEP * devicePixelRatio / this.#scale);
      const zoom = { "+": 2 * this.#scale, "=": 2 * this.#scale, "-": this.#scale / 2, 0: 0, 1: 1 }[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (event.key in ARROWS) this.#moveMark(ARROWS[event.key], length);
      else if (zoom !== undefined) this.#zoomTo(zoom, place, event.key === "1");
      else if (event.key === "Enter") this.#tell("pick", this.#marked ?? this.#centre.map(Math.floor));
      else return;
      event.preventDefault();
    });
  }

  #followHandle() {
    const handle = this.#handle;
    const moveTo = share => {
      this.#split = clamp(share, 0, 1);
      this.#draw();
    };
    handle.addEventListener("pointerdown", event => handle.setPointerCapture(event.pointerId));
    handle.addEventListener("pointermove", event => {
      if (handle.hasPointerCapture(event.pointerId)) moveTo(this.#placeOf(event)[0] / this.#canvas.width);
    });
    handle.addEventListener("keydown", event => {
      const shift = { ArrowLeft: -0.05, ArrowRight: 0.05, Home: -1, End: 1 }[event.key];
      if (!shift) return;
      moveTo(this.#split + shift);
      event.preventDefault();
    });
  }
}
