// Charts: their axes, and lines with marks.

const CHART_HEIGHT = 260;
/** Of one kind, on one curve. */
const MOST_MARKS = 1000;
const CHART_MARGIN = { left: 60, right: 18, top: 12, bottom: 44 };

/** @typedef {{least: number, most: number, ticks: number[], isLogarithmic?: boolean, text: (value: number) => string}} Axis */

/** @param {number} value */
function compact(value) {
  const size = Math.abs(value);
  const notation = size >= 1e15 || (size > 0 && size < 1e-4) ? "scientific" : size < 1e4 ? "standard" : "compact";
  return value.toLocaleString("en-US", { notation, maximumSignificantDigits: 10 }).replace("E", "e");
}

/** @param {string} number With all its digits, which may be more than JavaScript keeps. */
const spelt = (number) => (number === "inf" ? "∞" : /^-?\d+$/.test(number) ? grouped(BigInt(number)) : number);

/** @param {number[]} values */
const extremes = (values) => values.reduce(([least, most], value) => [Math.min(least, value), Math.max(most, value)], [Infinity, -Infinity]);

/** @param {number[]} values Whether all are positive, and most would crowd at the foot of a linear axis. */
function spansDecades(values) {
  const [least, most] = extremes(values);
  return least > 0 && most >= 100 * least && 2 * values.filter((value) => value <= most / 9).length >= values.length;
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
  const greatest = values.reduce((a, b) => Math.max(a, b), finest) || (values.some(Boolean) ? 0 : 1);
  if (!isLogarithmic) {
    const [least, most] = [values.reduce((a, b) => Math.min(a, b), 0) * 1.06, greatest * 1.06];
    return { least, most, ticks: roundTicks(least, most, finest), text: compact };
  }
  const smallest = values.reduce((a, b) => (b > 0 ? Math.min(a, b) : a), greatest);
  const [low, high] = [Math.ceil(Math.log10(smallest)) - 1, Math.ceil(Math.log10(greatest))];
  return { least: 10 ** low, most: 10 ** high, ticks: powersOfTen(low, high), isLogarithmic, text: compact };
}

/** @type {(low: number, high: number) => number[]} Some of those with these exponents, and between. */
function powersOfTen(low, high) {
  const every = Math.ceil((high - low) / 7) || 1;
  return range(low, high + 1).filter((power) => power % every === 0).map((power) => Number(`1e${power}`));
}

/**
 * An axis that just holds some values, such as those of a parameter.
 * @type {(values: number[], isLogarithmic: boolean) => Axis}
 */
function spanAxis(values, isLogarithmic) {
  const [least, most] = extremes(values);
  if (isLogarithmic) {
    const spare = (most / least) ** 0.03;
    const ticks = powersOfTen(Math.ceil(Math.log10(least / spare)), Math.floor(Math.log10(most * spare)));
    return { least: least / spare, most: most * spare, ticks, isLogarithmic, text: compact };
  }
  const areWhole = values.every(Number.isInteger);
  const spare = (most - least) * 0.03 || (areWhole ? 1 : Math.abs(most));
  return { least: least - spare, most: most + spare, ticks: roundTicks(least - spare, most + spare, areWhole ? 1 : 0), text: compact };
}

/**
 * An axis for the values of a measure. It leaves out zero if they would look alike beside it, as
 * availabilities do.
 * @type {(values: number[], isLogarithmic: boolean) => Axis}
 */
function measureAxis(values, isLogarithmic) {
  const [least, most] = extremes(values);
  const areWhole = values.every(Number.isInteger);
  const areClose = !areWhole && least < most && most - least < 0.1 * Math.abs(most) && most - least > 1e-8 * Math.abs(most);
  return areClose ? spanAxis(values, false) : amountAxis(values, isLogarithmic && least > 0 && least <= most, areWhole ? 1 : 0);
}

/**
 * A line through some points, each with a mark that tells its value. A missing point leaves a gap.
 * @type {(points: (?{at: number[], tip: string})[], isJoined: boolean) => Child[]}
 */
function markedLine(points, isJoined) {
  const line = points.map((point, at) => (point ? `${points[at - 1] ? "L" : "M"}${point.at}` : ""));
  const known = points.flatMap((point) => point ?? []);
  const marks = (known.length > MOST_MARKS ? [] : known).map(({ at: [cx, cy], tip }) =>
    svg("circle", { class: "mark", cx, cy, r: known.length > 60 ? 1.5 : 3 }, svg("title", {}, tip)),
  );
  return [isJoined && svg("path", { class: "line", d: line.join("") }), ...marks];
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
      /** @param {Axis} axis */
      const lettersOf = (axis) => axis.ticks.reduce((most, tick) => Math.max(most, axis.text(tick).length), 0);
      const [left, top] = [Math.max(CHART_MARGIN.left, 7 * lettersOf(yAxis) + 10), CHART_MARGIN.top];
      const [right, bottom] = [width - CHART_MARGIN.right, CHART_HEIGHT - CHART_MARGIN.bottom];
      const [x, y] = [scaleOf(xAxis, left, right), scaleOf(yAxis, bottom, top)];
      const every = Math.ceil((xAxis.ticks.length * (7 * lettersOf(xAxis) + 10)) / Math.max(right - left, 1));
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

/** @type {(title: string, chart: Chart) => HTMLElement} */
const figure = (title, chart) => html("figure", {}, html("figcaption", {}, title), chart.element);
