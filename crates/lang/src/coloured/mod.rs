//! Coloured nets, free of any format, and their unfolding into a plain one.

mod bindings;
mod colour;
mod limits;
mod tables;
mod terms;
mod unfold;

use rewnet_model::{ArcKind, Priority};

use crate::drawing::DrawnNode;
use crate::source::Span;
pub use colour::{Colour, ColourId, Domain};
pub use terms::{Component, Multiset, Scalar};
pub use unfold::unfold;

/// A symmetric net. Whoever reads it sees to it that each term has the sort that it needs.
#[derive(Default)]
pub struct ColouredNet {
    pub colours: Vec<Colour>,
    /// The colour of each variable. A variable of a product counts as one for each component.
    pub variables: Vec<ColourId>,
    pub places: Vec<ColouredPlace>,
    pub transitions: Vec<ColouredTransition>,
}

impl ColouredNet {
    /// The size of each colour of a domain.
    fn sizes(&self, domain: &[ColourId]) -> Vec<u32> {
        domain.iter().map(|&colour| self.colours[colour].size).collect()
    }
}

pub struct ColouredPlace {
    pub node: DrawnNode,
    pub span: Span,
    pub domain: Domain,
    /// It has no variable.
    pub marking: Multiset,
}

pub struct ColouredTransition {
    pub node: DrawnNode,
    pub span: Span,
    pub guard: Scalar,
    pub priority: Priority,
    pub arcs: Vec<ColouredArc>,
}

pub struct ColouredArc {
    pub place: usize,
    pub kind: ArcKind,
    pub span: Span,
    pub tokens: Multiset,
}
