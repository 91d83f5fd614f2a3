//! The terms of one command. Each command gets a model of its own, with only what it uses.

use rewnet_model::{Equation, Expr, Formula, Function, Op, Pattern, Sort, State, Value};

use super::scope::Scope;
use super::{Lowering, first};
use crate::Loaded;
use crate::error::{Error, Result};
use crate::maude::declare::Variables;
use crate::maude::print::{Members, Printer, Spelling};
use crate::maude::signature::{KindInfo, Meaning, Type};
use crate::maude::task::{Goal, Subject, Task};
use crate::maude::term::{Fragment, Head, Term};
use crate::show;
use crate::source::Sources;

impl Lowering<'_> {
    /// `reduce`, which may ask for the model checker.
    pub fn reduce(mut self, sources: &Sources, term: Term) -> Result<Task> {
        let signature = &self.theory.signature;
        let term = self.named_check(term)?;
        if term.meaning(signature) == Some(&Meaning::ModelCheck) {
            let (first, formula) = (self.first(&term.arguments[0])?, self.ltl(&term.arguments[1])?);
            return Ok(Task::Check(Box::new(self.subject(sources, first)?), formula));
        }
        let value = self.value(&term, &Scope::default(), &[])?;
        let KindInfo { name: kind, widest } = &signature.kinds[term.kind];
        let sort = match &value {
            Value::Undefined(_) if value != Value::missing() => {
                return Ok(Task::Undefined(self.why_undefined(&value, term.span)?));
            }
            _ if widest.is_none() => kind.clone(),
            Value::Int(0) => "Zero".to_owned(),
            _ => {
                let narrow = ["NzNat", "NzInt", "NeBagP", "Entry{Tran,Imatrix}", kind];
                let has = |name: &&str| {
                    self.sort(signature.types[*name], term.span)
                        .is_ok_and(|sort| value.has_sort(sort))
                };
                narrow.into_iter().find(has).map_or(format!("[{kind}]"), str::to_owned)
            }
        };
        let (printer, members) = (self.printer(), self.member_names(signature.types[kind]));
        let term = self.interpret(term.span, |interpreter| {
            Ok(printer.value(interpreter.model, &value, &members))
        })?;
        Ok(Task::Value { sort, term })
    }

    /// The `modelCheck` that a constant stands for, or else the term itself.
    fn named_check(&self, term: Term) -> Result<Term> {
        let result = self.theory.signature.types.get("ModelCheckResult");
        if let Head::Operator(id) = term.head
            && let [outline] = self.equations(id)
            && result.is_some_and(|result| result.kind == term.kind)
            && term.arguments.is_empty()
            && outline.condition.is_none()
        {
            return Ok(outline.parse(self.theory.grammar(outline.unit))?.right);
        }
        Ok(term)
    }

    /// The state that a command starts from.
    pub fn first(&mut self, term: &Term) -> Result<State> {
        if term.kind != self.theory.signature.kind(Sort::State) {
            return Err(Error::at(term.span, "expected a term of sort System")
                .help("declare `subsort System < State .`"));
        }
        let cause = match self.value(term, &Scope::default(), &[])?.into_state() {
            Ok(state) => return Ok(state),
            Err(cause) => self.interpret(term.span, |interpreter| {
                Ok(show::ill_defined(interpreter.model, &cause))
            })?,
        };
        Err(first::ill_defined(&cause, term.span, self.options))
    }

    /// What a `search` looks for. `declared` has the variables that are shown without their sort.
    pub fn goal(
        &mut self,
        term: &Term,
        condition: &[Fragment],
        declared: &Variables,
        notes: &mut Vec<String>,
    ) -> Result<Goal> {
        let signature = &self.theory.signature;
        let mut scope = Scope { evaluated: Some(Vec::new()), ..Scope::of_left_side() };
        let pattern = self.pattern(term, &mut scope)?;
        notes.extend(scope.evaluated.take().into_iter().flatten().map(|name| {
            format!("`{name}` in a pattern stands for its value here; in Maude it matches nothing")
        }));
        let conditions = self.conditions(condition, &mut scope)?;
        let mut variables = vec![Default::default(); scope.names.len()];
        for (head, &slot) in &scope.slots {
            let Head::Variable(name, sort) = head else { continue };
            let shown = match declared.get(name) == Some(sort) {
                true => name.to_string(),
                false => format!("{name}:{}", signature.name_of(*sort)),
            };
            variables[slot] = (shown, self.member_names(*sort));
        }
        let matched = condition.iter().filter_map(|fragment| match fragment {
            Fragment::Match(pattern, _) => Some(pattern),
            _ => None,
        });
        let has_choices = (matched.chain([term]).flat_map(Term::subterms))
            .any(|part| part.is(Op::BagSum, signature) || part.is(Op::Union, signature));
        let truth = |holds| Expr::Value(Value::Bool(holds));
        let case = Equation {
            variables: scope.names,
            patterns: vec![pattern],
            conditions,
            result: truth(true),
        };
        let patterns = vec![Pattern::Var(0, Sort::State)];
        let otherwise = Equation {
            variables: vec![String::new()],
            patterns,
            ..Equation::constant(truth(false))
        };
        let mut function = Function::new("such that", vec![Sort::State], Sort::Bool);
        function.equations = vec![case.clone(), otherwise];
        let function = self.add_function(function, None, term.span);
        let predicate = Formula::Holds(Expr::Call(function, vec![Formula::state()]));
        Ok(Goal { predicate, has_choices, case, variables })
    }

    /// The module's rules, to be run from `first`.
    pub fn subject(mut self, sources: &Sources, first: State) -> Result<Subject> {
        let (rules, printer) = (self.rules(sources)?, self.printer());
        let parts = [Value::Net(first.net.clone()), Value::Bag(first.marking.clone())];
        let (model, _) = self.finish(sources, rules, parts.map(Expr::Value))?;
        Ok(Subject { loaded: Loaded::new(model, first), printer })
    }

    fn member_names(&self, sort: Type) -> Members {
        let members = self.members(sort).into_iter().flatten();
        members.map(|id| self.operator(id).name.clone()).collect()
    }

    fn printer(&self) -> Printer {
        let spelling = |(&id, &stem): (&usize, &_)| {
            let operator = self.operator(id);
            let sort = self.theory.signature.kinds[operator.result.kind].widest?;
            let indices = operator.arguments.iter().map(|&sort| self.member_names(sort)).collect();
            let spelling =
                Spelling { name: operator.name.clone(), syntax: operator.syntax.clone(), indices };
            Some(((stem, sort, operator.arguments.len()), spelling))
        };
        Printer {
            names: self.stems.iter().filter_map(spelling).collect(),
            firing_label: self.theory.firing_label.clone(),
            rule_labels: self
                .theory
                .rules
                .iter()
                .map(|(outline, _)| outline.label.clone())
                .collect(),
        }
    }
}
