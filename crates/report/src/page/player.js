// Stepping through traces.

/** In milliseconds, at the usual speed. */
const STEP_TIME = 900;
const SPEEDS = [1, 4, 20];
const MOST_MARKING_ROWS = 200;
const MOST_STEP_LINES = 100;
const PLAY_ICON = "M4 2l10 6-10 6z";
const PAUSE_ICON = "M3 2h4v12H3zm6 0h4v12H9z";

/** @param {Trace} trace */
function traceTitle({ shows: [kind, index], length }) {
  const verdict = summary.verdicts?.[index];
  const subject = {
    "ill-defined": "The ill-defined step",
    fault: "The way to the fault",
    verdict: `${verdict?.holds ? "Witness of" : "Counterexample to"} ${shortened(verdict?.name ?? "", 80)}`,
    measure: `Witness of ${shortened(summary.measures?.[index]?.name ?? "", 80)}`,
    solution: `Solution ${index + 1}`,
  }[kind];
  return `${subject} (${counted(length, "step")})`;
}

/** @param {?number} [net] */
const netTitle = (net) => pictures.configurations.nets[net ?? -1]?.title;

/** @param {Effect} effect */
const bindingText = ({ bindings = [] }) => bindings.map(([name, value]) => `${name} = ${value}`).join(", ");

class Player {
  /** @param {Trace[]} traces At least one. */
  constructor(traces) {
    this.traces = traces;
    this.trace = traces[0];
    /** @type {number[]} The index of each step's effect. */
    this.steps = [];
    this.scene = new Scene();
    this.position = 0;
    this.speed = SPEEDS[0];
    this.timer = 0;
    this.view = new NetView("The net after this step");
    /** Whether the picture has only the nodes around each step. */
    this.isNear = false;
    this.nearSwitch = html("div");
    this.list = new StepList((position) => this.row(position), (position) => this.jump(position));
    this.chooser = chooser("Trace", traces.map(traceTitle), (index) => this.load(index));
    this.playButton = iconButton("Play", PLAY_ICON, () => (this.timer ? this.pause() : this.play()));
    this.slider = /** @type {HTMLInputElement} */ (html("input", { type: "range", min: 0, "aria-label": "Step" }));
    this.slider.addEventListener("input", () => this.jump(this.slider.valueAsNumber));
    this.caption = html("p", { class: "caption", "aria-live": "polite" });
    this.remarks = html("div");
    this.detail = html("div", { class: "detail" });
    this.marking = html("div", { class: "marking" });
    const controls = html(
      "div",
      { class: "controls" },
      iconButton("First step", "M2 2h2v12H2zm12 0v12L5 8z", () => this.jump(0)),
      iconButton("Previous step", "M10 2l1.5 1.5L7 8l4.5 4.5L10 14 4 8z", () => this.jump(this.position - 1)),
      this.playButton,
      iconButton("Next step", "M6 2L4.5 3.5 9 8l-4.5 4.5L6 14l6-6z", () => this.jump(this.following())),
      iconButton("Last step", "M12 2h2v12h-2zM2 2v12l9-6z", () => this.jump(this.steps.length)),
      this.slider,
      chooser("Speed", SPEEDS.map((speed) => `${speed}×`), (index) => (this.speed = SPEEDS[index])).element,
      this.nearSwitch,
    );
    /** @type {[string, string][]} */
    const marks = [["fired", "fires"]];
    if (pictures.configurations.hasRules) marks.push(["come", "comes"], ["gone", "goes"], ["changed", "changes"]);
    if (summary.verdicts?.some(({ why }) => why?.marks.length)) marks.push(["bad ring", "to blame"]);
    const key = legend(marks);
    const stage = html("div", {}, this.view.element, key, arcLegend());
    const side = html("div", { class: "side" }, this.list.element, this.detail, this.marking);
    this.element = section("traces", traces.length > 1 ? "Traces" : "Trace", this.chooser.element, this.remarks);
    this.element.append(controls, this.caption, html("div", { class: "player" }, stage, side));
    this.element.tabIndex = -1;
    document.addEventListener("keydown", (event) => this.onKey(event));
    this.load(0);
  }

  /** Where the cycle starts, if the page has all of it. */
  get cycle() {
    return this.steps.length === this.trace.length ? this.trace.cycle : null;
  }

  /** How the trace breaks its property. */
  get why() {
    const [kind, index] = this.trace.shows;
    return kind === "verdict" ? summary.verdicts?.[index].why : null;
  }

