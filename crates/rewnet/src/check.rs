//! Checking properties.

use std::cell::OnceCell;

use rewnet_analysis::{Checked, Decision, Engine, Explicit};
use rewnet_lang::Logic;
use rewnet_model::Claim;
use serde::{Serialize, Serializer};

use crate::explanation::{Explainer, Explanation};
use crate::fairness::{self, Assumption};
use crate::identity::Question;
use crate::natural::IntoCount;
use crate::recording::Shows;
use crate::{Error, ErrorKind, IllDefined, Limit, Model, Options, State, Symmetry, Trace};

#[derive(Clone, Debug)]
enum Kind {
    DeadlockFree,
    Home,
    Live,
    Invariant(String),
    Ctl(String),
    Ltl(String),
    /// One that the model's file states.
    Named(Claim),
}

/// Something that may hold of a model. Its text is read when it is checked.
#[derive(Clone, Debug)]
pub struct Property {
    name: String,
    kind: Kind,
    fairness: Vec<Assumption>,
}

impl Property {
    fn new(name: &str, kind: Kind) -> Self {
        Self { name: name.into(), kind, fairness: Vec::new() }
    }

    /// Every reachable state has a successor: a firing or a rule.
    pub fn deadlock_free() -> Self {
        Self::new("deadlock-free", Kind::DeadlockFree)
    }

    /// The first state can be reached again from every reachable one.
    pub fn home() -> Self {
        Self::new("home", Kind::Home)
    }

    /// From every reachable state, every transition of every reachable net can still be brought to
    /// fire. If not, see [`Verdict::dead_transition`].
    pub fn live() -> Self {
        Self::new("live", Kind::Live)
    }

    /// Every reachable state satisfies a predicate.
    pub fn invariant(predicate: &str) -> Self {
        Self::new(predicate, Kind::Invariant(predicate.into()))
    }

    /// The first state satisfies a formula of CTL.
    pub fn ctl(formula: &str) -> Self {
        Self::new(formula, Kind::Ctl(formula.into()))
    }

    /// Every fair path from the first state satisfies a formula of LTL. The fairness that the model's
    /// file states always applies.
    pub fn ltl(formula: &str) -> Self {
        Self::new(formula, Kind::Ltl(formula.into()))
    }

    /// Leaves out the runs in which a step is possible in every state from some point on, and yet is
    /// not taken. The name is that of a transition, a family such as `take[_]`, a label or a rule,
    /// and each member is fair on its own. Only LTL heeds fairness.
    #[must_use]
    pub fn weak_fair(mut self, name: &str) -> Self {
        self.fairness.push(Assumption { is_strong: false, name: name.into() });
        self
    }

    /// As [`Self::weak_fair`], for a step that is possible again and again.
    ///
    /// ```
    /// use rewnet::{LoadOptions, Model, Options, Property};
    ///
    /// let text = "start { work: idle -> busy; rest: busy -> idle; quit: idle -> gone } with idle";
    /// let model = Model::from_text("worker.rwn", text, &LoadOptions::new())?;
    /// let leaves = Property::ltl("F gone > 0");
    /// let properties = [leaves.clone().weak_fair("quit"), leaves.strong_fair("quit")];
    /// let [weak, strong] = &model.check(&properties, &Options::new())?.verdicts[..] else { panic!() };
    /// assert_eq!((weak.holds, strong.holds), (Some(false), Some(true)));
    /// # Ok::<(), rewnet::Error>(())
    /// ```
    #[must_use]
    pub fn strong_fair(mut self, name: &str) -> Self {
        self.fairness.push(Assumption { is_strong: true, name: name.into() });
        self
    }

    /// Whether it is a formula of LTL, which only the explicit engine checks.
    pub fn is_ltl(&self) -> bool {
        matches!(self.kind, Kind::Ltl(_) | Kind::Named(Claim::Ltl(_)))
    }

    /// What tells it from every other property of a model.
    fn spelling(&self) -> String {
        let kind = match self.kind {
            Kind::DeadlockFree | Kind::Home | Kind::Live => "",
            Kind::Invariant(_) => "invariant ",
            Kind::Ctl(_) => "ctl ",
            Kind::Ltl(_) => "ltl ",
            Kind::Named(_) => "property ",
        };
        let fairness: String = self.fairness.iter().map(Assumption::spelling).collect();
        format!("{kind}{}{fairness}", self.name)
    }

    /// Its name in the model, or else its text.
    pub fn name(&self) -> &str {
        &self.name
    }
}

