// What was run, and how it ended.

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