  /** @param {number} position The places to blame there. */
  blamed(position) {
    // The last step of a loop leads to the state where the loop starts.
    const alike = this.endsLoop(position) ? [position, this.cycle ?? 0] : [position];
    const marks = (this.why?.marks ?? []).filter(([from, to]) => alike.some((own) => from <= own && own <= to));
    const names = marks.flatMap(([, , places]) => places);
    return names.map((name) => pictures.partTable.places.indexOf(name)).filter((place) => place >= 0);
  }

  /** @param {number} position Whether the last step of a loop leads there. */
  endsLoop(position) {
    return position === this.steps.length && position > (this.cycle ?? Infinity);
  }

  /** @param {number} index */
  load(index) {
    this.trace = this.traces[index];
    this.chooser.select.selectedIndex = index;
    this.steps = this.trace.steps ? this.trace.steps.split(" ").map(Number) : [];
    [this.scene, this.position] = [new Scene(), 0];
    this.scene.apply(this.trace.start);
    const { cycle, steps: { length } } = this;
    this.slider.max = String(length);
    this.list.reset(length + 1, cycle ?? Infinity);
    const lasso = cycle === length
      ? "The last state has no successor, so the run stays there for ever."
      : `The loop: ${cycle === length - 1 ? `step ${grouped(length)} repeats` : `steps ${grouped((cycle ?? 0) + 1)} to ${grouped(length)} repeat`} for ever.`;
    const cut = `The page has room for only the first ${counted(length, "step")} of this trace; --json has all.`;
    const doubt = this.trace.mayNotBeShortest && "This run may not be the shortest.";
    const why = this.why && html("ul", { class: "why code" }, this.why.text.split("\n").map((line) => html("li", {}, line)));
    setChildren(this.remarks, why, remark(cycle !== null && lasso), remark(length < this.trace.length && cut), remark(doubt));
    const whole = pictures.partTable.layouts[this.trace.layout];
    this.isNear = !whole || !isLegibleWhole(whole.size);
    const nearSwitch = toggle("Only the step's neighbourhood", (isOn) => {
      this.isNear = isOn;
      this.go(this.position);
    }, this.isNear);
    setChildren(this.nearSwitch, whole && nearSwitch);
    this.jump(0);
  }

  /** @param {Trace} trace Brings it into view. */
  open(trace) {
    this.load(this.traces.indexOf(trace));
    this.element.scrollIntoView();
    this.element.focus({ preventScroll: true });
  }

  /** @type {(position: number) => Effect} The effect that leads there. */
  effectBefore(position) {
    return position === 0 ? { counts: [] } : this.trace.effects[this.steps[position - 1]];
  }

  /** After the last step of a lasso comes the first of its cycle. */
  following() {
    return (this.position === this.steps.length ? (this.cycle ?? this.position) : this.position) + 1;
  }

  /** @param {number} position */
  jump(position) {
    this.pause();
    this.go(position);
  }

  /** @param {number} wanted */
  go(wanted) {
    const position = clamp(wanted, 0, this.steps.length);
    const isNext = position === this.following();
    while (this.position < position) this.scene.apply(this.effectBefore(++this.position));
    while (this.position > position) this.scene.undo(this.effectBefore(this.position--));
    const effect = this.effectBefore(position);
    const isAnimated = isNext && (!this.timer || this.speed === 1);
    const blamed = this.blamed(position);
    this.view.show(pictures.partTable.layouts[this.trace.layout], this.scene, effect, { isAnimated, isNear: this.isNear, blamed });
    this.slider.value = String(position);
    this.list.select(position);
    this.drawCaption();
    this.drawDetail(effect);
    this.drawMarking(effect);
  }

  play() {
    if (this.following() > this.steps.length) this.go(0);
    const tick = () => {
      this.timer = setTimeout(tick, STEP_TIME / this.speed);
      this.go(this.following());
      if (this.following() > this.steps.length) this.pause();
    };
    this.drawPlayButton("Pause", PAUSE_ICON, "off");
    tick();
  }

  pause() {
    clearTimeout(this.timer);
    this.timer = 0;
    this.drawPlayButton("Play", PLAY_ICON, "polite");
  }

