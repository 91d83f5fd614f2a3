//! Terms. The kind that is expected flows inwards, and decides what a place stands for.

use rewnet_model::{Expr, NormalForm, Op, Sort, Value, with_stack};
use rustc_hash::FxHashSet;

use super::kind::common;
use super::scope::{Check, Role, Scope, empty_bag, empty_net, mismatch};
use crate::error::{Error, Result, nearest};
use crate::native::MAX_NESTING;
use crate::native::ast::{Form, Node, Word};
use crate::native::labels::Query;
use crate::native::loops::Join;
use crate::native::terms::{balanced, op, past_limit, signed_sum};
use crate::native::words::CLAUSES;
use crate::source::Span;

/// Applies a constructor at once if its arguments are constants.
pub fn fold(op: Op, args: Vec<Expr>, span: Span) -> Result<Expr> {
    let constant = |arg: &Expr| match arg {
        Expr::Value(value) => Some(value.clone()),
        _ => None,
    };
    let Some(values) = args.iter().map(constant).collect::<Option<Vec<_>>>() else {
        return Ok(Expr::Op(op, args));
    };
    match op.apply(&values, NormalForm::NONE) {
        Ok(Value::Undefined(_)) => Ok(Expr::Op(op, args)),
        Ok(value) => Ok(Expr::Value(value)),
        Err(fault) => Err(past_limit(&fault, span)),
    }
}

/// Refuses `my-place`, which would silently be a difference of two places.
pub fn refuse_hyphen(sum: &Node) -> Result<()> {
    for pair in sum.args.windows(2) {
        let left = if matches!(pair[0].form, Form::Tokens) { &pair[0].args[1] } else { &pair[0] };
        if let (Form::Name(_), Form::Minus) = (&left.form, &pair[1].form)
            && left.span.end + 1 == pair[1].args[0].span.start
        {
            let error = Error::at(left.span.to(pair[1].span), "a name with `-` needs quotes");
            return Err(error
                .help("write it as in `\"raw-part\"` or `raw_part`")
                .help("for a difference of bags, put spaces around the `-`"));
        }
    }
    Ok(())
}

