//! The built-in operators, on open values.

use rewnet_model::{Net, Op, Place, Sort, Value};

use super::value::{count_in, zip};
use super::{Cases, Open, OpenBag, Opener};
use crate::terms::{Cond, MAX_MAGNITUDE, Num};

/// How many values of an integer are tried one by one, where only a known one will do.
const MOST_VALUES: i64 = 64;

pub fn always(value: Open) -> Cases {
    vec![(Cond::TRUE, value)]
}

/// A value where the condition holds; elsewhere an undefined term.
fn only_if(defined: Cond, value: Open) -> Cases {
    let cases = [(defined, value), (!defined, Open::Undefined(None))];
    cases.into_iter().filter(|case| case.0 != Cond::FALSE).collect()
}

impl<'b> Opener<'b> {
    /// See [`Op::apply`].
    pub fn apply(&self, op: Op, args: &[Open<'b>]) -> Cases<'b> {
        if let Some(known) = args.iter().map(Open::as_known).collect::<Option<Vec<_>>>() {
            return always(self.interpreter.apply(op, &known).map_or(Open::Unknown, Open::Known));
        }
        self.apply_open(op, args).unwrap_or_else(|| always(Open::Unknown))
    }

    /// `None` is unknown.
    fn apply_open(&self, op: Op, args: &[Open<'b>]) -> Option<Cases<'b>> {
        let test = |cond| Some(always(Open::bool(cond)));
        match (op, args) {
            _ if args.contains(&Open::Unknown) => None,
            (Op::Equal, [a, b]) => test(self.equal(a, b)?),
            (Op::NotEqual, [a, b]) => test(!self.equal(a, b)?),
            (Op::HasSort(sort), [value]) => test(self.has_sort(value, sort)),
            _ if args.iter().any(|arg| arg.as_undefined().is_some()) => self.stick(op, args),
            (Op::Not, [a]) => test(!a.as_cond()?),
            (Op::And, [a, b]) => test(self.and(a.as_cond()?, b.as_cond()?)),
            (Op::Or, [a, b]) => test(!self.and(!a.as_cond()?, !b.as_cond()?)),
            (Op::Implies, [a, b]) => test(!self.and(a.as_cond()?, !b.as_cond()?)),
            (Op::Xor, [a, b]) => test(!self.equal(a, b)?),
            (Op::Place(_) | Op::Tran(_), _) | (Op::Pow, [_, Open::Int(_)]) => {
                self.enumerate(op, args)
            }
            (Op::Neg | Op::Abs | Op::Succ, [a]) => self.on_integers(op, a.as_num()?, Num::ZERO),
            (_, [Open::Int(a), b]) if op != Op::Tokens => self.on_integers(op, *a, b.as_num()?),
            (_, [a @ Open::Known(Value::Int(_)), Open::Int(b)]) => {
                self.on_integers(op, a.as_num()?, *b)
            }
            _ => self.on_bags(op, args),
        }
    }

    /// The result of an operator on an undefined argument.
    fn stick(&self, op: Op, args: &[Open<'b>]) -> Option<Cases<'b>> {
        if args.iter().any(|arg| arg.as_undefined() == Some(None)) {
            return Some(always(Open::Undefined(None)));
        }
        let sort = match op {
            Op::Less | Op::LessEq | Op::Greater | Op::GreaterEq | Op::Not => Some(Sort::Bool),
            Op::AndThen | Op::OrElse => Some(Sort::Bool),
            Op::Sub | Op::Neg => Some(Sort::Int),
            // What these give depends on the values of their other arguments.
            Op::Add | Op::Mul | Op::Min | Op::Max | Op::Succ => return None,
            Op::And | Op::Or | Op::Xor | Op::Implies => return None,
            _ => None,
        };
        Some(always(Open::Undefined(sort)))
    }

    /// Applies an operator to each value of its last open integer.
    fn enumerate(&self, op: Op, args: &[Open<'b>]) -> Option<Cases<'b>> {
        let at = args.iter().rposition(|arg| matches!(arg, Open::Int(_)))?;
        let num = args[at].as_num()?;
        let (least, most) = self.terms.interval(num);
        let (first, mut args) = (least.max(0), args.to_vec());
        let mut cases = vec![
            (!self.terms.at_least(num, 0), Open::Undefined(None)),
            (self.terms.at_least(num, first + MOST_VALUES), Open::Unknown),
        ];
        for value in first..=most.min(first + MOST_VALUES - 1) {
            args[at] = Open::Known(Value::Int(value));
            self.extend(&mut cases, self.terms.range(num, value, value), self.apply(op, &args));
        }
        cases.retain(|case| case.0 != Cond::FALSE);
        Some(cases)
    }

    /// `None` if it might be too large.
    pub fn product(&self, a: Num<'b>, b: Num<'b>) -> Option<Num<'b>> {
        let size = self.terms.magnitude(a).saturating_mul(self.terms.magnitude(b));
        (size <= MAX_MAGNITUDE).then(|| self.terms.binary(Op::Mul, a, b))
    }

    fn on_integers(&self, op: Op, a: Num<'b>, b: Num<'b>) -> Option<Cases<'b>> {
        let terms = self.terms;
        let abs = |n| terms.binary(Op::Max, n, terms.minus(Num::ZERO, n));
        let gap = |a, b, least| Some(always(Open::bool(terms.at_least(terms.minus(a, b), least))));
        let (defined, result) = match op {
            Op::Less => return gap(b, a, 1),
            Op::LessEq => return gap(b, a, 0),
            Op::Greater => return gap(a, b, 1),
            Op::GreaterEq => return gap(a, b, 0),
            Op::Divides => {
                let divides = terms.is_zero(terms.binary(Op::Rem, b, a));
                return Some(only_if(!terms.is_zero(a), Open::bool(divides)));
            }
            Op::Add => (Cond::TRUE, terms.plus(a, b)),
            Op::Sub => (Cond::TRUE, terms.minus(a, b)),
            Op::Mul => (Cond::TRUE, self.product(a, b)?),
            Op::Quo | Op::Rem => (!terms.is_zero(b), terms.binary(op, a, b)),
            Op::Pow if b.value()? > 64 => return None,
            Op::Pow => {
                let power = (0..b.constant).try_fold(Num::known(1), |p, _| self.product(p, a))?;
                (terms.at_least(b, 0), power)
            }
            Op::Neg => (Cond::TRUE, terms.minus(Num::ZERO, a)),
            Op::Abs => (Cond::TRUE, abs(a)),
            Op::Succ => (terms.at_least(a, 0), a.offset(1)),
            Op::Min | Op::Max | Op::Gcd => (Cond::TRUE, terms.binary(op, a, b)),
            Op::Distance => {
                (terms.and(terms.at_least(a, 0), terms.at_least(b, 0)), abs(terms.minus(a, b)))
            }
            Op::Lcm => {
                let reduced = terms.binary(Op::Quo, a, terms.binary(Op::Gcd, a, b));
                (Cond::TRUE, abs(self.product(reduced, b)?))
            }
            _ => return None,
        };
        Some(only_if(defined, self.int(result)))
    }

    /// A bag with one count replaced; undefined if that is negative.
    fn with_count(&self, bag: OpenBag<'b>, place: Place, count: Num<'b>) -> Cases<'b> {
        let before = bag.iter().copied().filter(|entry| entry.0 < place);
        let after = bag.iter().copied().filter(|entry| entry.0 > place);
        let edited = self.bag(before.chain([(place, count)]).chain(after));
        only_if(self.terms.at_least(count, 0), edited)
    }

    fn on_bags(&self, op: Op, args: &[Open<'b>]) -> Option<Cases<'b>> {
        use Open::Known;
        let terms = self.terms;
        let pairs = |a, b| Some(zip(self.as_bag(a)?, self.as_bag(b)?));
        Some(always(match (op, args) {
            (Op::Tokens, [count, Known(Value::Place(place))]) => {
                return Some(self.with_count(&[], *place, count.as_num()?));
            }
            (Op::SetCount, [bag, Known(Value::Place(place)), count]) => {
                return Some(self.with_count(self.as_bag(bag)?, *place, count.as_num()?));
            }
            (Op::BagSum, [first, others @ ..]) => {
                others.iter().try_fold(first.clone(), |sum, bag| {
                    let both = zip(self.as_bag(&sum)?, self.as_bag(bag)?);
                    Some(self.bag(both.map(|(place, a, b)| (place, terms.plus(a, b)))))
                })?
            }
            (Op::BagDiff, [a, b]) => self.bag(pairs(a, b)?.map(|(place, a, b)| match b {
                Num::ZERO => (place, a),
                _ => (place, terms.binary(Op::Max, terms.minus(a, b), Num::ZERO)),
            })),
            (Op::Count, [Open::Bag(bag), Known(Value::Place(place))]) => {
                self.int(count_in(bag, *place))
            }
            (Op::Within | Op::Above, [a, b]) => {
                let holds = |(_, a, b)| match terms.at_least(terms.minus(b, a), 0) {
                    at_most if op == Op::Within => at_most,
                    at_most => terms.or(terms.is_zero(a), !at_most),
                };
                Open::bool(terms.all(pairs(a, b)?.filter(|pair| pair.1 != Num::ZERO).map(holds)))
            }
            (Op::State, [Known(Value::Net(net)), Open::Bag(marking)]) => {
                self.state(net.clone(), self.marking_in(net, marking))
            }
            (Op::Enabled | Op::Dead, [Open::State(net, _), ..]) if net.duplicate().is_some() => {
                Open::Undefined(None)
            }
            (Op::Enabled, [Open::State(net, marking), Known(Value::Tran(tran))]) => {
                let count = |place| count_in(marking, place);
                let enabled =
                    net.get(*tran).map(|arcs| terms.enabled(arcs, net.capacities(), count));
                enabled.map_or(Open::Undefined(None), Open::bool)
            }
            (Op::Dead, [Open::State(net, marking)]) => {
                self.spend(net.entries().len());
                let count = |place| count_in(marking, place);
                let arcs = net.entries().iter().map(|entry| &entry.1);
                Open::bool(
                    terms.all(arcs.map(|arcs| !terms.enabled(arcs, net.capacities(), count))),
                )
            }
            _ => return None,
        }))
    }

    /// The marking in the normal form that it has beside this net.
    fn marking_in(&self, net: &Net, marking: OpenBag<'b>) -> Open<'b> {
        let kept = self.interpreter.model.normal_form.drop_isolated.then(|| net.places());
        let stays = |place| kept.as_ref().is_none_or(|kept| kept.binary_search(&place).is_ok());
        self.bag(marking.iter().copied().filter(|entry| stays(entry.0)))
    }
}
