//! Where strategies stand, spelt out.

use std::fmt;

use rewnet_model::{Action, Model, Positions};
use serde::{Serialize, Serializer};

/// Where a strategy stands: before one of its statements.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct StrategyPosition {
    /// The name of the strategy.
    #[serde(skip)]
    pub strategy: String,
    /// The number of the statement, from 0, in the order of the source. An atomic block is one.
    pub position: u32,
    /// The line of that statement.
    pub line: u32,
    /// How it starts, such as `try heal` or `either`.
    pub statement: String,
}

impl StrategyPosition {
    fn new(model: &Model, positions: &Positions, strategy: usize) -> Self {
        let (own, position) = (&model.control.strategies()[strategy], positions.of(strategy));
        let turn = &own.chart[position as usize];
        let rule = match turn.action {
            Action::Rule { rule, .. } => model.rules[rule].name.as_str(),
            _ => "",
        };
        let statement = format!("{} {rule}", turn.keyword).trim().to_owned();
        Self { strategy: own.name.clone(), position, line: turn.line, statement }
    }

    /// One for each strategy of the model.
    pub(crate) fn all(model: &Model, positions: &Positions) -> Vec<Self> {
        (0..model.control.strategies().len()).map(|own| Self::new(model, positions, own)).collect()
    }

    /// Those that are not as they were before.
    pub(crate) fn changed(model: &Model, before: &Positions, after: &Positions) -> Vec<Self> {
        (0..model.control.strategies().len())
            .filter(|&own| before.of(own) != after.of(own))
            .map(|own| Self::new(model, after, own))
            .collect()
    }
}

/// As an object, by the name of the strategy.
pub fn by_strategy<S: Serializer>(
    positions: &[StrategyPosition],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(positions.iter().map(|own| (&own.strategy, own)))
}

impl fmt::Display for StrategyPosition {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "strategy {} at `{}` (line {})", self.strategy, self.statement, self.line)
    }
}
