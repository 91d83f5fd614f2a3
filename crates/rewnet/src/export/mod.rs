//! A model, a net or a graph in other tools' formats.

mod configurations;
mod drn;
mod graph;
mod jsonl;

use std::io::{self, BufWriter, Write};

use rewnet_analysis::{Ending, Listed, ReachableNet};
use rewnet_lang::export::{self, Written};
use rewnet_model::State;
use rewnet_report::{Picture, completed_placement};

use crate::{ChainFault, Error, ErrorKind, IllDefined, Limit, Model, Options, Symmetry};
use graph::{Aut, Dot};
use jsonl::JsonLines;

/// A format to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// The native language. It holds the model.
    Rwn,
    /// Maude modules that need no other file. They hold the model.
    Maude,
    /// ISO PNML. It holds a net.
    Pnml,
    /// Graphviz's DOT. It holds a net or a graph.
    Dot,
    /// SVG, which needs no Graphviz. It holds a net or the configuration graph.
    Svg,
    /// Aldebaran. It holds the reachability graph.
    Aut,
    /// JSON Lines. It holds the reachability graph or, under [`Options::symmetry`], its quotient.
    JsonLines,
    /// Storm's explicit format. It holds the Markov chain or, under [`Options::symmetry`], its quotient.
    Drn,
    /// Tina's `.net`. It holds a net that has no reset arc.
    Tina,
    /// LoLA's format. It holds a net that has no inhibitor or reset arc, capacity or priority.
    Lola,
}

/// What to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// The whole model, with its rules.
    Model,
    /// The net with this number in the configuration graph, and its nearest marking. The first is 0.
    Net(usize),
    /// The configuration graph: nets, and the rules between them.
    Configurations,
    /// The reachability graph: states, and the steps between them.
    States,
    /// The Markov chain: tangible states, and the rates between them.
    Chain,
}

/// How an export went.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Export {
    /// What the format does not hold.
    pub notes: Vec<String>,
    /// What cut the exploration short, if a limit did. A graph then has the levels seen whole,
    /// and of a chain nothing is written.
    pub limit: Option<Limit>,
    /// The nearest ill-defined step, if the exploration met one. Nothing was written then.
    pub ill_defined: Option<IllDefined>,
    /// The nearest fault of the model's rates, if one left it without a chain. Nothing was written then.
    pub fault: Option<ChainFault>,
    /// Present if the graph is a quotient by symmetry.
    pub symmetry: Option<Symmetry>,
}

fn refusal(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Input, cause)
}

fn unwritten(cause: io::Error) -> Error {
    Error::new(ErrorKind::Output(cause.kind()), format!("cannot write the result: {cause}"))
}

fn draw(picture: &Picture, format: Format) -> Result<String, Error> {
    if format == Format::Dot { Ok(picture.dot()) } else { picture.svg().map_err(refusal) }
}