/// The answer for one property.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// See [`Property::name`].
    pub name: String,
    /// `None` if the run ended before that was known.
    pub holds: Option<bool>,
    /// A counterexample or a witness, where one run can be either.
    #[serde(flatten, serialize_with = "evidence")]
    pub trace: Option<Trace>,
    /// If [`Property::live`] fails, a transition that never fires after the trace.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dead_transition: Option<String>,
    /// That transition for people, as in [`Coverage::captioned`](crate::Coverage::captioned).
    #[serde(skip)]
    pub dead_transition_caption: Option<String>,
    /// For a property that the model's file states, its text there.
    #[serde(skip)]
    pub statement: Option<String>,
    /// For a counterexample, why it breaks the property.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub explanation: Option<Explanation>,
}

/// The keys of a verdict's trace, which are all `null` if there is none.
fn evidence<S: Serializer>(trace: &Option<Trace>, serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Keys<'a> {
        trace: Option<&'a Trace>,
        cycle: Option<usize>,
        state: Option<&'a State>,
        #[serde(flatten, serialize_with = "crate::trace::length_caveat")]
        caveat: Option<&'a Trace>,
    }
    let trace = trace.as_ref();
    let cycle = trace.and_then(|trace| trace.cycle);
    Keys { trace, cycle, state: trace.map(|trace| &trace.last), caveat: trace }
        .serialize(serializer)
}

/// The answers for some properties.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Verdicts<Count = u64> {
    /// One for each property, in order.
    #[serde(rename = "properties")]
    pub verdicts: Vec<Verdict>,
    /// The states that were visited. The run stops once it has every verdict.
    pub states: Count,
    /// Whether nothing cut the run short.
    pub complete: bool,
    /// What left a verdict or a trace open, if a limit did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<Limit>,
    /// The nearest ill-defined step, if one ended the run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ill_defined: Option<IllDefined>,
    /// Present under [`Options::symmetry`].
    #[serde(flatten)]
    pub symmetry: Option<Symmetry>,
    /// What a user should know before trusting a verdict, as sentences.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

impl Model {
    /// The properties that the model's own file states.
    pub fn properties(&self) -> Vec<Property> {
        let named = |stated: &rewnet_model::Property| {
            Property::new(&stated.name, Kind::Named(stated.claim.clone()))
        };
        self.0.properties.iter().map(named).collect()
    }

    /// Decides properties, in one exploration. Those from [`Model::properties`] must be this model's.
    ///
    /// ```
    /// use rewnet::{LoadOptions, Model, Options, Property};
    ///
    /// let text = "start { work: idle -> busy; rest: busy -> idle; quit: idle -> gone } with idle";
    /// let model = Model::from_text("worker.rwn", text, &LoadOptions::new())?;
    /// let properties = [Property::invariant("idle + busy <= 1"), Property::ltl("F gone > 0")];
    /// let [bounded, leaves] = &model.check(&properties, &Options::new())?.verdicts[..] else { panic!() };
    /// assert_eq!((bounded.holds, leaves.holds), (Some(true), Some(false)));
    /// assert_eq!(leaves.trace.as_ref().unwrap().cycle, Some(0));
    /// # Ok::<(), rewnet::Error>(())
    /// ```
    pub fn check(&self, properties: &[Property], options: &Options) -> Result<Verdicts, Error> {
        self.check_each(properties, options, |_, _| {})
    }

    /// As [`Model::check`], and tells `on_verdict` the index of each property and whether it holds,
    /// as soon as that is known.
    pub fn check_each(
        &self,
        properties: &[Property],
        options: &Options,
        on_verdict: impl Fn(usize, bool) + Sync,
    ) -> Result<Verdicts, Error> {
        self.check_by(Explicit, properties, options, &on_verdict)
    }

    /// Reads the text of a property, and of its fairness.
    pub(crate) fn claim(&self, property: &Property) -> Result<Claim, Error> {
        let claim = match &property.kind {
            Kind::DeadlockFree => Claim::deadlock_free(),
            Kind::Home => Claim::home(&self.0.model, &self.0.first),
            Kind::Live => Claim::Live,
            Kind::Invariant(text) => {
                Claim::Ctl(self.formula("the invariant", text, Logic::Predicate)?.always())
            }
            Kind::Ctl(text) => Claim::Ctl(self.formula("the formula", text, Logic::Ctl)?),
            Kind::Ltl(text) => Claim::Ltl(self.formula("the formula", text, Logic::Ltl)?),
            Kind::Named(claim) => claim.clone(),
        };
        let fairness = self.fairness(&property.fairness)?;
        Ok(match claim {
            Claim::Ltl(formula) if !fairness.is_empty() => Claim::FairLtl(formula, fairness),
            claim => claim,
        })
    }

    /// What should be said of the fairness of a property, which is one of `all`.
    fn fairness_note(&self, property: &Property, all: &[Property]) -> Option<String> {
        let is_ctl = match &property.kind {
            Kind::Ctl(_) => true,
            // An invariant holds on the fair runs if it holds on all.
            Kind::Named(claim) => matches!(claim, Claim::Ctl(_)) && claim.invariant().is_none(),
            _ => false,
        };
        let is_assumed = !self.0.fairness.is_empty() || !property.fairness.is_empty();
        let is_in_vain = !property.fairness.is_empty() && !all.iter().any(Property::is_ltl);
        (is_ctl && is_assumed || is_in_vain).then(|| fairness::not_applied(&property.name, is_ctl))
    }

