//! Listing states.

use crate::{Error, IllDefined, Limit, Model, Options, State};

/// A state that a search found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The state.
    pub state: State,
    /// Its distance from where the search began.
    pub depth: u64,
}

/// What a search found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solutions {
    /// The nearest first, in an order that is the same in every run.
    pub solutions: Vec<Solution>,
    /// Whether these are all that were asked for.
    pub complete: bool,
    /// What cut the search short, if a limit did.
    pub limit: Option<Limit>,
    /// The nearest ill-defined step, if one ended the search.
    pub ill_defined: Option<IllDefined>,
}

impl Model {
    /// Lists the reachable states.
    pub fn search(&self, options: &Options) -> Result<Solutions, Error> {
        let (found, model) = (options.run(self, rewnet_analysis::search)?, &self.0.model);
        let solution =
            |(state, depth): &(_, u64)| Solution { state: State::new(model, state), depth: *depth };
        let (limit, ill_defined) = self.ending(found.ending)?;
        let complete = limit.is_none() && ill_defined.is_none();
        Ok(Solutions {
            solutions: found.states.iter().map(solution).collect(),
            complete,
            limit,
            ill_defined,
        })
    }
}
