// The shapes of a drawing. Their measures are those that the layout leaves room for.

const LINE_HEIGHT = 16;
const HEAD_LENGTH = 8;
const RING_RADIUS = 3.8;
/** How far before a corner a line begins to turn. */
const BEND = 26;
/** The most tokens that are drawn as dots. */
const MOST_DOTS = 5;

/** @type {(from: Point, to: Point) => number} */
const distance = (from, to) => Math.hypot(to[0] - from[0], to[1] - from[1]);

/** @type {(from: Point, to: Point, length: number) => Point} */
function toward(from, to, length) {
  const share = length / Math.max(distance(from, to), 1e-9);
  return [from[0] + (to[0] - from[0]) * share, from[1] + (to[1] - from[1]) * share];
}

/** @param {Point[]} points A line through them, with its corners rounded. */
function roundedPath(points) {
  const corners = points.slice(1, -1).map((corner, at) => {
    const [enter, leave] = [points[at], points[at + 2]].map((other) =>
      toward(corner, other, Math.min(BEND, distance(corner, other) / 2)),
    );
    return `L${enter}Q${corner} ${leave}`;
  });
  return `M${points[0]}${corners.join("")}L${points[points.length - 1]}`;
}

/** @type {(tip: Point, from: Point) => SVGElement} */
function arrowHead(tip, from) {
  const [x, y] = toward(tip, from, HEAD_LENGTH);
  const [dx, dy] = [(tip[1] - y) * 0.42, (x - tip[0]) * 0.42];
  return svg("polygon", { points: `${tip} ${x + dx},${y + dy} ${x - dx},${y - dy}` });
}

/**
 * The line, and then its end.
 * @param {ArcKind} kind
 * @param {Point[]} points
 * @param {Point} [outward] The way that the border of its target faces.
 * @returns {SVGElement[]}
 */
function arcShapes(kind, points, outward) {
  const [from, tip] = points.slice(-2);
  let [end, heads] = [toward(tip, from, HEAD_LENGTH), [arrowHead(tip, from)]];
  if (kind === "read") {
    [end, heads] = [tip, []];
  } else if (kind === "reset") {
    [end, heads] = [toward(tip, from, 2 * HEAD_LENGTH), [...heads, arrowHead(end, from)]];
  } else if (kind === "inhibitor") {
    const [dx, dy] = outward ?? [0, Math.sign(from[1] - tip[1])];
    end = [tip[0] + dx * RING_RADIUS, tip[1] + dy * RING_RADIUS];
    heads = [svg("circle", { cx: end[0], cy: end[1], r: RING_RADIUS })];
  }
  return [svg("path", { d: roundedPath([...points.slice(0, -1), end]) }), ...heads];
}

/** @type {(lines: string[], at: Point, anchor: string) => SVGElement[]} Centred on the height of `at`. */
const textLines = (lines, [x, y], anchor) =>
  lines.map((line, row) =>
    svg("text", { x, y: y + (row - (lines.length - 1) / 2) * LINE_HEIGHT + 4.5, "text-anchor": anchor }, line),
  );

/** @type {(node: PlacedNode, rounding: number) => SVGElement} */
const box = ({ centre: [x, y], half: [wide, tall] }, rounding) =>
  svg("rect", { x: x - wide, y: y - tall, width: 2 * wide, height: 2 * tall, rx: rounding });

/** @type {(count: number, centre: Point) => SVGElement[]} */
function tokenShapes(count, [x, y]) {
  if (count > MOST_DOTS) return textLines([String(count)], [x, y], "middle");
  const orbit = count === 1 ? 0 : 3.5 + count * 0.9;
  return range(0, count).map((at) => {
    const angle = (2 * Math.PI * (at + 0.5)) / count;
    return svg("circle", { cx: x + Math.sin(angle) * orbit, cy: y + Math.cos(angle) * orbit, r: count === 1 ? 4.2 : 3.2 });
  });
}
