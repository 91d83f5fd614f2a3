//! Nets and configuration graphs as pictures: DOT for Graphviz, and SVG that needs no other tool.

mod dot;
mod geometry;
mod layout;
mod net;
mod svg;
mod text;

use rewnet_model::{ArcKind, Count, Point};

pub use net::completed_placement;
pub(crate) use net::{ArcSketch, NetParts, PlaceSketch, TransitionSketch};
pub use text::dot_string;

/// The most tokens that are drawn as dots.
const MAX_DOTS: Count = 5;
/// The length of an arrow's head.
const HEAD_LENGTH: f64 = 8.0;

/// A graph with what is needed to draw it.
#[derive(Clone, Debug)]
pub struct Picture {
    /// What the graph shows, as a DOT identifier.
    name: &'static str,
    vertices: Vec<Vertex>,
    edges: Vec<Edge>,
}

#[derive(Clone, Debug)]
struct Vertex {
    shape: Shape,
    lines: Vec<String>,
    /// How many of the lines no step changes. A capacity or a priority comes after them.
    fixed_lines: usize,
    /// Whether the flow begins here, so that the vertex belongs at the top.
    is_start: bool,
    /// Where its author drew it, in the units of the editor.
    drawn_at: Option<Point>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Shape {
    Place {
        tokens: Count,
    },
    Transition,
    /// A net of the configuration graph. Its first line is its title.
    Card,
}

#[derive(Clone, Debug)]
struct Edge {
    from: usize,
    to: usize,
    /// A rule is drawn as an output.
    kind: ArcKind,
    lines: Vec<String>,
    /// Where its author bent it, from its source to its target.
    bends: Vec<Point>,
}

/// A net in a picture of the configuration graph.
#[derive(Clone, Debug)]
pub struct NetCard {
    /// Its first line.
    pub title: String,
    /// Further lines of text.
    pub details: Vec<String>,
    /// How many states have this net.
    pub states: u64,
}

/// A rule in a picture of the configuration graph.
#[derive(Clone, Debug)]
pub struct RuleArrow {
    /// The index of the net before.
    pub from: usize,
    /// The index of the net after.
    pub to: usize,
    /// The rule's name.
    pub name: String,
    /// How many steps it takes between the two.
    pub steps: u64,
}

impl Picture {
    /// The configuration graph, which begins at the first net.
    ///
    /// # Panics
    ///
    /// If a rule's index is not that of a net.
    pub fn of_configurations(nets: &[NetCard], rules: &[RuleArrow]) -> Self {
        let vertices = nets.iter().enumerate().map(|(at, NetCard { title, details, states })| {
            let mut lines = text::lines(title);
            lines.extend(details.iter().flat_map(|detail| text::lines(detail)));
            lines.push(text::counted(*states, "state"));
            Vertex {
                shape: Shape::Card,
                fixed_lines: lines.len(),
                lines,
                is_start: at == 0,
                drawn_at: None,
            }
        });
        let edges = rules.iter().map(|&RuleArrow { from, to, ref name, steps }| {
            assert!(from.max(to) < nets.len(), "a rule joins a net that is not listed");
            let mut lines = text::lines(name);
            lines.push(text::counted(steps, "step"));
            Edge { from, to, kind: ArcKind::Output, lines, bends: Vec::new() }
        });
        Self { name: "configurations", vertices: vertices.collect(), edges: edges.collect() }
    }

    /// The picture in the language of Graphviz.
    pub fn dot(&self) -> String {
        dot::write(self, layout::as_drawn(self).as_ref())
    }

    /// The picture as a self-contained SVG document.
    ///
    /// It is refused past 2,000 nodes or 6,000 arcs, or if the arcs cross 100,000 rows in all.
    pub fn svg(&self) -> Result<String, String> {
        Ok(svg::write(self, &layout::arrange(self)?))
    }

    /// The layout of [`Picture::svg`] as JSON, within the same limits.
    pub(crate) fn geometry(&self) -> Result<serde_json::Value, String> {
        Ok(geometry::write(self, &layout::arrange(self)?))
    }
}