  /** @type {(label: string, path: string, liveness: string) => void} */
  drawPlayButton(label, path, liveness) {
    filled(this.playButton, { "aria-label": label, title: label }, [icon(path)]);
    this.caption.setAttribute("aria-live", liveness);
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const target = /** @type {Element} */ (event.target);
    if (event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
    if (target.closest("select, #nets")) return;
    // A list or a table keeps the keys that it needs for scrolling.
    const box = target.closest(".table, .lines");
    /** @type {Record<string, number>} */
    const goals = {};
    if (!box || box.scrollWidth <= box.clientWidth) Object.assign(goals, { ArrowLeft: this.position - 1, ArrowRight: this.following() });
    if (!box || box.scrollHeight <= box.clientHeight) Object.assign(goals, { Home: 0, End: this.steps.length });
    if (target === this.list.element) Object.assign(goals, { ArrowUp: this.position - 1, ArrowDown: this.position + 1 });
    if (!(event.key in goals)) return;
    event.preventDefault();
    this.jump(goals[event.key]);
    if (!this.element.contains(target)) this.element.scrollIntoView({ block: "nearest" });
  }

  /** @type {(position: number) => Child[]} A row of the list of steps. */
  row(position) {
    const variables = bindingText(this.effectBefore(position));
    return [...this.describe(position), variables && html("span", { class: "bindings", title: variables }, variables)];
  }

  /** @type {(position: number) => Child[]} */
  describe(position) {
    const { transition, rule, inner, illDefined } = this.effectBefore(position);
    const name = rule ?? pictures.partTable.transitions[transition ?? -1] ?? "start";
    const [starts, ends] = [position - 1 === this.cycle, this.endsLoop(position)];
    const stays = position === this.cycle && position === this.steps.length;
    const loopMark = starts ? (ends ? "repeats" : "loop starts") : ends ? "loop ends" : stays && "stays";
    return [
      rule !== undefined && badge("rule", inner?.length ? "atomic" : "rule"),
      html("span", { class: "name" }, name),
      illDefined && badge("bad", "ill-defined"),
      loopMark && badge("cycle", loopMark),
    ];
  }

  drawCaption() {
    const { position, steps: { length }, cycle } = this;
    let since = position;
    while (since > 0 && this.effectBefore(since).rule === undefined) since--;
    const latest = since ? this.effectBefore(since) : this.trace.start;
    const net = pictures.configurations.hasRules && netTitle(latest.net);
    const count = `Step ${grouped(position)} of ${grouped(length)}`;
    setChildren(
      this.caption,
      html("strong", {}, count),
      this.describe(position),
      this.endsLoop(position) && html("span", { class: "remark" }, cycle ? `back in the state after step ${grouped(cycle)}` : "back in the first state"),
      net && html("span", { class: "aside" }, net),
      (latest.positions ?? []).map((position) => html("span", { class: "aside position" }, position)),
    );
    this.slider.setAttribute("aria-valuetext", count);
  }

  /** @param {Effect} effect */
  drawDetail(effect) {
    const { inner = [], removed = [], added = [], illDefined } = effect;
    /** @type {(lines: string[]) => Excerpt} */
    const excerpt = (lines) => ({ lines: lines.slice(0, MOST_STEP_LINES), count: lines.length });
    const variables = bindingText(effect);
    setChildren(
      this.detail,
      illDefined && remark(`${sentence(summary.cause ?? "it has no result")} The picture shows the state before.`),
      difference(excerpt(removed), excerpt(added)),
      variables && html("p", { class: "bindings" }, variables),
      inner.length > 0 && html("ol", { class: "inner lines", "aria-label": "Rules of the atomic block", tabindex: 0 }, inner.slice(0, MOST_STEP_LINES).map((step) => html("li", {}, step))),
      remark(inner.length > MOST_STEP_LINES && `The first ${MOST_STEP_LINES} of ${grouped(inner.length)} rules; --json has all.`),
    );
  }

  /** @param {Effect} effect */
  drawMarking(effect) {
    const [{ tokens }, changes] = [this.scene, new Map(effect.counts)];
    const held = range(0, tokens.length).filter((place) => tokens[place] > 0 || changes.has(place));
    const isCut = held.length > MOST_MARKING_ROWS;
    held.sort((a, b) => Number(changes.has(b)) - Number(changes.has(a)));
    const rows = held.slice(0, MOST_MARKING_ROWS).map((place) => {
      const change = changes.get(place);
      const text = change && `${change > 0 ? "+" : "−"}${grouped(Math.abs(change))}`;
      return [pictures.partTable.places[place], grouped(tokens[place]), text || ""];
    });
    setChildren(
      this.marking,
      table("Marking", ["name", "number", "number change"], ["Place", "Tokens", "Change"], rows),
      remark(isCut && `${MOST_MARKING_ROWS} of ${grouped(held.length)} places.`),
    );
  }
}
