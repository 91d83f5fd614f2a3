//! The properties that Maude's `search` and its model checker can decide.

use rewnet_model::{Claim, Formula, Property, Sort, with_stack};

use super::refusals::check;
use super::terms::Level;
use super::{Printer, control, module};
use crate::Loaded;
use crate::writing::usage::Usage;

/// The constants and operators of Maude's model checker.
pub const RESERVED: &str = "True False O U R W modelCheck counterexample deadlock unlabeled nil";

/// How Maude is asked about a property.
pub enum Question<'a> {
    /// Whether every run satisfies a formula of LTL.
    Always(Formula),
    /// Whether some state satisfies a predicate.
    Reachable(&'a Formula),
    /// Whether no state is final.
    NeverFinal,
}

impl<'a> Question<'a> {
    /// The question, or what keeps Maude from being asked.
    fn of(loaded: &Loaded, claim: &'a Claim) -> Result<Self, &'static str> {
        let (Claim::Ctl(formula) | Claim::Ltl(formula)) = claim else {
            unreachable!("a file states only CTL and LTL")
        };
        if *claim == Claim::deadlock_free() {
            return Ok(Self::NeverFinal);
        }
        if speaks_of_steps(formula) {
            return Err("its propositions know no `final` and no `fired`");
        }
        if let Some(predicate) = claim.invariant() {
            return Ok(Self::Always(Formula::Globally(Box::new(predicate.clone()))));
        }
        match (claim, formula, formula.parts()) {
            (Claim::Ltl(_), ..) if !loaded.fairness.is_empty() => Err("it has no fairness"),
            (Claim::Ltl(_), ..) => Ok(Self::Always(formula.clone())),
            _ if formula.is_predicate() => Ok(Self::Always(formula.clone())),
            (_, Formula::Exists(_), [Formula::Finally(inner)]) if inner.is_predicate() => {
                Ok(Self::Reachable(inner))
            }
            _ => Err("it has no CTL"),
        }
    }

    fn formula(&self) -> Option<&Formula> {
        match self {
            Self::Always(formula) => Some(formula),
            Self::Reachable(predicate) => Some(predicate),
            Self::NeverFinal => None,
        }
    }
}

/// The properties that Maude can be asked about. `usage` gets what they need, and `notes` the others.
pub fn questions<'a>(
    loaded: &'a Loaded,
    usage: &mut Usage,
    notes: &mut Vec<String>,
) -> Vec<(&'a str, Question<'a>)> {
    let mut questions = Vec::new();
    for Property { name, claim } in &loaded.properties {
        let question = Question::of(loaded, claim).and_then(|question| {
            let mut wider = usage.clone();
            if let Some(formula) = question.formula() {
                wider.formula(&loaded.model, formula);
            }
            check(&loaded.model, &wider).map_err(|_| "it cannot hold its terms with this model")?;
            *usage = wider;
            Ok(question)
        });
        match question {
            Ok(question) => questions.push((name.as_str(), question)),
            Err(why) => notes.push(format!("the property {name} is not written for Maude: {why}")),
        }
    }
    questions
}

fn speaks_of_steps(formula: &Formula) -> bool {
    matches!(formula, Formula::Final | Formula::Fired(_))
        || with_stack(|| formula.parts().iter().any(speaks_of_steps))
}

impl Printer<'_> {
    /// The module `MODEL-PROPERTIES`, and a command for each question.
    pub(super) fn properties(&mut self, questions: &[(&str, Question)]) -> String {
        self.variables = vec!["N:Net".to_owned(), "S:BagP".to_owned()];
        self.sorts = vec![Some(Sort::Net), Some(Sort::Bag)];
        let (first, sort) = self.first_state();
        let mut lines = vec![
            "including MODEL-EMU .".to_owned(),
            "including MODEL-CHECKER .".to_owned(),
            format!("subsort {sort} < State ."),
        ];
        let mut commands = String::new();
        for (name, question) in questions {
            let name = self.namer.fresh(name);
            let search = format!("search [1] in MODEL-PROPERTIES : {first}");
            commands += &match question {
                Question::Always(formula) => {
                    let formula = self.temporal(formula, &name, &mut lines);
                    lines.push(format!("op {name} : -> Formula ."));
                    lines.push(format!("eq {name} = {formula} ."));
                    format!("red in MODEL-PROPERTIES : modelCheck({first}, {name}) .\n")
                }
                Question::Reachable(predicate) => {
                    self.proposition(predicate, &name, &mut lines);
                    format!(
                        "*** The property {name} holds if this has a solution.\n\
                        {search} =>* X:{sort} such that X:{sort} |= {name} .\n"
                    )
                }
                Question::NeverFinal => format!(
                    "*** The property {name} holds if this has no solution.\n{search} =>! X:{sort} .\n"
                ),
            };
        }
        format!("{}\n{commands}\n", module("MODEL-PROPERTIES", &lines))
    }

    /// A formula of LTL. Each of its largest predicates becomes a proposition, named after `stem`.
    fn temporal(&mut self, formula: &Formula, stem: &str, lines: &mut Vec<String>) -> String {
        if formula.is_predicate() {
            let name = self.namer.fresh(stem);
            self.proposition(formula, &name, lines);
            return name;
        }
        let parts = formula.parts().iter();
        let parts: Vec<_> =
            with_stack(|| parts.map(|own| self.temporal(own, stem, lines)).collect());
        let text = match formula {
            Formula::Not(_) => format!("~ {}", parts[0]),
            Formula::Next(_) => format!("O {}", parts[0]),
            Formula::Finally(_) => format!("<> {}", parts[0]),
            Formula::Globally(_) => format!("[] {}", parts[0]),
            Formula::And(_) => parts.join(" /\\ "),
            Formula::Or(_) => parts.join(" \\/ "),
            Formula::Until(_) => parts.join(" U "),
            Formula::Release(_) => parts.join(" R "),
            _ => unreachable!("Maude is not asked about {formula:?}"),
        };
        format!("({text})")
    }

    fn proposition(&self, predicate: &Formula, name: &str, lines: &mut Vec<String>) {
        let state = match self.model.controls_rules() {
            true => "$state(N:Net S:BagP, P:NatList)",
            false => "(N:Net S:BagP)",
        };
        lines.push(format!("op {name} : -> Prop ."));
        lines.push(format!("eq {state} |= {name} = {} .", self.predicate(predicate)));
    }

    /// A term that is true or false, and never undefined.
    fn predicate(&self, predicate: &Formula) -> String {
        let parts = predicate.parts().iter();
        let parts: Vec<_> = with_stack(|| parts.map(|part| self.predicate(part)).collect());
        let text = match predicate {
            Formula::Holds(term) => format!("{} == true", self.term(term, Level::Atom)),
            Formula::At(at) => format!("P:NatList == ({})", control::positions(self.model, at)),
            Formula::Not(_) => format!("not {}", parts[0]),
            Formula::And(_) if parts.is_empty() => "true".to_owned(),
            Formula::Or(_) if parts.is_empty() => "false".to_owned(),
            Formula::And(_) => parts.join(" and "),
            Formula::Or(_) => parts.join(" or "),
            _ => unreachable!("Maude is not asked about {predicate:?}"),
        };
        format!("({text})")
    }
}
