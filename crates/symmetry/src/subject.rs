//! What a group must be proved to respect.

/// What a permutation must respect, by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    /// A rule of the model.
    Rule(usize),
    /// A predicate of the question.
    Predicate(usize),
}
