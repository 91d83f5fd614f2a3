//! Measuring the reachable states.

use std::time::Instant;

use rewnet_analysis::{Amount, Engine, Explicit, MeasureQuery, MeasureRequest, Measured};
use rewnet_model::ChainMeasure;

use crate::chain::ChainAnswers;
use crate::identity::Question;
use crate::measurement::Named;
use crate::natural::IntoCount;
use crate::recording::Shows;
use crate::{
    Error, IllDefined, Measurement, Measurements, Model, Number, Options, Symmetry, Trace,
};

/// A number that is asked of a model. Its text is read when it is measured.
#[derive(Clone, Debug)]
pub struct Measure {
    text: String,
    wants_trace: bool,
}

impl Measure {
    /// A measure such as `maximum(a + b)`, `states(a > 0)`, `steady(a)` or `at(0..100, a > 0)`, or
    /// the name of one that the model states.
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), wants_trace: false }
    }

    /// Whether a maximum or a minimum comes with a shortest run to a state that has it.
    #[must_use]
    pub fn trace(self, wants_trace: bool) -> Self {
        Self { wants_trace, ..self }
    }

    /// Its name in the model, or else its text.
    pub fn name(&self) -> &str {
        &self.text
    }
}

/// Measures that have been read, by what they need.
#[derive(Default)]
pub(crate) struct Asked<'a> {
    /// Those that need no rates, and their names.
    pub requests: Vec<MeasureRequest>,
    pub names: Vec<Named<'a>>,
    pub of_chain: Vec<ChainMeasure>,
    pub chain_names: Vec<Named<'a>>,
}

impl Asked<'_> {
    /// Puts the answers from the chain among the others, in the order in which they were asked for.
    pub fn insert_chain_measures(&self, others: &mut Vec<Measurement>, of_chain: Vec<Measurement>) {
        for (named, found) in self.chain_names.iter().zip(of_chain) {
            others.insert(named.position, found);
        }
    }
}

/// The answers for some measures, with the search that found them.
pub(crate) struct SpeltMeasures<E: Engine> {
    pub measures: Vec<Measurement>,
    pub search: Measured<E::Count, E::Depth>,
}

impl Model {
    /// The measures that the model's own file states.
    pub fn measures(&self) -> Vec<Measure> {
        self.0.measures.iter().map(|stated| Measure::new(&stated.name)).collect()
    }

    /// Finds the values of measures. One exploration serves all that need no rates, and one Markov
    /// chain all others.
    ///
    /// ```
    /// use rewnet::{LoadOptions, Measure, Model, Options};
    ///
    /// let text = "start { work: idle -> busy; rest: busy -> idle } with 3 idle";
    /// let model = Model::from_text("pool.rwn", text, &LoadOptions::new())?;
    /// let measures = [Measure::new("maximum(busy)").trace(true), Measure::new("states(busy > idle)")];
    /// let [peak, loaded] = &model.measure(&measures, &Options::new())?.measures[..] else { panic!() };
    /// assert_eq!(peak.value.as_ref().unwrap().to_i128(), Some(3));
    /// assert_eq!(peak.trace.as_ref().unwrap().steps.len(), 3);
    /// assert_eq!(loaded.value.as_ref().unwrap().to_i128(), Some(2));
    ///
    /// let text = "start { fail: up -> down rate 0.001; mend: down -> up rate 0.999 } with up";
    /// let model = Model::from_text("pump.rwn", text, &LoadOptions::new())?;
    /// let found = &model.measure(&[Measure::new("steady(up)")], &Options::new())?.measures[0];
    /// assert!((found.value.as_ref().unwrap().to_f64() - 0.999).abs() <= found.error.unwrap());
    /// # Ok::<(), rewnet::Error>(())
    /// ```
    pub fn measure(&self, measures: &[Measure], options: &Options) -> Result<Measurements, Error> {
        self.measure_by(Explicit, measures, options)
    }

    pub(crate) fn measure_by<E: Engine, Count>(
        &self,
        engine: E,
        measures: &[Measure],
        options: &Options,
    ) -> Result<Measurements<Count>, Error>
    where
        E::Count: IntoCount<Count>,
        u64: IntoCount<Count>,
    {
        let start = Instant::now();
        let asked = self.read_measures(measures)?;
        let of_chain = self.ask_chain::<E>(&asked, options)?;
        let (found, traces) = match of_chain {
            None => return self.measure_states(engine, &asked, options),
            Some(ChainAnswers { found, traces }) if asked.requests.is_empty() => {
                (found.counted(), traces)
            }
            Some(ChainAnswers { found: of_chain, traces }) => {
                let options = options.clone().later_by(start.elapsed());
                let mut found = self.measure_states(engine, &asked, &options)?;
                asked.insert_chain_measures(&mut found.measures, of_chain.measures);
                found.tangible = of_chain.tangible;
                found.complete &= of_chain.complete;
                found.limit = found.limit.or(of_chain.limit);
                found.ill_defined = found.ill_defined.or(of_chain.ill_defined);
                found.fault = of_chain.fault;
                found.notes.extend(of_chain.notes);
                found.notes.extend(Symmetry::of_chain_beside(&found.symmetry, of_chain.symmetry));
                (found, traces)
            }
        };
        if let Some(recording) = &options.recording {
            traces.into_iter().for_each(|(shows, trace)| recording.keep_trace(shows, Some(trace)));
        }
        Ok(found)
    }

