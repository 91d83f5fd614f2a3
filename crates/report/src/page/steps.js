// The list of a trace's steps. Only the rows in view exist, so its length does not matter.

const ROW_HEIGHT = 28;
const ROWS_IN_VIEW = 10;
/** Browsers refuse an element that is much taller. */
const MOST_LIST_HEIGHT = 8e6;

class StepList {
  /**
   * @param {(position: number) => Child[]} describe
   * @param {(position: number) => void} choose
   */
  constructor(describe, choose) {
    this.describe = describe;
    this.choose = choose;
    this.rows = html("div", { class: "rows" });
    this.spacer = html("div", {}, this.rows);
    this.element = html("div", { class: "step-list", role: "group", "aria-label": "Steps", tabindex: 0 }, this.spacer);
    this.element.addEventListener("scroll", () => this.draw());
    this.count = 0;
    this.current = 0;
    this.cycle = Infinity;
  }

  /** @type {(count: number, cycle: number) => void} The rows after `cycle` repeat. */
  reset(count, cycle) {
    [this.count, this.cycle] = [count, cycle];
    const inView = Math.min(count, ROWS_IN_VIEW) * ROW_HEIGHT;
    this.element.style.height = this.rows.style.height = `${inView}px`;
    this.spacer.style.height = `${Math.min(count * ROW_HEIGHT, MOST_LIST_HEIGHT)}px`;
  }

  /** The pixels of scrolling for each row. */
  get pitch() {
    const spare = this.count - ROWS_IN_VIEW;
    return spare > 0 ? Math.min(ROW_HEIGHT, (MOST_LIST_HEIGHT - ROWS_IN_VIEW * ROW_HEIGHT) / spare) : ROW_HEIGHT;
  }

  get first() {
    return clamp(Math.round(this.element.scrollTop / this.pitch), 0, Math.max(0, this.count - ROWS_IN_VIEW));
  }

  /** @param {number} position */
  select(position) {
    this.current = position;
    if (position < this.first || position >= this.first + ROWS_IN_VIEW) {
      this.element.scrollTop = (position - ROWS_IN_VIEW / 2) * this.pitch;
    }
    this.draw();
  }

  draw() {
    // A row that has the focus is about to go.
    if (this.rows.contains(document.activeElement)) this.element.focus({ preventScroll: true });
    const rows = range(this.first, Math.min(this.count, this.first + ROWS_IN_VIEW)).map((position) => {
      const number = html("span", { class: "number" }, grouped(position));
      const attributes = {
        class: position > this.cycle ? "repeats" : "",
        tabindex: -1,
        "aria-current": String(position === this.current),
      };
      return button([number, ...this.describe(position)], () => this.choose(position), attributes);
    });
    setChildren(this.rows, rows);
  }
}
