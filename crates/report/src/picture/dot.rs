//! A picture in the language of Graphviz.

use rewnet_model::{ArcKind, Count, Point};

use super::layout::{Anchor, Figure, Layout, Route};
use super::{Edge, HEAD_LENGTH, MAX_DOTS, Picture, Shape, Vertex, dot_string, text};

const DEFAULTS: &str = r#"  graph [bgcolor=white, nodesep=0.7, ranksep=0.4, pad=0.2];
  node [fontname=Helvetica, fontsize=11];
  edge [fontname=Helvetica, fontsize=11, arrowsize=0.8];
"#;

/// With a layout, Graphviz is told to keep it.
pub(super) fn write(picture: &Picture, layout: Option<&Layout>) -> String {
    let mut out = format!("digraph {} {{\n{DEFAULTS}", picture.name);
    if layout.is_some() {
        out += "  graph [layout=nop2];\n";
    }
    // Graphviz breaks cycles from the vertices that it reads first.
    let (starts, others): (Vec<_>, Vec<_>) =
        picture.vertices.iter().enumerate().partition(|(_, vertex)| vertex.is_start);
    for (at, vertex) in starts.into_iter().chain(others) {
        let figure = layout.map(|layout| &layout.figures[at]);
        out += &format!("  n{at} [{}];\n", vertex_attributes(vertex, figure));
    }
    for (at, edge) in picture.edges.iter().enumerate() {
        let route = layout.map(|layout| &layout.routes[at]);
        out += &format!("  n{} -> n{}{};\n", edge.from, edge.to, edge_attributes(edge, route));
    }
    out + "}\n"
}

/// In Graphviz, `y` grows upward.
fn flipped(point: Point) -> Point {
    Point { y: -point.y, ..point }
}

/// The middle of a text that is anchored at a point.
fn middle(lines: &[String], at: Point, anchor: Anchor) -> Point {
    flipped(at - Point { x: anchor.side() * text::width(lines) / 2.0, y: 0.0 })
}

fn vertex_attributes(vertex: &Vertex, figure: Option<&Figure>) -> String {
    let text = dot_string(&vertex.lines.join("\n"));
    let grey = "style=filled, fillcolor=gray92";
    let attributes = match vertex.shape {
        Shape::Place { tokens } => {
            let inside = dot_string(&marking(tokens));
            let fixed = if tokens < 1000 { "fixedsize=shape" } else { "margin=0.02" };
            format!("shape=circle, width=0.45, {fixed}, label={inside}, xlabel={text}")
        }
        Shape::Transition if figure.is_some() => {
            format!("shape=square, width=0.39, {grey}, label=\"\", xlabel={text}")
        }
        Shape::Transition => format!("shape=box, height=0.3, {grey}, label={text}"),
        Shape::Card => format!("shape=box, style=rounded, margin=\"0.15,0.1\", label={text}"),
    };
    let Some(figure) = figure else { return attributes };
    let label = middle(&vertex.lines, figure.label, figure.anchor);
    format!("{attributes}, pos=\"{}\", xlp=\"{label}\"", flipped(figure.centre))
}

/// A route as Graphviz's cubic curves. They end where the head begins.
fn spline(edge: &Edge, route: &Route) -> String {
    let mut points: Vec<_> = route.points.iter().copied().map(flipped).collect();
    let (last, mut text) = (points.len() - 1, String::new());
    if edge.kind != ArcKind::Read {
        text = format!("e,{} ", points[last]);
        let length = if edge.kind == ArcKind::Reset { 2.0 * HEAD_LENGTH } else { HEAD_LENGTH };
        points[last] = points[last] + (points[last - 1] - points[last]).unit() * length;
    }
    text += &points[0].to_string();
    for pair in points.windows(2) {
        text += &format!(" {} {1} {1}", pair[0], pair[1]);
    }
    text
}

fn marking(tokens: Count) -> String {
    match tokens as usize {
        _ if tokens > MAX_DOTS => tokens.to_string(),
        dots @ 0..=2 => "●".repeat(dots),
        dots => format!("{}\n{}", "●".repeat(dots / 2), "●".repeat(dots.div_ceil(2))),
    }
}

fn edge_attributes(edge: &Edge, route: Option<&Route>) -> String {
    let head = match edge.kind {
        ArcKind::Input | ArcKind::Output => None,
        ArcKind::Inhibitor => Some("odot"),
        ArcKind::Read => Some("none"),
        ArcKind::Reset => Some("normalnormal"),
    };
    let mut parts = Vec::from_iter(head.map(|head| format!("arrowhead={head}")));
    if !edge.lines.is_empty() {
        // Without the spaces the text touches the line.
        parts.push(format!("label={}", dot_string(&format!(" {} ", edge.lines.join(" \n ")))));
        let label = route.map(|route| middle(&edge.lines, route.label, Anchor::Start));
        parts.extend(label.map(|label| format!("lp=\"{label}\"")));
    }
    parts.extend(route.map(|route| format!("pos=\"{}\"", spline(edge, route))));
    if parts.is_empty() { String::new() } else { format!(" [{}]", parts.join(", ")) }
}
