//! Properties, fairness and measures. Their terms are those of formulas, which see the state.

use std::collections::BTreeMap;

use rewnet_model::{
    Claim, Expr, Formula, FunctionId, Interpreter, Model, NodeLabel, NodeSet, Sort, StepSet, Value,
    with_stack,
};

use super::terms::{Level, Spellings, at_least};
use super::{Printer, quoted};
use crate::formula::family_terms;
use crate::syntax::labels::Query;
use crate::writing::usage::{Family, Usage};
use crate::{Loaded, rule_match};

pub fn has_questions(loaded: &Loaded) -> bool {
    !(loaded.properties.is_empty() && loaded.fairness.is_empty() && loaded.measures.is_empty())
}

impl Spellings {
    /// Also adds to `usage` what the questions need.
    pub fn of(loaded: &Loaded, usage: &mut Usage) -> Self {
        let (model, mut spellings) = (&loaded.model, Self::default());
        if !has_questions(loaded) {
            return spellings;
        }
        // A formula may name any node of any constant.
        for id in constants(model) {
            usage.expr(model, &Expr::Call(id, Vec::new()));
        }
        spellings.nets = constant_nets(model);
        spellings.calls = built_in_calls(model, label_name);
        // These need no definition, so they pass for known while the questions are visited.
        let mut unneeded: Vec<_> = spellings.calls.keys().copied().collect();
        unneeded.retain(|&id| usage.functions.insert(id));
        for formula in loaded.properties.iter().filter_map(|property| property.claim.formula()) {
            usage.formula(model, formula);
        }
        for fairness in &loaded.fairness {
            usage.families.extend(fairness.steps.transitions.iter().map(Family::of_set));
        }
        for named in &loaded.measures {
            usage.measure(model, &named.measure);
        }
        for id in unneeded {
            usage.functions.remove(&id);
        }
        spellings
    }
}

fn constants(model: &Model) -> impl Iterator<Item = FunctionId> {
    (0..model.functions.len()).filter(|&id| model.functions[id].arguments.is_empty())
}

fn constant_nets(model: &Model) -> Vec<(Value, FunctionId)> {
    let interpreter = Interpreter::new(model);
    let net = |id| match interpreter.call(id, &[]) {
        Ok(net @ Value::Net(_)) => Some((net, id)),
        _ => None,
    };
    constants(model).filter_map(net).collect()
}

fn label_name(label: &NodeLabel) -> String {
    format!("@{}", quoted(&label.name))
}

fn built_in_calls(
    model: &Model,
    label_name: impl Fn(&NodeLabel) -> String,
) -> BTreeMap<FunctionId, (&'static str, String)> {
    let mut by_name = BTreeMap::new();
    for rule in &model.rules {
        by_name.insert(rule_match::function_name(&rule.name), ("enabled", quoted(&rule.name)));
    }
    for label in &model.labels {
        for (query, builtin) in [
            (Query::Place, "labelled"),
            (Query::Tran, "labelled"),
            (Query::Count, "count"),
            (Query::Has, "has"),
            (Query::Enabled, "enabled"),
        ] {
            by_name.insert(query.function(&label.name).name, (builtin, label_name(label)));
        }
    }
    let functions = model.functions.iter().enumerate().rev();
    functions.filter_map(|(id, function)| Some((id, by_name.remove(&function.name)?))).collect()
}

/// Writes formulas for a person to read: with `->`, and the model's own names for its functions and
/// its families.
pub struct Formulas<'a> {
    loaded: &'a Loaded,
    printer: Printer<'a>,
}

impl<'a> Formulas<'a> {
    /// For the formulas of this model.
    pub fn new(loaded: &'a Loaded) -> Self {
        let model = &loaded.model;
        let names = model.functions.iter().map(|function| quoted(&function.name));
        let mut printer = Printer::new(model, names.enumerate().collect());
        let family = |(term, query, name): (Expr, Query, String)| match query {
            Query::Count => (term, quoted(&name)),
            Query::Has => (term, format!("has({})", quoted(&name))),
            _ => (term, format!("enabled({})", quoted(&name))),
        };
        let label_name = |label: &NodeLabel| match &label.members[..] {
            [family] if label.is_made_up => quoted(model.symbols.text(family.stem)),
            _ => label_name(label),
        };
        printer.turn_to_formulas(Spellings {
            calls: built_in_calls(model, label_name),
            nets: constant_nets(model),
            families: family_terms(loaded).into_iter().map(family).collect(),
            has_implications: true,
        });
        Self { loaded, printer }
    }

    /// A formula.
    pub fn formula(&self, formula: &Formula) -> String {
        self.printer.formula(self.loaded, formula, Level::Arrow)
    }

    /// A term of a formula.
    pub fn term(&self, term: &Expr) -> String {
        self.printer.term(term, Level::Or)
    }

