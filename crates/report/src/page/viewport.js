// A window on a drawing, with zoom and pan.

/** Text is still legible at this scale. */
const LEGIBLE_SCALE = 0.5;
const LARGEST_FIT = 1.25;
/** The room that a picture has on a laptop. */
const USUAL_WINDOW = [840, 640];

/** @param {Point} size Of a drawing. */
const isLegibleWhole = (size) => size.every((side, axis) => side * LEGIBLE_SCALE <= USUAL_WINDOW[axis]);

class Viewport {
  /** @param {string} label */
  constructor(label) {
    this.canvas = svg("svg", { class: "canvas", role: "group", "aria-label": label });
    this.fillButton = iconButton("Fill the window", "M9 2h5v5l-1.8-1.8-2.5 2.5-1.4-1.4 2.5-2.5zM7 14H2V9l1.8 1.8 2.5-2.5 1.4 1.4-2.5 2.5z", () => this.fill(!this.element.classList.contains("filling")));
    const tools = html(
      "div",
      { class: "zoom" },
      html("span", {}, "Drag to move. Ctrl and the wheel zoom."),
      iconButton("Zoom in", "M7 2h2v5h5v2H9v5H7V9H2V7h5z", () => this.zoom(1.5)),
      iconButton("Zoom out", "M2 7h12v2H2z", () => this.zoom(1 / 1.5)),
      iconButton("Show all", "M2 2h5v2H4v3H2zm7 0h5v5h-2V4H9zM2 9h2v3h3v2H2zm10 0h2v5H9v-2h3z", () => {
        this.scale = 0;
        this.update();
      }),
      this.fillButton,
    );
    this.element = html("div", { class: "viewport" }, tools, this.canvas);
    this.fill(false);
    /** @type {Point} */
    this.size = [1, 1];
    /** @type {Point} */
    this.centre = [0, 0];
    /** 0 shows all. `null` does too if that is legible. @type {?number} */
    this.scale = null;
    new ResizeObserver(() => this.update()).observe(this.canvas);
    this.listen();
  }

  /** @type {(content: SVGElement, size: Point) => void} */
  show(content, size) {
    this.canvas.replaceChildren(content);
    [this.size, this.centre, this.scale] = [size, [size[0] / 2, 0], null];
    this.update();
  }

  /** @param {boolean} isFilling Whether the picture takes all of the browser's window. */
  fill(isFilling) {
    this.element.classList.toggle("filling", isFilling);
    this.fillButton.setAttribute("aria-pressed", String(isFilling));
  }

  /** The size of the window, the scale that shows all, and the scale in use. */
  measure() {
    const { width, height } = this.canvas.getBoundingClientRect();
    const fit = Math.min(width / this.size[0], height / this.size[1], LARGEST_FIT);
    const scale = Math.max(fit, this.scale ?? (fit < LEGIBLE_SCALE ? 0.8 : 0));
    return { window: [width, height], fit, scale };
  }

  update() {
    const { window, fit, scale } = this.measure();
    if (!(fit > 0)) return;
    const [width, height] = window.map((side) => side / scale);
    [width, height].forEach((side, axis) => {
      const whole = this.size[axis];
      this.centre[axis] = side >= whole ? whole / 2 : clamp(this.centre[axis], side / 2, whole - side / 2);
    });
    const [x, y] = this.centre;
    this.canvas.setAttribute("viewBox", `${x - width / 2} ${y - height / 2} ${width} ${height}`);
    this.canvas.classList.toggle("pannable", scale > fit);
  }

  /** @type {(factor: number, fixed?: number[]) => void} `fixed` is from the middle of the window. */
  zoom(factor, fixed = [0, 0]) {
    const { fit, scale } = this.measure();
    const next = clamp(scale * factor, fit, 4);
    this.scale = next;
    this.pan(fixed.map((offset) => offset * (next / scale - 1)));
  }

  /** @param {number[]} pixels */
  pan(pixels) {
    const { scale } = this.measure();
    pixels.forEach((offset, axis) => (this.centre[axis] += offset / scale));
    this.update();
  }

  /** @param {Point} point Comes to the middle, unless it is well in view. */
  reveal(point) {
    const { window, scale } = this.measure();
    const isFar = point.some((coordinate, axis) => !(Math.abs(coordinate - this.centre[axis]) * scale < 0.36 * window[axis]));
    if (isFar) this.centre = [point[0], point[1]];
    this.update();
  }

  listen() {
    const { canvas } = this;
    /** @param {WheelEvent} event */
    const onWheel = (event) => {
      // The wheel alone scrolls the page. A pinch on a touchpad comes with the control key.
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const { x, y, width, height } = canvas.getBoundingClientRect();
      const factor = Math.exp(-clamp(event.deltaY, -30, 30) / 100);
      this.zoom(factor, [event.clientX - x - width / 2, event.clientY - y - height / 2]);
    };
    canvas.addEventListener("wheel", onWheel, { passive: false });
    document.addEventListener("keydown", (event) => event.key === "Escape" && this.fill(false));
    /** @type {?Point} */
    let last = null;
    canvas.addEventListener("pointerdown", (event) => (last = [event.clientX, event.clientY]));
    canvas.addEventListener("pointermove", (event) => {
      if (event.buttons !== 1) last = null;
      if (!last) return;
      const pixels = [last[0] - event.clientX, last[1] - event.clientY];
      // Less is the tremble of a click.
      if (!canvas.hasPointerCapture(event.pointerId) && Math.hypot(...pixels) < 4) return;
      canvas.setPointerCapture(event.pointerId);
      last = [event.clientX, event.clientY];
      this.pan(pixels);
    });
    /** @type {Record<string, Point>} */
    const ways = { ArrowLeft: [-60, 0], ArrowRight: [60, 0], ArrowUp: [0, -60], ArrowDown: [0, 60] };
    this.element.addEventListener("keydown", (event) => {
      if (!event.shiftKey || !ways[event.key]) return;
      event.preventDefault();
      this.pan(ways[event.key]);
    });
  }
}
