// Pan and zoom for a drawing, by mouse, touch, wheel and keyboard.

const LARGEST = 5;
const LARGEST_FIT = 1.5;
const SMALLEST_LEGIBLE = 0.6;
const DRAG_PX = 4;

export class Viewport {
  #frame;
  #svg;
  #whole;
  #view = null; // the drawing's point at the frame's centre, and pixels to a unit
  #untouched = true;
  #pointers = new Map();
  #travel = 0;

  /** `onTap(element)` is called for a click that was not a drag. */
  constructor(frame, onTap = () => {}) {
    this.#frame = frame;
    new ResizeObserver(() => (this.#untouched ? this.#open() : this.#apply())).observe(frame);
    frame.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.#zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.04 : 0.0015)), event);
    }, { passive: false });
    frame.addEventListener("pointerdown", (event) => {
      if (event.defaultPrevented || event.button || event.target.closest("button")) return;
      if (!this.#pointers.size) this.#travel = 0;
      this.#pointers.set(event.pointerId, event);
    });
    addEventListener("pointermove", (event) => this.#drag(event));
    for (const end of ["pointerup", "pointercancel"]) addEventListener(end, (event) => this.#pointers.delete(event.pointerId));
    frame.addEventListener("click", ({ target }) => {
      const zoom = target.closest("[data-zoom]")?.dataset.zoom;
      if (zoom === "fit") this.fit();
      else if (zoom) this.#zoom(Number(zoom));
      else if (this.#travel < DRAG_PX) onTap(target);
    });
    frame.addEventListener("keydown", (event) => this.#key(event));
  }

  /** Show this drawing, keeping the view that there was. */
  show(svg) {
    const { x, y, width, height } = svg.viewBox.baseVal;
    this.#whole = { x, y, width, height };
    this.#svg?.remove();
    this.#svg = svg;
    this.#frame.prepend(svg);
    if (this.#view) this.#apply();
    else this.#open();
  }

  fit() {
    const { x, y, width, height } = this.#whole;
    this.#view = { x: x + width / 2, y: y + height / 2, scale: this.#fitting() };
    this.#untouched = false;
    this.#apply();
  }

  /** Bring an element into view, if it is not. */
  reveal(element) {
    const [it, frame] = [element, this.#frame].map((each) => each.getBoundingClientRect());
    if (it.right > frame.left && it.left < frame.right && it.bottom > frame.top && it.top < frame.bottom) return;
    this.#pan(frame.x + frame.width / 2 - it.x - it.width / 2, frame.y + frame.height / 2 - it.y - it.height / 2);
  }

  /** The drawing's point under a pointer. */
  pointAt({ clientX, clientY }) {
    return new DOMPoint(clientX, clientY).matrixTransform(this.#svg.getScreenCTM().inverse());
  }

  #fitting() {
    return Math.min(LARGEST_FIT, this.#frame.clientWidth / this.#whole.width, this.#frame.clientHeight / this.#whole.height);
  }

  /** A yard too large to read whole opens on its middle point, which is in the thick of it. */
  #open() {
    if (!this.#svg || !this.#frame.clientWidth) return;
    this.fit();
    this.#untouched = true;
    const rings = [...this.#svg.querySelectorAll(".ring")];
    if (this.#view.scale >= SMALLEST_LEGIBLE * 0.75 || !rings.length) return;
    const middle = (axis) => rings.map((ring) => ring[axis].baseVal.value).sort((a, b) => a - b)[rings.length >> 1];
    this.#view = { x: middle("cx"), y: middle("cy"), scale: SMALLEST_LEGIBLE };
    this.#apply();
  }

  #drag(event) {
    const before = this.#pointers.get(event.pointerId);
    if (!before) return;
    this.#pointers.set(event.pointerId, event);
    const other = [...this.#pointers.values()].find((pointer) => pointer !== event);
    const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    this.#travel += apart(event, before);
    if (other) this.#zoom(apart(event, other) / (apart(before, other) || 1), other);
    else if (this.#travel >= DRAG_PX) this.#pan(event.clientX - before.clientX, event.clientY - before.clientY);
  }

  #key(event) {
    const pan = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
    const zoom = { "+": 1.4, "=": 1.4, "-": 1 / 1.4 }[event.key];
    if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
    if (pan) this.#pan(...pan);
    else if (zoom) this.#zoom(zoom);
    else if (event.key === "0") this.fit();
    else return;
    event.preventDefault();
  }

  #pan(right, down) {
    if (!this.#view) return;
    this.#view.x -= right / this.#view.scale;
    this.#view.y -= down / this.#view.scale;
    this.#untouched = false;
    this.#apply();
  }

  #zoom(factor, pointer) {
    const view = this.#view;
    if (!view) return;
    const fixed = pointer ? this.pointAt(pointer) : { ...view };
    const scale = Math.min(LARGEST, Math.max(this.#fitting() * 0.7, view.scale * factor));
    for (const axis of "xy") view[axis] = fixed[axis] + ((view[axis] - fixed[axis]) * view.scale) / scale;
    view.scale = scale;
    this.#untouched = false;
    this.#apply();
  }

  #apply() {
    const [view, whole] = [this.#view, this.#whole];
    if (!view) return;
    view.x = Math.min(Math.max(view.x, whole.x), whole.x + whole.width);
    view.y = Math.min(Math.max(view.y, whole.y), whole.y + whole.height);
    const [width, height] = [this.#frame.clientWidth / view.scale, this.#frame.clientHeight / view.scale];
    this.#svg.setAttribute("viewBox", [view.x - width / 2, view.y - height / 2, width, height].join(" "));
  }
}
