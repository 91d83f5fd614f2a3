//! The counts, verdicts and values of one model, from as few explorations as can give them.

use std::time::Instant;

use rewnet_analysis::{Engine, MeasureQuery, MeasureRequest};
use rewnet_model::{Claim, Formula, Quantity, StateMeasure};

use crate::chain::ChainAnswers;
use crate::measure::SpeltMeasures;
use crate::measurement::Named;
use crate::natural::IntoCount;
use crate::{
    ChainFault, Error, Exploration, Measure, Measurement, Model, Natural, Number, Options,
    Property, Symmetry,
};

/// What a row of `rewnet sweep` tells. It is for the program alone, and no part of the stable interface.
pub struct TableRow {
    /// It is complete only if every verdict and value is known too.
    pub exploration: Exploration<Natural, Option<u64>>,
    /// For each property, whether it holds, if that is known.
    pub verdicts: Vec<Option<bool>>,
    /// One for each measure.
    pub measures: Vec<Measurement>,
    /// See [`Measurements::tangible`](crate::Measurements::tangible).
    pub tangible: Option<u64>,
    /// See [`Measurements::fault`](crate::Measurements::fault).
    pub fault: Option<ChainFault>,
    /// What a user should know before trusting those, as sentences.
    pub notes: Vec<String>,
}

/// The measure that is 1 if a claim holds and else 0, if there is one.
fn as_measure(claim: &Claim) -> Option<StateMeasure> {
    if let Some(predicate) = claim.invariant() {
        return Some(StateMeasure::Minimum(Quantity::Truth(predicate.clone())));
    }
    let Claim::Ctl(Formula::Exists(path)) = claim else { return None };
    let Formula::Finally(goal) = &**path else { return None };
    goal.is_predicate().then(|| StateMeasure::Maximum(Quantity::Truth((**goal).clone())))
}

/// The verdict that such a measure gives. One state may decide it, however the search ends.
fn as_verdict(found: &Measurement) -> Option<bool> {
    let is_one =
        |number: &Option<Number>| number.as_ref().map(|number| number.to_i128() == Some(1));
    match (is_one(&found.at_least), is_one(&found.at_most)) {
        (Some(true), _) => Some(true),
        (_, Some(false)) => Some(false),
        _ => is_one(&found.value),
    }
}

impl Model {
    /// One exploration gives the counts, the measures, and the verdicts on invariants. Any other
    /// property needs a second, which comes first since it may end early. So does a Markov chain.
    pub(crate) fn table_row_by<'a, E: Engine>(
        &self,
        engine: E,
        properties: &'a [Property],
        measures: &'a [Measure],
        options: &Options,
    ) -> Result<TableRow, Error>
    where
        E::Count: IntoCount<Natural>,
        Option<u64>: From<E::Depth>,
    {
        let start = Instant::now();
        let asked = self.read_measures(measures)?;
        let mut requests = asked.requests.clone();
        let of_chain = self.ask_chain::<E>(&asked, &options.clone().leak_when_stopped(false))?;
        let claims = properties.iter().map(|property| self.claim(property));
        let claims: Vec<_> = claims.collect::<Result<_, _>>()?;
        let checked = match claims.iter().map(as_measure).collect::<Option<Vec<_>>>() {
            Some(all) => {
                let request = |measure| MeasureRequest { measure, wants_trace: false };
                requests.extend(all.into_iter().map(request));
                None
            }
            None => {
                // Only a check with traces tells that a formula of LTL has no fair run.
                let has_ltl = properties.iter().any(Property::is_ltl);
                let options = options
                    .clone()
                    .later_by(start.elapsed())
                    .traces(has_ltl)
                    .leak_when_stopped(false);
                Some(self.check_by::<E, Natural>(engine, properties, &options, &|_, _| {})?)
            }
        };

        let named =
            |(property, position): (&'a Property, _)| Named { position, name: property.name() };
        let names =
            asked.names.iter().copied().chain(properties.iter().zip(measures.len()..).map(named));
        let names: Vec<_> = names.take(requests.len()).collect();
        let query = MeasureQuery { requests, wants_counts: true };
        let options = options.clone().later_by(start.elapsed());
        let SpeltMeasures { measures: mut found, search } =
            self.ask_measures(engine, &names, &query, &options)?;
        let subject = |index: usize| {
            let kind = if index < asked.names.len() { "measure" } else { "property" };
            format!("{kind} `{}`", names[index].name)
        };
        let mut row = TableRow {
            exploration: self.spell_exploration::<E, _, _>(search.exploration, subject),
            verdicts: found.split_off(asked.names.len()).iter().map(as_verdict).collect(),
            measures: found,
            tangible: None,
            fault: None,
            notes: self.vacuity_notes(&search.unused, subject),
        };
        if let Some(ChainAnswers { found, .. }) = of_chain {
            asked.insert_chain_measures(&mut row.measures, found.measures);
            (row.tangible, row.fault) = (found.tangible, found.fault);
            row.notes.extend(found.notes);
            row.notes.extend(Symmetry::of_chain_beside(&row.exploration.symmetry, found.symmetry));
            row.exploration.complete &= found.complete;
            row.exploration.limit = row.exploration.limit.or(found.limit);
        }
        if let Some(checked) = checked {
            row.verdicts = checked.verdicts.iter().map(|verdict| verdict.holds).collect();
            row.notes.extend(checked.notes);
            row.exploration.complete &= checked.complete;
            row.exploration.limit = row.exploration.limit.or(checked.limit);
        }
        Ok(row)
    }
}
