//! Searching for states.

use std::ops::ControlFlow;
use std::time::Instant;

use rewnet_analysis::{Engine, Explicit, Job, Receiver, Searched};
use rewnet_lang::Logic;
use rewnet_limits::Cause;
use rewnet_model::Formula;
use serde::{Serialize, Serializer};

use crate::identity::Question;
use crate::natural::IntoCount;
use crate::recording::{OnTrace, Shows};
use crate::trace::counts;
use crate::{Arrow, Error, IllDefined, Limit, Model, Options, State, Symmetry, Trace};

/// The solutions that [`Model::search`] still keeps once memory has run out.
const MOST_LATE_SOLUTIONS: usize = 256;

/// What to search for.
#[derive(Clone, Debug, Default)]
pub struct Query {
    predicate: Option<String>,
    from: Option<String>,
    arrow: Arrow,
    max_solutions: Option<usize>,
    traces: bool,
}

impl Query {
    /// Every reachable state.
    pub fn new() -> Self {
        Self::default()
    }

    /// Only the states that satisfy a predicate, such as `dead and store == 0`.
    #[must_use]
    pub fn such_that(self, predicate: impl Into<String>) -> Self {
        Self { predicate: Some(predicate.into()), ..self }
    }

    /// Starts from another state than the first, such as `nominal with 2 store + ok`.
    #[must_use]
    pub fn from(self, state: impl Into<String>) -> Self {
        Self { from: Some(state.into()), ..self }
    }

    /// How many steps lead to a solution.
    #[must_use]
    pub fn arrow(self, arrow: Arrow) -> Self {
        Self { arrow, ..self }
    }

    /// Stops once it has so many solutions.
    #[must_use]
    pub fn max_solutions(self, solutions: usize) -> Self {
        Self { max_solutions: Some(solutions), ..self }
    }

    /// Gives each solution a shortest trace.
    #[must_use]
    pub fn traces(self, traces: bool) -> Self {
        Self { traces, ..self }
    }
}

/// A state that a search found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Solution<Depth = u64> {
    /// The state.
    #[serde(flatten)]
    pub state: State,
    /// The fewest steps that lead to it, of those that the arrow allows.
    pub depth: Depth,
    /// A run of so many steps, if one was asked for and the limits allowed it.
    /// If that number is not known, it is some run.
    #[serde(flatten, serialize_with = "trace_if_any")]
    pub trace: Option<Trace>,
}

fn trace_if_any<S: Serializer>(trace: &Option<Trace>, serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Keys<'a> {
        #[serde(skip_serializing_if = "Option::is_none")]
        trace: Option<&'a Trace>,
        #[serde(flatten, serialize_with = "crate::trace::length_caveat")]
        caveat: Option<&'a Trace>,
    }
    Keys { trace: trace.as_ref(), caveat: trace.as_ref() }.serialize(serializer)
}

/// What a search found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Solutions<Count = u64, Depth = u64> {
    /// The nearest first, in an order that is the same in every run. It is empty after
    /// [`Model::search_each`], and an empty list is left out of JSON.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub solutions: Vec<Solution<Depth>>,
    /// The states that it visited.
    pub states: Count,
    /// Whether these are all solutions, or as many as were asked for.
    pub complete: bool,
    /// What cut the search short, if a limit did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<Limit>,
    /// The nearest ill-defined step, if one ended the search.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ill_defined: Option<IllDefined>,
    /// Present under [`Options::symmetry`].
    #[serde(flatten)]
    pub symmetry: Option<Symmetry>,
}

/// Takes a solution, and breaks to end the search.
type OnSolution<'a, Depth> = &'a mut (dyn FnMut(&Solution<Depth>) -> ControlFlow<()> + Send);

/// The result of a search that hands its solutions on, with those in it.
pub(crate) fn collected<Count, Depth: Clone + Send>(
    search_each: impl FnOnce(OnSolution<Depth>) -> Result<Solutions<Count, Depth>, Error>,
) -> Result<Solutions<Count, Depth>, Error> {
    let mut solutions = Vec::new();
    let mut late = 0;
    let found = search_each(&mut |solution| {
        late += usize::from(rewnet_limits::cause() == Some(Cause::Memory));
        if late > MOST_LATE_SOLUTIONS {
            return ControlFlow::Break(());
        }
        solutions.push(solution.clone());
        ControlFlow::Continue(())
    })?;
    if late > MOST_LATE_SOLUTIONS {
        return Ok(Solutions { solutions, complete: false, limit: Some(Limit::Memory), ..found });
    }
    Ok(Solutions { solutions, ..found })
}

impl Model {
    /// Searches breadth first, and stops as soon as it has enough.
    ///
    /// ```
    /// use rewnet::{LoadOptions, Model, Options, Query};
    ///
    /// let text = "start { make: 0 -> part; join: 2 part -> whole }";
    /// let model = Model::from_text("endless.rwn", text, &LoadOptions::new())?;
    /// let query = Query::new().such_that("whole >= 2").max_solutions(1).traces(true);
    /// let found = model.search(&query, &Options::new())?;
    /// assert_eq!(found.solutions[0].state.to_string(), "2 whole");
    /// assert_eq!(found.solutions[0].trace.as_ref().unwrap().steps.len(), 6);
    /// # Ok::<(), rewnet::Error>(())
    /// ```
    pub fn search(&self, query: &Query, options: &Options) -> Result<Solutions, Error> {
        collected(|keep| self.search_each(query, options, keep))
    }

