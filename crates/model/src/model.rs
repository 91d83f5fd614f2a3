//! A whole model: its first state, its rules and the functions that it defines.

use std::sync::{Arc, OnceLock};

use crate::{
    Bag, Condition, Control, Expr, Net, NodeLabel, NormalForm, Pattern, Place, Placement, Priority,
    Rates, Slot, Sort, Symbols, Value,
};

/// A rewritable Petri net.
#[derive(Clone, Debug)]
pub struct Model {
    /// The text of names.
    pub symbols: Symbols,
    /// Parameters, named nets and helper definitions. A [`FunctionId`](crate::FunctionId) is an
    /// index here.
    pub functions: Vec<Function>,
    /// The rules.
    pub rules: Vec<Rule>,
    /// The strategies, which say when the rules that they name may apply.
    pub control: Control,
    /// The first net: a term without variables.
    pub first_net: Expr,
    /// The first marking: a term without variables.
    pub first_marking: Expr,
    /// What leaves a net by itself.
    pub normal_form: NormalForm,
    /// The classes of nodes. Rules see them through functions; a symmetry must respect them.
    pub labels: Vec<NodeLabel>,
    /// Sets of places that the model's file calls sequential components. They mean nothing, and
    /// only guide the order of decision diagrams.
    pub units: Vec<Vec<Place>>,
    /// Where the editors of its nets drew their nodes.
    pub placement: Arc<Placement>,
    /// The rates that belong to names.
    pub rates: Rates,
    /// Whether it comes from [`Self::for_chain`]. A symmetry must then respect its rates, and how
    /// many matches each rule has.
    pub is_for_chain: bool,
}

impl Model {
    /// A model that is only a first state.
    pub fn of_net(symbols: Symbols, net: Net, marking: Bag, form: NormalForm) -> Self {
        Self {
            symbols,
            functions: Vec::new(),
            rules: Vec::new(),
            control: Control::default(),
            first_net: Expr::Value(Value::Net(net)),
            first_marking: Expr::Value(Value::Bag(marking)),
            normal_form: form,
            labels: Vec::new(),
            units: Vec::new(),
            placement: Arc::default(),
            rates: Rates::default(),
            is_for_chain: false,
        }
    }

    /// Whether it has a strategy, or a rule that states a priority.
    pub fn controls_rules(&self) -> bool {
        !self.control.strategies().is_empty()
            || self.rules.iter().any(|rule| rule.priority.is_some())
    }

    /// Whether some rule states a priority above 0, by which it can hold other steps back.
    pub fn ranks_rules(&self) -> bool {
        self.rules.iter().any(|rule| rule.priority > Some(0))
    }

    /// How many numbers a [`Label::Rule`](crate::Label::Rule) can have: one for each rule, and
    /// after those one for each atomic block.
    pub fn rule_labels(&self) -> usize {
        self.rules.len() + self.control.blocks().len()
    }

    /// The atomic block that a [`Label::Rule`](crate::Label::Rule) stands for, if it is no rule.
    pub fn block_of_label(&self, label: usize) -> Option<usize> {
        label.checked_sub(self.rules.len())
    }

    /// The number in the [`Label::Rule`](crate::Label::Rule) of an atomic block.
    pub fn label_of_block(&self, block: usize) -> usize {
        self.rules.len() + block
    }

    /// Whether a [`Label::Rule`](crate::Label::Rule) can be a step: an atomic block is one, and so is
    /// a rule that is not named only inside such blocks.
    pub fn label_is_a_step(&self, label: usize) -> bool {
        self.block_of_label(label).is_some() || self.control.is_a_step(label)
    }

    /// The name of a rule or, for an atomic block, of its strategy.
    pub fn name_of_label(&self, label: usize) -> &str {
        match self.block_of_label(label) {
            None => &self.rules[label].name,
            Some(block) => &self.control.strategies()[self.control.blocks()[block].strategy].name,
        }
    }

    /// The priority that a rule states or, for an atomic block, the highest that its rules state.
    pub fn priority_of_label(&self, label: usize) -> Option<Priority> {
        match self.block_of_label(label) {
            None => self.rules[label].priority,
            Some(block) => (self.control.blocks()[block].rules())
                .filter_map(|rule| self.rules[rule].priority)
                .max(),
        }
    }
}

