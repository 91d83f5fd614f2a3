//! Draws time and memory against M, on logarithmic axes, as SVG.

use std::collections::BTreeSet;

use crate::report::grouped;
use crate::series::{Points, Series};

const WIDTH: f64 = 920.0;
const HEIGHT: f64 = 430.0;
const PANEL_WIDTH: f64 = 360.0;
const TOP: f64 = 60.0;
const BOTTOM: f64 = 375.0;

/// Each series' colour, from a palette for the colour-blind, its dashes, and its marker's outline.
const STYLES: [(&str, &str, &str); 5] = [
    ("#0072b2", "none", "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0"),
    ("#009e73", "none", "m-3.5-3.5h7v7h-7z"),
    ("#e69f00", "none", "m0-5l4.5 8h-9z"),
    ("#d55e00", "none", "m0-5l5 5l-5 5l-5-5z"),
    ("#555555", "5 4", "m0 4l3.5-6h-7z"),
];

/// Maps the powers of ten from `low` to `high` onto the pixels from `start` to `end`.
struct Axis {
    low: f64,
    high: f64,
    start: f64,
    end: f64,
}

impl Axis {
    /// Spans `values`, with a margin that keeps markers off the frame.
    fn around(values: impl Iterator<Item = f64> + Clone, start: f64, end: f64) -> Self {
        let powers = values.map(f64::log10);
        let low = powers.clone().fold(f64::INFINITY, f64::min) - 0.1;
        Self { low, high: powers.fold(low, f64::max) + 0.1, start, end }
    }

    fn in_whole_powers(self) -> Self {
        Self { low: self.low.floor(), high: self.high.ceil(), ..self }
    }

    fn pixel(&self, value: f64) -> f64 {
        let share = (value.log10() - self.low) / (self.high - self.low);
        (self.start + share * (self.end - self.start)).round()
    }
}

/// The whole picture. It has a background of its own, so that it can be read on a dark page.
pub fn svg(series: &[Series; 5]) -> String {
    let mut parts = vec![
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}""#),
        format!(r#" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="13">"#),
        "<title>Time and peak memory on the manufacturing system, against M</title>".into(),
        r#"<rect width="100%" height="100%" fill="white"/>"#.into(),
    ];
    let drawn = series.iter().enumerate().filter(|(_, series)| !series.seconds.is_empty());
    let mut x = 110.0;
    for (style, series) in drawn {
        parts.push(curve(style, &[(x, 28.0), (x + 30.0, 28.0)], &[(x + 15.0, 28.0)]));
        parts.push(text(x + 38.0, 32.0, "start", &series.name));
        x += 70.0 + 7.0 * series.name.len() as f64;
    }
    parts.extend(panel(85.0, "Time (s)", series.each_ref().map(|series| &series.seconds)));
    parts.extend(panel(
        540.0,
        "Peak memory (MB)",
        series.each_ref().map(|series| &series.megabytes),
    ));
    parts.join("\n") + "\n</svg>\n"
}

fn panel(left: f64, label: &str, curves: [&Points; 5]) -> Vec<String> {
    let right = left + PANEL_WIDTH;
    let sizes: BTreeSet<_> = curves.iter().flat_map(|points| points.keys().copied()).collect();
    let across = Axis::around(sizes.iter().map(|&m| m as f64), left, right);
    let figures = curves.iter().flat_map(|points| points.values().copied());
    let up = Axis::around(figures, BOTTOM, TOP).in_whole_powers();

    let mut parts = Vec::new();
    for m in sizes {
        let x = across.pixel(m as f64);
        parts.push(line("#e4e4e4", &format!("M{x} {TOP}V{BOTTOM}")));
        parts.push(text(x, BOTTOM + 18.0, "middle", &m.to_string()));
    }
    for power in up.low as i32..=up.high as i32 {
        let value = 10f64.powi(power);
        let y = up.pixel(value);
        let decimals = power.unsigned_abs() as usize;
        let tick = if power < 0 { format!("{value:.decimals$}") } else { grouped(value as u64) };
        parts.push(line("#e4e4e4", &format!("M{left} {y}H{right}")));
        parts.push(text(left - 7.0, y + 4.0, "end", &tick));
    }
    parts.push(line("#555555", &format!("M{left} {TOP}H{right}V{BOTTOM}H{left}z")));
    parts.push(text(left.midpoint(right), BOTTOM + 40.0, "middle", "Model size M"));
    let upright = text(-TOP.midpoint(BOTTOM), left - 60.0, "middle", label);
    parts.push(format!(r#"<g transform="rotate(-90)">{upright}</g>"#));
    for (style, points) in curves.iter().enumerate().filter(|(_, points)| !points.is_empty()) {
        let pixels: Vec<_> =
            points.iter().map(|(&m, &value)| (across.pixel(m as f64), up.pixel(value))).collect();
        parts.push(curve(style, &pixels, &pixels));
    }
    parts
}

fn curve(style: usize, through: &[(f64, f64)], marked: &[(f64, f64)]) -> String {
    let (colour, dashes, marker) = STYLES[style];
    let points = through.iter().map(|(x, y)| format!("{x},{y}")).collect::<Vec<_>>().join(" ");
    let markers =
        marked.iter().map(|(x, y)| format!("M{x} {y}{marker}")).collect::<Vec<_>>().concat();
    let stroke = format!(r#"stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}""#);
    format!(
        r#"<polyline points="{points}" fill="none" {stroke}/><path d="{markers}" fill="{colour}"/>"#
    )
}

fn line(colour: &str, path: &str) -> String {
    format!(r#"<path d="{path}" fill="none" stroke="{colour}"/>"#)
}

fn text(x: f64, y: f64, anchor: &str, words: &str) -> String {
    format!(r#"<text x="{x}" y="{y}" text-anchor="{anchor}" fill="black">{words}</text>"#)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powers_of_ten_are_evenly_spaced() {
        let axis = Axis::around([0.2, 30.0].into_iter(), 300.0, 0.0).in_whole_powers();
        assert_eq!(
            [0.1, 1.0, 10.0, 100.0].map(|value| axis.pixel(value)),
            [300.0, 200.0, 100.0, 0.0]
        );
    }

    #[test]
    fn a_single_point_is_drawn_in_both_panels_and_the_legend() {
        let mut series: [Series; 5] = Default::default();
        let point = Points::from([(50, 1.0)]);
        series[2] = Series { name: "Spin".into(), seconds: point.clone(), megabytes: point };
        let picture = svg(&series);
        assert_eq!(picture.matches("<polyline").count(), 3);
        assert!(picture.contains(">Spin<") && !picture.contains("NaN"));
    }
}
