// The curves of a sweep, and the table of its runs.

/** There is a colour for each. */
const MOST_CURVES = 8;
const RUNS_IN_A_PAGE = 100;
const RUN_BADGES = { complete: "good", incomplete: "open", "ill-defined": "bad", faulty: "bad", failed: "bad" };

/** @typedef {{name: string, of: (run: Run) => ?string, values: string[], isModel: boolean}} Dimension */
/** @typedef {{title: string, of: (run: Run) => ?number, finest: number}} Amount */
/** @typedef {[string, Run[]][]} Curves The runs of each, along the axis, with its name. */
/** @typedef {{along: Dimension, axis: Axis, position: (run: Run) => number, nameOf: (run: Run) => string}} Abscissa */

/** The height of a verdict is 0 or 1, and curves lie so far apart. */
const VERDICT_GAP = 0.05;
/** @type {Axis} */
const VERDICT_AXIS = { least: -0.3, most: 1.3, ticks: [0, 1], text: (value) => (value ? "holds" : "fails") };

/** @type {(answer: ?string) => ?number} What is infinite, or past the range of numbers, has no height. */
function heightOf(answer) {
  const height = answer === "true" ? 1 : answer === "false" ? 0 : Number(answer ?? NaN);
  return Number.isFinite(height) ? height : null;
}

/** @param {?string} answer */
function answerCell(answer) {
  if (answer === "true" || answer === "false") return answer === "true" ? badge("good", "holds") : badge("bad", "fails");
  return answer && spelt(answer);
}

/** @type {(sweep: Sweep) => Dimension[]} The models, and then each parameter. */
function dimensionsOf({ parameters, runs }) {
  return ["model", ...parameters].map((name, at) => {
    /** @param {Run} run */
    const of = (run) => (at ? run.values[at - 1] : run.model);
    const values = [...new Set(runs.flatMap((run) => of(run) ?? []))];
    return { name, of, values: at ? values.sort((a, b) => Number(a) - Number(b)) : values, isModel: !at };
  });
}

/** @type {(run: Run, dimensions: Dimension[]) => string} */
const runName = (run, dimensions) =>
  dimensions.flatMap(({ name, of, isModel }) => (of(run) === null ? [] : isModel ? of(run) : `${name}=${of(run)}`)).join(" ");

/** @type {(along: Dimension) => {axis: Axis, position: (run: Run) => number}} */
function sweepAxis({ values, of, isModel }) {
  if (isModel) {
    /** @param {number} at */
    const text = (at) => shortened(values[at].replace(/.*[/\\]/, ""), 16);
    const axis = { least: -0.5, most: values.length - 0.5, ticks: range(0, values.length), text };
    return { axis, position: (run) => values.indexOf(run.model) };
  }
  const numbers = values.map(Number);
  return { axis: spanAxis(numbers, spansDecades(numbers)), position: (run) => Number(of(run)) };
}

/**
 * A line through the complete runs. The others are marked, on the axis if they have no value.
 * @type {(runs: Run[], point: (run: Run) => Point, tip: (run: Run) => string, isJoined: boolean) => Child[]}
 */
function curve(runs, point, tip, isJoined) {
  const points = runs.map((run) => (run.status === "complete" ? { at: point(run), tip: tip(run) } : null));
  const others = runs.filter((run) => run.status !== "complete");
  const every = Math.ceil(others.length / MOST_MARKS);
  const marks = others.filter((_, at) => at % every === 0).map((run) => {
    const [[x, y], title] = [point(run), svg("title", {}, tip(run))];
    if (run.status === "incomplete") return svg("circle", { class: "mark incomplete", cx: x, cy: y, r: 4.5 }, title);
    return svg("path", { class: "mark failed", d: `M${x - 4},${y - 4}l8,8m0,-8l-8,8` }, title);
  });
  return [...markedLine(points, isJoined), ...marks];
}

/**
 * Draws the answers to the question with an index. An unknown one leaves a gap.
 * @type {(chart: Chart, sweep: Sweep, index: number, curves: Curves, abscissa: Abscissa, isLogarithmic: boolean) => void}
 */
