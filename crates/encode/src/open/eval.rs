//! Terms, calls and conditions, on open values.

use rewnet_model::{Condition, Expr, FunctionId, Node, Op, Place, Value, with_stack};

use super::matching::Next;
use super::ops::always;
use super::value::count_in;
use super::{Attempt, Cases, Open, Opener};
use crate::terms::{Cond, Num};

/// How deeply calls on open values may nest. The markings that need more are unknown.
const MAX_OPEN_DEPTH: u32 = 512;
/// More cases than this are folded into one value where that can be done. Fewer stay apart, as
/// each may be a plain shift, or known.
const FEW_CASES: usize = 4;

impl<'b> Opener<'b> {
    pub fn eval(&self, expr: &Expr, env: &[Option<Open<'b>>]) -> Cases<'b> {
        if !self.spend(1) {
            return always(Open::Unknown);
        }
        with_stack(|| match expr {
            Expr::Value(value) => always(Open::Known(value.clone())),
            Expr::Var(slot) => always(env[*slot].clone().expect("variables are bound")),
            Expr::Op(op @ (Op::If | Op::AndThen | Op::OrElse), args) => self.lazy(*op, args, env),
            Expr::Op(op, args) => self.on_cases(args, env, |args| self.apply(*op, args)),
            Expr::Call(id, args) => self.on_cases(args, env, |args| self.call(*id, args)),
        })
    }

    /// Adds the cases `more`, as far as they hold together with `given`.
    pub fn extend(&self, cases: &mut Cases<'b>, given: Cond, more: Cases<'b>) {
        let narrowed = more.into_iter().map(|(cond, value)| (self.and(given, cond), value));
        cases.extend(narrowed.filter(|case| case.0 != Cond::FALSE));
    }

    /// Applies `function` to each combination of the arguments' cases.
    fn on_cases(
        &self,
        args: &[Expr],
        env: &[Option<Open<'b>>],
        function: impl Fn(&[Open<'b>]) -> Cases<'b>,
    ) -> Cases<'b> {
        let mut tuples = vec![(Cond::TRUE, Vec::with_capacity(args.len()))];
        for arg in args {
            let cases = self.eval(arg, env);
            if let [(_, only)] = &cases[..] {
                tuples.iter_mut().for_each(|tuple| tuple.1.push(only.clone()));
                continue;
            }
            if !self.spend(tuples.len() * cases.len() * args.len()) {
                return always(Open::Unknown);
            }
            for (given, values) in std::mem::take(&mut tuples) {
                for (cond, value) in &cases {
                    let (both, longer) = (self.and(given, *cond), values.iter().chain([value]));
                    tuples.extend((both != Cond::FALSE).then(|| (both, longer.cloned().collect())));
                }
            }
        }
        let mut results = Vec::new();
        tuples.iter().for_each(|(given, args)| self.extend(&mut results, *given, function(args)));
        self.merge(results)
    }

    fn lazy(&self, op: Op, args: &[Expr], env: &[Option<Open<'b>>]) -> Cases<'b> {
        let mut results = Vec::new();
        for (given, first) in self.eval(&args[0], env) {
            let Some(test) = first.as_cond() else {
                self.extend(&mut results, given, self.apply(op, &[first]));
                continue;
            };
            for (holds, cond) in [(true, self.and(given, test)), (false, self.and(given, !test))] {
                let branch = match (op, holds) {
                    _ if cond == Cond::FALSE => continue,
                    (Op::If | Op::AndThen, true) | (Op::OrElse, false) => self.eval(&args[1], env),
                    (Op::If, false) => self.eval(&args[2], env),
                    _ => always(Open::Known(Value::Bool(holds))),
                };
                self.extend(&mut results, cond, branch);
            }
        }
        self.merge(results)
    }

    /// Joins cases, so that their number does not multiply along a term.
    fn merge(&self, cases: Cases<'b>) -> Cases<'b> {
        if cases.len() == 1 {
            return cases;
        }
        let mut distinct: Cases = Vec::new();
        for (cond, value) in cases {
            self.spend(distinct.len() / 8);
            match distinct.iter_mut().find(|case| case.1 == value) {
                Some(same) => same.0 = !self.and(!same.0, !cond),
                None => distinct.push((cond, value)),
            }
        }
        let is_defined = |value: &Open| *value != Open::Unknown && value.as_undefined().is_none();
        let (defined, mut others): (Cases, Cases) =
            distinct.into_iter().partition(|case| is_defined(&case.1));
        match self.fold(&defined) {
            Some(value) => others.push((!self.terms.any(others.iter().map(|case| case.0)), value)),
            None => others.extend(defined),
        }
        others
    }

    /// One value that is each of these under its condition.
    fn fold(&self, cases: &Cases<'b>) -> Option<Open<'b>> {
        let terms = self.terms;
        if cases.len() > 1 && cases[0].1.as_cond().is_some() {
            let holds = |(cond, value): &(Cond, Open)| Some(self.and(*cond, value.as_cond()?));
            return Some(Open::bool(
                terms.any(cases.iter().map(holds).collect::<Option<Vec<_>>>()?),
            ));
        }
        if cases.len() <= FEW_CASES {
            return None;
        }
        if let Some(nums) = cases.iter().map(|case| case.1.as_num()).collect::<Option<Vec<_>>>() {
            return Some(self.choice(cases, &nums)?).map(|num| self.int(num));
        }
        let bags: Vec<_> = cases.iter().map(|case| self.as_bag(&case.1)).collect::<Option<_>>()?;
        let mut places: Vec<Place> = bags.iter().copied().flatten().map(|entry| entry.0).collect();
        places.sort_unstable();
        places.dedup();
        let entry = |place| {
            let counts: Vec<_> = bags.iter().map(|bag| count_in(bag, place)).collect();
            Some((place, self.choice(cases, &counts)?))
        };
        Some(self.bag(places.into_iter().map(entry).collect::<Option<Vec<_>>>()?))
    }

    /// The number that is each of `nums` under the condition of the case beside it.
    fn choice(&self, cases: &Cases<'b>, nums: &[Num<'b>]) -> Option<Num<'b>> {
        let terms = self.terms;
        if nums.iter().all(|num| *num == nums[0]) {
            return Some(nums[0]);
        }
        self.spend(nums.len());
        let part =
            |(case, &num): (&(Cond, Open), _)| Some((self.product(terms.truth(case.0), num)?, 1));
        let sum = terms.sum(cases.iter().zip(nums).map(part).collect::<Option<Vec<_>>>()?);
        // Only one part is not zero. Said outright, that keeps bounds from doubling with each call.
        let intervals = || nums.iter().map(|&num| terms.interval(num));
        let (least, most) = (intervals().map(|i| i.0).min()?, intervals().map(|i| i.1).max()?);
        let capped = terms.binary(Op::Min, sum, Num::known(most));
        Some(terms.binary(Op::Max, capped, Num::known(least)))
    }

    fn call(&self, id: FunctionId, args: &[Open<'b>]) -> Cases<'b> {
        if let Some(known) = args.iter().map(Open::as_known).collect::<Option<Vec<_>>>() {
            let value = self.interpreter.call(id, &known);
            // A call that does not end has used far more than the budget, and would do so again.
            self.spend(if value.is_ok() { 1 } else { super::BUDGET as usize });
            return always(value.map_or(Open::Unknown, Open::Known));
        }
        let model = self.interpreter.model;
        if let (Some(label), [Open::Bag(bag)]) = (model.functions[id].total_of, args) {
            let own = bag.iter().filter(|entry| model.labels[label].contains(Node::Place(entry.0)));
            return always(self.int(self.terms.sum(own.map(|entry| (entry.1, 1)))));
        }
        let call = (id, args.to_vec());
        if let Some(cases) = self.calls.borrow().get(&call) {
            return cases.clone();
        }
        if args.contains(&Open::Unknown) || self.depth.get() == MAX_OPEN_DEPTH {
            return always(Open::Unknown);
        }
        self.depth.set(self.depth.get() + 1);
        let cases = self.merge(self.reduce(id, args));
        self.depth.set(self.depth.get() - 1);
        self.calls.borrow_mut().insert(call, cases.clone());
        cases
    }

    /// For each marking, the result of the first match of the first equation that applies.
    fn reduce(&self, id: FunctionId, args: &[Open<'b>]) -> Cases<'b> {
        let function = &self.interpreter.model.functions[id];
        let (mut cases, mut attempt) = (Vec::new(), Attempt::new(0));
        for equation in &function.equations {
            attempt.env = vec![None; equation.variables.len()];
            self.match_all(
                &equation.patterns,
                args,
                &mut attempt,
                Cond::TRUE,
                &mut |attempt, guard| {
                    self.solve(&equation.conditions, attempt, guard, &mut |attempt, guard| {
                        let first = self.and(guard, attempt.undecided);
                        attempt.undecided = self.and(attempt.undecided, !guard);
                        if first != Cond::FALSE {
                            // Places that earlier matches found empty leave the rests. Recursion over
                            // a bag then meets each suffix of it, not each subset.
                            let facts = self.terms.facts(first);
                            let narrow = |value: &Option<Open<'b>>| {
                                Some(self.given(value.as_ref()?, &facts))
                            };
                            let env: Vec<_> = attempt.env.iter().map(narrow).collect();
                            self.extend(&mut cases, first, self.eval(&equation.result, &env));
                        }
                    });
                },
            );
        }
        let sorts =
            args.iter().zip(&function.arguments).map(|(arg, &sort)| self.has_sort(arg, sort));
        let sorted = if function.partial { Cond::FALSE } else { self.terms.all(sorts) };
        let stuck = vec![
            (sorted, Open::Undefined(Some(function.result))),
            (!sorted, Open::Undefined(None)),
        ];
        self.extend(&mut cases, attempt.undecided, stuck);
        self.extend(&mut cases, attempt.unknown, always(Open::Unknown));
        cases
    }

    /// Calls `next` for each way in which the conditions may hold.
    pub fn solve(
        &self,
        conditions: &[Condition],
        attempt: &mut Attempt<'b>,
        guard: Cond,
        next: Next<'_, 'b>,
    ) {
        let Some((first, rest)) = conditions.split_first() else { return next(attempt, guard) };
        let (Condition::Test(term) | Condition::Match(_, term)) = first;
        let mut go_on = |attempt: &mut Attempt<'b>, guard| {
            with_stack(|| self.solve(rest, attempt, guard, next))
        };
        for (cond, value) in self.eval(term, &attempt.env) {
            self.narrow(attempt, guard, Some(cond), &mut |attempt, guard| match (first, &value) {
                (_, Open::Unknown) => self.give_up(attempt, guard),
                (Condition::Test(_), _) => {
                    self.narrow(attempt, guard, value.as_cond().or(Some(Cond::FALSE)), &mut go_on);
                }
                (Condition::Match(pattern, _), _) => {
                    self.match_value(pattern, &value, attempt, guard, &mut go_on);
                }
            });
        }
    }
}
