//! Sorts the statements of a flattened module into rules, definitions and the normal form.

use rewnet_model::{NormalForm, Op, Sort};
use rustc_hash::FxHashMap;

use super::declare::{Variables, declare};
use super::flatten::{Flat, is_library};
use super::keywords::OBJECT_ORIENTED;
use super::lex::{self, Token};
use super::library::instance_name;
use super::parse::Grammar;
use super::sentence::Outline;
use super::shapes::{EXPORTED_FIRING, FIRING, STRUCTURAL, is_one_of, takes_inputs};
use super::signature::{Meaning, Operator, OperatorId, Signature};
use super::term::{Head, Sentence, Term};
use super::unit::{Statement, Unit};
use crate::error::{Error, Result};
use crate::source::Span;

/// What a flattened module says. The right side of an equation is parsed only if it is needed.
pub struct Theory<'p> {
    pub flat: Flat<'p>,
    pub signature: Signature,
    variables: Vec<Variables>,
    /// The equations of each operator, in the order in which Maude tries them.
    pub equations: FxHashMap<OperatorId, Vec<Outline>>,
    /// Every rule but the firing rule.
    pub rules: Vec<(Outline, Sentence)>,
    pub normal_form: NormalForm,
    pub firing_label: Option<String>,
    /// Whether the text of the library has the firing rule, and whether the user repeats it.
    has_firing_rule: bool,
    has_user_firing_rule: bool,
}

impl<'p> Theory<'p> {
    pub fn new(flat: Flat<'p>, top: &Unit) -> Result<Self> {
        let mut statements = flat.units.iter().flat_map(|unit| &unit.statements);
        if let Some(Statement { keyword, .. }) = statements.find(|found| found.is(OBJECT_ORIENTED))
        {
            let message =
                format!("an object-oriented declaration (`{}`) is not supported", keyword.text);
            return Err(
                Error::at(keyword.span, message).help("keep the state in a net and its marking")
            );
        }
        let (signature, variables) = declare(&flat)?;
        let has_text = |name| flat.units.iter().copied().find(|unit| unit.name.is(name));
        let normal_form = has_text("PT-SYS").map_or(NormalForm::PAPER, |_| NormalForm::NONE);
        let (emulator, units) = (has_text("PT-EMU"), flat.units.clone());

        let mut theory = Self {
            flat,
            signature,
            variables,
            equations: Default::default(),
            rules: Vec::new(),
            normal_form,
            firing_label: Some("firing".to_owned()),
            has_firing_rule: false,
            has_user_firing_rule: false,
        };
        for (at, unit) in units.iter().enumerate() {
            for statement in &unit.statements {
                theory.read(at, statement)?;
            }
        }
        if let (Some(emulator), false) = (emulator, theory.has_firing_rule) {
            return Err(changed_firing(emulator.name.span));
        }
        if !theory.flat.runs_emulator {
            theory.check_own_firing(top)?;
        }
        for equations in theory.equations.values_mut() {
            let is_imported = |equation: &Outline| units[equation.unit].name.text != top.name.text;
            equations.sort_by_key(|equation| (equation.is_otherwise, is_imported(equation)));
        }
        Ok(theory)
    }

    /// Without `PT-EMU`, a rule that fires transitions in another way must not get ours beside it.
    fn check_own_firing(&self, top: &Unit) -> Result<()> {
        if self.has_user_firing_rule {
            return Ok(());
        }
        match self.rules.iter().find(|(_, rule)| takes_inputs(rule, &self.signature)) {
            Some((outline, _)) => Err(changed_firing(outline.span)),
            None if self.flat.view.is_some() => Err(changed_firing(top.name.span)),
            None => Ok(()),
        }
    }

    /// Whether Maude, too, fires transitions in this module.
    pub fn states_firing(&self) -> bool {
        self.flat.runs_emulator || self.has_user_firing_rule
    }

