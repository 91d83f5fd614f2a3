//! Asking with either engine.

use std::fmt;
use std::ops::ControlFlow;

use rewnet_analysis::{Explicit, Symbolic};
use serde::Serialize;

use crate::{
    Error, Exploration, Measure, Measurements, Model, Natural, Options, Property, Query, Solution,
    Solutions, Verdicts,
};

/// A way to find the reachable states. Both give the same counts and verdicts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Engine {
    /// Visits each state, breadth first. It can do everything, for up to some billions of states.
    #[default]
    Explicit,
    /// Works on sets of states, as decision diagrams. It has no LTL, symmetry, checkpoints or
    /// clusters, and in a large model it does not know distances.
    Symbolic,
}

impl fmt::Display for Engine {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Explicit => "explicit",
            Self::Symbolic => "symbolic",
        })
    }
}

/// A model with the engine that answers for it. See [`Model::with_engine`].
#[derive(Clone, Copy)]
pub struct WithEngine<'m> {
    model: &'m Model,
    engine: Engine,
}

impl Model {
    /// Has an engine answer. The results are those of this model's own methods, except that counts
    /// are of any size, and that a distance may be unknown.
    ///
    /// ```
    /// use rewnet::{Engine, LoadOptions, Model, Options};
    ///
    /// let text = "start { for i in 1..100 { flip[i]: off[i] -> on[i] } } with sum(i in 1..100: off[i])";
    /// let model = Model::from_text("switches.rwn", text, &LoadOptions::new())?;
    /// let found = model.with_engine(Engine::Symbolic).explore(&Options::new())?;
    /// assert_eq!(found.states.to_u128(), Some(1 << 100));
    /// # Ok::<(), rewnet::Error>(())
    /// ```
    pub fn with_engine(&self, engine: Engine) -> WithEngine<'_> {
        WithEngine { model: self, engine }
    }
}

impl WithEngine<'_> {
    /// See [`Model::explore`].
    pub fn explore(self, options: &Options) -> Result<Exploration<Natural, Option<u64>>, Error> {
        match self.engine {
            Engine::Explicit => self.model.explore_by(Explicit, options),
            Engine::Symbolic => self.model.explore_by(Symbolic, options),
        }
    }

    /// See [`Model::measure`].
    pub fn measure(
        self,
        measures: &[Measure],
        options: &Options,
    ) -> Result<Measurements<Natural>, Error> {
        match self.engine {
            Engine::Explicit => self.model.measure_by(Explicit, measures, options),
            Engine::Symbolic => self.model.measure_by(Symbolic, measures, options),
        }
    }

    /// Explores, checks and measures, for a row of `rewnet sweep`.
    #[cfg(feature = "cli")]
    #[doc(hidden)]
    pub fn table_row(
        self,
        properties: &[Property],
        measures: &[Measure],
        options: &Options,
    ) -> Result<crate::TableRow, Error> {
        match self.engine {
            Engine::Explicit => self.model.table_row_by(Explicit, properties, measures, options),
            Engine::Symbolic => self.model.table_row_by(Symbolic, properties, measures, options),
        }
    }

    /// See [`Model::search`]. The symbolic engine gives the solutions whose distance it does not
    /// know last.
    pub fn search(
        self,
        query: &Query,
        options: &Options,
    ) -> Result<Solutions<Natural, Option<u64>>, Error> {
        crate::search::collected(|keep| self.search_each(query, options, keep))
    }

    /// See [`Model::search_each`].
    pub fn search_each(
        self,
        query: &Query,
        options: &Options,
        mut on_solution: impl FnMut(&Solution<Option<u64>>) -> ControlFlow<()> + Send,
    ) -> Result<Solutions<Natural, Option<u64>>, Error> {
        match self.engine {
            Engine::Explicit => self.model.search_by(Explicit, query, options, &mut on_solution),
            Engine::Symbolic => self.model.search_by(Symbolic, query, options, &mut on_solution),
        }
    }

    /// See [`Model::check`].
    pub fn check(
        self,
        properties: &[Property],
        options: &Options,
    ) -> Result<Verdicts<Natural>, Error> {
        self.check_each(properties, options, |_, _| {})
    }

    /// See [`Model::check_each`].
    pub fn check_each(
        self,
        properties: &[Property],
        options: &Options,
        on_verdict: impl Fn(usize, bool) + Sync,
    ) -> Result<Verdicts<Natural>, Error> {
        match self.engine {
            Engine::Explicit => self.model.check_by(Explicit, properties, options, &on_verdict),
            Engine::Symbolic => self.model.check_by(Symbolic, properties, options, &on_verdict),
        }
    }
}