    pub(crate) fn check_by<E: Engine, Count>(
        &self,
        engine: E,
        properties: &[Property],
        options: &Options,
        on_verdict: &(dyn Fn(usize, bool) + Sync),
    ) -> Result<Verdicts<Count>, Error>
    where
        E::Count: IntoCount<Count>,
    {
        let claim = |property| self.claim(property);
        let claims: Vec<_> = properties.iter().map(claim).collect::<Result<_, Error>>()?;
        if let Some(at) = claims.iter().position(|claim| !engine.can_check(claim)) {
            let name = &properties[at].name;
            let cause = format!(
                "the symbolic engine does not check LTL, such as `{name}`; ask for other properties, or use the explicit engine"
            );
            return Err(Error::new(ErrorKind::Input, cause));
        }
        let mut question = Question::new("check");
        question.option(
            "the list of properties",
            Some(Vec::from_iter(properties.iter().map(Property::spelling)).join("; ")),
        );
        let mut notes: Vec<_> = properties
            .iter()
            .filter_map(|property| self.fairness_note(property, properties))
            .collect();
        let (checked, verdicts) = options.ask(self, question, |job| {
            let on_decision = |decision: Decision| on_verdict(decision.claim, decision.holds);
            let job = job.with_listener(&on_decision);
            let mut checked = engine.check(job, &claims, !options.skips_traces)?;
            for (property, found) in properties.iter().zip(&checked.verdicts) {
                let note = || fairness::no_fair_run(&property.name, found.holds);
                notes.extend(found.lacks_fair_run.then(note));
            }
            let verdicts = self.spell_verdicts(properties, &claims, &mut checked, options);
            Ok((checked, verdicts))
        })?;
        if let Some(recording) = &options.recording {
            recording.keep_trace(Shows::IllDefined, checked.ending.ill_defined.clone());
        }
        let subject = |claim: usize| format!("property `{}`", properties[claim].name);
        notes.extend(self.vacuity_notes(&checked.unused, subject));
        let mut symmetry = self.symmetry(checked.reduction, |index| {
            format!("property `{}`", properties[checked.claim_of_predicate[index]].name)
        });
        if let (Some(symmetry), Some(claim)) = (&mut symmetry, checked.claim_against_symmetry) {
            symmetry.restrictions.push(format!(
                "property `{}` tells each step from the others, as fairness, `fired` and liveness do",
                properties[claim].name
            ));
        }
        Ok(Verdicts {
            verdicts,
            states: checked.states.into_count(),
            symmetry,
            complete: checked.ending.is_complete(),
            ill_defined: IllDefined::of(self, &checked.ending),
            limit: checked.ending.limit,
            notes,
        })
    }

    /// Takes the verdicts out of `checked`. A trace that there is no room for is left out.
    fn spell_verdicts<Count>(
        &self,
        properties: &[Property],
        claims: &[Claim],
        checked: &mut Checked<Count>,
        options: &Options,
    ) -> Vec<Verdict> {
        let mut verdicts = Vec::new();
        let explainer = OnceCell::new();
        for (at, (property, found)) in properties.iter().zip(checked.verdicts.drain(..)).enumerate()
        {
            let trace = Trace::within_limits(
                &self.0.model,
                found.trace.as_ref(),
                &mut checked.ending.limit,
            );
            let explain = |trace| {
                let new = || Explainer::new(&self.0, options.skip_ill_defined);
                explainer.get_or_init(new).explain(&claims[at], trace, found.dead_transition)
            };
            // A verdict stands without its explanation, so a limit here only leaves that out.
            let explanation = (found.trace.as_ref())
                .filter(|_| trace.is_some() && found.holds == Some(false))
                .and_then(|trace| rewnet_analysis::with_last_effort(|| explain(trace)).ok())
                .filter(|explanation| !explanation.is_empty());
            let statement = (self.0.statements.iter())
                .find(|(name, _)| matches!(property.kind, Kind::Named(_)) && *name == property.name)
                .map(|(_, text)| text.clone());
            if let Some(recording) = options.recording.as_ref().filter(|_| trace.is_some()) {
                recording.keep_trace(Shows::Verdict(at), found.trace);
            }
            let symbols = &self.0.model.symbols;
            let dead_transition = found.dead_transition.map(|tran| symbols.show(tran.0));
            verdicts.push(Verdict {
                name: property.name.clone(),
                holds: found.holds,
                trace,
                dead_transition_caption: (dead_transition.as_ref())
                    .map(|name| symbols.transition_captions.of(name).into_owned()),
                dead_transition,
                statement,
                explanation,
            });
        }
        verdicts
    }
}
