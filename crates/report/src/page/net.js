// A net with its tokens, and what the last step did to it.

/** How long tokens take to move, in milliseconds. */
const FLIGHT_TIME = 600;
const MOST_FLIGHTS = 24;
const stillness = matchMedia("(prefers-reduced-motion: reduce)");

/** @typedef {[?number, ?number]} Values A part's number before and after; `null` where it is absent. */

/** @param {Values} values */
const changeOf = ([before, after]) =>
  before === null ? (after === null ? "absent" : "come") : after === null ? "gone" : before === after ? "" : "changed";

/** @type {(values: Values, word: string, plain: number) => string[]} No line for the `plain` number. */
function valueLines([before, after], word, plain) {
  if (changeOf([before, after]) === "changed") return [`${word}${before}→${after}`];
  const value = after ?? before ?? plain;
  return value === plain ? [] : [`${word}${value}`];
}

class NetView {
  /** @param {string} label */
  constructor(label) {
    this.viewport = new Viewport(label);
    this.remark = html("p", { class: "remark" });
    this.element = html("div", { class: "net-view" }, this.viewport.element, this.remark);
    this.flights = svg("g", { class: "flights" });
    /** @type {?Layout} */
    this.layout = null;
    /** @type {SVGElement[]} */
    this.nodes = [];
    /** @type {SVGElement[]} */
    this.edges = [];
    /** @type {WeakMap<Element, string>} What each element shows, so that only those that change are drawn again. */
    this.shown = new WeakMap();
  }

  /** @param {Layout} layout */
  adopt(layout) {
    this.layout = layout;
    this.nodes = layout.nodes.map(() => svg("g"));
    this.edges = layout.edges.map(() => svg("g"));
    this.viewport.show(svg("g", {}, this.edges, this.nodes, this.flights), layout.size);
  }

  /** @type {(element: SVGElement, classes: string[], content: unknown, draw: () => Child[]) => void} */
  paint(element, classes, content, draw) {
    const key = JSON.stringify([classes, content]);
    if (this.shown.get(element) === key) return;
    this.shown.set(element, key);
    element.setAttribute("class", classes.filter(Boolean).join(" "));
    setChildren(element, classes.includes("absent") ? [] : draw());
  }

  /**
   * @param {?Layout} whole
   * @param {Scene} scene
   * @param {Effect} effect What led to the scene.
   * @param {{isAnimated?: boolean, isNear?: boolean, blamed?: number[]}} manner
   *   `isNear` asks for only the nodes around the effect. The `blamed` places are marked.
   */
  show(whole, scene, effect, { isAnimated, isNear, blamed = [] } = {}) {
    const layout = whole && !isNear ? whole : neighbourhood(scene, effect, blamed);
    if (layout !== this.layout) this.adopt(layout);
    this.remark.hidden = layout === whole;
    this.remark.textContent = `${whole ? "" : "Too large to draw whole. "}This is the neighbourhood of the step: at most ${NEAR_TRANSITIONS} transitions and ${2 * NEAR_PLACES} places.`;
    /** @type {Map<string, Values>} */
    const values = new Map();
    const [ownPlaces, ownTransitions] = [new Set(layout.places), new Set(layout.transitions)];
    scene.forEachPart(effect, ([kind, transition, place, number], was, is) => {
      /** @type {(key: string, value: number) => void} */
      const note = (key, value) => {
        const [before, after] = values.get(key) ?? [null, null];
        values.set(key, [was ? value : before, is ? value : after]);
      };
      if (ownTransitions.has(transition) || ownPlaces.has(place)) note(partKey(kind, transition, place), number);
      if (ownPlaces.has(place)) note(partKey("place", -1, place), 0);
    });
    /** @type {(kind: string, transition: number, place: number) => Values} */
    const valuesOf = (kind, transition, place) => values.get(partKey(kind, transition, place)) ?? [null, null];
    const changes = new Map(effect.counts);
    const { partTable } = pictures;

    layout.places.forEach((place, at) => {
      const { centre, half, lines, label, anchor } = layout.nodes[at];
      const [count, change] = [scene.tokens[place], changes.get(place) ?? 0];
      // A place that has left the net is still drawn while it holds tokens, or is to blame.
      const [was, is] = valuesOf("place", -1, place);
      const own = changeOf([count - change > 0 ? 0 : was, count > 0 ? 0 : is]);
      const presence = own === "absent" && blamed.includes(place) ? "" : own;
      const text = [...lines, ...valueLines(valuesOf("capacity", -1, place), "≤ ", 0)];
      this.paint(this.nodes[at], ["place", presence, change ? "touched" : "", blamed.includes(place) ? "blamed" : ""], [count, text], () => [
        svg("title", {}, `${partTable.places[place]}: ${counted(count, "token")}`),
        svg("circle", { cx: centre[0], cy: centre[1], r: half[0] }),
        svg("g", { class: "tokens" }, tokenShapes(count, centre)),
        ...textLines(text, label ?? [centre[0] + half[0] + 5, centre[1]], anchor ?? "start"),
      ]);
    });
    layout.transitions.forEach((transition, index) => {
      const at = layout.places.length + index;
      const [node, priorities] = [layout.nodes[at], valuesOf("transition", transition, -1)];
      const text = [...node.lines, ...valueLines(priorities, "priority ", 0)];
      const { label = node.centre, anchor = "middle" } = node;
      const classes = ["transition", distance(label, node.centre) ? "" : "named-inside", changeOf(priorities), transition === effect.transition ? "fired" : ""];
      this.paint(this.nodes[at], classes, text, () => [
        svg("title", {}, partTable.transitions[transition]),
        box(node, 2),
        ...textLines(text, label, anchor),
      ]);
    });
    layout.arcs.forEach(([kind, transition, place], at) => {
      const [edge, weights] = [layout.edges[at], valuesOf(kind, transition, place)];
      const text = valueLines(weights, "", 1);
      const classes = ["arc", kind, changeOf(weights), transition === effect.transition ? "fired" : ""];
      this.paint(this.edges[at], classes, text, () => [
        ...arcShapes(kind, edge.points, edge.outward),
        ...textLines(text, edge.label, "start"),
      ]);
    });

    const focus = transitionsOf(effect).map((transition) => layout.transitions.indexOf(transition)).find((at) => at >= 0);
    const marked = layout.places.findIndex((place) => changes.has(place) || (!changes.size && scene.tokens[place] > 0));
    const node = layout.nodes[focus === undefined ? marked : layout.places.length + focus];
    if (node) this.viewport.reveal(node.centre);
    this.flights.replaceChildren();
    if (isAnimated && !stillness.matches) this.animate(layout, effect);
  }

