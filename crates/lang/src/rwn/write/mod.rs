//! A model in the native language.

mod colours;
mod measure;
mod questions;
mod rates;
mod real;
mod strategy;

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use rewnet_model::{
    Condition, Expr, FunctionId, Model, NodeSet, Op, Pattern, Place, Real, RuleSort, Sort, Stem,
    Tran, Value, with_stack,
};

use crate::Loaded;
use crate::clause::{Clause, definition};
use crate::syntax::resolve::Arithmetic;
use crate::syntax::words::{
    self, ARC_BAGS, CLAUSES, FUNCTIONS, KINDS, REAL, RESERVED, RULE_SORTS, SORTS,
};
use crate::writing::namer::Namer;
use crate::writing::terms::{is_empty_bag, kind, parameter, ranked_entry, spell_out};
use crate::writing::usage::{Family, Usage};
pub use questions::formula;
use questions::{Spellings, has_questions};

/// How tightly a term binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Arrow,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Tokens,
    Product,
    Atom,
}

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

fn at_least(least: Level, (level, text): (Level, String)) -> String {
    if level < least { format!("({text})") } else { text }
}

fn arrow(sides: impl Iterator<Item = String>) -> String {
    let sides: Vec<_> = sides.collect();
    let clauses = CLAUSES.iter().map(|&(word, kind)| (word, &sides[kind as usize]));
    let clauses =
        clauses.filter(|&(_, bag)| bag != "0").map(|(word, bag)| format!(" {word} {bag}"));
    format!("{} -> {}{}", sides[0], sides[1], clauses.collect::<String>())
}

