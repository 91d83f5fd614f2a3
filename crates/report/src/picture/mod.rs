//! Nets and configuration graphs as pictures: DOT for Graphviz, and SVG that needs no other tool.

mod dot;
mod geometry;
mod layout;
mod svg;
mod text;

use rewnet_model::{ArcKind, Count, Model, State};

pub use text::dot_string;

/// The most tokens that are drawn as dots.
const MAX_DOTS: Count = 5;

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
    /// Beside a place, and inside any other shape.
    lines: Vec<String>,
    /// Whether the flow begins here, so that the vertex belongs at the top.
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

impl Edge {
    /// An arc between two vertices, which points the way that its kind says.
    fn arc(place: usize, transition: usize, kind: ArcKind, weight: u64) -> Self {
        let (from, to) =
            if kind == ArcKind::Output { (transition, place) } else { (place, transition) };
        let lines = if weight > 1 { vec![weight.to_string()] } else { Vec::new() };
        Self { from, to, kind, lines }
    }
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

/// A place for [`Picture::of_parts`].
pub(crate) struct PlaceSketch {
    pub text: String,
    /// The most tokens to make room for.
    pub most_tokens: Count,
    /// Whether the flow begins here.
    pub is_start: bool,
}

/// An arc for [`Picture::of_parts`], with its ends as indices of places and of transitions.
pub(crate) struct ArcSketch {
    pub place: usize,
    pub transition: usize,
    pub kind: ArcKind,
    pub weight: u64,
}

impl Picture {
    /// The net of a state with its tokens, also those in places that have left the net.
    pub fn of_net(model: &Model, state: &State) -> Self {
        let mut places = state.net.places();
        places.extend(state.marking.places());
        places.sort_unstable();
        places.dedup();
        let mut vertices = Vec::new();
        for &place in &places {
            let mut lines = text::lines(&model.symbols.show(place.0));
            match state.net.capacities().get(place) {
                0 => {}
                capacity => lines.push(format!("≤ {capacity}")),
            }
            let tokens = state.marking.get(place);
            vertices.push(Vertex { shape: Shape::Place { tokens }, lines, is_start: tokens > 0 });
        }
        let mut edges = Vec::new();
        for (tran, arcs) in state.net.entries() {
            let transition = vertices.len();
            let mut lines = text::lines(&model.symbols.show(tran.0));
            lines.extend((arcs.priority() > 0).then(|| format!("priority {}", arcs.priority())));
            vertices.push(Vertex { shape: Shape::Transition, lines, is_start: false });
            for kind in ArcKind::ALL {
                for (place, weight) in arcs[kind].iter() {
                    let place = places.partition_point(|&known| known < place);
                    edges.push(Edge::arc(place, transition, kind, weight.into()));
                }
            }
        }
        Self { name: "net", vertices, edges }
    }

    /// A net from loose parts, which may be those of several nets. Its vertices are the places and
    /// then the transitions.
    pub(crate) fn of_parts(
        places: &[PlaceSketch],
        transitions: &[String],
        arcs: &[ArcSketch],
    ) -> Self {
        let place = |place: &PlaceSketch| Vertex {
            shape: Shape::Place { tokens: place.most_tokens },
            lines: text::lines(&place.text),
            is_start: place.is_start,
        };
        let transition = |name: &String| Vertex {
            shape: Shape::Transition,
            lines: text::lines(name),
            is_start: false,
        };
        let vertices = places.iter().map(place).chain(transitions.iter().map(transition));
        let edges = arcs
            .iter()
            .map(|arc| Edge::arc(arc.place, places.len() + arc.transition, arc.kind, arc.weight));
        Self { name: "net", vertices: vertices.collect(), edges: edges.collect() }
    }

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
            Vertex { shape: Shape::Card, lines, is_start: at == 0 }
        });
        let edges = rules.iter().map(|&RuleArrow { from, to, ref name, steps }| {
            assert!(from.max(to) < nets.len(), "a rule joins a net that is not listed");
            let mut lines = text::lines(name);
            lines.push(text::counted(steps, "step"));
            Edge { from, to, kind: ArcKind::Output, lines }
        });
        Self { name: "configurations", vertices: vertices.collect(), edges: edges.collect() }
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

    /// The layout of [`Picture::svg`] as JSON, within the same limits.
    pub(crate) fn geometry(&self) -> Result<serde_json::Value, String> {
        Ok(geometry::write(self, &layout::arrange(self)?))
    }
}
