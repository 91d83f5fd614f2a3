// Axes for charts, and the chart of states per level.

const CHART_HEIGHT = 260;
const CHART_MARGIN = { left: 60, right: 18, top: 12, bottom: 44 };

/** @typedef {{least: number, most: number, ticks: number[], isLogarithmic?: boolean, text: (value: number) => string}} Axis */

/** @param {number} value */
function compact(value) {
  const notation = Math.abs(value) < 1e4 ? "standard" : Math.abs(value) < 1e15 ? "compact" : "scientific";
  return value.toLocaleString("en-US", { notation, maximumSignificantDigits: 5 });
}

/**
 * Round numbers between two others.
 * @param {number} least
 * @param {number} most
 * @param {number} finest The least distance between two.
 */
function roundTicks(least, most, finest) {
  const rough = Math.max((most - least) / 6, finest);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(least / step);
  return range(0, Math.floor(most / step) - first + 1).map((at) => (first + at) * step + 0);
}

/**
 * An axis for amounts, through zero or by powers of ten.
 * @type {(values: number[], isLogarithmic: boolean, finest: number) => Axis}
 */
function amountAxis(values, isLogarithmic, finest) {
  const greatest = values.reduce((a, b) => Math.max(a, b), finest);
  if (!isLogarithmic) {
    const [least, most] = [values.reduce((a, b) => Math.min(a, b), 0) * 1.06, greatest * 1.06];
    return { least, most, ticks: roundTicks(least, most, finest), text: compact };
  }
  const smallest = values.reduce((a, b) => (b > 0 ? Math.min(a, b) : a), greatest);
  const [low, high] = [Math.ceil(Math.log10(smallest)) - 1, Math.ceil(Math.log10(greatest))];
  const every = Math.ceil((high - low) / 7);
  const ticks = range(low, high + 1).filter((power) => power % every === 0).map((power) => 10 ** power);
  return { least: 10 ** low, most: 10 ** high, ticks, isLogarithmic, text: compact };
}

/** @type {(axis: Axis, from: number, to: number) => (value: number) => number} */
function scaleOf({ least, most, isLogarithmic }, from, to) {
  /** @param {number} value */
  const measure = (value) => (isLogarithmic ? Math.log(Math.max(value, least)) : value);
  return (value) => from + ((to - from) * (measure(value) - measure(least))) / (measure(most) - measure(least) || 1);
}

/** @typedef {(x: (value: number) => number, y: (value: number) => number) => Child[]} Plot */

/** A chart that is drawn again for each width, so that its text keeps its size. */
class Chart {
  constructor() {
    this.element = html("div", { class: "chart" });
    this.draw = () => {};
    new ResizeObserver(() => this.draw()).observe(this.element);
  }

  /** @type {(label: string, xTitle: string, xAxis: Axis, yAxis: Axis, plot: Plot) => void} */
  show(label, xTitle, xAxis, yAxis, plot) {
    this.draw = () => {
      const width = this.element.clientWidth;
      if (!width) return;
      const { left, top } = CHART_MARGIN;
      const [right, bottom] = [width - CHART_MARGIN.right, CHART_HEIGHT - CHART_MARGIN.bottom];
      const [x, y] = [scaleOf(xAxis, left, right), scaleOf(yAxis, bottom, top)];
      const letters = xAxis.ticks.reduce((most, tick) => Math.max(most, xAxis.text(tick).length), 0);
      const every = Math.ceil((xAxis.ticks.length * (7 * letters + 10)) / Math.max(right - left, 1));
      const axes = [
        ...yAxis.ticks.map((tick) => svg("path", { class: "grid", d: `M${left},${y(tick)}H${right}` })),
        ...yAxis.ticks.flatMap((tick) => textLines([yAxis.text(tick)], [left - 8, y(tick)], "end")),
        ...xAxis.ticks.filter((_, at) => at % every === 0).flatMap((tick) => [
          svg("path", { d: `M${x(tick)},${bottom}v4` }),
          ...textLines([xAxis.text(tick)], [x(tick), bottom + 14], "middle"),
        ]),
        svg("path", { d: `M${left},${bottom}H${right}` }),
        ...textLines([xTitle], [(left + right) / 2, bottom + 33], "middle"),
      ];
      const attributes = { width, height: CHART_HEIGHT, role: "img", "aria-label": label };
      setChildren(this.element, svg("svg", attributes, svg("g", { class: "axes" }, axes), plot(x, y)));
    };
    this.draw();
  }
}

function levelSection() {
  const { first, count, stride, bars: sums, widest, partial } = pictures.levels;
  const end = first + count;
  const bars = sums.map((sum, at) => {
    const from = first + at * stride;
    const to = Math.min(from + stride, end);
    return { from, to, states: sum / (to - from), kind: "bar" };
  });
  if (partial) bars.push({ from: end, to: end + 1, states: partial, kind: "bar partial" });
  const caveats = [
    summary.resumed && `The run was resumed, and a checkpoint does not hold the sizes of earlier levels${bars.length ? `: the chart starts at depth ${grouped(first)}` : ""}.`,
    count > 0 && `The largest level${summary.resumed ? " here" : ""} is at depth ${grouped(widest[1])}, with ${counted(widest[0], summary.isReduced ? "orbit" : "state")}.`,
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
