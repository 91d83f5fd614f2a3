//! Measures by the explicit engine, which reads them off each state as it expands that.

use rewnet_encode::{Meter, Reading};
use rewnet_model::{Formula, Quantity, Reader, StateMeasure, ValueRange, Writer};

use super::witnesses::add_traces;
use super::{Amount, MeasureQuery, MeasureRequest, Measured, Measurement};
use crate::checkpoint::Answers;
use crate::coverage::{NamedParts, named_but_unused};
use crate::limit::{Abort, try_with_last_effort};
use crate::observers::{self, Start};
use crate::symmetry::{Attempt, up_to_symmetry};
use crate::{Ending, Exploration, InputError, Job};

/// By measure, what the levels so far have shown.
struct Readings(Vec<Reading>);

impl Answers for Readings {
    fn write(&self, out: &mut Writer) {
        out.list(&self.0, |out, Reading { range, states, represented }| {
            out.list(range.least, Writer::signed);
            out.list(range.greatest, Writer::signed);
            out.number(range.has_undefined);
            out.natural(&(represented + *states));
        });
    }
}

impl Readings {
    fn read(input: &mut Reader, measures: usize) -> Option<Self> {
        let reading = |input: &mut Reader| {
            let range = ValueRange {
                least: input.optional(Reader::signed)?,
                greatest: input.optional(Reader::signed)?,
                has_undefined: input.flag()?,
            };
            Some(Reading { range, states: 0, represented: input.natural()? })
        };
        input.list(reading).filter(|readings| readings.len() == measures).map(Self)
    }
}

/// The meter of a measure. Its predicate, if it has one, is added to `predicates`.
fn meter(measure: &StateMeasure, predicates: &mut Vec<Formula>) -> Meter {
    let mut index = |predicate: &Formula| {
        predicates.push(predicate.clone());
        predicates.len() - 1
    };
    match measure {
        StateMeasure::States(predicate) => Meter::States(index(predicate)),
        StateMeasure::Maximum(quantity) | StateMeasure::Minimum(quantity) => match quantity {
            Quantity::Number(term) => Meter::Number(term.clone()),
            Quantity::Real(term) => Meter::Real(term.clone()),
            Quantity::Truth(predicate) => Meter::Truth(index(predicate)),
        },
    }
}

pub fn measure(job: Job, query: &MeasureQuery) -> Result<Measured, InputError> {
    let requests = &query.requests;
    let subjects: Vec<_> = requests.iter().map(|request| request.measure.as_subject()).collect();
    let (mut found, reduction) = up_to_symmetry(job, &subjects, |job| attempt(job, requests))?;
    found.measurements.resize_with(requests.len(), Measurement::default);
    found.exploration.reduction = reduction;
    Ok(found)
}

fn attempt(job: Job, requests: &[MeasureRequest]) -> Result<Attempt<Measured>, Abort> {
    let measures = || requests.iter().map(|request| &request.measure);
    let mut predicates = Vec::new();
    let meters = measures().map(|measure| meter(measure, &mut predicates)).collect();
    let Start { mut walk, mut observers, stored } = observers::start(job, &predicates, false)?;
    walk.search.space_mut().set_meters(meters);
    let mut readings = match stored {
        Some(stored) => stored.answers(|input| Readings::read(input, requests.len()))?,
        None => Readings(vec![Reading::default(); requests.len()]),
    };
    let end = loop {
        let outcome = observers.advance(&mut walk, &readings);
        Reading::merge_all(&mut readings.0, std::mem::take(&mut walk.readings));
        if let Err(end) = outcome {
            break end;
        }
    };

    let measurement = |(measure, Reading { range, states, represented })| {
        let amount = match measure {
            &StateMeasure::States(_) => Amount::States(represented + states),
            extreme => Amount::of_range(extreme, range),
        };
        Measurement { amount, is_exact: walk.is_complete, trace: None }
    };
    let mut measurements: Vec<_> = measures().zip(readings.0).map(measurement).collect();
    let named = measures().map(|measure| NamedParts::of_measure(job.model, measure));
    let unused = named_but_unused(&walk, &Vec::from_iter(named));
    let mut exploration = Exploration::of(&walk);
    let represented = walk.represented();
    observers.finish(&walk);
    exploration.ending = Ending::of(walk, end)?;
    if let Err(abort) = try_with_last_effort(|| add_traces(job, requests, &mut measurements)) {
        exploration.ending.limit = Some(abort.into_limit()?);
    }
    Ok(Attempt { found: Measured { measurements, exploration, unused }, represented })
}
