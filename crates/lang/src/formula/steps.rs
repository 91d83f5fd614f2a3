//! The names of steps: what `fired` and fairness speak of.

use rewnet_model::{MAX_INDICES, Node, NodeSet, Sort, Stem, StepSet};

use super::context::Reader;
use super::names::listing;
use crate::error::{Error, Result, nearest};
use crate::syntax::dialect::Vocabulary;
use crate::syntax::errors::wrong_indices;
use crate::syntax::labels;
use crate::syntax::parse::Parser;
use crate::syntax::tree::{Form, Term, Word};

const USAGE: &str = "a step is a transition, a family such as `reply[_]`, a label or a rule";

fn transitions(stem: Stem, indices: Vec<Option<u32>>) -> NodeSet {
    NodeSet { is_place: false, stem, indices }
}

impl Reader<'_> {
    /// The rest of the parser's text, which is one name or several with commas between.
    pub fn all_steps(&mut self, mut parser: Parser) -> Result<StepSet> {
        let names = parser.list(Parser::primary).map_err(|error| error.help_instead(USAGE))?;
        parser.expect_end().map_err(|error| error.help_instead(USAGE))?;
        self.read_colours(&names)?;
        self.steps(&names)
    }

    /// The steps that any of these names stands for.
    pub fn steps(&mut self, names: &[Term]) -> Result<StepSet> {
        let mut steps = StepSet::default();
        for name in names {
            match &name.form {
                Form::Label(label) => steps.transitions.extend(self.labelled_steps(label)?),
                Form::Name(word) if name.args.is_empty() => self.add_named(word, &mut steps)?,
                Form::Name(word) | Form::Call(word) if !name.args.is_empty() => {
                    steps.transitions.push(self.family(word, name)?);
                }
                _ => return Err(Error::at(name.span, "expected the name of a step").help(USAGE)),
            }
        }
        steps.transitions.sort();
        steps.transitions.dedup();
        steps.rules.sort_unstable();
        steps.rules.dedup();
        Ok(steps)
    }

    /// Adds every step that a trace shows under this name, or else those of the label.
    fn add_named(&self, word: &Word, steps: &mut StepSet) -> Result<()> {
        let (model, name) = (&self.context.loaded.model, word.text.as_str());
        let mut sets = self.transitions_named(name);
        let rules = (0..model.rule_labels()).filter(|&label| model.name_of_label(label) == name);
        let rules: Vec<_> = rules.filter(|&label| model.label_is_a_step(label)).collect();
        if sets.is_empty() && rules.is_empty() {
            if !model.labels.iter().any(|label| label.name == name) {
                return Err(self.no_step(word));
            }
            sets = self.labelled_steps(word)?;
        }
        steps.transitions.extend(sets);
        steps.rules.extend(rules);
        Ok(())
    }

    /// The one transition of this name, or else the families of this stem.
    fn transitions_named(&self, text: &str) -> Vec<NodeSet> {
        let names = self.context.names;
        if let Some(name) = names.node(text, Sort::Tran).filter(|&name| names.has(Sort::Tran, name))
        {
            return vec![transitions(name.stem(), name.indices().map(Some).collect())];
        }
        names.whole(text, Sort::Tran).unwrap_or_default()
    }

    fn labelled_steps(&self, word: &Word) -> Result<Vec<NodeSet>> {
        let all = &self.context.loaded.model.labels;
        let label = &all[labels::find(word, all.iter().map(|label| label.name.as_str()))?];
        let sets: Vec<_> = label.members.iter().filter(|set| !set.is_place).cloned().collect();
        if sets.is_empty() && !label.members.is_empty() {
            let message = format!("no transition has the label `{}`", word.text);
            return Err(Error::at(word.span, message).help(USAGE));
        }
        Ok(sets)
    }

    /// A name with indices, each of which is a number or `_`.
    fn family(&mut self, word: &Word, term: &Term) -> Result<NodeSet> {
        let (names, text) = (self.context.names, word.text.as_str());
        let Some(stem) = names.stem(text, Sort::Tran, term.args.len()) else {
            let known = (0..=MAX_INDICES).find(|&n| names.stem(text, Sort::Tran, n).is_some());
            return Err(match known.or(names.is_rule(text).then_some(0)) {
                Some(known) => wrong_indices(text, word.span, known, term.args.len()),
                None => self.no_step(word),
            });
        };
        let mut indices = Vec::new();
        for index in &term.args {
            indices.push(match index.form {
                Form::Any => None,
                _ => Some(self.fixed_index(index, term.args.len(), "the index of a step")?),
            });
        }
        let set = transitions(stem, indices);
        if let Some(name) = set.only_member().map(Node::name) {
            self.context.existing(Sort::Tran, name, term.span).map_err(|e| self.recall(e))?;
        } else if !names.has_transition_in(&set) {
            let error = Error::at(term.span, format!("no transition `{text}` has such indices"));
            return Err(self.recall(error.help("write `_` for any index")));
        }
        Ok(set)
    }

    /// Why a name is that of no step.
    fn no_step(&self, word: &Word) -> Error {
        let (model, names) = (&self.context.loaded.model, self.context.names);
        let (name, control) = (word.text.as_str(), &model.control);
        let error = |message: String| Error::at(word.span, message);
        let is_named = |rule: usize| model.rules[rule].name == name;
        if let Some(block) = control.blocks().iter().find(|block| block.rules().any(is_named)) {
            let strategy = &control.strategies()[block.strategy].name;
            return error(format!("`{name}` applies only inside `atomic`, so it is no step")).help(
                format!("the whole block is one step, with its strategy's name: `{strategy}`"),
            );
        }
        if control.strategies().iter().any(|strategy| strategy.name == name) {
            return error(format!("the strategy `{name}` has no `atomic` block, so it is no step"))
                .help("name its rules instead");
        }
        if names.is_place(name) {
            return error(format!("`{name}` is a place, not a step")).help(USAGE);
        }
        let all = names.all();
        let nodes = all.iter().filter(|&&(_, kind)| kind == Sort::Tran).map(|&(name, _)| name);
        let mut known: Vec<_> = nodes.filter(|name| !names.is_function(name)).collect();
        known.extend((0..model.rule_labels()).map(|label| model.name_of_label(label)));
        let labels = model.labels.iter().map(|label| label.name.as_str());
        error(format!("unknown step `{name}`"))
            .suggest(nearest(name, known.iter().copied().chain(labels)))
            .or_help(listing("step", known))
    }
}
