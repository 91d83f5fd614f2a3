// The page as a whole.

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
