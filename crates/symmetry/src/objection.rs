//! What a failed proof leaves for the next group.

use crate::subject::Subject;
use crate::term_graph::Vertex;

/// Why a subject cannot be trusted to respect a group, as a graph that a sound one must keep.
pub struct Objection {
    pub subject: Subject,
    /// Whether the subject was seen to act differently, rather than only not shown to act alike.
    pub is_refuted: bool,
    pub graph: Vec<Vertex>,
}