    /// The grammar of one of the modules.
    pub fn grammar(&self, unit: usize) -> Grammar<'_> {
        let horizon = if is_library(self.flat.units[unit]) { 0 } else { unit + 1 };
        Grammar { signature: &self.signature, variables: &self.variables[unit], horizon }
    }

    fn read(&mut self, at: usize, statement: &Statement) -> Result<()> {
        let (unit, keyword) = (self.flat.units[at], &statement.keyword);
        let refuse = |what| {
            Err(Error::at(keyword.span, format!("{what} (`{}`) is not supported", keyword.text))
                .help("remove it, and say the same in the conditions of rules"))
        };
        match &*keyword.text {
            "mb" | "cmb" if !is_library(unit) => refuse("a membership axiom"),
            "strat" | "strats" | "sd" | "csd" => refuse("a strategy"),
            "rl" | "crl" | "eq" | "ceq" | "cq" => {
                let outline = Outline::new(at, &self.instantiated(unit, statement))?;
                match (outline.is_executable, statement.is("rl crl")) {
                    (false, _) => Ok(()),
                    (true, true) => self.rule(outline),
                    (true, false) => self.equation(outline),
                }
            }
            _ => Ok(()),
        }
    }

    /// A statement of a parameterised module, with the names that it has in the instance.
    fn instantiated(&self, unit: &Unit, statement: &Statement) -> Statement {
        let mut tokens = Vec::with_capacity(statement.tokens.len());
        for token in &statement.tokens {
            let renamed = instance_name(&unit.name.text, &token.text);
            let is_parameter = !unit.header.is_empty() && (token.is("net") || token.is("m0"));
            let word = |text: &str| Token { text: text.into(), span: token.span };
            match (renamed, is_parameter.then(|| self.flat.mapped(&token.text)).flatten()) {
                (Some(new_name), _) => tokens.push(word(new_name)),
                (_, Some(term)) => tokens.extend([&[word("(")], term, &[word(")")]].concat()),
                _ => tokens.push(token.clone()),
            }
        }
        Statement { keyword: statement.keyword.clone(), tokens }
    }

    fn rule(&mut self, outline: Outline) -> Result<()> {
        let unit = self.flat.units[outline.unit];
        let sentence = outline.parse(self.grammar(outline.unit))?;
        let is = |shapes| is_one_of(shapes, &sentence, &self.signature);
        if is(FIRING) || is_library(unit) && is(EXPORTED_FIRING) {
            self.has_firing_rule |= is_library(unit);
            self.has_user_firing_rule |= !is_library(unit);
            self.firing_label = outline.label;
        } else if outline.label.as_deref() == Some("firing") {
            return Err(changed_firing(outline.span));
        } else {
            self.rules.push((outline, sentence));
        }
        Ok(())
    }

    fn equation(&mut self, outline: Outline) -> Result<()> {
        let unit = self.flat.units[outline.unit];
        let grammar = self.grammar(outline.unit);
        let left = grammar.readings(&outline.left, outline.span).and_then(|mut readings| {
            match readings.len() {
                1 => readings.remove(0).term,
                _ => {
                    grammar.pair(&outline.left, &outline.sign, &outline.right).map(|(left, _)| left)
                }
            }
        });
        let left = match left {
            Ok(left) => left,
            Err(error) => return self.unreadable(&outline, error),
        };
        let Head::Operator(id) = left.head else {
            let message = "the left side of an equation must start with an operator";
            return Err(Error::at(left.span, message).help(
                "a constant is declared with `op`, as in `op M : -> Nat .`, and not with `var`",
            ));
        };
        let operator = &self.signature.operators[id];
        match operator.meaning {
            Meaning::UserDefined | Meaning::Satisfies => {}
            Meaning::Op(Op::Subscript) if !self.is_library_name(&left.arguments[0]) => {}
            Meaning::Op(Op::Entry | Op::State) | Meaning::Ranked => {
                return self.structural(&outline);
            }
            Meaning::Op(Op::Arcs) if left.arguments.len() == 3 && self.is_exported() => {
                return Ok(());
            }
            Meaning::Op(Op::Arcs | Op::Union) | Meaning::Name if !self.is_exported() => {
                return Err(for_library(&left, &operator.name));
            }
            _ if is_library(unit) => return Ok(()),
            _ => return Err(for_library(&left, &operator.name)),
        }
        self.equations.entry(id).or_default().push(outline);
        Ok(())
    }

    fn is_library_name(&self, term: &Term) -> bool {
        term.meaning(&self.signature) == Some(&Meaning::Name)
    }

    /// Whether the library's text is the prelude of an exported model.
    fn is_exported(&self) -> bool {
        let statements =
            self.flat.units.iter().filter(|u| is_library(u)).flat_map(|u| &u.statements);
        statements.filter(|s| s.is("op")).any(|s| s.tokens.first().is_some_and(|t| t.is("$fire")))
    }

    /// An equation that cannot be read spoils the operators that it may define, or else the model.
    fn unreadable(&mut self, outline: &Outline, error: Error) -> Result<()> {
        let words: Vec<_> =
            lex::outermost(&outline.left).map(|at| &*outline.left[at].text).collect();
        let is_marked =
            STRUCTURAL.iter().any(|&(mark, _)| outline.metadata.as_deref() == Some(mark));
        if is_marked || words.contains(&"|->") && !words.contains(&"|=") {
            return self.structural(outline);
        }
        // Nothing but Maude's model checker uses `|=`.
        let mut is_placed = is_library(self.flat.units[outline.unit]) || words.contains(&"|=");
        let is_definable =
            |op: &&mut Operator| matches!(op.meaning, Meaning::UserDefined | Meaning::Satisfies);
        for operator in self.signature.operators.iter_mut().filter(is_definable) {
            let is_prefix = matches!(words[..], [name, "(", ")"] if name == operator.name);
            let mut tokens = operator.syntax.iter().filter(|piece| *piece != "_").peekable();
            let is_mixfix = !operator.arguments.is_empty()
                && tokens.peek().is_some()
                && tokens.all(|piece| words.contains(&piece.as_str()));
            if is_prefix || is_mixfix {
                operator.refusal.get_or_insert(error.clone());
                is_placed |= is_prefix;
            }
        }
        if is_placed { Ok(()) } else { Err(error) }
    }

    fn structural(&mut self, outline: &Outline) -> Result<()> {
        let is_ours = is_library(self.flat.units[outline.unit]) && self.is_exported();
        let found = if is_ours {
            STRUCTURAL.iter().position(|&(mark, _)| outline.metadata.as_deref() == Some(mark))
        } else {
            let sentence = outline.parse(self.grammar(outline.unit))?;
            STRUCTURAL.iter().position(|(_, shapes)| is_one_of(shapes, &sentence, &self.signature))
        };
        let form = &mut self.normal_form;
        // In the order of `STRUCTURAL`.
        let flags = [&mut form.drop_null, &mut form.drop_dead, &mut form.drop_isolated];
        match found {
            Some(at) => *flags[at] = true,
            None if is_ours => {}
            None => {
                let message = "this equation on nets or systems is not supported";
                return Err(Error::at(outline.span, message)
                    .help("only the paper's \"null t\", \"dead t\" and \"isolated p\" are"));
            }
        }
        Ok(())
    }

    /// The term that stands for `net` or `m0`.
    pub fn start(&self, name: &str, sort: Sort, top: &Unit) -> Result<Term> {
        let ids = self.signature.by_name.get(name).into_iter().flatten();
        let declared = ids.filter_map(|&id| self.signature.operators[id].span).next();
        let plain = [Token { text: name.into(), span: top.name.span }];
        let grammar =
            Grammar { signature: &self.signature, variables: &Variables::default(), horizon: 0 };
        let (tokens, kind) = (self.flat.mapped(name).unwrap_or(&plain), self.signature.kind(sort));
        grammar.term(tokens, kind, top.name.span).map_err(|error| {
            let sort = &self.signature.kinds[kind].name;
            let help = format!("declare it as `op {name} : -> {sort} .`");
            match declared {
                _ if lex::joined(tokens) != name => error,
                Some(span) => {
                    Error::at(span, format!("`{name}` is not a constant of sort {sort}")).help(help)
                }
                None => error.help_instead(help),
            }
        })
    }
}

fn changed_firing(span: Span) -> Error {
    Error::at(span, "a firing rule other than the paper's is not supported")
        .help("include PT-EMU as the paper has it, and keep the label `firing` for its rule")
}

fn for_library(left: &Term, name: &str) -> Error {
    Error::at(
        left.span,
        format!("an equation for the library's operator `{name}` is not supported"),
    )
    .help("declare an operator of your own, with another name")
}
