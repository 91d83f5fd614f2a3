//! The functions of a model. Each is lowered when it is first needed, as the bounds of a loop may
//! call any of them.

use std::cell::{Cell, Ref, RefCell};

use rewnet_model::{
    Control, Equation, Expr, FunctionId, Model, NodeLabel, NormalForm, Rule, Sort, Value,
    with_stack,
};
use rustc_hash::FxHashSet;

use super::choice;
use super::names::{Body, Label, Names};
use super::scope::{Bindings, Definitions, Scope};
use super::stated::Stated;
use crate::LoadOptions;
use crate::error::{Error, Result};
use crate::sketch::side_by_side;
use crate::source::Span;
use crate::syntax::budget::Budget;
use crate::syntax::build::{empty_bag, empty_net};
use crate::syntax::errors::{past_limit, undefined};
use crate::syntax::labels::Query;
use crate::syntax::resolve::Check;
use crate::syntax::tree::{Term, Word};

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Waiting,
    Busy,
    Lowered,
    /// So is all that it calls.
    Ready,
}

pub struct Functions<'a> {
    names: &'a Names<'a>,
    options: &'a LoadOptions,
    budget: Budget,
    /// It has no first state yet.
    model: RefCell<Model>,
    stages: Vec<Cell<Stage>>,
    checks: RefCell<Vec<Check>>,
    rates: RefCell<Vec<Stated>>,
}

/// A model with all its functions.
pub struct Finished {
    pub model: Model,
    /// What is left to check in it.
    pub checks: Vec<Check>,
    pub rates: Vec<Stated>,
    /// What it has cost so far.
    pub budget: Budget,
}

fn calls(expr: &Expr, found: &mut Vec<FunctionId>) {
    if let Expr::Call(id, _) = expr {
        found.push(*id);
    }
    if let Expr::Op(_, args) | Expr::Call(_, args) = expr {
        with_stack(|| args.iter().for_each(|arg| calls(arg, found)));
    }
}

impl<'a> Functions<'a> {
    pub fn new(names: &'a Names<'a>, options: &'a LoadOptions, normal_form: NormalForm) -> Self {
        let label = |own: &Label| NodeLabel {
            name: own.name.clone(),
            members: Vec::new(),
            is_made_up: own.family.is_some(),
        };
        let model = RefCell::new(Model {
            symbols: names.symbols.clone(),
            functions: names.functions.clone(),
            rules: Vec::new(),
            control: Default::default(),
            first_net: empty_net(),
            first_marking: empty_bag(),
            normal_form,
            labels: names.labels.iter().map(label).collect(),
            units: names.imports.iter().flat_map(|built| built.units.clone()).collect(),
            placement: side_by_side(names.imports.iter().flat_map(|built| built.pages.clone()))
                .into(),
            rates: Default::default(),
            is_for_chain: false,
        });
        let stages = vec![Cell::new(Stage::Waiting); names.functions.len()];
        Self {
            names,
            options,
            budget: Budget::default(),
            model,
            stages,
            checks: RefCell::default(),
            rates: RefCell::default(),
        }
    }

    pub fn add_steps(&self, rules: Vec<Rule>, control: Control) {
        let model = &mut *self.model.borrow_mut();
        (model.rules, model.control) = (rules, control);
    }

    /// `rate NAME = TERM`, after [`Self::add_steps`].
    pub fn rate_line(&self, name: &Term, term: &Term) -> Result<()> {
        self.scope().rate_line(&self.model, name, term)
    }

    pub fn finish(self) -> Result<Finished> {
        (0..self.stages.len()).try_for_each(|id| self.lower(id))?;
        Ok(Finished {
            model: self.model.into_inner(),
            checks: self.checks.into_inner(),
            rates: self.rates.into_inner(),
            budget: self.budget,
        })
    }

