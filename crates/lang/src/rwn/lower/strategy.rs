//! Strategies: the names of rules become their numbers.

use rewnet_model::{Control, Statement, StatementKind};
use rustc_hash::FxHashMap;

use super::names::Names;
use super::unique::refuse_repeats;
use crate::error::{Error, Result, nearest};
use crate::rwn::ast::{Item, Strategy, Turn, TurnKind};
use crate::source::{Sources, Span};
use crate::syntax::tree::Word;

struct Lowering<'a> {
    sources: &'a Sources,
    names: &'a Names<'a>,
    strategies: &'a [&'a Strategy],
    /// By name: the number of each such rule, and where it is declared.
    rules: FxHashMap<&'a str, Vec<(usize, Span)>>,
}

pub fn control(sources: &Sources, items: &[Item], names: &Names) -> Result<Control> {
    let (mut strategies, mut rules, mut count) = (Vec::new(), FxHashMap::<_, Vec<_>>::default(), 0);
    for item in items {
        match item {
            Item::Strategy(strategy) => strategies.push(strategy),
            Item::Rule(rule) => {
                rules.entry(rule.name.text.as_str()).or_default().push((count, rule.name.span));
                count += 1;
            }
            _ => {}
        }
    }
    refuse_repeats(sources, "strategy", strategies.iter().map(|strategy| &strategy.name))?;
    let lowering = Lowering { sources, names, strategies: &strategies, rules };
    let mut control = Control::default();
    for Strategy { name, turns } in &strategies {
        control.add(name.text.clone(), sources.name(name.span.file), lowering.statements(turns)?);
    }
    Ok(control)
}

impl Lowering<'_> {
    fn statements(&self, turns: &[Turn]) -> Result<Vec<Statement>> {
        turns.iter().map(|turn| self.statement(turn)).collect()
    }

    fn statement(&self, turn: &Turn) -> Result<Statement> {
        let kind = match &turn.kind {
            TurnKind::Apply(rule) => StatementKind::Apply(self.rule(rule)?),
            TurnKind::Try(rule) => StatementKind::Try(self.rule(rule)?),
            TurnKind::Repeat(rule) => StatementKind::Repeat(self.rule(rule)?),
            TurnKind::Either(branches) => StatementKind::Either(
                branches.iter().map(|branch| self.statements(branch)).collect::<Result<_>>()?,
            ),
            TurnKind::Atomic(body) => StatementKind::Atomic(self.statements(body)?),
        };
        let line = u32::try_from(self.sources.line(turn.span)).unwrap_or(u32::MAX);
        Ok(Statement { kind, line })
    }

    fn rule(&self, word: &Word) -> Result<usize> {
        let name = word.text.as_str();
        match self.rules.get(name).map_or(&[][..], Vec::as_slice) {
            [] => Err(self.unknown(word)),
            &[(rule, _)] => Ok(rule),
            &[(_, first), (_, second), ..] => {
                let [first, second] =
                    [first, second].map(|at| self.sources.whereabouts(at, word.span));
                Err(Error::at(word.span, format!("several rules are called `{name}`"))
                    .help(format!("one is {first}, and another {second}"))
                    .help("give each a name of its own; `either { a } or { b }` takes any of them"))
            }
        }
    }

    fn unknown(&self, word: &Word) -> Error {
        let name = word.text.as_str();
        let error = |message: String| Error::at(word.span, message);
        if self.strategies.iter().any(|strategy| strategy.name.text == name) {
            return error(format!("`{name}` is a strategy, not a rule"))
                .help("a strategy names only rules: write its statements out here");
        }
        if self.names.is_transition(name) {
            return error(format!("`{name}` is a transition, not a rule"))
                .help("a strategy orders only rules, and transitions fire meanwhile");
        }
        let error = error(format!("unknown rule `{name}`"));
        match name {
            "try" | "repeat" => {
                error.help(format!("a rule follows on the same line: `{name} heal`"))
            }
            "either" => error.help("write it as in `either { grow } or { shrink }`"),
            "atomic" => error.help("write it as in `atomic { drain; swap }`"),
            _ => error
                .suggest(nearest(name, self.rules.keys().copied()))
                .or_help(format!("declare it, as in `rule {name} {{ ... }}`")),
        }
    }
}
