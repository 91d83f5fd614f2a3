//! The declarations, equations and rules of the module `MODEL`.

use std::collections::BTreeMap;

use rewnet_model::{Condition, Expr, FunctionId, Sort};

use super::Printer;
use super::terms::{Level, call, sort_name};
use crate::clause::Clause;
use crate::writing::terms::parameter;
use crate::writing::usage::{Family, Usage};

/// An equation or a rule, as text.
struct Printed {
    patterns: Vec<String>,
    result: String,
    /// From the `if` on; empty if there is none.
    conditions: String,
}

impl Printer<'_> {
    /// The lines of the module. `labels` has a name for each rule.
    pub fn model_module(&mut self, usage: &Usage, labels: &[String]) -> Vec<String> {
        let model = self.model;
        let library = if self.has_extras { "PT-EXTRAS" } else { "PT-RWLIB" };
        let mut lines = vec![format!("protecting {library} .")];
        lines.extend(self.has_priorities.then(|| "protecting PT-PRIORITIES .".to_owned()));
        let firsts = [("net", "Net", &model.first_net), ("m0", "BagP", &model.first_marking)];
        for &id in &usage.functions {
            let wish = &model.functions[id].name;
            let is_first = firsts
                .iter()
                .any(|&(name, _, term)| name == wish && *term == Expr::Call(id, Vec::new()));
            self.functions.insert(id, if is_first { wish.clone() } else { self.namer.fresh(wish) });
        }
        let mut statements = self.declare_names(usage, &mut lines);
        for &id in &usage.functions {
            self.function(id, &mut lines, &mut statements);
        }
        for (name, sort, term) in firsts {
            let term = self.term(term, Level::List);
            if term != name {
                lines.push(format!("op {name} : -> {sort} ."));
                statements.push(format!("eq {name} = {term} ."));
            }
        }
        for (rule, label) in model.rules.iter().zip(labels) {
            let Printed { patterns, result, conditions } = self.clause(&Clause::of_rule(rule));
            let keyword = if conditions.is_empty() { "rl" } else { "crl" };
            let left = &patterns[0];
            statements.push(format!("{keyword} [{label}] : {left}\n    => {result}{conditions} ."));
        }
        lines.extend(
            self.declared.iter().map(|((_, sort, _), name)| format!("var {name} : {sort} .")),
        );
        lines.append(&mut statements);
        lines
    }

    /// Declares the places and transitions, and returns the equations for their indices.
    fn declare_names(&mut self, usage: &Usage, lines: &mut Vec<String>) -> Vec<String> {
        let sort = |family: &Family| if family.is_place { "Place" } else { "Tran" };
        let mut has_own_indexed = false;
        for family in &usage.families {
            let stem = self.model.symbols.text(family.stem);
            if family.indices == 1 && stem == if family.is_place { "p" } else { "t" } {
                self.families.insert(*family, stem.to_owned());
                continue;
            }
            has_own_indexed |= family.indices == 1;
            let name = self.namer.fresh(stem);
            lines.push(format!(
                "op {name} : {}-> {} [ctor] .",
                "Nat ".repeat(family.indices),
                sort(family)
            ));
            self.families.insert(*family, name);
        }
        if !(usage.subscripts && has_own_indexed) {
            return Vec::new();
        }
        self.subscript = self.namer.fresh("index");
        lines.extend(
            ["Place", "Tran"].map(|sort| format!("op {} : {sort} ~> Nat .", self.subscript)),
        );
        let indexed = self.families.iter().filter(|(family, _)| family.indices == 1);
        indexed.map(|(_, name)| format!("eq {}({name}(X:Nat)) = X:Nat .", self.subscript)).collect()
    }

    /// Maude orders equations only by `owise`, so each case past the second gets an operator of its own.
    fn function(&mut self, id: FunctionId, lines: &mut Vec<String>, statements: &mut Vec<String>) {
        let function = &self.model.functions[id];
        let sorts: String =
            function.arguments.iter().map(|&sort| format!("{} ", sort_name(sort))).collect();
        let is_natural = parameter(self.model, id).is_some_and(|value| value >= 0);
        let result = if is_natural { "Nat" } else { sort_name(function.result) };
        let declaration = |name: &str| {
            format!("op {name} : {sorts}{} {result} .", if function.partial { "~>" } else { "->" })
        };
        let mut name = self.functions[&id].clone();
        lines.push(declaration(&name));
        for (at, equation) in function.equations.iter().enumerate() {
            let is_last = at + 1 == function.equations.len();
            if at > 0 && !is_last {
                let next = self.namer.fresh(&function.name);
                let argument =
                    |(at, sort): (usize, &Sort)| format!("X{at}:{}", sort_name(sort.widest()));
                let arguments: Vec<_> =
                    function.arguments.iter().enumerate().map(argument).collect();
                lines.push(declaration(&next));
                statements.push(format!(
                    "eq {} = {} [owise] .",
                    call(&name, &arguments),
                    call(&next, &arguments)
                ));
                name = next;
            }
            let Printed { patterns, result, conditions } =
                self.clause(&Clause::of_equation(equation));
            let keyword = if conditions.is_empty() { "eq" } else { "ceq" };
            let owise = if at > 0 && is_last { " [owise]" } else { "" };
            let left = call(&name, &patterns);
            statements.push(format!("{keyword} {left} = {result}{conditions}{owise} ."));
        }
    }

    /// Also declares the clause's variables.
    fn clause(&mut self, clause: &Clause) -> Printed {
        self.sorts = clause.sorts();
        self.variables.clear();
        self.matched_entries.set(0);
        let mut turns = BTreeMap::new();
        for (name, sort) in clause.variables.iter().zip(&self.sorts) {
            let Some(sort) = sort.map(sort_name) else {
                self.variables.push(String::new());
                continue;
            };
            let wish = if name.is_empty() { sort[..1].to_owned() } else { name.to_uppercase() };
            let turn = turns.entry((wish.clone(), sort)).and_modify(|turn| *turn += 1).or_insert(0);
            let declared = self
                .declared
                .entry((wish, sort, *turn))
                .or_insert_with_key(|(wish, ..)| self.namer.fresh(wish));
            self.variables.push(declared.clone());
        }
        let condition = |(at, condition): (usize, &Condition)| {
            let text = match condition {
                Condition::Test(test) => self.term(test, Level::Infix),
                Condition::Match(pattern, term) => {
                    format!("{} := {}", self.pattern(pattern), self.term(term, Level::Infix))
                }
            };
            format!("\n    {} {text}", if at == 0 { "if" } else { "/\\" })
        };
        let conditions = clause.conditions.iter().enumerate().map(condition).collect();
        let patterns = clause.patterns.iter().map(|pattern| self.pattern(pattern)).collect();
        Printed { patterns, result: self.term(clause.result, Level::Infix), conditions }
    }
}
