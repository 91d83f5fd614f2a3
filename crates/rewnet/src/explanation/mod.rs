//! Why a counterexample breaks its property.
//!
//! `run` evaluates formulas on the trace, `reasons` picks the values that decide the verdict, and
//! `fact` words each of them, with its `counts`.

mod counts;
mod fact;
mod reasons;
mod run;

use std::cmp::Reverse;
use std::fmt;

use rewnet_analysis::Trace;
use rewnet_lang::Loaded;
use rewnet_lang::show::Formulas;
use rewnet_model::{ArcKind, Captions, Claim, Formula, Model, Obstacle, Place, State, Tran};
use serde::Serialize;

pub use counts::CountRange;
pub use fact::Fact;
use reasons::{Reason, Reasons};
use run::Run;

const MOST_BLOCKED: usize = 8;
/// A formula with more letters would not be read.
const LONGEST_FORMULA: usize = 300;

/// Why a counterexample breaks its property. It prints as a few lines.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// If the property has several parts, as `all(...)` has, one that fails.
    pub instance: Option<String>,
    /// What is so on the trace, and makes the property fail.
    pub facts: Vec<Fact>,
    /// How many further facts there are.
    pub more_facts: usize,
    /// Whether the last state has no successor. That is not told of an invariant about counts.
    pub stuck: bool,
    /// Transitions, each with what holds it back in the last state: the one that has died, or else
    /// those in a stuck state that only one place holds back.
    pub blocked: Vec<(String, String)>,
    /// How many further pairs there are for [`Self::blocked`].
    pub more_blocked: usize,
    /// The places that [`Self::blocked`] names.
    pub places: Vec<String>,
    #[serde(skip)]
    place_captions: Captions,
    #[serde(skip)]
    transition_captions: Captions,
}

/// Explains the counterexamples of one model.
pub(crate) struct Explainer<'a> {
    loaded: &'a Loaded,
    formulas: Formulas<'a>,
    skips_ill_defined: bool,
}

impl<'a> Explainer<'a> {
    pub fn new(loaded: &'a Loaded, skips_ill_defined: bool) -> Self {
        Self { loaded, formulas: Formulas::new(loaded), skips_ill_defined }
    }

    /// For a claim that the trace refutes. If that is liveness, `dead` never fires after the trace.
    pub fn explain(&self, claim: &Claim, trace: &Trace, dead: Option<Tran>) -> Explanation {
        let model = &self.loaded.model;
        let run = Run::new(model, claim, trace, self.skips_ill_defined);
        let mut found = Explanation {
            place_captions: model.symbols.place_captions.clone(),
            transition_captions: model.symbols.transition_captions.clone(),
            ..Explanation::default()
        };
        let is_invariant = claim.invariant().is_some();
        let mut looks_at_end = !is_invariant;
        if let Some(formula) = claim.formula() {
            let Reasons { instance, list, more, .. } = Reasons::against(&run, formula);
            let instance = instance.map(|instance| self.formulas.formula(instance));
            found.instance = instance.filter(|text| text.chars().count() <= LONGEST_FORMULA);
            found.more_facts = more;
            for reason in list {
                if matches!(reason, Reason { formula: Formula::Final, holds: true, .. }) {
                    looks_at_end = true;
                } else {
                    found.facts.push(self.fact(&run, &reason, is_invariant));
                }
            }
        }
        found.stuck = looks_at_end && run.is_stuck();
        match dead {
            Some(transition) => found.note_death(model, run.last(), transition),
            None if found.stuck => found.note_nearly_enabled(model, run.last()),
            None => {}
        }
        found
    }
}

impl Explanation {
    /// Some of its places for people, as in [`Coverage::captioned`](crate::Coverage::captioned).
    pub fn captioned(&self, places: &[String]) -> Vec<String> {
        self.place_captions.of_each(places)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.facts.is_empty() && self.blocked.is_empty() && !self.stuck
    }

    fn note_nearly_enabled(&mut self, model: &Model, State { net, marking }: &State) {
        let mut near = Vec::new();
        for (transition, arcs) in net.entries() {
            if let [obstacle] = arcs.obstacles(marking, net.capacities())[..] {
                let needs = arcs[ArcKind::Input].iter().chain(arcs[ArcKind::Read].iter());
                let met = needs.filter(|&(place, count)| marking.get(place) >= count).count();
                near.push((Reverse(met), *transition, obstacle));
            }
        }
        // A transition that has some of its inputs tells more than one that has none.
        near.sort_by_key(|&(met, ..)| met);
        for (_, transition, obstacle) in near {
            self.note_obstacle(model, transition, obstacle);
        }
    }

    fn note_death(&mut self, model: &Model, State { net, marking }: &State, transition: Tran) {
        let name = model.symbols.show(transition.0);
        let Some(arcs) = net.get(transition) else {
            return self.blocked.push((name, "is not in the net".into()));
        };
        let obstacles = arcs.obstacles(marking, net.capacities());
        if obstacles.is_empty() {
            self.blocked.push((name, "is enabled, but yields to a higher priority".into()));
        }
        for obstacle in obstacles {
            self.note_obstacle(model, transition, obstacle);
        }
    }

    fn note_obstacle(&mut self, model: &Model, transition: Tran, found: (Place, Obstacle)) {
        if self.blocked.len() == MOST_BLOCKED {
            self.more_blocked += 1;
            return;
        }
        let (place, obstacle) = found;
        let name = model.symbols.show(place.0);
        let caption = self.place_captions.of(&name);
        let cause = match obstacle {
            Obstacle::Lack(1) => format!("lacks 1 token in {caption}"),
            Obstacle::Lack(count) => format!("lacks {count} tokens in {caption}"),
            Obstacle::Inhibitor(count) => format!("is inhibited by {caption} = {count}"),
            Obstacle::Capacity => format!("would pass the capacity of {caption}"),
        };
        self.blocked.push((model.symbols.show(transition.0), cause));
        if !self.places.contains(&name) {
            self.places.push(name);
        }
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let more = |count| (count > 0).then(|| format!("  and {count} more"));
        let mut lines = Vec::new();
        lines.extend(self.instance.iter().map(|instance| format!("this fails: {instance}")));
        lines.extend(self.facts.iter().map(|fact| fact.text.clone()));
        lines.extend(more(self.more_facts));
        if self.stuck {
            lines.push("the last state is stuck: it has no next step".into());
        } else if !self.blocked.is_empty() {
            lines.push("in the last state,".into());
        }
        for (name, cause) in &self.blocked {
            lines.push(format!("  {} {cause}", self.transition_captions.of(name)));
        }
        lines.extend(more(self.more_blocked));
        out.write_str(&lines.join("\n"))
    }
}
