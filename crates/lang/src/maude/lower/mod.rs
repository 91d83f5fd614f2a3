//! From parsed terms to the model. An operator becomes a function when it is first used.

mod command;
mod conditions;
mod equations;
mod evaluate;
mod expr;
mod first;
mod formula;
mod names;
pub mod params;
mod pattern;
mod roles;
mod rules;
mod scope;

use rewnet_model::{
    Bag, Expr, Function, FunctionId, Model, Net, Notation, Rule, Sort, Stem, Symbols,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::sentence::Outline;
use super::signature::{Extent, Operator, OperatorId};
use super::theory::Theory;
use super::unit::Unit;
use crate::error::Result;
use crate::source::{Sources, Span};
use crate::{LoadOptions, Loaded};
use roles::{may_be_name, unsupported_constructor};
use scope::Scope;

/// Where a function comes from.
#[derive(Clone, Copy)]
struct Origin {
    /// `None` for a function of our own, which is complete from the start.
    operator: Option<OperatorId>,
    first_use: Span,
}

/// One argument of an operator.
#[derive(PartialEq, Eq, Hash)]
struct Argument {
    operator: OperatorId,
    position: usize,
}

pub struct Lowering<'a> {
    theory: &'a Theory<'a>,
    options: &'a LoadOptions,
    symbols: Symbols,
    stems: FxHashMap<OperatorId, Stem>,
    functions: Vec<Function>,
    /// By function.
    origins: Vec<Origin>,
    ids: FxHashMap<OperatorId, FunctionId>,
    /// The propositions among them. The function of one says whether a state satisfies it.
    propositions: FxHashSet<OperatorId>,
    /// The arguments that some call computes: they may lack a sort.
    computed: FxHashSet<Argument>,
    /// The arguments that an equation matches with a variable of a kind, and where.
    loose: Vec<(Argument, Span)>,
    /// How many functions have their equations.
    defined: usize,
    /// The function without equations that stands for a net with an undefined term in it.
    stuck_net: Option<FunctionId>,
    /// How many operators have been copied.
    copied: usize,
    /// The steps of evaluation so far, once a formula is expanded: a short one can ask for any number.
    formula_steps: Option<u64>,
}

pub fn model(
    sources: &Sources,
    file: &str,
    theory: &Theory,
    top: &Unit,
    options: &LoadOptions,
) -> Result<Loaded> {
    options.check_params(file, &params::names(theory).collect::<Vec<_>>())?;
    let mut lowering = Lowering::new(theory, options)?;
    let (net, marking) =
        (theory.start("net", Sort::Net, top)?, theory.start("m0", Sort::Bag, top)?);
    let first_net = lowering.expr(&net, &Scope::default())?;
    let first_marking = lowering.expr(&marking, &Scope::default())?;
    let rules = lowering.rules(sources)?;
    let declared = names::declared(&lowering);
    let (model, origins) = lowering.finish(sources, rules, [first_net, first_marking])?;
    let first = first::state(&model, &origins, [net.span, marking.span], options)?;
    let notes = names::rules_named_like_transitions(theory, sources);
    Ok(Loaded { notes, declared, ..Loaded::new(model, first) })
}

impl<'a> Lowering<'a> {
    pub fn new(theory: &'a Theory<'a>, options: &'a LoadOptions) -> Result<Self> {
        let (mut symbols, mut stems) = (Symbols::default(), FxHashMap::default());
        symbols.notation = Notation::Parentheses;
        let mut taken = FxHashMap::default();
        for (id, operator) in theory.signature.operators.iter().enumerate() {
            if may_be_name(theory, id) {
                // Overloads on two enumerated sorts must not give the same names.
                let key = (&operator.name, operator.result.kind, operator.arguments.len());
                let primes = taken.entry(key).and_modify(|count| *count += 1).or_insert(0);
                stems.insert(id, symbols.intern(&(operator.name.clone() + &"'".repeat(*primes))));
            }
        }
        params::check(theory, options)?;
        Ok(Self {
            theory,
            options,
            symbols,
            stems,
            functions: Vec::new(),
            origins: Vec::new(),
            ids: FxHashMap::default(),
            propositions: FxHashSet::default(),
            computed: FxHashSet::default(),
            loose: Vec::new(),
            defined: 0,
            stuck_net: None,
            copied: 0,
            formula_steps: None,
        })
    }

    /// The model, and where each of its functions is defined.
    fn finish(
        mut self,
        sources: &Sources,
        rules: Vec<Rule>,
        first: [Expr; 2],
    ) -> Result<(Model, Vec<Span>)> {
        self.define_all()?;
        let origins: Vec<_> = self.origins.iter().map(|origin| self.blame(*origin)).collect();
        let Self { symbols, mut functions, theory, .. } = self;
        for (function, &span) in functions.iter_mut().zip(&origins) {
            function.origin = sources.position(span);
        }
        let [first_net, first_marking] = first;
        let empty = Model::of_net(symbols, Net::empty(), Bag::default(), theory.normal_form);
        Ok((Model { functions, rules, first_net, first_marking, ..empty }, origins))
    }

    fn operator(&self, id: OperatorId) -> &'a Operator {
        &self.theory.signature.operators[id]
    }

    fn equations(&self, id: OperatorId) -> &'a [Outline] {
        self.theory.equations.get(&id).map_or(&[], Vec::as_slice)
    }

    /// Where a function is defined.
    fn blame(&self, Origin { operator, first_use }: Origin) -> Span {
        let Some(id) = operator else { return first_use };
        let equation = self.equations(id).first().map(|outline| super::lex::span_of(&outline.left));
        equation.or(self.operator(id).span).unwrap_or(first_use)
    }

    /// The function of an operator. [`Self::define_all`] gives it its equations.
    fn function(&mut self, id: OperatorId, span: Span) -> Result<FunctionId> {
        if let Some(&function) = self.ids.get(&id) {
            return Ok(function);
        }
        let operator = self.operator(id);
        if operator.is_constructor
            && !operator.arguments.is_empty()
            && !self.stems.contains_key(&id)
        {
            return Err(unsupported_constructor(operator, span));
        }
        let arguments = operator.arguments.iter().map(|&argument| self.sort(argument, span));
        let result = match operator.result.extent {
            Extent::UserSort(number) => self.theory.signature.user_sorts[number].within,
            _ => None,
        };
        let result = result.map_or_else(|| self.sort(operator.result, span), Ok)?;
        let mut function = Function::new(&operator.name, arguments.collect::<Result<_>>()?, result);
        function.partial = operator.result.extent == Extent::Whole;
        Ok(self.add_function(function, Some(id), span))
    }

    fn add_function(
        &mut self,
        function: Function,
        operator: Option<OperatorId>,
        first_use: Span,
    ) -> FunctionId {
        let added = self.functions.len();
        self.functions.push(function);
        self.origins.push(Origin { operator, first_use });
        self.ids.extend(operator.map(|id| (id, added)));
        added
    }

    /// Gives its equations to each function that has been used, and to those that they use.
    fn define_all(&mut self) -> Result<()> {
        while let Some(&Origin { operator, first_use }) = self.origins.get(self.defined) {
            if let Some(id) = operator {
                self.functions[self.defined].equations = self.definition(id, first_use)?;
            }
            self.defined += 1;
        }
        match self.loose.iter().find(|(argument, _)| self.computed.contains(argument)) {
            Some(&(_, span)) => Err(pattern::kind_variable(span)),
            None => Ok(()),
        }
    }
}
