// The chart of states per level.

function levelSection() {
  const { first, count, stride, bars: sums, widest, partial } = pictures.levels;
  const end = first + count;
  const bars = sums.map((sum, at) => {
    const from = first + at * stride;
    const to = Math.min(from + stride, end);
    return { from, to, states: sum / (to - from), kind: "bar" };
  });
  if (partial) bars.push({ from: end, to: end + 1, states: partial, kind: "bar partial" });
  const { isExhaustive, total } = pictures.configurations;
  const isWhole = isExhaustive || (summary.command === "explore" && summary.status === "complete");
  const largest = isWhole ? "The largest level" : "The largest finished level";
  const caveats = [
    summary.resumed && `The run was resumed, and a checkpoint does not hold the sizes of earlier levels${bars.length ? `: the chart starts at depth ${grouped(first)}` : ""}.`,
    count > 0 && `${largest}${summary.resumed ? " here" : ""} is at depth ${grouped(widest[1])}, with ${counted(widest[0], summary.isReduced ? "orbit" : "state")}.`,
    !isWhole && (total > 0 || summary.status !== "complete") && "The run stopped before it had visited every state, so a later level may be larger.",
    stride > 1 && `Each bar is the mean of ${grouped(stride)} levels.`,
    partial > 0 && `The last level was cut short at ${counted(partial, "state")}.`,
  ];
  const text = caveats.filter(Boolean).join(" ") || "The run ended before it had a level.";
  if (!bars.length) return section("levels", "States per level", remark(text));

  const [chart, last] = [new Chart(), bars[bars.length - 1].to - 1];
  const xAxis = { least: first - 0.5, most: last + 0.5, ticks: roundTicks(first, last, 1), text: compact };
  /** @param {boolean} isLogarithmic */
  const draw = (isLogarithmic) => {
    const yAxis = amountAxis(bars.map((bar) => bar.states), isLogarithmic, 1);
    chart.show(`States per level. ${text}`, "depth", xAxis, yAxis, (x, y) =>
      bars.map(({ from, to, states, kind }) => {
        const room = x(to) - x(from);
        const gap = room > 7 ? room * 0.15 : -0.5;
        const depth = to - from > 1 ? `depths ${grouped(from)} to ${grouped(to - 1)}, each` : `depth ${grouped(from)}`;
        const shape = { x: x(from - 0.5) + gap / 2, width: room - gap, y: y(states), height: y(0) - y(states) };
        return svg("rect", { class: kind, ...shape }, svg("title", {}, `${depth}: ${counted(Math.round(states), "state")}`));
      }),
    );
  };
  draw(false);
  return section("levels", "States per level", remark(text), toggle("Logarithmic", draw), chart.element);
}
