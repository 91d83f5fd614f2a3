//! Measures, from one set of states.

use rewnet_model::{Natural, Part, Quantity, StateMeasure, ValueRange};
use rewnet_symbolic::{Space, States, Stop};

use super::counts::Size;
use super::coverage::named_but_unused;
use super::levels::Levels;
use super::run::{Question, clamped, replay, route_budget, run};
use crate::coverage::NamedParts;
use crate::{Amount, InputError, Job, MeasureQuery, Measured, Measurement, Phase};

struct Measurer<'a> {
    job: Job<'a>,
    query: &'a MeasureQuery,
    measurements: Vec<Measurement>,
    size: Size,
    unused: Vec<Vec<Part>>,
}

pub fn measure(
    job: Job,
    query: &MeasureQuery,
) -> Result<Measured<Natural, Option<u64>>, InputError> {
    let measurements = vec![Measurement::default(); query.requests.len()];
    let mut measurer = Measurer { job, query, measurements, size: Size::new(), unused: Vec::new() };
    let outcome = run(job, &mut measurer)?;
    let Measurer { measurements, size, unused, .. } = measurer;
    Ok(Measured { measurements, exploration: size.into_exploration(outcome), unused })
}

fn amount(space: &mut Space, states: &States, measure: &StateMeasure) -> Result<Amount, Stop> {
    let range = match measure {
        StateMeasure::States(predicate) => {
            let satisfying = space.satisfying(states, predicate)?;
            return Ok(Amount::States(space.count(&satisfying)));
        }
        StateMeasure::Maximum(quantity) | StateMeasure::Minimum(quantity) => match quantity {
            Quantity::Number(term) | Quantity::Real(term) => space.range(states, term)?,
            Quantity::Truth(predicate) => {
                let satisfying = space.satisfying(states, predicate)?;
                let mut range = ValueRange::default();
                range.add(Some((!satisfying.is_empty()).into()));
                range.add(Some((satisfying == *states).into()));
                range
            }
        },
    };
    Ok(Amount::of_range(measure, range))
}

impl Measurer<'_> {
    /// The amounts come first, so that they stand if a limit leaves no time for the rest.
    fn see(&mut self, space: &mut Space, states: &States, is_exact: bool) -> Result<(), Stop> {
        let (job, requests) = (self.job, &self.query.requests);
        // The levels of a part were cheap, so a shortest run through them is too.
        let budget = if is_exact { route_budget(&job, space) } else { u64::MAX };
        for (request, found) in requests.iter().zip(&mut self.measurements) {
            let amount = amount(space, states, &request.measure)?;
            *found = Measurement { amount, is_exact, trace: None };
        }
        if self.query.wants_counts {
            self.size.see_all(space, states)?;
        }
        for (request, found) in requests.iter().zip(&mut self.measurements) {
            if let Some(goal) = request.goal(&found.amount) {
                job.report(Phase::Trace, clamped(&space.count(states)), 0);
                let goal = space.satisfying(states, &goal)?;
                found.trace = Some(replay(&job, &space.route(job.first, states, &goal, budget)?)?);
            }
        }
        Ok(())
    }
}

impl Question for Measurer<'_> {
    fn see_part(&mut self, space: &mut Space, levels: &Levels) -> Result<(), Stop> {
        self.see(space, levels.visited(), false)
    }

    fn see_all(&mut self, space: &mut Space, states: &States) -> Result<(), Stop> {
        self.see(space, states, true)?;
        let measures = self.query.requests.iter().map(|request| &request.measure);
        let named = measures.map(|measure| NamedParts::of_measure(self.job.model, measure));
        self.unused = named_but_unused(space, states, &Vec::from_iter(named));
        Ok(())
    }
}
