//! `rewnet export`

use clap::{Args, ValueEnum};
use rewnet::{Format, Needs, Subject};

use crate::args::{ModelArgs, RunArgs};
use crate::output::{Exit, Failure, note, to_stderr};
use crate::stdout::LastWords;

#[derive(Clone, Copy, ValueEnum)]
enum To {
    /// The model, in the native language
    Rwn,
    /// The model, as a Maude file that needs no other
    Maude,
    /// A net, as ISO PNML
    Pnml,
    /// A net, as Tina's .net
    Tina,
    /// A net, for LoLA
    Lola,
    /// A net or a graph, for Graphviz
    Dot,
    /// A net or the configuration graph, as a picture
    Svg,
    /// The reachability graph, in the Aldebaran format
    Aut,
    /// The reachability graph, as JSON Lines: a record for each net, state and edge
    Jsonl,
    /// The Markov chain, for the model checker Storm
    Drn,
}

#[derive(Clone, Copy, ValueEnum)]
enum Graph {
    /// Nets with their state counts, and the rules between them
    #[value(alias = "configuration", alias = "nets")]
    Configurations,
    /// States, and the steps between them
    #[value(alias = "states")]
    Reachability,
    /// The Markov chain: the states that take time, and the rates between them
    Chain,
}

/// Write a model, a net or a graph for other tools
#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    model: ModelArgs,
    /// The format
    #[arg(long, value_name = "FORMAT")]
    to: To,
    /// Write a graph rather than a net
    #[arg(long)]
    graph: Option<Graph>,
    /// Write the net with this number in the configuration graph [default: 0, the first]
    #[arg(long, value_name = "N", conflicts_with = "graph")]
    reachable: Option<usize>,
    /// Write one state for each set of symmetric states, with the size of the set (jsonl and drn only)
    #[arg(long)]
    symmetry: bool,
    #[command(flatten)]
    run: RunArgs,
}

impl Export {
    pub fn run(&self) -> Result<Exit, Failure> {
        if self.symmetry && !matches!(self.to, To::Jsonl | To::Drn) {
            return Err(Failure::Usage(
                "only `--to jsonl` and `--to drn` hold a quotient by `--symmetry`".into(),
            ));
        }
        self.run.start(LastWords::Nothing)?;
        let (format, usual) = match self.to {
            To::Rwn => (Format::Rwn, Subject::Model),
            To::Maude => (Format::Maude, Subject::Model),
            To::Pnml => (Format::Pnml, Subject::Net(0)),
            To::Tina => (Format::Tina, Subject::Net(0)),
            To::Lola => (Format::Lola, Subject::Net(0)),
            To::Dot => (Format::Dot, Subject::Net(0)),
            To::Svg => (Format::Svg, Subject::Net(0)),
            To::Jsonl => (Format::JsonLines, Subject::States),
            To::Drn => (Format::Drn, Subject::Chain),
            To::Aut => (Format::Aut, Subject::States),
        };
        let subject = match self.graph {
            Some(Graph::Configurations) => Subject::Configurations,
            Some(Graph::Reachability) => Subject::States,
            Some(Graph::Chain) => Subject::Chain,
            None => self.reachable.map_or(usual, Subject::Net),
        };
        let options = self.run.options().symmetry(self.symmetry);
        let needs = Needs { chain: subject == Subject::Chain, ..Needs::default() };
        let done =
            self.model.load_for(&needs)?.export(subject, format, &options, std::io::stdout())?;
        crate::symmetry::note_restrictions(&done.symmetry);
        done.notes.iter().for_each(note);
        if let Some(limit) = &done.limit {
            note(format_args!("INCOMPLETE: {limit}"));
        }
        if let Some(ill_defined) = &done.ill_defined {
            to_stderr(ill_defined);
        }
        if let Some(fault) = &done.fault {
            to_stderr(fault);
            return Ok(Exit::Violated);
        }
        Ok(Exit::after(&done.limit, &done.ill_defined))
    }
}