    /// Whether a term asks all the members of a family, and so is written as the family's name.
    pub fn is_family(&self, term: &Expr) -> bool {
        self.printer.in_formula.as_ref().is_some_and(|own| own.families.contains_key(term))
    }
}

impl Printer<'_> {
    fn turn_to_formulas(&mut self, spellings: Spellings) {
        self.variables = vec!["net".to_owned(), "marking".to_owned()];
        self.sorts = vec![Some(Sort::Net), Some(Sort::Bag)];
        self.in_formula = Some(spellings);
    }

    /// A line for each property and each fairness. The printer then stays with formulas.
    pub(super) fn questions(&mut self, loaded: &Loaded, spellings: Spellings) -> Vec<String> {
        self.turn_to_formulas(spellings);
        let mut lines = Vec::new();
        for fairness in &loaded.fairness {
            let strength = if fairness.is_strong { "strong" } else { "weak" };
            lines.push(format!("fair {strength} {}", self.steps(&fairness.steps)));
        }
        for property in &loaded.properties {
            let claim = self.claim(loaded, &property.claim);
            lines.push(format!("property {}: {claim}", quoted(&property.name)));
        }
        lines
    }

    pub(super) fn steps(&self, steps: &StepSet) -> String {
        let labelled = self.model.labels.iter().filter(|label| !label.is_made_up).find(|label| {
            label.members.iter().filter(|set| !set.is_place).eq(&steps.transitions)
                && (steps.transitions.len() > 1 || steps.rules.is_empty())
        });
        let mut names: Vec<_> = match labelled {
            Some(label) => vec![label_name(label)],
            None => steps.transitions.iter().map(|set: &NodeSet| self.set_name(set)).collect(),
        };
        for &rule in &steps.rules {
            let name = quoted(self.model.name_of_label(rule));
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names.join(", ")
    }

    fn claim(&self, loaded: &Loaded, claim: &Claim) -> String {
        let (keyword, formula) = match claim {
            _ if *claim == Claim::deadlock_free() => return "deadlock_free".to_owned(),
            _ if *claim == Claim::home(self.model, &loaded.first) => return "home".to_owned(),
            Claim::FairLtl(..) | Claim::Live => unreachable!("a file states no such property"),
            Claim::Ltl(formula) => ("ltl", formula),
            Claim::Ctl(formula) => {
                claim.invariant().map_or(("ctl", formula), |own| ("invariant", own))
            }
        };
        format!("{keyword} {}", self.formula(loaded, formula, Level::Or))
    }

    pub(super) fn formula(&self, loaded: &Loaded, formula: &Formula, least: Level) -> String {
        let part = |part, least| with_stack(|| self.formula(loaded, part, least));
        let joined = |parts: &'_ [Formula], word, least| {
            let parts = parts.iter().map(|part| self.formula(loaded, part, least));
            with_stack(|| parts.collect::<Vec<_>>().join(word))
        };
        let prefixed = |word, inner| (Level::Not, format!("{word} {}", part(inner, Level::Atom)));
        let leveled = match formula {
            _ if *formula == Formula::is_exactly(self.model, &loaded.first) => {
                (Level::Atom, "initial".to_owned())
            }
            Formula::Holds(term) => self.leveled(term),
            Formula::Final => (Level::Atom, "final".to_owned()),
            Formula::At(_) => unreachable!("a file speaks of positions only by `initial`"),
            Formula::Fired(steps) => (Level::Atom, format!("fired({})", self.steps(steps))),
            Formula::And(parts) if parts.is_empty() => (Level::Atom, "true".to_owned()),
            Formula::Or(parts) if parts.is_empty() => (Level::Atom, "false".to_owned()),
            Formula::And(parts) => (Level::And, joined(parts, " and ", Level::Not)),
            Formula::Or(parts) => match (&parts[..], &self.in_formula) {
                ([Formula::Not(premise), conclusion], Some(own)) if own.has_implications => {
                    let sides = [&**premise, conclusion].map(|side| part(side, Level::And));
                    (Level::Arrow, sides.join(" -> "))
                }
                _ => (Level::Or, joined(parts, " or ", Level::And)),
            },
            Formula::Not(inner) => prefixed("not", inner),
            Formula::Next(inner) => prefixed("X", inner),
            Formula::Finally(inner) => prefixed("F", inner),
            Formula::Globally(inner) => prefixed("G", inner),
            Formula::Until(sides) => (Level::Or, joined(&sides[..], " U ", Level::Atom)),
            Formula::Release(sides) => (Level::Or, joined(&sides[..], " R ", Level::Atom)),
            Formula::Exists(path) | Formula::ForAll(path) => {
                let letter = if matches!(formula, Formula::Exists(_)) { 'E' } else { 'A' };
                let text = part(path, Level::Or);
                match **path {
                    Formula::Until(_) | Formula::Release(_) => {
                        (Level::Not, format!("{letter}[{text}]"))
                    }
                    _ => (Level::Not, format!("{letter}{text}")),
                }
            }
        };
        at_least(least, leveled)
    }
}
