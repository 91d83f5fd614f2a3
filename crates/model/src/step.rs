//! One step of a model: a firing, or a rule applied at some position.

use std::ops::ControlFlow::Continue;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{
    ArcKind, Bag, Entry, Env, Fault, IllDefined, Interpreter, Net, Op, Positions, Rule, RuleSort,
    State, Tran, Value,
};

/// What an edge is labelled with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Label {
    /// The firing of a transition.
    Fire(Tran),
    /// The rule at this index of [`Model::rules`](crate::Model::rules). The numbers after those
    /// stand for atomic blocks: see [`Model::name_of_label`](crate::Model::name_of_label).
    Rule(usize),
}

/// A step from some state.
#[derive(Clone, Debug)]
pub struct Step {
    /// The transition or rule.
    pub label: Label,
    /// The rule's variables, by slot, in its first match that gives this result.
    pub bindings: Vec<Option<Value>>,
    /// For an atomic block, the rules that it applies, in its first run that gives this result.
    pub inner: Vec<InnerStep>,
    /// Where the step leads.
    pub result: Result<State, IllDefined>,
}

/// The application of a rule inside an atomic block.
#[derive(Clone, Debug)]
pub struct InnerStep {
    /// The index of the rule.
    pub rule: usize,
    /// Its variables, by slot.
    pub bindings: Vec<Option<Value>>,
    /// The net, which may be empty, and the marking afterwards. `None` if there are no such.
    pub result: Option<State>,
}

impl Step {
    /// The firing of a transition that can fire.
    pub fn firing(state: &State, (tran, arcs): &Entry) -> Result<Self, Fault> {
        let next = State { net: state.net.clone(), marking: arcs.fire(&state.marking)? };
        let label = Label::Fire(*tran);
        Ok(Self { label, bindings: Vec::new(), inner: Vec::new(), result: Ok(next) })
    }

    /// The same step, after which the strategies have these positions.
    pub(crate) fn at(self, positions: &Positions) -> Self {
        let placed =
            |next: State| State { net: next.net.with_positions(positions.clone()), ..next };
        Self { result: self.result.map(placed), ..self }
    }
}

/// Takes a rewritten term, and the bindings that gave it.
type Found<'a> = &'a mut dyn FnMut(Value, &Env) -> Result<(), Fault>;

