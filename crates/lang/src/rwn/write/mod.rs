//! A model in the native language: its declarations, in the order of the file.

mod colours;
mod measure;
mod patterns;
mod questions;
mod rates;
mod strategy;
mod terms;

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use rewnet_model::{
    ArcKind, Condition, Expr, FunctionId, Model, NodeSet, Real, RuleSort, Sort, Stem, Value,
};

use crate::Loaded;
use crate::clause::{Clause, definition};
use crate::syntax::builtins;
use crate::syntax::resolve::Arithmetic;
use crate::syntax::words::{self, REAL, RESERVED, RULE_SORTS, SORTS};
use crate::writing::namer::Namer;
use crate::writing::terms::parameter;
use crate::writing::usage::{Family, Usage};
pub use questions::Formulas;
use questions::has_questions;
use terms::{Level, Spellings, at_least, decimal};

/// A name, in quotes if it needs them.
fn quoted(name: &str) -> String {
    let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    // Quotes also keep a name from being taken for the keyword that starts a line.
    if is_word
        && !RESERVED.contains(&name)
        && !["capacity", "in", "marking", "case", "for", "priority", "place", "transition", "rate"]
            .contains(&name)
    {
        return name.to_owned();
    }
    let escaped =
        name.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\r', "\\r");
    format!("\"{escaped}\"")
}

fn sort_name(sort: Sort) -> &'static str {
    if sort == Sort::Real {
        REAL
    } else {
        words::word_for(&SORTS, sort).expect("each sort has a name")
    }
}

/// The value of a function that is just a decimal.
fn decimal_parameter(model: &Model, id: FunctionId) -> Option<Real> {
    match definition(model, id)? {
        Expr::Value(Value::Real(value)) => Some(*value),
        _ => None,
    }
}

fn twins(usage: &Usage) -> BTreeSet<Stem> {
    let has_twin = |family: &&Family| {
        usage.families.contains(&Family { is_place: !family.is_place, ..**family })
    };
    usage.families.iter().filter(has_twin).map(|family| family.stem).collect()
}

struct Printer<'a> {
    model: &'a Model,
    functions: BTreeMap<FunctionId, String>,
    /// For the clause being printed, by slot: a variable's name, its sort, and whether it is bound yet.
    variables: Vec<String>,
    sorts: Vec<Option<Sort>>,
    is_bound: Vec<bool>,
    /// Whether the terms are those of formulas, with how they spell things.
    in_formula: Option<Spellings>,
    /// The stems that are both a place and a transition.
    twins: BTreeSet<Stem>,
    /// The names of the members of all colours.
    members: BTreeSet<&'a str>,
    in_rate_of_name: bool,
    /// How the reader will take `/` and `^` in the term being printed.
    arithmetic: Cell<Arithmetic>,
}

