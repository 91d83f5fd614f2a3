// The tables of verdicts, coverage and solutions.

/** @type {(player: ?Player, kind: string, index: number) => Child} */
function traceButton(player, kind, index) {
  const trace = player?.traces.find(({ shows }) => shows[0] === kind && shows[1] === index);
  if (!player || !trace) return null;
  const attributes = { class: "link", "aria-label": `Show: ${traceTitle(trace)}` };
  return button(counted(trace.length, "step"), () => player.open(trace), attributes);
}

/** @type {(verdicts: NonNullable<Summary["verdicts"]>, player: ?Player) => HTMLElement} */
function verdictSection(verdicts, player) {
  const rows = verdicts.map(({ name, holds, statement }, at) => [
    holds === null ? badge("open", "unknown") : holds ? badge("good", "holds") : badge("bad", "violated"),
    html("span", {}, name, statement && html("span", { class: "statement" }, `: ${statement}`)),
    traceButton(player, "verdict", at),
  ]);
  return section("verdicts", "Verdicts", table("Verdicts", ["", "code wide", ""], ["Verdict", "Property", "Trace"], rows));
}

/** @param {NonNullable<Summary["coverage"]>} coverage */
function coverageSection(coverage) {
  const rows = coverage.map(([heading, names]) => [heading, grouped(names.length), names.join(", ")]);
  return section("coverage", "Coverage", table("Coverage", ["", "number", "code wide"], ["Unused", "Count", "Names"], rows));
}

/** @param {NonNullable<Summary["search"]>} search */
function searchQuestion({ predicate, arrow, from }) {
  const states = {
    "1": "States one step from",
    "+": "States one or more steps from",
    "*": "States reachable from",
    "!": "States with no successor, reachable from",
  }[arrow];
  const start = from === null ? "the first state" : html("code", {}, from);
  return html("p", { class: "question" }, `${states} `, start, predicate !== null && [", where ", html("code", {}, predicate)]);
}

/** @type {(search: NonNullable<Summary["search"]>, player: ?Player) => HTMLElement} */
function solutionSection(search, player) {
  const { count, askedForTraces } = search;
  const { solutions, traces } = pictures;
  const rows = solutions.map(({ depth, net, marking }, at) => [
    grouped(at + 1),
    depth === null ? "unknown" : grouped(depth),
    netTitle(net) ?? "not drawn",
    marking === "0" ? "no tokens" : marking,
    traceButton(player, "solution", at),
  ]);
  const traced = traces.filter((trace) => trace.shows[0] === "solution").length;
  const why = askedForTraces ? "" : summary.isShared ? " Several processes find traces only with --trace." : " With --trace, the search finds them all.";
  const caveats = [
    !count && "No solution was found.",
    count > rows.length && `Only the ${summary.isSymbolic ? "first" : "nearest"} ${rows.length} of ${grouped(count)} solutions are listed.`,
    traced < count && `The page has ${traced ? `traces for ${traced} of them` : "no trace of a solution"}.${why}`,
  ];
  return section(
    "solutions",
    "Solutions",
    searchQuestion(search),
    remark(caveats.filter(Boolean).join(" ")),
    count > 0 && table("Solutions", ["number", "number", "", "code wide", ""], ["No.", "Depth", "Net", "Marking", "Trace"], rows),
  );
}