/// An operator that the model defines. One without arguments is a constant, such as a parameter.
#[derive(Clone, Debug)]
pub struct Function {
    /// Its name in the source.
    pub name: String,
    /// The file and line that define it, for messages.
    pub origin: String,
    /// The sorts of its arguments.
    pub arguments: Vec<Sort>,
    /// The sort of its result.
    pub result: Sort,
    /// Whether an application that no equation reduces lacks even a sort (Maude's `~>`).
    pub partial: bool,
    /// The first match of the first equation that applies gives the result.
    pub equations: Vec<Equation>,
    /// If the equations total the tokens of a bag in the places of a label: its number in
    /// [`Model::labels`]. The compiled path then takes that sum at once.
    pub total_of: Option<usize>,
    /// Whether it only asks which nodes have a label. Its first match is then as good as any other.
    pub asks_label: bool,
    /// If it tells whether one of some rules has a match: those.
    pub matches_rules: Vec<usize>,
    /// The value of a constant, once it has been evaluated.
    pub(crate) constant: OnceLock<Value>,
}

impl Function {
    /// A total function with no equation yet. A constant keeps the first value that it gives, so
    /// its equations must be complete before anything is evaluated.
    pub fn new(name: impl Into<String>, arguments: Vec<Sort>, result: Sort) -> Self {
        Self {
            name: name.into(),
            origin: String::new(),
            arguments,
            result,
            partial: false,
            equations: Vec::new(),
            total_of: None,
            asks_label: false,
            matches_rules: Vec::new(),
            constant: OnceLock::new(),
        }
    }
}

/// One case of a [`Function`].
#[derive(Clone, Debug)]
pub struct Equation {
    /// The name of each variable, by slot.
    pub variables: Vec<String>,
    /// A pattern for each argument.
    pub patterns: Vec<Pattern>,
    /// What must hold besides.
    pub conditions: Vec<Condition>,
    /// The result.
    pub result: Expr,
}

impl Equation {
    /// The one equation of a constant.
    pub fn constant(result: Expr) -> Self {
        Self { variables: Vec::new(), patterns: Vec::new(), conditions: Vec::new(), result }
    }
}

/// What a rule rewrites.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuleSort {
    /// The net and the marking together.
    State,
    /// Any non-empty set of the net's transitions.
    Net,
    /// The arcs of one transition.
    Arcs,
    /// Any non-empty part of the marking or of an arc bag; or an empty one, whole.
    Bag,
    /// One occurrence of a place, in the marking or in any arc.
    Place,
    /// The name of one transition.
    Tran,
}

/// A rewrite rule. It applies in every way that its pattern and conditions match.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Its label. Several rules may share one.
    pub name: String,
    /// The priority that it states. Without one it counts as 0 against other rules, and no
    /// transition holds it back.
    pub priority: Option<Priority>,
    /// What it rewrites: the kind of `pattern` and of `result`.
    pub sort: RuleSort,
    /// The name of each variable, by slot; empty for one that the reader made up.
    pub variables: Vec<String>,
    /// The variables that stand for members of an enumeration, each with the position of that in
    /// [`Symbols::enumerations`].
    pub enumerated: Vec<(Slot, usize)>,
    /// The left-hand side.
    pub pattern: Pattern,
    /// What must hold besides.
    pub conditions: Vec<Condition>,
    /// The right-hand side.
    pub result: Expr,
    /// The rate of each match, if it states one: a real term over its variables.
    pub rate: Option<Expr>,
}

impl Rule {
    /// The variables that its author named. Matches that agree in these count once in a rate.
    pub fn named_variables(&self) -> impl Iterator<Item = Slot> {
        (0..self.variables.len()).filter(|&slot| !self.variables[slot].is_empty())
    }

    /// For a rule on part of a bag or net: its pattern with one more rest, which takes the part
    /// that stays. That variable's slot comes after those of the rule's variables.
    pub fn pattern_in_context(&self) -> Pattern {
        let (entries, mut rests) = match self.pattern.clone() {
            Pattern::Bag { entries, rests } | Pattern::Net { entries, rests } => (entries, rests),
            Pattern::Value(value) => (constant_entries(&value), Vec::new()),
            whole => (Vec::new(), vec![whole]),
        };
        if self.sort == RuleSort::Net {
            rests.push(Pattern::Var(self.variables.len(), Sort::Net));
            Pattern::Net { entries, rests }
        } else {
            rests.push(Pattern::Var(self.variables.len(), Sort::Bag));
            Pattern::Bag { entries, rests }
        }
    }
}

/// The entry patterns that match exactly this bag or net.
fn constant_entries(value: &Value) -> Vec<(Pattern, Pattern)> {
    let entry = |key, value| (Pattern::Value(key), Pattern::Value(value));
    match value {
        Value::Bag(bag) => bag
            .iter()
            .map(|(place, count)| entry(Value::Place(place), Value::Int(count.into())))
            .collect(),
        Value::Net(net) => (net.entries().iter())
            .map(|(tran, arcs)| entry(Value::Tran(*tran), Value::of_arcs(arcs)))
            .collect(),
        other => panic!("{other:?} was given for a bag or a net"),
    }
}
