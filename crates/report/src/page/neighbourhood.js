// A layout of just what a step touches, for a net that is too large to follow whole.

const NEAR_TRANSITIONS = 5;
/** In each of the two rows. */
const NEAR_PLACES = 6;
const NEAR_LETTERS = 18;
const NEAR_COLUMN = 170;

/** @param {string} name A long one loses its middle, since names often differ only in their indices. */
function nearName(name) {
  const [letters, half] = [[...name], NEAR_LETTERS / 2];
  return letters.length > NEAR_LETTERS ? `${shortened(name, half)}${letters.slice(-half).join("")}` : name;
}

/** @type {(scene: Scene, effect: Effect) => number[]} Those of the effect, or else those with a marked input. */
function nearTransitions(scene, effect) {
  const involved = transitionsOf(effect);
  if (involved.length) return involved;
  const [fed, all] = [new Set(), new Set()];
  scene.forEachPart(effect, ([kind, transition, place]) => {
    if (kind === "input" && scene.tokens[place] > 0) fed.add(transition);
    if (kind === "transition") all.add(transition);
  });
  return [...(fed.size ? fed : all)];
}

/**
 * Three rows: the places that the transitions need, the transitions, and the places that they fill.
 * @type {(scene: Scene, effect: Effect, blamed: number[]) => Layout}
 */
function neighbourhood(scene, effect, blamed) {
  const { partTable } = pictures;
  const transitions = nearTransitions(scene, effect).slice(0, NEAR_TRANSITIONS);
  /** @type {Map<string, [ArcKind, number, number]>} */
  const found = new Map();
  scene.forEachPart(effect, ([kind, transition, place]) => {
    if (kind === "transition" || kind === "capacity" || !transitions.includes(transition)) return;
    found.set(partKey(kind, transition, place), [kind, transition, place]);
  });
  /** @type {[number[], number[]]} */
  const [upper, lower] = [[], []];
  /** @type {(row: number[], place: number) => void} */
  const seat = (row, place) => {
    if (row.length === NEAR_PLACES || upper.includes(place) || lower.includes(place)) return;
    // A row grows at both ends, so that the first places stay in the middle, where a phone shows them.
    row.splice(row.length % 2 ? row.length : 0, 0, place);
  };
  // Where the rows are too short for all, the places that change or are to blame get the seats.
  for (const [place, change] of effect.counts) seat(change > 0 ? lower : upper, place);
  for (const place of blamed) seat(lower.length <= upper.length ? lower : upper, place);
  for (const [kind, , place] of found.values()) seat(kind === "output" ? lower : upper, place);

  const width = NEAR_COLUMN * Math.max(upper.length, lower.length, transitions.length) + 140;
  /** @type {(row: number[], y: number, names: string[], half: (node: number) => Point) => PlacedNode[]} */
  const placed = (row, y, names, half) =>
    row.map((node, at) => ({
      centre: [width / 2 - 30 + (at - (row.length - 1) / 2) * NEAR_COLUMN, y],
      half: half(node),
      // The id after a shared name gets a line of its own, or it would be cut off.
      lines: names[node].split(/ (?=\([^(]*\)$)/).map(nearName),
    }));
  /** @type {(place: number) => Point} */
  const round = (place) => {
    const radius = Math.max(18, 4 * String(scene.tokens[place]).length + 4);
    return [radius, radius];
  };
  const places = [...upper, ...lower];
  const nodes = [
    ...placed(upper, 50, partTable.places, round),
    ...placed(lower, 310, partTable.places, round),
    ...placed(transitions, 180, partTable.transitions, () => [70, 18]),
  ];
  const arcs = [...found.values()].filter((arc) => places.includes(arc[2]));
  const edges = arcs.map(([kind, transition, place]) => {
    const { centre, half } = nodes[places.indexOf(place)];
    const [x, y] = nodes[places.length + transitions.indexOf(transition)].centre;
    // Arcs of different kinds between the same two nodes lie side by side.
    const aside = { input: 0, output: 16, inhibitor: -16, read: -30, reset: 30 }[kind];
    const isPaired = arcs.filter((other) => other[1] === transition && other[2] === place).length > 1;
    /** @type {Point} */
    const port = [x + clamp((centre[0] - x) / 10, -36, 36) + (isPaired ? aside : 0), y + Math.sign(centre[1] - y) * 18];
    const rim = toward(centre, port, half[0]);
    /** @type {Point} */
    const label = [(rim[0] + port[0]) / 2 + 6, (rim[1] + port[1]) / 2];
    return { points: kind === "output" ? [port, rim] : [rim, port], label, lines: [] };
  });
  return { size: [width, 360], nodes, edges, places, transitions, arcs };
}
