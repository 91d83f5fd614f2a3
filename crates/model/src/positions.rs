//! Where the strategies stand.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// The number of a [`Turn`](crate::Turn) in its [`Chart`](crate::Chart). The first is 0.
pub type Position = u32;

/// The position of each strategy. By default all are at their start.
///
/// A [`Net`](crate::Net) carries them: they change only when a rule applies, as a net does, so the
/// engines tell them apart as they do nets.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Positions(
    /// By strategy, with no zero at the end. `None` stands for the empty list.
    Option<Arc<[Position]>>,
);

impl Positions {
    /// From the position of each strategy, in order.
    pub fn new(mut positions: Vec<Position>) -> Self {
        while positions.pop_if(|last| *last == 0).is_some() {}
        Self((!positions.is_empty()).then(|| positions.into()))
    }

    /// Whether every strategy is at its start, as in a model that has none.
    pub fn are_at_start(&self) -> bool {
        self.0.is_none()
    }

    /// By strategy, up to the last one that is not at its start.
    pub fn listed(&self) -> &[Position] {
        self.0.as_deref().unwrap_or_default()
    }

    /// The position of a strategy.
    pub fn of(&self, strategy: usize) -> Position {
        self.listed().get(strategy).copied().unwrap_or(0)
    }

    /// These positions, with that of one strategy replaced.
    pub fn with(&self, strategy: usize, position: Position) -> Self {
        let mut positions = self.listed().to_vec();
        positions.resize(positions.len().max(strategy + 1), 0);
        positions[strategy] = position;
        Self::new(positions)
    }
}
