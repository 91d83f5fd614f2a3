//! Rates and weights, wherever their editor keeps them. A fault here concerns only the Markov chain.

use std::cell::OnceCell;

use rewnet_model::{ArcKind, Real, RealOp};
use rustc_hash::FxHashMap;

use super::labels::{flags, stated, value, values};
use super::rate_term::Scope;
use super::tapaal::Features;
use crate::drawing::Drawing;
use crate::drawn_rates::RateTerm;
use crate::error::Result;
use crate::source::Sources;
use crate::words::is_among;
use crate::xml::{Element, excerpt};

/// Labels that state a timing which is no rate.
const DELAYS: &str = "delay time interval processingTime timeDelay timeParams delayMeanValue";
/// The `tool` under which ProM and pm4py keep distributions.
const PROCESS_MINERS: &str = "StochasticPetriNet";

/// A text of the file, with the element to blame.
type Stated<'a> = (&'a str, &'a Element);

pub struct Rates<'a> {
    drawing: &'a Drawing,
    nets: &'a [&'a Element],
    colour: Option<&'a str>,
    /// Most nets have no rate, and never need it.
    scope: OnceCell<Scope<'a>>,
    /// PIPE's rate parameters, by id and by name.
    definitions: FxHashMap<&'a str, Stated<'a>>,
    tapaal: Features,
    /// What ProM, but not pm4py, says of the whole net.
    of_prom: Option<&'a Element>,
    /// The first parameter of an exponential distribution, and whether it was taken for a mean.
    first_parameter: OnceCell<(&'a Element, bool)>,
}

fn is_delay(element: &Element) -> bool {
    is_among(DELAYS, element.key()) && !value(element).is_ok_and(|text| is_among("0 0.0", text))
}

/// The one text that all of `found` give.
fn agreed<'a>(found: &[Stated<'a>], what: &str) -> Result<Option<Stated<'a>>> {
    let mut found = found.iter().copied().filter(|(text, _)| !text.is_empty());
    let Some(first) = found.next() else { return Ok(None) };
    match found.find(|(text, _)| *text != first.0) {
        None => Ok(Some(first)),
        Some((other, at)) => {
            let (first, other) = (excerpt(first.0), excerpt(other));
            Err(at.error(format!("its {what} is both `{first}` and `{other}`")).help("keep one"))
        }
    }
}

