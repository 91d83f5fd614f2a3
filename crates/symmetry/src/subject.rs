//! What a group must be proved to respect.

/// A rule or a predicate, by its index. A permutation is sound if it respects every one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    /// A rule of the model.
    Rule(usize),
    /// A predicate of the question.
    Predicate(usize),
}