impl Model {
    /// Writes the model or something of it, exploring as far as that takes. It is an error if the
    /// format cannot hold the subject.
    pub fn export(
        &self,
        subject: Subject,
        format: Format,
        options: &Options,
        out: impl Write + Send,
    ) -> Result<Export, Error> {
        let model = &self.0.model;
        let mut out = BufWriter::new(out);
        let mut notes = Vec::new();
        if format == Format::Maude && model.labels.iter().any(|label| !label.is_made_up) {
            notes.push("labels are written only as the tests that rules make of them".to_owned());
        }
        let mut write = |text: &str| out.write_all(text.as_bytes()).map_err(unwritten);
        let mut symmetry = None;
        let mut ending = Ok(Ending::default());
        match (subject, format) {
            (Subject::Model, Format::Rwn) => write(&export::rwn(&self.0))?,
            (Subject::Model, Format::Maude) => {
                let file = export::maude(&self.0).map_err(refusal)?;
                notes.extend(file.notes);
                write(&file.text)?;
            }
            (
                Subject::Net(number),
                Format::Pnml | Format::Tina | Format::Lola | Format::Dot | Format::Svg,
            ) => match options.run(self, |job| rewnet_analysis::reachable_net(job, number))? {
                ReachableNet::Found(state) => {
                    let file = self.net_file(&state, format)?;
                    notes = file.notes;
                    write(&file.text)?;
                }
                ReachableNet::OnlyNets(nets) => {
                    let last = nets - 1;
                    return Err(refusal(format!(
                        "there is no net {number}: the reachable nets are 0 to {last}"
                    )));
                }
                ReachableNet::CutShort(cut) => ending = Ok(cut),
            },
            (Subject::Configurations, Format::Dot | Format::Svg) => {
                let graph = options.run(self, |job| Ok(rewnet_analysis::configurations(job)))?;
                if !matches!(graph.ending, Ok(Ending { ill_defined: Some(_), .. })) {
                    write(&draw(&self.picture(&graph), format)?)?;
                }
                ending = graph.ending;
            }
            (Subject::States, Format::Dot) => {
                let mut dot = Dot { model, out: &mut out, nets: None };
                let listed =
                    options.run(self, |job| Ok(rewnet_analysis::reachability(job, &mut dot)))?;
                ending = listed.map_err(unwritten)?.map(|listed| listed.ending);
                if dot.nets.is_some() {
                    writeln!(out, "}}").map_err(unwritten)?;
                }
            }
            (Subject::States, Format::Aut) => {
                let mut aut = Aut { model, out: &mut out };
                let listed =
                    options.run(self, |job| Ok(rewnet_analysis::reachability(job, &mut aut)))?;
                ending = listed.map_err(unwritten)?.map(|listed| listed.ending);
            }
            (Subject::States, Format::JsonLines) => {
                let mut lines = JsonLines { model: self, name_of: self.net_names(), out: &mut out };
                let listed =
                    options.run(self, |job| Ok(rewnet_analysis::reachability(job, &mut lines)))?;
                ending = listed.map_err(unwritten)?.map(|Listed { ending, reduction }| {
                    symmetry = self.symmetry(reduction, |_| unreachable!("nothing was asked"));
                    ending
                });
            }
            (Subject::Chain, Format::Drn) => {
                let done = self.export_chain(options, &mut out)?;
                return done.and_then(|done| out.flush().map(|()| done)).map_err(unwritten);
            }
            (Subject::Chain, _) => return Err(refusal("the Markov chain is written as drn")),
            (Subject::Model, _) => return Err(refusal("a whole model is written as rwn or maude")),
            (Subject::Net(_), _) => {
                return Err(refusal("a net is written as pnml, tina, lola, dot or svg"));
            }
            (Subject::Configurations, _) => {
                return Err(refusal("the configuration graph is written as dot or svg"));
            }
            (Subject::States, _) => {
                return Err(refusal("the reachability graph is written as dot, aut or jsonl"));
            }
        }
        out.flush().map_err(unwritten)?;
        let ending = ending.map_err(|error| Error::in_run(model, &error))?;
        let ill_defined = IllDefined::of(self, &ending);
        Ok(Export { notes, ill_defined, limit: ending.limit, fault: None, symmetry })
    }

    /// One net with its marking, in one of the formats that hold a net.
    fn net_file(&self, state: &State, format: Format) -> Result<Written, Error> {
        let model = &self.0.model;
        match format {
            Format::Pnml => Ok(Written {
                text: export::pnml(model, state, &completed_placement(model, state)),
                notes: export::pnml_notes(model, state),
            }),
            Format::Tina => export::tina(&self.0, state).map_err(refusal),
            Format::Lola => export::lola(&self.0, state).map_err(refusal),
            _ => Ok(Written {
                text: draw(&Picture::of_net(model, state), format)?,
                notes: Vec::new(),
            }),
        }
    }
}