impl Scope<'_> {
    pub fn term(&mut self, node: &Node, want: Sort) -> Result<Expr> {
        let want = want.widest();
        self.count_unrolled(node)?;
        let (expr, found) = with_stack(|| self.uncoerced(node, want))?;
        match (found, want, &self.current) {
            _ if found == want => Ok(expr),
            (Sort::Place, Sort::Bag, _) => fold(Op::Tokens, vec![Expr::int(1), expr], node.span),
            (Sort::Place, Sort::Int, Some(now)) => Ok(op(Op::Count, [now.part(Sort::Bag), expr])),
            (Sort::Int, Sort::Bag | Sort::Place, _)
                if matches!(node.form, Form::Name(_) | Form::Counter(_)) =>
            {
                Err(mismatch(node.span, want, found)
                    .help("a place cannot share its name with a parameter or a loop's variable"))
            }
            _ => Err(mismatch(node.span, want, found)),
        }
    }

    fn terms(&mut self, nodes: &[Node], want: Sort) -> Result<Vec<Expr>> {
        nodes.iter().map(|node| self.term(node, want)).collect()
    }

    fn uncoerced(&mut self, node: &Node, want: Sort) -> Result<(Expr, Sort)> {
        let args = &node.args[..];
        Ok(match &node.form {
            Form::Int(0) if want == Sort::Bag => (empty_bag(), want),
            Form::Int(number) => (Expr::int(*number), Sort::Int),
            Form::Counter(at) => (Expr::int(self.counters[*at].1), Sort::Int),
            Form::Name(word) => self.name(word, node, want)?,
            Form::Label(label) => {
                let word = Word { text: format!("@{}", label.text), ..label.clone() };
                (self.ask(Query::Count, label, self.implicit(Sort::Bag, &word)?)?, Sort::Int)
            }
            Form::Call(word) => self.call(word, node)?,
            Form::Variable(name) => {
                let variable = self.variable(name, node.span)?;
                (Expr::Var(variable.slot), variable.sort.widest())
            }
            Form::As(sort) if *sort != sort.widest() => {
                let error = Error::at(node.span, "only a pattern can ask for so narrow a sort");
                return Err(error.help("`is` tests the sort of a term"));
            }
            Form::As(sort) => (self.term(&args[0], *sort)?, *sort),
            Form::Rest if !args.is_empty() => {
                let sort = if want == Sort::Net { want } else { Sort::Bag };
                (self.term(&args[0], sort)?, sort)
            }
            Form::Any | Form::Rest => {
                let error = Error::at(node.span, "this matches anything, so it has no value");
                return Err(error.help("name it in the pattern, as `?x` or `...?rest`"));
            }
            Form::Sum if want == Sort::Bag => (self.bag_sum(node)?, want),
            Form::Sum | Form::Minus => {
                if want != Sort::Int {
                    refuse_hyphen(node)?;
                    return Err(mismatch(node.span, want, self.kind(node).unwrap_or(Sort::Bag)));
                }
                (self.int_sum(args)?, want)
            }
            Form::Op(Op::Mul) if want == Sort::Bag => (self.tokens(node)?, want),
            Form::Tokens if want == Sort::Int => return Err(mismatch(node.span, want, Sort::Bag)),
            Form::Tokens => (self.tokens(node)?, Sort::Bag),
            Form::Same => (self.equality(Op::Equal, node)?, Sort::Bool),
            Form::Op(operator) => self.operation(*operator, node, want)?,
            Form::Arrow if want == Sort::Bool && args.len() == 2 => {
                let premise = op(Op::Not, [self.term(&args[0], want)?]);
                (op(Op::OrElse, [premise, self.lazy(&args[1], want)?]), want)
            }
            Form::Arrow if matches!(args[1].form, Form::Arrow) => {
                let error = Error::at(node.span, "a transition has only one `->`");
                return Err(error.help("write one for each step: `t: a -> b; u: b -> c`"));
            }
            Form::Arrow => {
                let mut bags = self.terms(args, Sort::Bag)?;
                bags.resize_with(5, empty_bag);
                (fold(Op::Arcs, bags, node.span)?, Sort::Arcs)
            }
            Form::Entry => (self.entry(node)?, Sort::Net),
            Form::Capacity => {
                let place = self.term(&args[0], Sort::Place)?;
                let count = self.number(&args[1], Role::Capacity)?;
                (op(Op::SetCapacity, [empty_net(), place, count]), Sort::Net)
            }
            Form::Net if want != Sort::Net => return Err(mismatch(node.span, want, Sort::Net)),
            Form::Net => (self.net(args)?, Sort::Net),
            Form::For(_) => (self.net(std::slice::from_ref(node))?, Sort::Net),
            Form::Join(join, binder) => {
                let kind = join.kind(want);
                (self.join(*join, binder, node, kind)?, kind)
            }
        })
    }

    /// A term that may never be evaluated, so that its value must not be checked beforehand.
    pub fn lazy(&mut self, node: &Node, want: Sort) -> Result<Expr> {
        let checks = self.checks.take();
        let expr = self.term(node, want);
        self.checks = checks;
        expr
    }

    fn operation(&mut self, operator: Op, node: &Node, want: Sort) -> Result<(Expr, Sort)> {
        let args = &node.args[..];
        Ok(match operator {
            Op::If => {
                let test = self.term(&args[0], Sort::Bool)?;
                (op(Op::If, [test, self.lazy(&args[1], want)?, self.lazy(&args[2], want)?]), want)
            }
            Op::AndThen | Op::OrElse => {
                let parts = args.iter().map(|arg| self.lazy(arg, Sort::Bool));
                (balanced(operator, parts.collect::<Result<_>>()?), Sort::Bool)
            }
            Op::Not => (op(operator, [self.term(&args[0], Sort::Bool)?]), Sort::Bool),
            Op::HasSort(sort) => (op(operator, [self.term(&args[0], sort)?]), Sort::Bool),
            Op::Equal | Op::NotEqual => (self.equality(operator, node)?, Sort::Bool),
            Op::Less | Op::LessEq | Op::Greater | Op::GreaterEq => {
                (Expr::Op(operator, self.terms(args, Sort::Int)?), Sort::Bool)
            }
            _ => (Expr::Op(operator, self.terms(args, Sort::Int)?), Sort::Int),
        })
    }

    fn equality(&mut self, operator: Op, node: &Node) -> Result<Expr> {
        let kinds = [self.kind(&node.args[0]), self.kind(&node.args[1])];
        let counts = self.current.is_some() && !matches!(node.form, Form::Same);
        let has_sum =
            node.args.iter().any(|side| matches!(side.form, Form::Sum | Form::Join(Join::Sum, _)));
        let kind = match common(kinds[0], kinds[1]) {
            Some(Sort::Place) | None if has_sum => [Sort::Bag, Sort::Int][usize::from(counts)],
            Some(Sort::Place) if counts => {
                if !node.args.iter().all(|side| matches!(side.form, Form::Name(_))) {
                    return Err(self.unresolved(node).unwrap_or_else(|| {
                        Error::at(node.span, "this could compare two places, or their tokens")
                            .help("write `a is b` or `a is not b` for the places themselves")
                            .help("write `count(a) == count(b)` for their tokens")
                    }));
                }
                Sort::Int
            }
            Some(kind) => kind,
            None => return Err(self.kindless(&node.args[0])),
        };
        Ok(Expr::Op(operator, self.terms(&node.args, kind)?))
    }

    /// A number whose range is checked as early as it is known.
    pub fn number(&mut self, node: &Node, role: Role) -> Result<Expr> {
        let mut expr = self.term(node, Sort::Int)?;
        let in_loop = !self.counters.is_empty();
        if in_loop
            && role == Role::Index
            && self.is_arithmetic(&expr)
            && let number @ Value::Int(_) = self.functions.value(&expr, node.span)?
        {
            expr = Expr::Value(number);
        }
        match (&expr, &mut self.checks) {
            // As in `if i > 0 then p[i - 1] else q`, this member may never be evaluated.
            (_, None) if in_loop => {}
            (&Expr::Value(Value::Int(number)), _) => {
                role.check(number, node.span).map_err(|error| self.recall(error))?;
            }
            (_, Some(checks)) => checks.push(Check::Range(role, expr.clone(), node.span)),
            _ => {}
        }
        Ok(expr)
    }

    /// The count and the place of `2 a`.
    pub fn count_and_place(&mut self, node: &Node) -> Result<[Expr; 2]> {
        self.refuse_two_places(node)?;
        Ok([self.number(&node.args[0], Role::Count)?, self.term(&node.args[1], Sort::Place)?])
    }

    /// Refuses `a b`, which is more likely a lost `+` than a count of tokens.
    pub fn refuse_two_places(&self, node: &Node) -> Result<()> {
        let [count, place] = &node.args[..] else { return Ok(()) };
        let error = match (&count.form, self.kind(count)) {
            (_, Some(Sort::Place)) => Error::at(count.span, "expected a count, found a place"),
            (_, Some(Sort::Net)) => return Err(mismatch(count.span, Sort::Int, Sort::Net)),
            (Form::Name(word), None) => self.unknown(word, count.args.len(), Some(Sort::Int)),
            _ => return Ok(()),
        };
        let clause = match &place.form {
            Form::Name(word) => nearest(&word.text, CLAUSES.map(|clause| clause.0)),
            _ => None,
        };
        Err(match (&count.form, &place.form) {
            (_, Form::Int(number)) => {
                error.help_instead(format!("the count comes before its place, as in `{number} a`"))
            }
            (Form::Name(word), _) if word.text == "all" => {
                error.help_instead("`clear a` takes all tokens, and `move all a to b` moves them")
            }
            _ if clause.is_some() => error.suggest(clause),
            _ => error.help("`+` joins two places; a count is a number, a `param` or `count(a)`"),
        })
    }

    fn tokens(&mut self, node: &Node) -> Result<Expr> {
        fold(Op::Tokens, self.count_and_place(node)?.into(), node.span)
    }

    fn int_sum(&mut self, terms: &[Node]) -> Result<Expr> {
        let signed = terms.iter().map(|term| match term.form {
            Form::Minus => Ok((true, self.term(&term.args[0], Sort::Int)?)),
            _ => Ok((false, self.term(term, Sort::Int)?)),
        });
        signed.collect::<Result<_>>().map(signed_sum)
    }

    /// Differences of bags are truncated, so only runs of one sign can be regrouped.
    fn bag_sum(&mut self, node: &Node) -> Result<Expr> {
        refuse_hyphen(node)?;
        let is_minus = |term: &Node| matches!(term.form, Form::Minus);
        let sum = |mut bags: Vec<Expr>| match bags.len() {
            1 => Ok(bags.remove(0)),
            _ => fold(Op::BagSum, bags, node.span),
        };
        let mut added = Vec::new();
        for (changes, run) in node.args.chunk_by(|a, b| is_minus(a) == is_minus(b)).enumerate() {
            if changes * (node.height + 1) > 4 * MAX_NESTING {
                let error = Error::at(run[0].span, "this bag turns between `+` and `-` too often");
                return Err(error.help("name its parts with `def`"));
            }
            if is_minus(&run[0]) {
                let taken = run.iter().map(|term| self.term(&term.args[0], Sort::Bag));
                added = vec![op(Op::BagDiff, [sum(added)?, sum(taken.collect::<Result<_>>()?)?])];
            } else {
                added.extend(self.terms(run, Sort::Bag)?);
            }
        }
        sum(added)
    }

    fn entry(&mut self, node: &Node) -> Result<Expr> {
        let tran = self.term(&node.args[0], Sort::Tran)?;
        let arcs = self.term(&node.args[1], Sort::Arcs)?;
        if let Some(checks) = &mut self.checks {
            checks.push(Check::Kept(tran.clone(), arcs.clone(), node.span));
        }
        let entry = op(Op::Entry, [tran.clone(), arcs]);
        Ok(match node.args.get(2) {
            Some(priority) => {
                op(Op::SetPriority, [entry, tran, self.number(priority, Role::Priority)?])
            }
            None => entry,
        })
    }

    fn net(&mut self, lines: &[Node]) -> Result<Expr> {
        let mut nets = Vec::new();
        self.net_lines(lines, &mut nets, &mut FxHashSet::default())?;
        Ok(union(nets))
    }

    /// Adds a net for each line, with the loops unrolled. `seen` has the names that they define.
    fn net_lines(
        &mut self,
        lines: &[Node],
        nets: &mut Vec<Expr>,
        seen: &mut FxHashSet<Value>,
    ) -> Result<()> {
        for line in lines {
            if let Form::For(binder) = &line.form {
                self.unroll(binder, |scope, filter| {
                    let Some(filter) = filter else {
                        return scope.net_lines(&line.args, nets, seen);
                    };
                    nets.push(op(Op::If, [filter, scope.net(&line.args)?, empty_net()]));
                    Ok(())
                })?;
                continue;
            }
            let net = self.term(line, Sort::Net)?;
            let defined = match (&line.form, &net) {
                (Form::Entry, Expr::Op(Op::Entry, args)) => Some((&args[0], "this transition")),
                (Form::Entry, Expr::Op(_, args)) => Some((&args[1], "this transition")),
                (Form::Capacity, Expr::Op(_, args)) => Some((&args[1], "this place's capacity")),
                _ => None,
            };
            // In a rule or a case, a second entry of one name is an ill-defined result instead.
            if let Some((Expr::Value(name), what)) = defined
                && self.checks.is_some()
                && !seen.insert(name.clone())
            {
                let message = format!("{what} is defined twice in its net");
                let help = match self.counters.last() {
                    Some((name, _)) => {
                        format!("give each round a name of its own, as in `t[{name}]`")
                    }
                    None => "rename one of the two, or remove it".to_owned(),
                };
                return Err(self.recall(Error::at(line.args[0].span, message).help(help)));
            }
            nets.push(net);
        }
        Ok(())
    }
}

fn union(mut nets: Vec<Expr>) -> Expr {
    match nets.len() {
        0 => empty_net(),
        1 => nets.remove(0),
        _ => Expr::Op(Op::Union, nets),
    }
}