/// The model as a `.rwn` file. Its rules come out in the form with `on`.
pub fn rwn(loaded: &Loaded) -> String {
    let model = &loaded.model;
    let mut usage = Usage::of(model);
    usage
        .functions
        .extend((0..model.functions.len()).filter(|&id| decimal_parameter(model, id).is_some()));
    rates::add_usage(model, &mut usage);
    let spellings = Spellings::of(loaded, &mut usage);
    usage.families.extend(model.labels.iter().flat_map(|label| &label.members).map(Family::of_set));
    let nodes = usage.families.iter().map(|family| model.symbols.text(family.stem));
    let builtins = builtins::function_names();
    let others = ["true", "false", "net", "marking", "missing", "case", "for", "sum", "all", "any"];
    let nodes = nodes.chain(model.labels.iter().map(|label| label.name.as_str()));
    let members = model.symbols.enumerations.iter().flat_map(|own| &own.members);
    let members: BTreeSet<_> = members.map(String::as_str).collect();
    let nodes = nodes.chain(members.iter().copied());
    let of_formulas = ["initial", "final", "fired"].into_iter().filter(|_| has_questions(loaded));
    let nodes = nodes.chain(of_formulas);
    let mut namer = Namer::new(
        '_',
        nodes.chain(builtins).chain(RESERVED).chain(ArcKind::ALL.map(ArcKind::name)).chain(others),
    );
    let functions =
        usage.functions.iter().map(|&id| (id, namer.fresh(&model.functions[id].name))).collect();
    let mut printer = Printer { twins: twins(&usage), members, ..Printer::new(model, functions) };

    let labels = printer.labels(&usage);
    let colours = printer.colour_names();
    if let Expr::Value(Value::Net(net)) = &model.first_net {
        let mut in_net = Usage::default();
        in_net.net(&net.with_capacities(Default::default()));
        usage.families.retain(|family| {
            let has_colour = printer.colours_of(family, &colours).iter().any(Option::is_some);
            has_colour || !in_net.families.contains(family)
        });
    }
    let mut head = String::new();
    let form = model.normal_form;
    for (is_on, option) in [
        (!form.drop_null, "keep_null"),
        (!form.drop_dead, "keep_dead"),
        (form.drop_isolated, "drop_isolated"),
    ] {
        head.extend(is_on.then(|| format!("option {option}\n")));
    }
    head += &printer.colour_lines(&colours);
    for family in &usage.families {
        let indices = printer.colours_of(family, &colours).into_iter();
        let name =
            printer.name(family.stem, indices.map(|own| own.unwrap_or("_").into()).collect());
        let _ = writeln!(head, "{} {name}", if family.is_place { "place" } else { "transition" });
    }
    let mut parts = vec![head.trim_end().to_owned(), labels];
    parts.extend(usage.functions.iter().map(|&id| printer.function(id)));
    let marking = printer.term(&model.first_marking, Level::Sum);
    parts.push(format!("start {} with {marking}", printer.block(&model.first_net)));
    parts.push(printer.rate_lines());
    parts.extend((0..model.rules.len()).map(|rule| printer.rule(rule)));
    parts.extend(model.control.strategies().iter().map(|own| strategy::strategy(model, own)));
    let mut questions = printer.questions(loaded, spellings);
    for named in &loaded.measures {
        let measure = printer.measure(loaded, &named.measure);
        questions.push(format!("measure {}: {measure}", quoted(&named.name)));
    }
    parts.push(questions.join("\n"));
    parts.retain(|part| !part.is_empty());
    parts.join("\n\n") + "\n"
}

impl<'m> Printer<'m> {
    fn new(model: &'m Model, functions: BTreeMap<FunctionId, String>) -> Self {
        Self {
            model,
            functions,
            variables: Vec::new(),
            sorts: Vec::new(),
            is_bound: Vec::new(),
            in_formula: None,
            twins: BTreeSet::new(),
            members: BTreeSet::new(),
            in_rate_of_name: false,
            arithmetic: Cell::new(Arithmetic::Whole),
        }
    }

    /// If it `keeps_blanks`, a variable with no name gets one that does not count in a rate.
    fn enter(&mut self, clause: &Clause, keeps_blanks: bool) {
        let mut namer = Namer::new('_', []);
        self.sorts = clause.sorts();
        let name = |(slot, (name, sort)): (usize, (&String, &Option<Sort>))| {
            if name.is_empty() && keeps_blanks {
                return format!("?_{slot}");
            }
            let wish = if name.is_empty() { sort.map_or("", sort_name) } else { name };
            format!("?{}", namer.fresh(wish))
        };
        self.variables = clause.variables.iter().zip(&self.sorts).enumerate().map(name).collect();
        self.is_bound = vec![false; clause.variables.len()];
    }

    fn set_name(&self, set: &NodeSet) -> String {
        let index = |index: &Option<u32>| index.map_or("_".to_owned(), |number| number.to_string());
        self.name(set.stem, set.indices.iter().map(index).collect())
    }

