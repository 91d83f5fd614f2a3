//! A picture and its layout as SVG.
//!
//! There are no ids and no style sheet, so that many pictures can share one page.

use std::f64::consts::TAU;

use rewnet_model::{ArcKind, Count, Point};

use super::layout::{Anchor, Figure, Layout, Route};
use super::text::{self, FONT_SIZE, LINE_HEIGHT};
use super::{Edge, HEAD_LENGTH, MAX_DOTS, Picture, Shape, Vertex};

const INK: &str = "#1a1a1a";
const RING_RADIUS: f64 = 3.8;
/// How far before a corner a line begins to turn.
const BEND: f64 = 26.0;

pub(super) fn write(picture: &Picture, layout: &Layout) -> String {
    let (width, height) = (layout.size.x.ceil(), layout.size.y.ceil());
    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"Helvetica, Arial, sans-serif\" \
         font-size=\"{FONT_SIZE}\" fill=\"{INK}\" stroke-width=\"1.2\" xml:space=\"preserve\">\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n"
    );
    for (edge, route) in picture.edges.iter().zip(&layout.routes) {
        out += &arc(edge, route);
    }
    for (vertex, figure) in picture.vertices.iter().zip(&layout.figures) {
        out += &shape(vertex, figure);
    }
    out + "</svg>\n"
}

fn shape(vertex: &Vertex, figure: &Figure) -> String {
    let Figure { centre, half, label, anchor } = *figure;
    let frame = |class, rounding, fill, is_titled| {
        let (corner, size) = (centre - half, half * 2.0);
        format!(
            "<g class=\"{class}\"><rect x=\"{:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"{:.1}\" \
             rx=\"{rounding}\" fill=\"{fill}\" stroke=\"{INK}\"/>{}</g>\n",
            corner.x,
            corner.y,
            size.x,
            size.y,
            lines(&vertex.lines, label, anchor, is_titled)
        )
    };
    match vertex.shape {
        Shape::Place { tokens } => format!(
            "<g class=\"place\">{}{}{}</g>\n",
            ring(centre, half.x),
            marking(tokens, centre),
            lines(&vertex.lines, label, anchor, false)
        ),
        Shape::Transition => frame("transition", 0, "#ebebeb", false),
        Shape::Card => frame("net", 7, "#f3f6fa", true),
    }
}

fn ring(Point { x, y }: Point, radius: f64) -> String {
    format!(
        "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" fill=\"white\" stroke=\"{INK}\"/>"
    )
}

fn marking(tokens: Count, centre: Point) -> String {
    if tokens > MAX_DOTS {
        return lines(&[tokens.to_string()], centre, Anchor::Middle, false);
    }
    let orbit = if tokens == 1 { 0.0 } else { 3.5 + f64::from(tokens) * 0.9 };
    let dot = |at: Count| {
        let (sin, cos) = (TAU * (f64::from(at) + 0.5) / f64::from(tokens)).sin_cos();
        let Point { x, y } = centre + Point { x: sin, y: cos } * orbit;
        format!("<circle class=\"token\" cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3.2\"/>")
    };
    (0..tokens).map(dot).collect()
}

/// Lines of text whose middle is at the height of `at`.
fn lines(lines: &[String], at: Point, anchor: Anchor, is_titled: bool) -> String {
    let anchor = anchor.name();
    let first = at.y - (text::height(lines) - LINE_HEIGHT) / 2.0 + FONT_SIZE * 0.35;
    let element = |(row, line): (usize, &String)| {
        let (x, y, content) = (at.x, first + row as f64 * LINE_HEIGHT, text::xml(line));
        let weight = if is_titled && row == 0 { " font-weight=\"bold\"" } else { "" };
        format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\"{weight}>{content}</text>")
    };
    lines.iter().enumerate().map(element).collect()
}

fn arc(edge: &Edge, route: &Route) -> String {
    let mut points = route.points.clone();
    let last = points.len() - 1;
    let tip = points[last];
    let back = (points[last - 1] - tip).unit();
    let (class, head, end) = match edge.kind {
        ArcKind::Input | ArcKind::Output => ("arrow", arrow(tip, back), tip + back * HEAD_LENGTH),
        ArcKind::Inhibitor => {
            // The ring rests on the transition, however flat the line comes in.
            let centre = tip + route.outward * RING_RADIUS;
            ("inhibitor", ring(centre, RING_RADIUS), centre)
        }
        ArcKind::Read => ("read", String::new(), tip),
        ArcKind::Reset => {
            let second = arrow(tip + back * HEAD_LENGTH, back);
            ("reset", arrow(tip, back) + &second, tip + back * (2.0 * HEAD_LENGTH))
        }
    };
    points[last] = end;
    format!(
        "<g class=\"arc {class}\"><path d=\"{}\" fill=\"none\" stroke=\"{INK}\"/>{head}{}</g>\n",
        path(&points),
        lines(&edge.lines, route.label, Anchor::Start, false)
    )
}

fn arrow(tip: Point, back: Point) -> String {
    let base = tip + back * HEAD_LENGTH;
    let side = back.turned() * 3.3;
    format!("<polygon points=\"{tip} {} {}\"/>", base + side, base - side)
}

/// A line through the points, with its corners rounded.
fn path(points: &[Point]) -> String {
    let mut data = format!("M{}", points[0]);
    for three in points.windows(3) {
        let corner = three[1];
        let toward = |other: Point| {
            let way = other - corner;
            corner + way.unit() * BEND.min(way.length() / 2.0)
        };
        data += &format!(" L{} Q{corner} {}", toward(three[0]), toward(three[2]));
    }
    data + &format!(" L{}", points[points.len() - 1])
}