/// An operator that integers and reals share. `operand` writes the one at an index, at least so tightly.
fn arithmetic(
    op: Op,
    arity: usize,
    operand: impl Fn(usize, Level) -> String,
) -> Option<(Level, String)> {
    let (level, left, right) = match op {
        Op::Add | Op::Sub => (Level::Sum, Level::Sum, Level::Product),
        Op::Mul | Op::Quo | Op::Rem => (Level::Product, Level::Product, Level::Atom),
        Op::Pow => (Level::Product, Level::Atom, Level::Atom),
        Op::Less | Op::LessEq | Op::Greater | Op::GreaterEq => {
            (Level::Comparison, Level::Sum, Level::Sum)
        }
        Op::Neg => return Some((Level::Atom, format!("(-{})", operand(0, Level::Atom)))),
        Op::Min | Op::Max | Op::Abs => {
            let args: Vec<_> = (0..arity).map(|at| operand(at, Level::Or)).collect();
            return Some((
                Level::Atom,
                format!("{}({})", words::function_name(op)?, args.join(", ")),
            ));
        }
        _ => return None,
    };
    Some((
        level,
        format!("{} {} {}", operand(0, left), words::operator_symbol(op)?, operand(1, right)),
    ))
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
    let builtins = FUNCTIONS.iter().map(|row| row.name).chain(ARC_BAGS.map(|(name, _)| name));
    let others = [
        "has", "true", "false", "net", "marking", "missing", "case", "for", "sum", "all", "any",
        "labelled",
    ];
    let nodes = nodes.chain(model.labels.iter().map(|label| label.name.as_str()));
    let members = model.symbols.enumerations.iter().flat_map(|own| &own.members);
    let members: BTreeSet<_> = members.map(String::as_str).collect();
    let nodes = nodes.chain(members.iter().copied());
    let of_formulas = ["initial", "final", "fired"].into_iter().filter(|_| has_questions(loaded));
    let nodes = nodes.chain(of_formulas);
    let mut namer =
        Namer::new('_', nodes.chain(builtins).chain(RESERVED).chain(KINDS).chain(others));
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

    /// A net on one line, except in a property, which a `;` would end.
    fn braces(&self, parts: &[String]) -> String {
        let separator = if self.in_formula.is_some() { "\n  " } else { "; " };
        if parts.is_empty() { "{}".to_owned() } else { format!("{{ {} }}", parts.join(separator)) }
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
            return format!("param {name} = {}", real::decimal(value));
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

    fn name(&self, stem: Stem, mut indices: Vec<String>) -> String {
        self.name_members(stem, &mut indices);
        let mut stem = quoted(self.model.symbols.text(stem));
        if self.in_formula.is_some() && stem.chars().all(|letter| "AEXFGUR".contains(letter)) {
            stem = format!("\"{stem}\"");
        }
        if indices.is_empty() { stem } else { format!("{stem}[{}]", indices.join(", ")) }
    }

    /// The text of a pattern that needs no parentheses where it stands.
    fn bare_pattern(&mut self, pattern: &Pattern, usual: Option<Sort>) -> String {
        let (_, text) = self.pattern(pattern, usual);
        text
    }

    /// A pattern where a lone variable has the `usual` sort, if it has any.
    fn pattern(&mut self, pattern: &Pattern, usual: Option<Sort>) -> (Level, String) {
        let text = match pattern {
            &Pattern::Var(slot, sort) => {
                let is_plain =
                    std::mem::replace(&mut self.is_bound[slot], true) || usual == Some(sort);
                let name = &self.variables[slot];
                if is_plain { name.clone() } else { format!("({name} as {})", sort_name(sort)) }
            }
            Pattern::Value(value) => return self.leveled(&Expr::Value(value.clone())),
            Pattern::Succ(inner) => {
                format!("succ({})", with_stack(|| self.bare_pattern(inner, Some(Sort::Nat))))
            }
            Pattern::Place(stem, indices) | Pattern::Tran(stem, indices) => {
                let indices =
                    indices.iter().map(|index| self.bare_pattern(index, Some(Sort::Nat))).collect();
                self.name(*stem, indices)
            }
            Pattern::Bag { .. } => return (Level::Sum, self.bag_pattern(pattern)),
            Pattern::Arcs(bags) => {
                return (Level::Arrow, arrow(bags.iter().map(|bag| self.bag_pattern(bag))));
            }
            Pattern::Net { .. } => {
                let parts = self.net_pattern(pattern);
                self.braces(&parts)
            }
            Pattern::State(parts) => {
                let net = self.bare_pattern(&parts[0], Some(Sort::Net));
                format!("state({net}, {})", self.bare_pattern(&parts[1], Some(Sort::Bag)))
            }
        };
        (Level::Atom, text)
    }

    fn atom(&mut self, pattern: &Pattern, usual: Sort) -> String {
        at_least(Level::Atom, self.pattern(pattern, Some(usual)))
    }

    fn bag_pattern(&mut self, pattern: &Pattern) -> String {
        let (entries, rests) = match pattern {
            Pattern::Bag { entries, rests } => (&entries[..], &rests[..]),
            Pattern::Value(value) => return self.term(&Expr::Value(value.clone()), Level::Sum),
            whole => (&[][..], std::slice::from_ref(whole)),
        };
        // The place comes first, as it does in matching.
        let mut entry = |(place, count): &(Pattern, Pattern)| {
            let place = self.atom(place, Sort::Place);
            format!("{} {place}", self.atom(count, Sort::Positive))
        };
        let mut parts: Vec<_> = entries.iter().map(&mut entry).collect();
        parts.extend(rests.iter().map(|rest| format!("...{}", self.atom(rest, Sort::Bag))));
        if parts.is_empty() { "0".to_owned() } else { parts.join(" + ") }
    }

    fn net_pattern(&mut self, pattern: &Pattern) -> Vec<String> {
        let (entries, rests) = match pattern {
            Pattern::Net { entries, rests } => (&entries[..], &rests[..]),
            Pattern::Value(value) => return self.net_parts(&Expr::Value(value.clone())),
            whole => (&[][..], std::slice::from_ref(whole)),
        };
        let mut entry = |(tran, arcs): &(Pattern, Pattern)| {
            format!(
                "{}: {}",
                self.atom(tran, Sort::Tran),
                self.bare_pattern(arcs, Some(Sort::Arcs))
            )
        };
        let mut parts: Vec<_> = entries.iter().map(&mut entry).collect();
        parts.extend(rests.iter().map(|rest| format!("...{}", self.atom(rest, Sort::Net))));
        parts
    }

    /// A term; if it is a net that is written out, with a line for each part.
    fn block(&self, expr: &Expr) -> String {
        match expr {
            Expr::Value(Value::Net(_)) | Expr::Op(Op::Union | Op::Entry, _) => {
                format!(
                    "{{\n{}}}",
                    self.net_parts(expr)
                        .iter()
                        .map(|part| format!("  {part}\n"))
                        .collect::<String>()
                )
            }
            _ => self.term(expr, Level::Or),
        }
    }

    fn net_parts(&self, expr: &Expr) -> Vec<String> {
        if let Some([tran, arcs, priority]) = ranked_entry(expr) {
            let (tran, arcs) = (self.term(tran, Level::Atom), self.term(arcs, Level::Arrow));
            return vec![format!("{tran}: {arcs} priority {}", self.term(priority, Level::Atom))];
        }
        match expr {
            Expr::Value(value) => self.net_parts(&spell_out(value).expect("a net has parts")),
            Expr::Op(Op::Union, nets) => {
                with_stack(|| nets.iter().flat_map(|net| self.net_parts(net)).collect())
            }
            Expr::Op(Op::Entry, args) => {
                vec![format!(
                    "{}: {}",
                    self.term(&args[0], Level::Atom),
                    self.term(&args[1], Level::Arrow)
                )]
            }
            Expr::Op(Op::SetCapacity, args)
                if matches!(
                    &args[..],
                    [Expr::Value(_), Expr::Value(_), Expr::Value(Value::Int(1..))]
                ) =>
            {
                let entry = format!(
                    "capacity {} = {}",
                    self.term(&args[1], Level::Atom),
                    self.term(&args[2], Level::Sum)
                );
                let is_alone = args[0] == Expr::Value(Value::Net(rewnet_model::Net::empty()));
                vec![if is_alone { entry } else { format!("...{}", self.term(expr, Level::Atom)) }]
            }
            _ => vec![format!("...{}", self.term(expr, Level::Atom))],
        }
    }

    fn term(&self, expr: &Expr, least: Level) -> String {
        at_least(least, with_stack(|| self.leveled(expr)))
    }

    /// A term whose kind is plain to see, though nothing around it expects one.
    fn typed(&self, expr: &Expr) -> String {
        let is_twin = match *expr {
            Expr::Value(Value::Place(Place(name)) | Value::Tran(Tran(name))) => {
                self.twins.contains(&name.stem())
            }
            Expr::Op(Op::Place(stem) | Op::Tran(stem), _) => self.twins.contains(&stem),
            _ => false,
        };
        match (kind(self.model, &self.sorts, expr), expr) {
            (sort, _) if is_twin => {
                format!("({} as {})", self.term(expr, Level::Atom), sort_name(sort))
            }
            (
                Sort::Bag,
                Expr::Value(_) | Expr::Op(Op::Tokens | Op::BagSum | Op::BagDiff | Op::If, _),
            ) => {
                format!("({} as bag)", self.term(expr, Level::Atom))
            }
            _ => self.term(expr, Level::Sum),
        }
    }

    fn list(&self, args: &[Expr]) -> Vec<String> {
        args.iter().map(|arg| self.term(arg, Level::Or)).collect()
    }

    fn leveled(&self, expr: &Expr) -> (Level, String) {
        if let Some(spelt) = self.of_formula(expr).or_else(|| self.of_rate(expr)) {
            return spelt;
        }
        let text = match expr {
            Expr::Value(value) => match (value, spell_out(value)) {
                (_, Some(parts)) => return self.leveled(&parts),
                (Value::Int(number @ ..0), _) => format!("({number})"),
                (&Value::Real(number), _) => real::decimal(number),
                _ => crate::show::value(self.model, value),
            },
            Expr::Var(slot) => self.variables[*slot].clone(),
            Expr::Call(id, args) if args.is_empty() => self.functions[id].clone(),
            Expr::Call(id, args) => {
                format!("{}({})", self.functions[id], self.list(args).join(", "))
            }
            Expr::Op(Op::Entry | Op::Union, _) => self.braces(&self.net_parts(expr)),
            _ if ranked_entry(expr).is_some() => self.braces(&self.net_parts(expr)),
            Expr::Op(op, args) => {
                return self.of_reals(*op, args).unwrap_or_else(|| self.operation(*op, args));
            }
        };
        (Level::Atom, text)
    }

    fn operation(&self, op: Op, args: &[Expr]) -> (Level, String) {
        if let Some(text) = arithmetic(op, args.len(), |at, least| self.term(&args[at], least)) {
            return text;
        }
        let infix = |level, left, right| {
            let symbol = words::operator_symbol(op).expect("it is an operator");
            (
                level,
                format!("{} {symbol} {}", self.term(&args[0], left), self.term(&args[1], right)),
            )
        };
        match (op, args) {
            (Op::AndThen, _) => infix(Level::And, Level::And, Level::Not),
            (Op::OrElse, _) => infix(Level::Or, Level::Or, Level::And),
            (Op::BagDiff, _) => infix(Level::Sum, Level::Sum, Level::Tokens),
            (Op::Equal | Op::NotEqual, [a, b]) => {
                let symbol = if op == Op::Equal { "==" } else { "!=" };
                (Level::Comparison, format!("{} {symbol} {}", self.typed(a), self.typed(b)))
            }
            (Op::HasSort(sort), [term]) => (
                Level::Comparison,
                format!("{} is {}", self.term(term, Level::Sum), sort_name(sort)),
            ),
            (Op::Not, [test]) => {
                (Level::Not, format!("not {}", self.term(test, Level::Comparison)))
            }
            (Op::If, _) => {
                let parts = self.list(args);
                (Level::Atom, format!("(if {} then {} else {})", parts[0], parts[1], parts[2]))
            }
            (Op::Place(stem) | Op::Tran(stem), _) => {
                (Level::Atom, self.name(stem, self.list(args)))
            }
            (Op::Tokens, [Expr::Value(Value::Int(1)), place]) => {
                (Level::Tokens, self.term(place, Level::Atom))
            }
            (Op::Tokens, [count, place]) => (
                Level::Tokens,
                format!("{} {}", self.term(count, Level::Atom), self.term(place, Level::Atom)),
            ),
            (Op::BagSum, _) => {
                let parts: Vec<_> = args.iter().filter(|bag| !is_empty_bag(bag)).collect();
                let part = |bag: &&Expr| {
                    let is_sum = matches!(bag, Expr::Value(_) | Expr::Op(Op::BagSum, _));
                    self.term(bag, if is_sum { Level::Sum } else { Level::Tokens })
                };
                match parts[..] {
                    [] => (Level::Atom, "0".to_owned()),
                    [only @ Expr::Op(Op::Tokens, _)] => self.leveled(only),
                    _ => (Level::Sum, parts.iter().map(part).collect::<Vec<_>>().join(" + ")),
                }
            }
            (Op::Arcs, _) => {
                (Level::Arrow, arrow(args.iter().map(|bag| self.term(bag, Level::Sum))))
            }
            _ => {
                let name = words::function_name(op).expect("each other operator is a function");
                (Level::Atom, format!("{name}({})", self.list(args).join(", ")))
            }
        }
    }
}