    /// Finds the values of the measures that need the chain, if there are any.
    pub(crate) fn ask_chain<E: Engine>(
        &self,
        asked: &Asked,
        options: &Options,
    ) -> Result<Option<ChainAnswers>, Error> {
        if asked.of_chain.is_empty() {
            return Ok(None);
        }
        self.measure_chain::<E>(&asked.chain_names, &asked.of_chain, options).map(Some)
    }

    /// Finds the values of the measures that need no chain.
    fn measure_states<E: Engine, Count>(
        &self,
        engine: E,
        Asked { names, requests, .. }: &Asked,
        options: &Options,
    ) -> Result<Measurements<Count>, Error>
    where
        E::Count: IntoCount<Count>,
    {
        let query = MeasureQuery { requests: requests.clone(), wants_counts: false };
        let SpeltMeasures { measures, search } =
            self.ask_measures(engine, names, &query, options)?;
        let Measured { exploration: found, unused, .. } = search;
        let subject = |index: usize| format!("measure `{}`", names[index].name);
        Ok(Measurements {
            measures,
            states: found.totals.states.into_count(),
            tangible: None,
            complete: found.ending.is_complete(),
            ill_defined: IllDefined::of(self, &found.ending),
            limit: found.ending.limit,
            fault: None,
            symmetry: self.symmetry(found.reduction, subject),
            notes: self.vacuity_notes(&unused, subject),
        })
    }

    pub(crate) fn read_measures<'a>(&self, measures: &'a [Measure]) -> Result<Asked<'a>, Error> {
        let mut asked = Asked::default();
        for (position, &Measure { ref text, wants_trace }) in measures.iter().enumerate() {
            let named = Named { position, name: text };
            match rewnet_lang::measure(&self.0, "the measure", text).map_err(Error::in_text)? {
                rewnet_model::Measure::OfStates(measure) => {
                    asked.names.push(named);
                    asked.requests.push(MeasureRequest { measure, wants_trace });
                }
                rewnet_model::Measure::OfChain(_) => {
                    // With the priorities of a drawn net, a term may be lowered differently.
                    let timed = self.0.for_chain().map_err(Error::in_text)?;
                    let measure = rewnet_lang::measure(timed, "the measure", text);
                    let rewnet_model::Measure::OfChain(measure) =
                        measure.map_err(Error::in_text)?
                    else {
                        unreachable!("its first word tells its kind")
                    };
                    asked.chain_names.push(named);
                    asked.of_chain.push(measure);
                }
            }
        }
        Ok(asked)
    }

    /// `names` has one for each request of the query.
    pub(crate) fn ask_measures<E: Engine>(
        &self,
        engine: E,
        names: &[Named],
        query: &MeasureQuery,
        options: &Options,
    ) -> Result<SpeltMeasures<E>, Error> {
        let mut question = Question::new("measure");
        question.option(
            "the list of measures",
            Some(Vec::from_iter(names.iter().map(|named| named.name)).join("; ")),
        );
        // Processes must agree on the traces. A checkpoint holds nothing of them.
        question.for_processes(Vec::from_iter(query.requests.iter().map(|own| own.wants_trace)));
        let (measures, search) = options.ask(self, question, |job| {
            let mut search = engine.measure(job, query)?;
            let mut measures = Vec::new();
            for (index, found) in search.measurements.drain(..).enumerate() {
                let ended_by = &mut search.exploration.ending.limit;
                let trace = Trace::within_limits(&self.0.model, found.trace.as_ref(), ended_by);
                let spelt = Measurement::new(names[index].name, &query.requests[index], &found);
                if let Some(recording) = options.recording.as_ref().filter(|_| trace.is_some()) {
                    recording.keep_trace(Shows::Measure(names[index].position), found.trace);
                }
                measures.push(Measurement { trace, ..spelt });
            }
            Ok((measures, search))
        })?;
        if let Some(recording) = &options.recording {
            recording.keep_trace(Shows::IllDefined, search.exploration.ending.ill_defined.clone());
        }
        Ok(SpeltMeasures { measures, search })
    }
}

impl Measurement {
    /// Without its trace.
    fn new(name: &str, request: &MeasureRequest, found: &rewnet_analysis::Measurement) -> Self {
        let number = match &found.amount {
            Amount::Extreme(value) => Some(Number::of_integer(*value)),
            Amount::RealExtreme(value) => Some(Number::of_real(value.get())),
            Amount::States(count) => Some(Number::of_count(count.clone())),
            Amount::Unknown | Amount::Undefined => None,
        };
        let is_minimum = matches!(request.measure, rewnet_model::StateMeasure::Minimum(_));
        let (value, at_least, at_most) = match (found.is_exact, is_minimum) {
            (true, _) => (number, None, None),
            (false, false) => (None, number, None),
            (false, true) => (None, None, number),
        };
        let undefined = found.amount == Amount::Undefined;
        Self { value, at_least, at_most, undefined, ..Self::unknown(name) }
    }
}
