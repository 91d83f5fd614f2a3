//! A model's Markov chain in DRN, the explicit format of the model checker Storm.

use std::io::{self, Write};

use rewnet_analysis::{BuiltChain, RewardedChain, reward_of_subject};
use rewnet_model::{Measure, Quantity, Reward};

use super::refusal;
use crate::{ChainFault, Error, Export, IllDefined, Model, Options};

/// The labels that Storm gives a meaning of its own.
const RESERVED: [&str; 2] = ["init", "deadlock"];

/// What one of the model's measures reads off each state.
struct Column<'a> {
    /// Its name in the file.
    name: String,
    values: &'a [f64],
    /// Whether it is a predicate, and so also a label.
    is_label: bool,
}

/// A name that Storm's properties can spell, and that is not taken.
fn identifier(name: &str, taken: &[Column]) -> String {
    let plain = |letter: char| if letter.is_ascii_alphanumeric() { letter } else { '_' };
    let mut name: String = name.chars().map(plain).collect();
    if !name.starts_with(|first: char| first.is_ascii_alphabetic()) {
        name.insert(0, 'm');
    }
    while RESERVED.contains(&&*name) || taken.iter().any(|column| column.name == name) {
        name.push('_');
    }
    name
}

fn write(chain: &RewardedChain, columns: &[Column], out: &mut impl Write) -> io::Result<()> {
    let RewardedChain { chain, start, .. } = chain;
    if start.len() > 1 {
        for (state, probability) in start {
            writeln!(out, "// It starts in state {state} with probability {probability:?}")?;
        }
    }
    let names: Vec<_> = columns.iter().map(|column| &*column.name).collect();
    writeln!(out, "@type: CTMC\n@parameters\n\n@reward_models\n{}", names.join(" "))?;
    writeln!(out, "@nr_states\n{0}\n@nr_choices\n{0}\n@model", chain.states())?;
    let mut edges = Vec::new();
    for state in 0..chain.states() {
        edges.clear();
        chain.for_each_edge(state, |target, rate| edges.push((target, rate)));
        let is_absorbing = edges.is_empty();
        // Storm wants a step from every state. One back to the state changes nothing.
        edges.extend(is_absorbing.then_some((state, 1.0)));
        write!(out, "state {state} !{:?}", edges.iter().map(|&(_, rate)| rate).sum::<f64>())?;
        for (index, column) in columns.iter().enumerate() {
            write!(out, "{}{:?}", if index == 0 { " [" } else { ", " }, column.values[state])?;
        }
        out.write_all(if columns.is_empty() { b"" } else { b"]" })?;
        let is_first = start.binary_search_by_key(&state, |&(state, _)| state as usize).is_ok();
        let reserved = RESERVED.into_iter().zip([is_first, is_absorbing]);
        let own = columns.iter().map(|own| (&*own.name, own.is_label && own.values[state] != 0.0));
        for (label, _) in reserved.chain(own).filter(|&(_, holds)| holds) {
            write!(out, " {label}")?;
        }
        writeln!(out, "\n\taction 0")?;
        edges.iter().try_for_each(|(target, rate)| writeln!(out, "\t\t{target} : {rate:?}"))?;
    }
    Ok(())
}

impl Model {
    /// Writes the chain, with a reward model for each of the model's measures of it. Nothing is
    /// written unless the chain is whole. The outer error is that of `out`.
    pub(super) fn export_chain(
        &self,
        options: &Options,
        out: &mut impl Write,
    ) -> Result<io::Result<Export>, Error> {
        let model = self.chain_model("a Markov chain")?;
        let (names, rewards): (Vec<&str>, Vec<Reward>) = (model.0.measures.iter())
            .filter_map(|named| match &named.measure {
                Measure::OfChain(measure) => Some((&*named.name, measure.reward())),
                Measure::OfStates(_) => None,
            })
            .unzip();
        let BuiltChain { outcome, exploration, .. } =
            options.run(&model, |job| rewnet_analysis::build_chain(job, &rewards))?;
        let subject = |index| format!("measure `{}`", names[reward_of_subject(&rewards, index)]);
        let mut done = Export {
            ill_defined: IllDefined::of(&model, &exploration.ending),
            limit: exploration.ending.limit,
            symmetry: model.symmetry(exploration.reduction, subject),
            notes: model.notes_beyond(&self.0),
            ..Export::default()
        };
        let chain = match outcome {
            Some(Ok(chain)) => chain,
            Some(Err(fault)) => {
                return Ok(Ok(Export { fault: Some(ChainFault::new(&model, &fault)), ..done }));
            }
            None => return Ok(Ok(done)),
        };
        let mut columns = Vec::new();
        for (index, (&measure, reward)) in names.iter().zip(&rewards).enumerate() {
            let values = chain.reward(index).map_err(|_| {
                let cause = format!(
                    "the term of measure `{measure}` has no value in some state; `rewnet measure` \
                     shows a run to it"
                );
                refusal(cause)
            })?;
            let name = identifier(measure, &columns);
            if name != measure {
                done.notes.push(format!("measure `{measure}` is written as `{name}`"));
            }
            columns.push(Column {
                name,
                values,
                is_label: matches!(reward.quantity, Quantity::Truth(_)),
            });
        }
        if chain.start.len() > 1 {
            done.notes.push(format!(
                "the first state is vanishing, and leads to {} tangible ones; each is labelled \
                 `init`, and the first lines give their probabilities",
                chain.start.len()
            ));
        }
        Ok(write(&chain, &columns, out).map(|()| done))
    }
}
