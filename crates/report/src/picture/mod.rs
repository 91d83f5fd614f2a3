//! Nets and configuration graphs as pictures: DOT for Graphviz, and SVG that needs no other tool.

mod dot;
mod geometry;
mod layout;
mod svg;
mod text;

use rewnet_model::{ArcKind, Count, Model, State};

pub use geometry::{Geometry, PlacedEdge, PlacedNode};
pub use text::dot_string;

/// The most tokens that are drawn as dots.
const MAX_DOTS: Count = 5;

/// A graph with what is needed to draw it.
#[derive(Clone, Debug)]
pub struct Picture {
    /// What the graph shows, as a DOT identifier.
    name: &'static str,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
}

#[derive(Clone, Debug)]
struct Node {
    shape: Shape,
    /// Beside a place, and inside any other shape.
    lines: Vec<String>,
    /// Whether the flow begins here, so that the node belongs at the top.
    is_start: bool,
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
}

impl Picture {
    /// The net of a state with its tokens, also those in places that have left the net.
    pub fn of_net(model: &Model, state: &State) -> Self {
        let mut places = state.net.places();
        places.extend(state.marking.places());
        places.sort_unstable();
        places.dedup();
        let mut nodes = Vec::new();
        for &place in &places {
            let mut lines = text::lines(&model.symbols.show(place.0));
            match state.net.capacities().get(place) {
                0 => {}
                capacity => lines.push(format!("≤ {capacity}")),
            }
            let tokens = state.marking.get(place);
            nodes.push(Node { shape: Shape::Place { tokens }, lines, is_start: tokens > 0 });
        }
        let mut edges = Vec::new();
        for (tran, arcs) in state.net.entries() {
            let own = nodes.len();
            let mut lines = text::lines(&model.symbols.show(tran.0));
            lines.extend((arcs.priority() > 0).then(|| format!("priority {}", arcs.priority())));
            nodes.push(Node { shape: Shape::Transition, lines, is_start: false });
            for kind in ArcKind::ALL {
                for (place, weight) in arcs[kind].iter() {
                    let other = places.partition_point(|&known| known < place);
                    let (from, to) =
                        if kind == ArcKind::Output { (own, other) } else { (other, own) };
                    let lines = if weight > 1 { vec![weight.to_string()] } else { Vec::new() };
                    edges.push(Edge { from, to, kind, lines });
                }
            }
        }
        Self { name: "net", nodes, edges }
    }

    /// The configuration graph, which begins at the first net.
    ///
    /// Each of `nets` is a title, further lines of text, and a count of states. Each of `rules` is
    /// the index of the net before, that of the net after, the rule's name, and a count of steps.
    ///
    /// # Panics
    ///
    /// If a rule's index is not that of a net.
    pub fn of_configurations(
        nets: &[(String, Vec<String>, u64)],
        rules: &[(usize, usize, String, u64)],
    ) -> Self {
        let nodes = nets.iter().enumerate().map(|(at, (title, details, states))| {
            let mut lines = text::lines(title);
            lines.extend(details.iter().flat_map(|detail| text::lines(detail)));
            lines.push(text::counted(*states, "state"));
            Node { shape: Shape::Card, lines, is_start: at == 0 }
        });
        let edges = rules.iter().map(|&(from, to, ref name, steps)| {
            assert!(from.max(to) < nets.len(), "a rule joins a net that is not listed");
            let mut lines = text::lines(name);
            lines.push(text::counted(steps, "step"));
            Edge { from, to, kind: ArcKind::Output, lines }
        });
        Self { name: "configurations", nodes: nodes.collect(), edges: edges.collect() }
    }

    /// The picture in the language of Graphviz.
    pub fn dot(&self) -> String {
        dot::write(self)
    }

    /// The picture as a self-contained SVG document.
    ///
    /// It is refused past 2,000 nodes or 6,000 arcs, or if the arcs cross 100,000 rows in all.
    pub fn svg(&self) -> Result<String, String> {
        Ok(svg::write(self, &layout::arrange(self)?))
    }
}
