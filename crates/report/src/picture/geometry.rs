//! A picture's layout, for a program that draws it itself.

use rewnet_model::{ArcKind, Count};

use super::layout::{self, Point};
use super::{Edge, Node, Picture, Shape, text};

/// Where everything in a picture is, in pixels, for text of 13 pixels in lines of 16.
#[derive(Clone, Debug)]
pub struct Geometry {
    /// The width and the height.
    pub size: [f64; 2],
    /// In the picture's order.
    pub nodes: Vec<PlacedNode>,
    /// In the picture's order.
    pub edges: Vec<PlacedEdge>,
}

/// A node of a [`Geometry`].
#[derive(Clone, Debug)]
pub struct PlacedNode {
    /// Its middle.
    pub centre: [f64; 2],
    /// Half of its width and height.
    pub half: [f64; 2],
    /// Its text, which is to the right of a place and inside any other node.
    pub lines: Vec<String>,
}

/// An edge of a [`Geometry`].
#[derive(Clone, Debug)]
pub struct PlacedEdge {
    /// At least two, from the border of its source to that of its target.
    pub points: Vec<[f64; 2]>,
    /// The middle of the left side of its text.
    pub label: [f64; 2],
    /// Its text.
    pub lines: Vec<String>,
}

impl Picture {
    /// A net from loose parts, which may be those of several nets. Its nodes are the places and then
    /// the transitions.
    ///
    /// Each of `places` is a text, the most tokens to make room for, and whether the flow begins
    /// there. Each of `arcs` is the index of a place, that of a transition, a kind and a text.
    ///
    /// # Panics
    ///
    /// If an arc's index is not that of a node.
    pub fn of_parts(
        places: &[(String, Count, bool)],
        transitions: &[String],
        arcs: &[(usize, usize, ArcKind, String)],
    ) -> Self {
        let node = |shape, name: &str, is_start| Node { shape, lines: text::lines(name), is_start };
        let nodes = (places.iter())
            .map(|&(ref name, tokens, is_start)| node(Shape::Place { tokens }, name, is_start))
            .chain(transitions.iter().map(|name| node(Shape::Transition, name, false)));
        let edges = arcs.iter().map(|&(place, transition, kind, ref label)| {
            assert!(place < places.len() && transition < transitions.len(), "an arc has no node");
            let own = places.len() + transition;
            let (from, to) = if kind == ArcKind::Output { (own, place) } else { (place, own) };
            let lines = if label.is_empty() { Vec::new() } else { text::lines(label) };
            Edge { from, to, kind, lines }
        });
        Self { name: "net", nodes: nodes.collect(), edges: edges.collect() }
    }

    /// The layout of [`Picture::svg`], within the same limits, to a tenth of a pixel.
    pub fn geometry(&self) -> Result<Geometry, String> {
        let layout = layout::arrange(self)?;
        let pair = |Point { x, y }| [x, y].map(|own| (own * 10.0).round() / 10.0);
        let nodes = self.nodes.iter().zip(&layout.figures).map(|(node, figure)| PlacedNode {
            centre: pair(figure.centre),
            half: pair(figure.half),
            lines: node.lines.clone(),
        });
        let edges = self.edges.iter().zip(&layout.routes).map(|(edge, route)| PlacedEdge {
            points: route.points.iter().copied().map(pair).collect(),
            label: pair(route.label),
            lines: edge.lines.clone(),
        });
        Ok(Geometry { size: pair(layout.size), nodes: nodes.collect(), edges: edges.collect() })
    }
}