impl<'a> Rates<'a> {
    /// `colour` is the one of PIPE's that is in use.
    pub fn new(
        root: &'a Element,
        nets: &'a [&'a Element],
        drawing: &'a Drawing,
        colour: Option<&'a str>,
    ) -> Self {
        let children = || nets.iter().flat_map(|net| &net.children);
        let mut definitions = FxHashMap::default();
        for key in ["name", "id"] {
            let defined = children().filter(|child| child.name == "definition");
            let defined = defined.filter(|own| own.attribute("defType") != Some("int"));
            definitions.extend(defined.filter_map(|own| {
                Some((own.attribute(key)?.trim(), (own.attribute("expression")?, own)))
            }));
        }
        Self {
            drawing,
            nets,
            colour,
            scope: OnceCell::new(),
            definitions,
            tapaal: Features::of(root),
            of_prom: children().find(|child| child.attribute("tool") == Some(PROCESS_MINERS)),
            first_parameter: OnceCell::new(),
        }
    }

    /// The rate or the weight of the transition with this index, if it states one.
    pub fn of(&self, at: usize, element: &'a Element, is_timed: bool) -> Result<Option<RateTerm>> {
        let found = if is_timed { self.rate(at, element) } else { self.weight(element) };
        found.map_err(|error| {
            let name = self.drawing.transitions[at].called();
            let what = if is_timed { "rate" } else { "weight" };
            error.within(&format!("transition `{name}` has no {what} for a Markov chain")).help(
                "mend it in its editor, or import the net into a `.rwn` file and give it a `rate` there",
            )
        })
    }

    fn weight(&self, element: &'a Element) -> Result<Option<RateTerm>> {
        let weight = agreed(&stated(element, "weight")?, "weight")?;
        match weight.filter(|_| !self.tapaal.has_unused_distribution(element)) {
            Some(weight) => self.term(weight).map(Some),
            None => self.stated_rate(element),
        }
    }

    fn rate(&self, at: usize, element: &'a Element) -> Result<Option<RateTerm>> {
        self.refuse_other_timing(element)?;
        let rate = match agreed(&stated(element, "distributionParameters")?, "parameter")? {
            Some(parameter) => Some(self.exponential(element, parameter)?),
            None => self.stated_rate(element)?,
        };
        let Some(rate) = rate else { return Ok(None) };
        let is_infinite_server = flags(element, "infiniteServer")?.iter().any(|&(is_so, _)| is_so);
        Ok(Some(match is_infinite_server && self.drawing.has_arc(at, ArcKind::Input) {
            true => RateTerm::real(RealOp::Mul, vec![rate, RateTerm::Degree]),
            false => rate,
        }))
    }

    fn refuse_other_timing(&self, element: &'a Element) -> Result<()> {
        let mut kinds = stated(element, "distributionType")?;
        if !self.tapaal.has_unused_distribution(element) {
            kinds.extend(stated(element, "distribution")?);
        }
        let is_fixed = |(kind, _): &Stated| kind.eq_ignore_ascii_case("deterministic");
        kinds.extend(values(element, "type")?.into_iter().filter(is_fixed));
        let is_other = |(kind, _): &&Stated| !is_among("exponential exp", &kind.to_lowercase());
        if let Some((kind, at)) = kinds.iter().find(is_other) {
            let kind = excerpt(kind);
            return Err(at.error(format!("its distribution is `{kind}`, and not exponential")));
        }
        if let Some(delay) = element.find(&is_delay) {
            let name = excerpt(delay.key());
            return Err(delay.error(format!("its `{name}` is not an exponential distribution")));
        }
        if element.attribute("urgent") == Some("true") {
            return Err(element.error("it is urgent"));
        }
        let policies = self.of_prom.iter().flat_map(|block| &block.children);
        let mut policies = policies.filter(|property| property.key() == "executionPolicy");
        match policies.find(|policy| policy.text().to_lowercase().contains("preselection")) {
            Some(policy) => Err(policy.error("weights choose among timed transitions, not a race")),
            None => Ok(()),
        }
    }

    /// ProM samples with the parameter as the mean, and pm4py with it as the rate.
    fn exponential(&self, element: &'a Element, (text, at): Stated<'a>) -> Result<RateTerm> {
        if stated(element, "distributionType")?.is_empty() {
            return Err(at.error("it has parameters, but no `distributionType`"));
        }
        let is_mean = self.of_prom.is_some()
            || element.find(&|property| property.key() == "trainingData").is_some();
        let number = text.parse().ok().filter(|number: &f64| number.is_finite());
        let rate = number.and_then(|number| Real::new(if is_mean { 1.0 / number } else { number }));
        self.first_parameter.get_or_init(|| (at, is_mean));
        let wrong = || at.error(format!("its parameter `{}` is not one number", excerpt(text)));
        rate.map(RateTerm::number).ok_or_else(wrong)
    }

    /// In PIPE a rate parameter wins over the value that is saved beside it.
    fn stated_rate(&self, element: &'a Element) -> Result<Option<RateTerm>> {
        if self.tapaal.has_unused_distribution(element) {
            return Ok(None);
        }
        let mut names = stated(element, "rateDefinition")?;
        names.extend(values(element, "parameter")?);
        let rate = match agreed(&names, "rate parameter")? {
            Some((name, at)) => Some(*self.definitions.get(name).ok_or_else(|| {
                at.error(format!("the net defines no rate parameter `{}`", excerpt(name)))
            })?),
            None => agreed(&stated(element, "rate")?, "rate")?.map(|rate| {
                let named = self.definitions.get(rate.0).filter(|_| rate.0.parse::<f64>().is_err());
                named.copied().unwrap_or(rate)
            }),
        };
        rate.map(|rate| self.term(rate)).transpose()
    }

    fn term(&self, (text, at): Stated) -> Result<RateTerm> {
        let scope = self.scope.get_or_init(|| Scope::new(self.drawing, self.colour));
        scope.read(text).map_err(|cause| {
            at.error(format!("in `{}`, {cause}", excerpt(text)))
                .help("a rate may have numbers, `#(PLACE)`, `cap(PLACE)`, `+ - * /` and brackets")
        })
    }

    /// What a user of the chain should know.
    pub fn notes(&self, sources: &Sources) -> Vec<String> {
        let parameter = self.first_parameter.get().map(|&(at, is_mean)| match is_mean {
            true => {
                (at, "an exponential's parameter is read as its mean, as in ProM, not its rate")
            }
            false => {
                (at, "an exponential's parameter is read as its rate, as in pm4py, not its mean")
            }
        });
        let is_unread = |element: &Element| {
            is_delay(element) || element.key() == "probability" && element.text() != "1.0"
        };
        let unread = self.nets.iter().find_map(|net| net.find(&is_unread));
        let unread = unread.map(|at| (at, "delays, and probabilities on arcs, are ignored"));
        let note = |(at, text): (&Element, &str)| format!("{}: {text}", sources.position(at.span));
        parameter.into_iter().chain(unread).map(note).collect()
    }
}