    /// A scope in which nothing is bound yet.
    pub fn scope(&self) -> Scope<'_> {
        Scope::with(Bindings::new(self.names, self))
    }

    /// A term that is sure to be evaluated.
    pub fn constant(&self, tree: &Term, sort: Sort) -> Result<Expr> {
        let mut scope = Scope { checks: Some(Vec::new()), ..self.scope() };
        let term = scope.term(tree, sort)?;
        self.checks.borrow_mut().extend(scope.checks.into_iter().flatten());
        Ok(term)
    }

    pub fn lower(&self, id: FunctionId) -> Result<()> {
        if self.stages[id].get() == Stage::Waiting {
            self.stages[id].set(Stage::Busy);
            let equations = with_stack(|| self.equations(id))?;
            self.model.borrow_mut().functions[id].equations = equations;
            self.stages[id].set(Stage::Lowered);
        }
        Ok(())
    }

    fn equations(&self, id: FunctionId) -> Result<Vec<Equation>> {
        let term = match self.names.origins[id].body {
            Body::Param(tree) => {
                let mut scope = self.scope();
                scope.context.param = Some(id);
                let function = &self.names.functions[id];
                let default = scope.term(tree, function.result)?;
                self.options
                    .param(&function.name)
                    .map_or(default, |given| given.term(function.result))
            }
            Body::DrawnParam(parameter) => Expr::Value(parameter.value.clone()),
            Body::Net(tree) => self.constant(tree, Sort::Net)?,
            Body::Marking(tree) => self.constant(tree, Sort::Bag)?,
            Body::DrawnNet(at) => Expr::Value(Value::Net(self.names.imports[at].net.clone())),
            Body::DrawnMarking(at) => {
                Expr::Value(Value::Bag(self.names.imports[at].marking.clone()))
            }
            Body::Def(def) => {
                return def.cases.iter().map(|case| self.scope().case(def, case)).collect();
            }
            Body::Choices(stem) => return Ok(choice::equations(id, stem)),
            Body::Label(at, Query::Place) => {
                let mut scope = self.scope();
                let mut sets = Vec::from_iter(self.names.labels[at].family.clone());
                let members = &self.names.labels[at].members;
                members.iter().try_for_each(|member| scope.label_members(member, &mut sets))?;
                sets.sort();
                sets.dedup();
                let label = &mut self.model.borrow_mut().labels[at];
                label.members = sets;
                return Ok(Query::Place.equations(label, id));
            }
            Body::Label(at, query) => {
                let label = self.label(at, self.names.origins[id].span)?;
                return Ok(query.equations(&label, self.names.labels[at].first));
            }
        };
        Ok(vec![Equation::constant(term)])
    }

    /// A label with its members, which its first function finds.
    fn label(&self, at: usize, span: Span) -> Result<Ref<'_, NodeLabel>> {
        self.prepare(&Expr::Call(self.names.labels[at].first, Vec::new()), span)?;
        Ok(Ref::map(self.model.borrow(), |model| &model.labels[at]))
    }

    /// Lowers all that a term calls, however indirectly.
    fn prepare(&self, term: &Expr, span: Span) -> Result<()> {
        let (mut pending, mut seen) = (Vec::new(), FxHashSet::default());
        calls(term, &mut pending);
        while let Some(id) = pending.pop() {
            if self.stages[id].get() == Stage::Busy {
                let name = match self.names.origins[id].body {
                    Body::Label(at, _) => &self.names.labels[at].name,
                    _ => &self.names.functions[id].name,
                };
                let message = format!("this needs `{name}`, which cannot be read without it");
                return Err(Error::at(span, message).help("break the circle with a `param`"));
            }
            if self.stages[id].get() == Stage::Ready || !seen.insert(id) {
                continue;
            }
            self.lower(id)?;
            for equation in &self.model.borrow().functions[id].equations {
                calls(&equation.result, &mut pending);
                for condition in &equation.conditions {
                    calls(condition.term(), &mut pending);
                }
            }
        }
        for id in seen {
            self.stages[id].set(Stage::Ready);
        }
        Ok(())
    }
}

impl Definitions for Functions<'_> {
    fn budget(&self) -> &Budget {
        &self.budget
    }

    fn options(&self) -> &LoadOptions {
        self.options
    }

    fn take_clause(&self, outer: &Scope, name: &Term, tran: &Expr, rate: &Term) -> Result<()> {
        outer.rate_clause(name, tran, rate)
    }

    fn state_rate(&self, rate: Stated) {
        self.rates.borrow_mut().push(rate);
    }

    fn check_query(&self, number: usize, label: &Word, query: Query) -> Result<()> {
        query.check(&*self.label(number, label.span)?, label)
    }

    fn value(&self, term: &Expr, span: Span) -> Result<Value> {
        self.prepare(term, span)?;
        let value = self.budget.eval(&self.model.borrow(), term);
        value.map_err(|fault| self.options.recall(past_limit(&fault, span)))
    }

    fn defined(&self, term: &Expr, span: Span) -> Result<Value> {
        match self.value(term, span)? {
            stuck @ Value::Undefined(_) => {
                Err(self.options.recall(undefined(&self.model.borrow(), &stuck, span)))
            }
            value => Ok(value),
        }
    }
}
