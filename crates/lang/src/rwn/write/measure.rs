//! Measures.

use rewnet_model::{
    ChainMeasure, FIRST_FLOW, Measure, Quantity, Reward, Sort, StateMeasure, Times,
};

use super::Printer;
use super::terms::Level;
use crate::Loaded;
use crate::syntax::resolve::Arithmetic;
use crate::writing::terms::subject;

fn keyword(measure: &Measure) -> &'static str {
    match measure {
        Measure::OfStates(StateMeasure::Maximum(_)) => "maximum",
        Measure::OfStates(StateMeasure::Minimum(_)) => "minimum",
        Measure::OfStates(StateMeasure::States(_)) => "states",
        Measure::OfChain(ChainMeasure::Steady(_)) => "steady",
        Measure::OfChain(ChainMeasure::At(..)) => "at",
        Measure::OfChain(ChainMeasure::Total(..)) => "total",
        Measure::OfChain(ChainMeasure::Reach(_) | ChainMeasure::ReachBy(..)) => "reach",
        Measure::OfChain(ChainMeasure::TimeTo(_)) => "time_to",
    }
}

fn times(times: &Times) -> String {
    let short = |time: f64| format!("{time:?}").trim_end_matches(".0").to_owned();
    let points: Vec<_> = times.each().iter().map(|time| time.get()).collect();
    let (first, last) = (points[0], points[points.len() - 1]);
    let range = format!("{}..{}", short(first), short(last));
    match (times, points.len()) {
        (Times::One(_), _) => short(first),
        (_, 1) => range,
        (_, 2) => format!("{range} step {}", short(last)),
        (_, count) => {
            // The last step may be a short one. The others tell the step, up to their noise.
            let (steps, inner) = ((count - 2) as f64, points[count - 2]);
            let estimate = (inner - first) / steps;
            let mut rounded =
                (0..16).filter_map(|digits| format!("{estimate:.digits$e}").parse().ok());
            let step =
                rounded.find(|step: &f64| (first + steps * step - inner).abs() <= inner * 5e-15);
            format!("{range} step {}", short(step.unwrap_or(estimate)))
        }
    }
}

impl Printer<'_> {
    pub(super) fn measure(&mut self, loaded: &Loaded, measure: &Measure) -> String {
        let (keyword, Reward { quantity, flows }) = (keyword(measure), subject(measure));
        self.variables.truncate(FIRST_FLOW);
        for steps in &flows {
            self.variables.push(format!("flow({})", self.steps(steps)));
        }
        self.sorts.resize(self.variables.len(), Some(Sort::Real));
        let arithmetic = match measure {
            Measure::OfStates(_) => Arithmetic::ExactDivision,
            Measure::OfChain(_) => Arithmetic::Real,
        };
        let subject = self.computing(arithmetic, || match &quantity {
            Quantity::Number(term) | Quantity::Real(term) => self.term(term, Level::Or),
            Quantity::Truth(predicate) => self.formula(loaded, predicate, Level::Or),
        });
        match measure {
            Measure::OfChain(ChainMeasure::At(when, _) | ChainMeasure::Total(when, _)) => {
                format!("{keyword}({}, {subject})", times(when))
            }
            Measure::OfChain(ChainMeasure::ReachBy(_, when)) => {
                format!("{keyword}({subject}, {})", times(when))
            }
            _ => format!("{keyword}({subject})"),
        }
    }
}