function showAnswers(chart, sweep, index, curves, { along, axis, position, nameOf }, isLogarithmic) {
  const { name, kind } = sweep.questions[index];
  /** @param {Run} run */
  const height = (run) => heightOf(run.answers[index]);
  const heights = curves.flatMap(([, runs]) => runs.flatMap((run) => height(run) ?? []));
  const yAxis = kind === "property" ? VERDICT_AXIS : measureAxis(heights, isLogarithmic);
  chart.show(`${name}, by ${along.name}`, along.name, axis, yAxis, (x, y) =>
    curves.map(([, runs], colour) => {
      const lift = kind === "property" ? VERDICT_GAP * ((curves.length - 1) / 2 - colour) : 0;
      /** @param {Run} run */
      const point = (run) => ({ at: [x(position(run)), y((height(run) ?? 0) + lift)], tip: `${nameOf(run)}: ${run.answers[index]}` });
      const points = runs.map((run) => (height(run) === null ? null : point(run)));
      return svg("g", { class: `curve colour-${colour}` }, markedLine(points, !along.isModel));
    }),
  );
}

/** @param {Sweep} sweep */
function curveSection(sweep) {
  const dimensions = dimensionsOf(sweep);
  /** @type {Amount[]} */
  const amounts = [
    { title: "Time in seconds", of: (run) => run.seconds, finest: 1e-4 },
    { title: "Peak memory in MB", of: (run) => run.bytes && run.bytes / 1e6, finest: 0.1 },
    { title: "States", of: (run) => (run.counts[0] ? Number(run.counts[0]) : null), finest: 1 },
  ];
  const charts = amounts.map(() => new Chart());
  const answerCharts = sweep.questions.map(() => new Chart());
  const [controls, key] = [html("div", { class: "controls" }), html("div")];
  const varying = dimensions.filter((dimension) => dimension.values.length > 1);
  // The parameter with the most values is the likeliest to be wanted along the axis.
  const candidates = [...varying].sort((a, b) => Number(a.isModel) - Number(b.isModel) || b.values.length - a.values.length);
  // Counts start on a linear scale, where their growth shows.
  const needsLogarithm = sweep.questions.some((_, at) => {
    const heights = sweep.runs.flatMap((run) => heightOf(run.answers[at]) ?? []);
    return sweep.runs.some((run) => /\d[.e]/.test(run.answers[at] ?? "")) && spansDecades(heights);
  });
  let [along, isLogarithmic] = [candidates[0] ?? dimensions[0], needsLogarithm];
  /** @type {Map<Dimension, string>} */
  const filters = new Map();

  function draw() {
    const { axis, position } = sweepAxis(along);
    const others = varying.filter((dimension) => dimension !== along);
    /** @type {Map<string, Run[]>} */
    const all = new Map();
    const passes = (/** @type {Run} */ run) => others.every((dimension) => !filters.has(dimension) || dimension.of(run) === filters.get(dimension));
    const passing = sweep.runs.filter(passes);
    const placed = passing.filter((run) => along.of(run) !== null);
    for (const run of placed) {
      const name = runName(run, others);
      if (!all.has(name)) all.set(name, []);
      all.get(name)?.push(run);
    }
    const curves = [...all].slice(0, MOST_CURVES);
    curves.forEach(([, runs]) => runs.sort((a, b) => position(a) - position(b)));
    const shown = curves.flatMap(([, runs]) => runs);
    amounts.forEach(({ title, of, finest }, at) => {
      const yAxis = amountAxis(shown.map((run) => of(run) ?? 0), isLogarithmic, finest);
      /** @param {Run} run */
      const tip = (run) => `${runName(run, dimensions)}: ${of(run) === null ? "" : `${grouped(of(run) ?? 0)}, `}${run.status}`;
      charts[at].show(`${title}, by ${along.name}`, along.name, axis, yAxis, (x, y) =>
        curves.map(([, runs], colour) =>
          svg("g", { class: `curve colour-${colour}` }, curve(runs, (run) => [x(position(run)), y(of(run) ?? 0)], tip, !along.isModel)),
        ),
      );
    });
    const abscissa = { along, axis, position, nameOf: (/** @type {Run} */ run) => runName(run, dimensions) };
    answerCharts.forEach((chart, at) => showAnswers(chart, sweep, at, curves, abscissa, isLogarithmic));
    const statuses = new Set(shown.map((run) => run.status));
    const entries = [
      ...curves.map(([name], colour) => [`colour-${colour}`, name]),
      ["ring", statuses.has("incomplete") && "incomplete: a lower bound"],
      ["cross", [...statuses].filter((status) => RUN_BADGES[status] === "bad").join(" or ")],
    ];
    const lacking = passing.length - placed.length;
    setChildren(
      key,
      legend(/** @type {[string, string][]} */ (entries.filter((entry) => entry[1]))),
      remark(all.size > curves.length && `Only ${curves.length} of ${grouped(all.size)} curves are drawn; choose values above to see others.`),
      remark(shown.some((run) => run.answers.includes(null)) && "An answer that is unknown leaves a gap in its curve."),
      remark(shown.some((run) => run.answers.includes("inf")) && "A value that is infinite leaves a gap in its curve, and is ∞ in the table."),
      remark(lacking > 0 && `Left out, for lack of the parameter ${along.name}: ${counted(lacking, "run")}.`),
    );
  }

  const axisChooser = chooser("Along", candidates.map((dimension) => dimension.name), (index) => {
    along = candidates[index];
    drawFilters();
  });
  const scaleToggle = toggle("Logarithmic", (isOn) => {
    isLogarithmic = isOn;
    draw();
  }, isLogarithmic);
  const filterBar = html("div", { class: "controls" });
  function drawFilters() {
    filters.clear();
    /** @param {Dimension} dimension */
    const filter = (dimension) =>
      chooser(dimension.name, ["all", ...dimension.values], (index) => {
        if (index) filters.set(dimension, dimension.values[index - 1]);
        else filters.delete(dimension);
        draw();
      }).element;
    setChildren(filterBar, varying.filter((dimension) => dimension !== along).map(filter));
    draw();
  }
  drawFilters();
  setChildren(controls, candidates.length > 1 && [axisChooser.element, filterBar], scaleToggle);
  const answers = sweep.questions.map(({ name }, at) => figure(shortened(name, 80), answerCharts[at]));
  const figures = [...answers, ...amounts.map(({ title }, at) => figure(title, charts[at]))];
  const isUneven = sweep.runs.some((run) => run.threads !== sweep.runs[0].threads);
  const uneven = "The runs had different numbers of threads. To compare times, sweep with --jobs 1.";
  const title = answers.length ? "Answers, time and memory" : "Time and memory";
  const verdicts = sweep.verdicts.map((text) => html("p", {}, `${text}.`));
  return section("curves", title, verdicts, controls, key, html("div", { class: "columns" }, figures), remark(isUneven && uneven));
}

/** @param {Sweep} sweep */
function runSection({ parameters, questions, columns, runs }) {
  const headings = ["model", ...parameters, "status", ...questions.map(({ name }) => name), ...columns, "seconds", "MB", "threads", "cause"];
  const answerKinds = questions.map(({ kind }) => (kind === "measure" ? "number" : ""));
  const kinds = ["model", ...parameters.map(() => "number"), "", ...answerKinds, ...columns.map(() => "number"), "number", "number", "number", "cause"];
  /** @param {Run} run */
  const cells = (run) => [
    run.model,
    ...run.values,
    badge(RUN_BADGES[run.status], run.status),
    ...run.answers.map(answerCell),
    ...run.counts.map((count) => count && spelt(count)),
    run.seconds?.toFixed(3),
    run.bytes === null ? null : (run.bytes / 1e6).toFixed(1),
    String(run.threads),
    run.cause,
  ];
  return section("runs", "Runs", pagedTable("Runs", kinds, headings, runs, cells, RUNS_IN_A_PAGE));
}