    /// As [`Model::search`], but each solution goes to `on_solution` as soon as it is sure, and is
    /// not kept. The search ends when that breaks.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// use rewnet::{LoadOptions, Model, Options, Query};
    ///
    /// let model = Model::from_text("tap.rwn", "start { drip: 0 -> drop }", &LoadOptions::new())?;
    /// let mut depths = Vec::new();
    /// model.search_each(&Query::new().such_that("drop > 4"), &Options::new(), |solution| {
    ///     depths.push(solution.depth);
    ///     if depths.len() < 3 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    /// })?;
    /// assert_eq!(depths, [5, 6, 7]);
    /// # Ok::<(), rewnet::Error>(())
    /// ```
    pub fn search_each(
        &self,
        query: &Query,
        options: &Options,
        mut on_solution: impl FnMut(&Solution) -> ControlFlow<()> + Send,
    ) -> Result<Solutions, Error> {
        self.search_by(Explicit, query, options, &mut on_solution)
    }

    pub(crate) fn search_by<E: Engine, Count, Depth: From<E::Depth> + Send>(
        &self,
        engine: E,
        query: &Query,
        options: &Options,
        on_solution: OnSolution<Depth>,
    ) -> Result<Solutions<Count, Depth>, Error>
    where
        E::Count: IntoCount<Count>,
    {
        let start = Instant::now();
        let model = &self.0.model;
        let mut count = 0;
        let mut lost_trace = None;
        // Solutions come net by net, and a net takes far longer to spell than a marking.
        let mut last: Option<(rewnet_model::Net, Solution<Depth>)> = None;
        let (mut found, from) = self.run_query(engine, query, options, &mut |found| {
            let trace = Trace::within_limits(model, found.trace.as_ref(), &mut lost_trace);
            let state = match last.take().filter(|(net, _)| *net == found.state.net) {
                Some((_, before)) => {
                    State { marking: counts(model, &found.state.marking), ..before.state }
                }
                None => State::new(model, &found.state),
            };
            let solution = Solution { state, depth: Depth::from(found.depth), trace };
            let flow = on_solution(&solution);
            last = Some((found.state.net.clone(), solution));
            if let Some(recording) = &options.recording {
                recording.keep_solution(count, found.state, found.depth.into(), found.trace);
            }
            count += 1;
            flow
        })?;
        found.ending.limit = found.ending.limit.or(lost_trace);
        if let Some(recording) = &options.recording {
            recording.keep_trace(Shows::IllDefined, found.ending.ill_defined.clone());
            recording.keep_start(from);
            if !query.traces
                && let Some(options) = options.for_second_run()
            {
                let query = query.clone().traces(true);
                let again = move |model: &Model, wanted, time, keep: OnTrace| {
                    let (query, options) = (query.max_solutions(wanted), options.timeout(time));
                    _ = model.run_query(engine, &query, &options, &mut |found| {
                        keep(found.state, found.trace);
                        ControlFlow::Continue(())
                    });
                };
                recording.put_off_traces(Box::new(again), start.elapsed());
            }
        }
        Ok(Solutions {
            solutions: Vec::new(),
            states: found.states.into_count(),
            symmetry: self.symmetry(found.reduction, |_| "the predicate".into()),
            complete: found.ending.is_complete(),
            ill_defined: IllDefined::of(self, &found.ending),
            limit: found.ending.limit,
        })
    }

    /// How the search went, and the state that the query starts from if it names one.
    fn run_query<E: Engine>(
        &self,
        engine: E,
        query: &Query,
        options: &Options,
        receiver: &mut Receiver<E::Depth>,
    ) -> Result<(Searched<E::Count>, Option<rewnet_model::State>), Error> {
        let predicate = query
            .predicate
            .as_ref()
            .map(|text| self.formula("the predicate", text, Logic::Predicate));
        let from = query.from.as_ref().map(|text| rewnet_lang::state(&self.0, "the state", text));
        let from = from.transpose().map_err(Error::in_text)?;
        let resolved = rewnet_analysis::Query {
            predicate: predicate.transpose()?.unwrap_or(Formula::TRUE),
            arrow: query.arrow,
            max_solutions: query.max_solutions,
            traces: query.traces,
        };
        let mut question = Question::new("search");
        question.option("--where", query.predicate.as_ref()).option("--from", query.from.as_ref());
        question
            .option("--arrow", Some(query.arrow))
            .option("--max-solutions", query.max_solutions);
        let found = options.ask(self, question, |job| {
            engine.search(
                Job { first: from.as_ref().unwrap_or(job.first), ..job },
                &resolved,
                receiver,
            )
        })?;
        Ok((found, from))
    }
}
