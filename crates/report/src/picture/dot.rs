//! A picture in the language of Graphviz.

use rewnet_model::{ArcKind, Count};

use super::{Edge, MAX_DOTS, Picture, Shape, Vertex, dot_string};

const DEFAULTS: &str = r#"  graph [bgcolor=white, nodesep=0.7, ranksep=0.4, pad=0.2];
  node [fontname=Helvetica, fontsize=11];
  edge [fontname=Helvetica, fontsize=11, arrowsize=0.8];
"#;

pub(super) fn write(picture: &Picture) -> String {
    let mut out = format!("digraph {} {{\n{DEFAULTS}", picture.name);
    // Graphviz breaks cycles from the vertices that it reads first.
    let (starts, others): (Vec<_>, Vec<_>) =
        picture.vertices.iter().enumerate().partition(|(_, vertex)| vertex.is_start);
    for (at, vertex) in starts.into_iter().chain(others) {
        out += &format!("  n{at} [{}];\n", vertex_attributes(vertex));
    }
    for edge in &picture.edges {
        out += &format!("  n{} -> n{}{};\n", edge.from, edge.to, edge_attributes(edge));
    }
    out + "}\n"
}

fn vertex_attributes(vertex: &Vertex) -> String {
    let text = dot_string(&vertex.lines.join("\n"));
    match vertex.shape {
        Shape::Place { tokens } => {
            let inside = dot_string(&marking(tokens));
            let fixed = if tokens < 1000 { "fixedsize=shape" } else { "margin=0.02" };
            format!("shape=circle, width=0.45, {fixed}, label={inside}, xlabel={text}")
        }
        Shape::Transition => {
            format!("shape=box, height=0.3, style=filled, fillcolor=gray92, label={text}")
        }
        Shape::Card => format!("shape=box, style=rounded, margin=\"0.15,0.1\", label={text}"),
    }
}

fn marking(tokens: Count) -> String {
    match tokens as usize {
        _ if tokens > MAX_DOTS => tokens.to_string(),
        dots @ 0..=2 => "●".repeat(dots),
        dots => format!("{}\n{}", "●".repeat(dots / 2), "●".repeat(dots.div_ceil(2))),
    }
}

fn edge_attributes(edge: &Edge) -> String {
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
    }
    if parts.is_empty() { String::new() } else { format!(" [{}]", parts.join(", ")) }
}