impl Interpreter<'_> {
    /// One step for each distinct successor that a rule gives, and one more for its first
    /// ill-defined result, if it has any. This heeds neither priorities nor strategies, and the
    /// state must have no positions.
    pub fn rule_steps(&self, rule: usize, state: &State) -> Result<Vec<Step>, Fault> {
        let mut steps = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        self.rewrite_state(&self.model.rules[rule], state, &mut |value, env| {
            let result = value.into_state();
            if seen.insert(result.clone().ok()) {
                let (label, bindings) = (Label::Rule(rule), env.to_vec());
                steps.push(Step { label, bindings, inner: Vec::new(), result });
            }
            Ok(())
        })?;
        Ok(steps)
    }

    pub(crate) fn rewrite_state(
        &self,
        rule: &Rule,
        state: &State,
        found: Found,
    ) -> Result<(), Fault> {
        let net = Value::Net(state.net.clone());
        let marking = Value::Bag(state.marking.clone());
        if rule.sort == RuleSort::State {
            return self.rewrite_whole(rule, &Value::State(state.clone()), found);
        }
        self.rewrite_net(rule, &state.net, &mut |net, env| {
            found(self.apply(Op::State, &[net, marking.clone()])?, env)
        })?;
        self.rewrite_bag(rule, &state.marking, &mut |marking, env| {
            found(self.apply(Op::State, &[net.clone(), marking])?, env)
        })
    }

    /// Each net that a rule gives at a position inside `net`.
    pub fn rewrite_net(&self, rule: &Rule, net: &Net, found: Found) -> Result<(), Fault> {
        if rule.sort == RuleSort::Net {
            return self.rewrite_part(rule, &Value::Net(net.clone()), Op::Union, found);
        }
        net.entries().iter().try_for_each(|entry @ (tran, _)| {
            self.rewrite_entry(rule, entry, &mut |rewritten, env| {
                let others = Value::Net(net.with(*tran, None));
                found(self.apply(Op::Union, &[rewritten, others])?, env)
            })
        })
    }

    /// Each net, of at most one transition, that a rule gives at a position inside `entry`.
    pub fn rewrite_entry(&self, rule: &Rule, entry: &Entry, found: Found) -> Result<(), Fault> {
        let (old_tran, old_arcs) = entry;
        let tran = Value::Tran(*old_tran);
        let arcs = Value::of_arcs(old_arcs);
        // Whatever is rewritten inside an entry, the transition keeps its priority.
        let rebuilt = |tran: Value, arcs: Value| {
            let net = self.apply(Op::Entry, &[tran.clone(), arcs])?;
            match old_arcs.priority() {
                0 => Ok(net),
                priority => self.apply(Op::SetPriority, &[net, tran, Value::Int(priority.into())]),
            }
        };
        let mut with_arcs = |arcs, env: &Env| found(rebuilt(tran.clone(), arcs)?, env);
        let kinds: &[ArcKind] = match rule.sort {
            RuleSort::State | RuleSort::Net => &[],
            RuleSort::Arcs => return self.rewrite_whole(rule, &arcs, &mut with_arcs),
            RuleSort::Tran => {
                return self.rewrite_whole(rule, &tran, &mut |tran, env| {
                    found(rebuilt(tran, arcs.clone())?, env)
                });
            }
            RuleSort::Bag | RuleSort::Place => &ArcKind::ALL,
        };
        for &kind in kinds {
            // The paper's nets have three bags, so a read or reset bag that is empty is no
            // position.
            if kind > ArcKind::Inhibitor && old_arcs[kind].is_empty() {
                continue;
            }
            self.rewrite_bag(rule, &old_arcs[kind], &mut |bag, env| match bag {
                Value::Bag(bag) => {
                    with_arcs(Value::of_arcs(&Arc::new(old_arcs.with(kind, bag))), env)
                }
                undefined => with_arcs(undefined, env),
            })?;
        }
        Ok(())
    }

    /// Each bag that a rule gives at a position inside `bag`.
    fn rewrite_bag(&self, rule: &Rule, bag: &Bag, found: Found) -> Result<(), Fault> {
        match rule.sort {
            RuleSort::Bag => self.rewrite_part(rule, &Value::Bag(bag.clone()), Op::BagSum, found),
            RuleSort::Place => bag.iter().try_for_each(|(place, count)| {
                self.rewrite_whole(rule, &Value::Place(place), &mut |renamed, env| {
                    let moved = self.apply(Op::Tokens, &[Value::Int(count.into()), renamed])?;
                    found(self.apply(Op::BagSum, &[moved, Value::Bag(bag.with(place, 0))])?, env)
                })
            }),
            _ => Ok(()),
        }
    }

    /// Each result of a rule whose pattern matches the whole subject.
    fn rewrite_whole(&self, rule: &Rule, subject: &Value, found: Found) -> Result<(), Fault> {
        let mut env = vec![None; rule.variables.len()];
        self.match_value(&rule.pattern, subject, &mut env, &mut |env| {
            self.solve(&rule.conditions, env, &mut |env| {
                found(self.eval(&rule.result, env)?, env).map(Continue)
            })
        })
        .map(drop)
    }

    /// Each result of a rule on part of a bag or net, `join`ed to the part that stays.
    fn rewrite_part(
        &self,
        rule: &Rule,
        subject: &Value,
        join: Op,
        found: Found,
    ) -> Result<(), Fault> {
        let context = rule.variables.len();
        let mut env = vec![None; context + 1];
        let is_empty = *subject == Value::Bag(Bag::default());
        self.match_value(&rule.pattern_in_context(), subject, &mut env, &mut |env| {
            let stays = env[context].clone().expect("the pattern binds its context");
            // As in Maude, a rule matches an empty part only if the whole bag is empty.
            if stays == *subject && !is_empty {
                return Ok(Continue(()));
            }
            self.solve(&rule.conditions, env, &mut |env| {
                let result = self.apply(join, &[self.eval(&rule.result, env)?, stays.clone()])?;
                found(result, &env[..context]).map(Continue)
            })
        })
        .map(drop)
    }
}
