//! The functions that tell whether a rule has a match, which `enabled(RULE)` calls.
//!
//! They are ordinary equations, made of the rule's pattern and conditions, so no engine needs to
//! know of them. They come after all of the model's own functions.

use std::collections::BTreeMap;

use rewnet_model::{
    ArcKind, Condition, Equation, Expr, Function, Model, Op, Pattern, Rule, RuleSort, Slot, Sort,
    Value,
};

use crate::syntax::build::{empty_bag, op};

/// The function of a state for the rules of this name. The space keeps it apart from the model's own.
pub fn function_name(rule: &str) -> String {
    format!("matches @{rule}")
}

/// Adds the functions for all of a model's rules.
pub fn add_functions(model: &mut Model) {
    let mut by_name = BTreeMap::<&str, Vec<Equation>>::new();
    for rule in &model.rules {
        let equations = by_name.entry(&rule.name).or_default();
        let in_bag = match rule.sort {
            RuleSort::Bag => Case::of(rule).in_part(Sort::Bag),
            RuleSort::Place => Case::of(rule).in_places(),
            _ => {
                equations.push(Case::of(rule).in_state());
                continue;
            }
        };
        equations.extend(in_any_bag(|bag| Expr::Call(model.functions.len(), vec![bag])));
        let name = format!("a bag {}", function_name(&rule.name));
        model.functions.push(function(name, Sort::Bag, vec![in_bag]));
    }
    for (name, equations) in by_name {
        let mut matches = function(function_name(name), Sort::State, equations);
        matches.matches_rules =
            (0..model.rules.len()).filter(|&rule| model.rules[rule].name == name).collect();
        model.functions.push(matches);
    }
}

/// A function that is true if one of the equations applies, and else false.
fn function(name: String, argument: Sort, mut equations: Vec<Equation>) -> Function {
    let otherwise = equation(1, Pattern::Var(0, argument), Vec::new());
    equations.push(Equation { result: Expr::Value(Value::Bool(false)), ..otherwise });
    let mut function = Function::new(name, vec![argument], Sort::Bool);
    function.origin = "`enabled` of a rule".to_owned();
    function.equations = equations;
    function
}

fn equation(variables: usize, pattern: Pattern, conditions: Vec<Condition>) -> Equation {
    Equation {
        variables: vec![String::new(); variables],
        patterns: vec![pattern],
        conditions,
        result: Expr::Value(Value::Bool(true)),
    }
}

fn state(net: Pattern, marking: Slot) -> Pattern {
    Pattern::State(Box::new([net, Pattern::Var(marking, Sort::Bag)]))
}

/// The equations for a state whose marking, or one of whose bags of arcs, passes a test.
fn in_any_bag(test: impl Fn(Expr) -> Expr) -> Vec<Equation> {
    let (marking, net, tran, first_bag) = (0, 1, 2, 3);
    let rest = Pattern::Var(net, Sort::Net);
    let in_marking = vec![Condition::Test(test(Expr::Var(marking)))];
    let mut equations = vec![equation(2, state(rest.clone(), marking), in_marking)];
    let bags = ArcKind::ALL.map(|kind| Pattern::Var(first_bag + kind as usize, Sort::Bag));
    let entries = vec![(Pattern::Var(tran, Sort::Tran), Pattern::Arcs(Box::new(bags)))];
    let pattern = state(Pattern::Net { entries, rests: vec![rest] }, marking);
    for kind in ArcKind::ALL {
        let bag = Expr::Var(first_bag + kind as usize);
        // An empty bag of read or reset arcs is no position for a rule.
        let is_position = op(Op::NotEqual, [bag.clone(), empty_bag()]);
        let tests = (kind > ArcKind::Inhibitor).then_some(is_position).into_iter();
        let tests = tests.chain([test(bag)]).map(Condition::Test).collect();
        equations.push(equation(first_bag + ArcKind::ALL.len(), pattern.clone(), tests));
    }
    equations
}

/// A rule, on its way to an equation.
struct Case<'a> {
    rule: &'a Rule,
    variables: Vec<String>,
    /// What comes before the rule's own conditions.
    conditions: Vec<Condition>,
}

impl<'a> Case<'a> {
    fn of(rule: &'a Rule) -> Self {
        Self { rule, variables: rule.variables.clone(), conditions: Vec::new() }
    }

    fn fresh(&mut self) -> Slot {
        self.variables.push(String::new());
        self.variables.len() - 1
    }

    fn any(&mut self, sort: Sort) -> Pattern {
        Pattern::Var(self.fresh(), sort)
    }

    fn finish(mut self, pattern: Pattern) -> Equation {
        self.conditions.extend_from_slice(&self.rule.conditions);
        Equation { variables: self.variables, ..equation(0, pattern, self.conditions) }
    }

    /// For a rule that rewrites no bag.
    fn in_state(mut self) -> Equation {
        let own = self.rule.pattern.clone();
        let entry = match self.rule.sort {
            RuleSort::Arcs => (self.any(Sort::Tran), own),
            RuleSort::Tran => (own, self.any(Sort::Arcs)),
            RuleSort::Net => return self.in_part(Sort::Net),
            _ => return self.finish(own),
        };
        let net = Pattern::Net { entries: vec![entry], rests: vec![self.any(Sort::Net)] };
        let marking = self.fresh();
        self.finish(state(net, marking))
    }

    /// For a rule on a place: an equation of a bag.
    fn in_places(mut self) -> Equation {
        let entries = vec![(self.rule.pattern.clone(), self.any(Sort::Positive))];
        let rests = vec![self.any(Sort::Bag)];
        self.finish(Pattern::Bag { entries, rests })
    }

    /// For a rule on part of a net, an equation of a state; for one on part of a bag, of a bag.
    fn in_part(mut self, sort: Sort) -> Equation {
        let (mut pattern, stays) = (self.rule.pattern_in_context(), self.fresh());
        let (Pattern::Bag { entries, .. } | Pattern::Net { entries, .. }) = &pattern else {
            unreachable!("a part is that of a bag or a net")
        };
        // A rule matches an empty part only if the whole is an empty bag.
        if entries.is_empty() {
            let whole = self.fresh();
            let mut has_part = op(Op::NotEqual, [Expr::Var(stays), Expr::Var(whole)]);
            if sort == Sort::Bag {
                let is_empty = op(Op::Equal, [Expr::Var(whole), empty_bag()]);
                has_part = op(Op::OrElse, [has_part, is_empty]);
            }
            let parts = std::mem::replace(&mut pattern, Pattern::Var(whole, sort));
            self.conditions =
                vec![Condition::Match(parts, Expr::Var(whole)), Condition::Test(has_part)];
        }
        if sort == Sort::Net {
            pattern = state(pattern, self.fresh());
        }
        self.finish(pattern)
    }
}
