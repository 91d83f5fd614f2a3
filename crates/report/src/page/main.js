// The summary and the answers, and the page as a whole.

const MOST_PARAMETERS = 24;

function header() {
  const [first, ...rest] = summary.models;
  const subject = rest.length > 2 ? `${first} and ${rest.length} more` : summary.models.join(", ");
  document.title = `${subject} · rewnet ${summary.command}`;
  const parameters = pictures?.parameters ?? [];
  const chips = parameters.slice(0, MOST_PARAMETERS).map(([name, value]) => html("li", {}, `${name} = ${value}`));
  const more = parameters.length - chips.length;
  return html(
    "header",
    {},
    html("p", { class: "command" }, `rewnet ${summary.command}`),
    html("h1", {}, subject),
    chips.length > 0 && html("ul", { class: "chips", "aria-label": "Parameters" }, chips, more > 0 && html("li", {}, `and ${more} more`)),
  );
}

/** @type {() => [string, string, string]} The class, the word and the sentences that tell how the run ended. */
function ending() {
  const { command, status, verdicts = [], search } = summary;
  const cause = summary.cause ?? "";
  const violated = verdicts.filter((verdict) => verdict.holds === false).length;
  const tally = `${grouped(violated)} of ${grouped(verdicts.length)} ${verdicts.length === 1 ? "property" : "properties"} violated.`;
  switch (status) {
    case "unfinished":
      return ["open", "INCOMPLETE", "The run is still going, or it was ended with no time or room to write its report."];
    case "failed":
      return ["bad", "FAILED", "The command gave no result."];
    case "ill-defined":
      return ["bad", "ILL-DEFINED", `${sentence(cause)} The run stopped there.`];
    case "fault":
      return ["bad", "FAULT", `${sentence(cause)} The model has no Markov chain until that is mended.`];
    case "incomplete": {
      const meaning = {
        explore: "The counts are lower bounds.",
        search: "Solutions or their traces may be missing.",
        check: `What the visited states do not prove is unknown. ${violated ? tally : ""}`,
        measure: "A value that is missing is unknown, or only a bound.",
        sweep: "",
      }[command];
      return ["open", "INCOMPLETE", `${sentence(cause)} ${meaning}`];
    }
    default: {
      if (violated) return ["bad", "VIOLATED", tally];
      if (summary.measures?.some((measure) => measure.isUndefined)) {
        return ["bad", "UNDEFINED", "The term of a measure has no value in some reachable state."];
      }
      if (summary.sweep?.runs.some((run) => run.answers.includes("false"))) {
        return ["bad", "VIOLATED", "Every run visited every reachable state, and in some a property fails."];
      }
      const meaning = {
        explore: "Every reachable state was visited.",
        search: search?.hasEnough ? "The search stopped at as many solutions as were asked for." : "These are all the solutions.",
        check: "Every property holds.",
        measure: "Every reachable state was visited.",
        sweep: "Every run visited every reachable state.",
      }[command];
      return ["good", "COMPLETE", meaning];
    }
  }
}

function summarySection() {
  const [kind, word, text] = ending();
  const facts = (summary.facts ?? []).map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value)));
  return html(
    "section",
    { id: "summary", "aria-label": "Summary" },
    html("p", { class: `banner ${kind}` }, html("strong", {}, word), " ", text),
    summary.status === "failed" && html("pre", {}, summary.cause),
    facts.length > 0 && html("dl", { class: "facts" }, facts),
    remark(summary.isReduced && "Under symmetry the counts are of orbits. Traces are real runs."),
    remark(summary.isSymbolic && "The symbolic engine worked on sets of states, so there is no chart of levels."),
    remark(summary.resumed && facts.length > 0 && "The run was resumed from a checkpoint: time and memory are those of this part."),
    remark(summary.skipsIllDefined && "Ill-defined steps, if there were any, were skipped: the answers are for the model without them."),
    remark(summary.growing && sentence(summary.growing)),
    (summary.notes ?? []).map(remark),
    (summary.remarks ?? []).map((text) => remark(sentence(text))),
  );
}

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

function page() {
  const { verdicts, measures, coverage, search, sweep, commandLine, version } = summary;
  const player = pictures?.traces.length ? new Player(pictures.traces) : null;
  const main = html(
    "main",
    {},
    summarySection(),
    verdicts && verdictSection(verdicts, player),
    measures && [measureSection(measures, player), timeSection(measures)],
    coverage && coverageSection(coverage),
    search && solutionSection(search, player),
    player?.element,
    pictures && [configurationSection(), !summary.isSymbolic && levelSection()],
    sweep && sweep.runs.length > 0 && [curveSection(sweep), runSection(sweep)],
  );
  return [header(), main, html("footer", {}, html("code", {}, commandLine), html("span", {}, `rewnet ${version}`))];
}

document.body.append(...page());