  /** @type {(layout: Layout, effect: Effect) => void} Tokens go along the arcs, or for a rule straight. */
  animate(layout, effect) {
    /** @type {(points: Point[], start: number, end: number) => void} The times are shares of the whole. */
    const fly = (points, start, end) => {
      if (this.flights.childElementCount >= MOST_FLIGHTS) return;
      const token = svg("circle", { r: 5.5 });
      token.style.offsetPath = `path("${roundedPath(points)}")`;
      this.flights.append(token);
      const frames = [{ offsetDistance: "0%", opacity: 1 }, { offsetDistance: "100%", opacity: 1 }];
      const timing = { delay: start * FLIGHT_TIME, duration: (end - start) * FLIGHT_TIME, easing: "ease-in-out" };
      token.animate(frames, timing).addEventListener("finish", () => token.remove());
    };
    /** @param {number} place */
    const centreOf = (place) => layout.nodes[layout.places.indexOf(place)].centre;
    layout.arcs.forEach(([kind, transition, place], at) => {
      if (transition !== effect.transition || !this.edges[at].hasChildNodes()) return;
      const { points } = layout.edges[at];
      if (kind === "input") fly([centreOf(place), ...points], 0, 0.5);
      if (kind === "output") fly([...points, centreOf(place)], 0.5, 1);
    });
    const drawn = effect.counts.filter(([place]) => layout.places.includes(place));
    const [losers, gainers] = [-1, 1].map((sign) => drawn.filter(([, change]) => Math.sign(change) === sign));
    if (effect.rule !== undefined && losers.length && gainers.length) {
      // A rule does not say which token goes where, so places that lose and gain alike are paired.
      const bySize = [losers, gainers].map((side) => [...side].sort(([, a], [, b]) => Math.abs(a) - Math.abs(b)));
      for (const at of range(0, Math.max(losers.length, gainers.length))) {
        fly(bySize.map((side) => centreOf(side[Math.min(at, side.length - 1)][0])), 0, 1);
      }
    }
    for (const [place] of gainers) {
      const tokens = this.nodes[layout.places.indexOf(place)].querySelector(".tokens");
      tokens?.animate({ opacity: [0.15, 0.15, 1], offset: [0, 0.85, 1] }, FLIGHT_TIME);
    }
  }
}

/** @param {[string, string][]} entries Classes, each with what it means. */
const legend = (entries) =>
  html("ul", { class: "legend" }, entries.map(([kind, text]) => html("li", { class: kind }, text)));

/** The kinds of arc that are no plain arrow, as far as the nets of the page have them. */
function arcLegend() {
  const used = new Set(pictures.partTable.parts.map(([kind]) => kind));
  const kinds = /** @type {ArcKind[]} */ (["inhibitor", "read", "reset"]).filter((kind) => used.has(kind));
  const items = kinds.map((kind) => {
    const sample = svg("svg", { class: "arc", width: 36, height: 14, "aria-hidden": "true" }, arcShapes(kind, [[0, 7], [30, 7]]));
    return html("li", { class: "drawn" }, sample, `${kind} arc`);
  });
  return items.length > 0 && html("ul", { class: "legend" }, items);
}
