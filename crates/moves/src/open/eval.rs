//! Terms, calls and conditions, on open values.

use rewnet_model::{Condition, Equation, Expr, FunctionId, Node, Op, Place, Value, with_stack};

use super::evaluator::Evaluator;
use super::matching::{Matching, Next};
use super::value::{Case, Cases, Env, Open, always};
use crate::terms::{Cond, Num};

/// How deeply calls on open values may nest. The markings that need more are unknown.
const MAX_OPEN_DEPTH: u32 = 512;
/// More cases than this are folded into one value where that can be done. Fewer stay apart, as
/// each may be a constant change, or known.
const FEW_CASES: usize = 4;

/// Values for the arguments so far, and the markings where they have those.
struct Arguments<'b> {
    guard: Cond,
    values: Vec<Open<'b>>,
}

impl<'b> Evaluator<'b> {
    pub fn eval(&self, expr: &Expr, env: &Env<'b>) -> Cases<'b> {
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

    /// Applies `function` to each combination of the arguments' cases.
    fn on_cases(
        &self,
        args: &[Expr],
        env: &Env<'b>,
        function: impl Fn(&[Open<'b>]) -> Cases<'b>,
    ) -> Cases<'b> {
        // Most arguments have one case, and need no combining.
        let mut values = Vec::with_capacity(args.len());
        let first_split = loop {
            match args.get(values.len()) {
                None => return self.merge(function(&values)),
                Some(Expr::Value(value)) => values.push(Open::Known(value.clone())),
                Some(Expr::Var(slot)) => values.push(env[*slot].clone().expect("it is bound")),
                Some(arg) => match self.eval(arg, env) {
                    mut cases if cases.len() == 1 => values.push(cases.remove(0).value),
                    cases => break cases,
                },
            }
        };
        let later = args[values.len() + 1..].iter().map(|arg| self.eval(arg, env));
        let mut combinations = vec![Arguments { guard: Cond::TRUE, values }];
        for cases in [first_split].into_iter().chain(later) {
            if let [only] = &cases[..] {
                combinations.iter_mut().for_each(|so_far| so_far.values.push(only.value.clone()));
                continue;
            }
            if !self.spend(combinations.len() * cases.len() * args.len()) {
                return always(Open::Unknown);
            }
            for so_far in std::mem::take(&mut combinations) {
                for case in &cases {
                    let guard = self.and(so_far.guard, case.guard);
                    if guard != Cond::FALSE {
                        let values = so_far.values.iter().chain([&case.value]).cloned().collect();
                        combinations.push(Arguments { guard, values });
                    }
                }
            }
        }
        let (mut results, assumed) = (Vec::new(), self.assumed.get());
        for Arguments { guard, values } in combinations {
            self.assumed.set(self.terms.and(assumed, guard));
            self.extend(&mut results, guard, function(&values));
        }
        self.assumed.set(assumed);
        self.merge(results)
    }

    /// An operator whose first argument decides which other is evaluated.
    fn lazy(&self, op: Op, args: &[Expr], env: &Env<'b>) -> Cases<'b> {
        let mut results = Vec::new();
        for Case { guard, value } in self.eval(&args[0], env) {
            let Some(test) = value.as_cond() else {
                self.extend(&mut results, guard, self.apply(op, &[value]));
                continue;
            };
            for (holds, cond) in [(true, self.and(guard, test)), (false, self.and(guard, !test))] {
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
        for case in cases {
            self.spend(distinct.len() / 8);
            match distinct.iter_mut().find(|known| known.value == case.value) {
                Some(same) => same.guard = self.or(same.guard, case.guard),
                None => distinct.push(case),
            }
        }
        let is_defined =
            |case: &Case| case.value != Open::Unknown && case.value.as_undefined().is_none();
        let (defined, mut others): (Cases, Cases) = distinct.into_iter().partition(is_defined);
        match self.fold(&defined) {
            Some(value) => {
                let guard = !self.terms.any(others.iter().map(|case| case.guard));
                others.push(Case { guard, value });
            }
            None => others.extend(defined),
        }
        others
    }

    /// One value that is each of these under its guard.
    fn fold(&self, cases: &Cases<'b>) -> Option<Open<'b>> {
        if cases.len() > 1 && cases[0].value.as_cond().is_some() {
            let holds = |case: &Case| Some(self.and(case.guard, case.value.as_cond()?));
            let conds: Vec<_> = cases.iter().map(holds).collect::<Option<_>>()?;
            return Some(Open::bool(self.terms.any(conds)));
        }
        if cases.len() <= FEW_CASES {
            return None;
        }
        if let Some(nums) = cases.iter().map(|case| case.value.as_num()).collect::<Option<Vec<_>>>()
        {
            return Some(self.int(self.choice(cases, &nums)?));
        }
        let mut bags: Vec<_> =
            cases.iter().map(|case| self.as_bag(&case.value)).collect::<Option<_>>()?;
        let has_rest = bags.iter().all(|bag| bag.has_rest);
        if !has_rest {
            bags.iter_mut().for_each(|bag| *bag = self.spelt_out(*bag));
        }
        let mut places: Vec<Place> =
            bags.iter().flat_map(|bag| bag.entries).map(|&(place, _)| place).collect();
        places.sort_unstable();
        places.dedup();
        let entry = |place| {
            let counts: Vec<_> = bags.iter().map(|&bag| self.count_in(bag, place)).collect();
            Some((place, self.choice(cases, &counts)?))
        };
        Some(self.bag(has_rest, places.into_iter().map(entry).collect::<Option<Vec<_>>>()?))
    }

    /// The number that is each of `nums` under the guard of the case beside it.
    fn choice(&self, cases: &Cases<'b>, nums: &[Num<'b>]) -> Option<Num<'b>> {
        let terms = self.terms;
        if nums.iter().all(|num| *num == nums[0]) {
            return Some(nums[0]);
        }
        self.spend(nums.len());
        let addend =
            |(case, &num): (&Case, _)| Some((self.product(terms.truth(case.guard), num)?, 1));
        let sum = terms.sum(cases.iter().zip(nums).map(addend).collect::<Option<Vec<_>>>()?);
        // Only one addend is not zero. Said outright, that keeps bounds from doubling with each call.
        let intervals = || nums.iter().map(|&num| terms.interval(num));
        let least = intervals().map(|interval| interval.least).min()?;
        let most = intervals().map(|interval| interval.most).max()?;
        let capped = terms.binary(Op::Min, sum, Num::known(most));
        Some(terms.binary(Op::Max, capped, Num::known(least)))
    }

    fn call(&self, id: FunctionId, args: &[Open<'b>]) -> Cases<'b> {
        if args.iter().any(Open::has_edits) {
            return self.call(id, &Vec::from_iter(args.iter().map(|arg| self.with_whole_net(arg))));
        }
        if let Some(known) = args.iter().map(Open::as_known).collect::<Option<Vec<_>>>() {
            return self.call_known(id, &known);
        }
        let model = self.interpreter.model;
        if let (Some(label), &[Open::Bag(bag)]) = (model.functions[id].total_of, args) {
            let has_label =
                |&&(place, _): &&(Place, Num)| model.labels[label].contains(Node::Place(place));
            let counts = self.listed(bag).iter().filter(has_label).map(|&(_, count)| (count, 1));
            return always(self.int(self.terms.sum(counts)));
        }
        let call = (id, args.to_vec());
        if let Some(cases) = self.calls.borrow().get(&call) {
            return cases.clone();
        }
        if self.depth.get() == MAX_OPEN_DEPTH {
            self.note_limit();
        }
        if args.contains(&Open::Unknown) || self.depth.get() == MAX_OPEN_DEPTH {
            return always(Open::Unknown);
        }
        self.depth.set(self.depth.get() + 1);
        // The result is kept for other callers, which assume other things.
        let assumed = self.assumed.replace(Cond::TRUE);
        let cases = self.merge(self.reduce(id, args));
        self.assumed.set(assumed);
        self.depth.set(self.depth.get() - 1);
        self.calls.borrow_mut().insert(call, cases.clone());
        cases
    }

    /// Has the interpreter make a call. One on names alone is made only once: `for ?i` with an open
    /// bound makes such a call for each value of the bound, in every match.
    fn call_known(&self, id: FunctionId, args: &[Value]) -> Cases<'b> {
        let is_name = |arg: &Value| matches!(arg, Value::Place(_) | Value::Tran(_));
        let call = (!args.is_empty() && args.iter().all(is_name))
            .then(|| (id, args.iter().cloned().map(Open::Known).collect()));
        self.spend(1);
        if let Some(call) = &call
            && let Some(cases) = self.calls.borrow().get(call)
        {
            return cases.clone();
        }
        let Ok(value) = self.interpreter.call(id, args) else {
            // A call that does not end has used far more than the budget, and would do so again.
            self.spend(usize::MAX);
            return always(Open::Unknown);
        };
        let cases = always(Open::Known(value));
        if let Some(call) = call {
            self.calls.borrow_mut().insert(call, cases.clone());
        }
        cases
    }

    /// For each marking, the result of the first match of the first equation that applies.
    fn reduce(&self, id: FunctionId, args: &[Open<'b>]) -> Cases<'b> {
        let function = &self.interpreter.model.functions[id];
        let (mut cases, mut matching) = (Vec::new(), Matching::new(0));
        for equation in &function.equations {
            matching.env = vec![None; equation.variables.len()];
            let mut solve = |matching: &mut Matching<'b>, guard| {
                self.solve(&equation.conditions, matching, guard, &mut |matching, guard| {
                    self.apply_equation(equation, matching, guard, &mut cases);
                });
            };
            self.match_all(&equation.patterns, args, &mut matching, Cond::TRUE, &mut solve);
        }
        let sorts =
            args.iter().zip(&function.arguments).map(|(arg, &sort)| self.has_sort(arg, sort));
        let is_sorted = if function.partial { Cond::FALSE } else { self.terms.all(sorts) };
        let stuck = vec![
            Case { guard: is_sorted, value: Open::Undefined(Some(function.result)) },
            Case { guard: !is_sorted, value: Open::Undefined(None) },
        ];
        self.extend(&mut cases, matching.undecided, stuck);
        self.extend(&mut cases, matching.unknown, always(Open::Unknown));
        cases
    }

    /// Adds the result of an equation that has matched, for the markings where it is the first to.
    fn apply_equation(
        &self,
        equation: &Equation,
        matching: &mut Matching<'b>,
        guard: Cond,
        cases: &mut Cases<'b>,
    ) {
        let is_first = self.and(guard, matching.undecided);
        matching.undecided = self.and(matching.undecided, !guard);
        if is_first != Cond::FALSE {
            // Places that earlier matches found empty leave the rests. Recursion over a bag then
            // meets each suffix of it, not each subset.
            let facts = self.terms.facts(is_first);
            let narrow = |value: &Option<Open<'b>>| Some(self.given(value.as_ref()?, &facts));
            let env: Vec<_> = matching.env.iter().map(narrow).collect();
            self.extend(cases, is_first, self.eval(&equation.result, &env));
        }
    }

    /// Calls `next` for each way in which the conditions may hold.
    pub fn solve(
        &self,
        conditions: &[Condition],
        matching: &mut Matching<'b>,
        guard: Cond,
        next: Next<'_, 'b>,
    ) {
        let Some((first, rest)) = conditions.split_first() else { return next(matching, guard) };
        let mut go_on = |matching: &mut Matching<'b>, guard| {
            with_stack(|| self.solve(rest, matching, guard, next))
        };
        for Case { guard: in_case, value } in self.eval(first.term(), &matching.env) {
            self.narrow(
                matching,
                guard,
                Some(in_case),
                &mut |matching, guard| match (first, &value) {
                    (_, Open::Unknown) => self.give_up(matching, guard),
                    (Condition::Test(_), _) => {
                        self.narrow(
                            matching,
                            guard,
                            value.as_cond().or(Some(Cond::FALSE)),
                            &mut go_on,
                        );
                    }
                    (Condition::Match(pattern, _), _) => {
                        self.match_value(pattern, &value, matching, guard, &mut go_on);
                    }
                },
            );
        }
    }
}