    fn labels(&self, usage: &Usage) -> String {
        let member = |set: &NodeSet| {
            let name = self.set_name(set);
            let is_twin = |other: &Family| other.stem == set.stem && other.is_place != set.is_place;
            match (usage.families.iter().any(is_twin), set.is_place) {
                (false, _) => name,
                (true, true) => format!("place {name}"),
                (true, false) => format!("transition {name}"),
            }
        };
        let lines = self.model.labels.iter().filter(|label| !label.is_made_up).map(|label| {
            let members: Vec<_> = label.members.iter().map(member).collect();
            format!("label {}: {}", quoted(&label.name), members.join(", "))
        });
        lines.collect::<Vec<_>>().join("\n")
    }

    fn function(&mut self, id: FunctionId) -> String {
        let (model, name) = (self.model, self.functions[&id].clone());
        let function = &model.functions[id];
        if let Some(value) = parameter(model, id) {
            return format!("param {name} = {value}");
        }
        if let Some(value) = decimal_parameter(model, id) {
            return format!("param {name} = {}", decimal(value));
        }
        let sorts: Vec<_> = function.arguments.iter().map(|&sort| sort_name(sort)).collect();
        let arguments =
            if sorts.is_empty() { String::new() } else { format!("({})", sorts.join(", ")) };
        let partial = if function.partial { "partial " } else { "" };
        let mut text = format!("{partial}def {name}{arguments}: {}", sort_name(function.result));
        if let Some(term) = definition(model, id) {
            return format!("{text} = {}", self.block(term));
        }
        text += " {";
        for equation in &function.equations {
            self.enter(&Clause::of_equation(equation), false);
            let patterns = equation.patterns.iter().zip(&function.arguments);
            let patterns: Vec<_> = patterns
                .map(|(pattern, &sort)| at_least(Level::Sum, self.pattern(pattern, Some(sort))))
                .collect();
            let conditions: String = equation
                .conditions
                .iter()
                .map(|part| format!(" {}", self.condition(part)))
                .collect();
            let _ = write!(
                text,
                "\n  case {}{conditions} => {}",
                patterns.join(", "),
                self.term(&equation.result, Level::Or)
            );
        }
        text + "\n}"
    }

    fn rule(&mut self, number: usize) -> String {
        let (model, rule) = (self.model, &self.model.rules[number]);
        let of_name = model.rates.of_labels.get(&number).filter(|_| !self.is_rated_by_line(number));
        let of_name = of_name.map(|term| self.rate_over_state(term));
        self.enter(&Clause::of_rule(rule), model.has_rates());
        let sort = words::word_for(&RULE_SORTS, rule.sort).expect("each sort has a name");
        let pattern = match rule.sort {
            RuleSort::Bag => self.bag_pattern(&rule.pattern),
            RuleSort::Net => {
                let parts = self.net_pattern(&rule.pattern);
                self.braces(&parts)
            }
            _ => self.bare_pattern(&rule.pattern, None),
        };
        let conditions: String =
            rule.conditions.iter().map(|part| format!("  {}\n", self.condition(part))).collect();
        let rate = rule.rate.as_ref().map(|term| self.rate(term)).or(of_name);
        let rate = rate.map(|rate| format!("  rate {rate}\n")).unwrap_or_default();
        let result = self.term(&rule.result, Level::Arrow);
        let priority = rule.priority.map(|own| format!(" priority {own}")).unwrap_or_default();
        format!(
            "rule {} on {sort}{priority} {{\n  match {pattern}\n{conditions}{rate}  become {result}\n}}",
            quoted(&rule.name)
        )
    }

    fn condition(&mut self, condition: &Condition) -> String {
        match condition {
            Condition::Test(test) => format!("when {}", self.term(test, Level::Or)),
            Condition::Match(pattern, term) => {
                let term = self.typed(term);
                format!("let {} = {term}", at_least(Level::Sum, self.pattern(pattern, None)))
            }
        }
    }
}
