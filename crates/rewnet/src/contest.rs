//! The examinations of the Model Checking Contest.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use rewnet_analysis::{Decision, Ending, Engine};
use rewnet_lang::contest::{self, Questions, count, enabled};
use rewnet_lang::{Loaded, Logic};
use rewnet_model::{Claim, Expr, Formula, Op, Place, State};

use crate::{Error, ErrorKind, Limit, Model, Options};

/// The examinations that [`examine`] knows.
pub const EXAMINATIONS: &[&str] = &[
    "StateSpace",
    "ReachabilityDeadlock",
    "OneSafe",
    "QuasiLiveness",
    "StableMarking",
    "Liveness",
    "UpperBounds",
    "ReachabilityCardinality",
    "ReachabilityFireability",
    "CTLCardinality",
    "CTLFireability",
    "LTLCardinality",
    "LTLFireability",
];

/// The answers to an examination. As text, they are in the contest's format.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answers {
    /// Each question that was decided, such as `STATE_SPACE STATES`, with its answer.
    pub answers: Vec<(String, String)>,
    /// What left the other questions open, if there are any.
    pub limit: Option<Limit>,
    /// What a user should know about how the net was read.
    pub notes: Vec<String>,
    /// The techniques that any of the answers used.
    techniques: Techniques,
}

impl fmt::Display for Answers {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let lines =
            self.answers.iter().map(|(question, answer)| self.techniques.line(question, answer));
        let lines: Vec<_> = lines.collect();
        out.write_str(&if lines.is_empty() {
            "CANNOT_COMPUTE".to_owned()
        } else {
            lines.join("\n")
        })
    }
}

/// What [`examine_each`] tells as it goes.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Something that a user should know about how the net was read.
    Note(&'a str),
    /// An answer, as a line in the contest's format.
    Answer(&'a str),
    /// A formula cannot be read. The others are still answered.
    Unreadable(Error),
    /// The net is of a kind that rewnet does not read. The examination then fails with the cause.
    OtherKindOfNet,
}

/// What an answer rests on.
#[derive(Clone, Copy, Debug, Default)]
struct Techniques {
    has_search: bool,
    has_threads: bool,
    has_symmetry: bool,
}

impl Techniques {
    fn line(self, question: &str, answer: &str) -> String {
        let search = if self.has_search { "EXPLICIT STATE_COMPRESSION" } else { "TOPOLOGICAL" };
        let symmetry = if self.has_symmetry { " SYMMETRIES" } else { "" };
        let threads = if self.has_threads { "PARALLEL" } else { "SEQUENTIAL" };
        format!("{question} {answer} TECHNIQUES {search}{symmetry} {threads}_PROCESSING")
    }
}

/// Answers an examination on the `model.pnml` in a folder. One that has formulas takes them from
/// the XML file of its name there, and fails if one of them cannot be read.
pub fn examine(
    folder: impl AsRef<Path>,
    examination: &str,
    options: &Options,
) -> Result<Answers, Error> {
    answer(folder.as_ref(), examination, options, None)
}

/// As [`examine`], and tells `listener` each answer as soon as it is known. A formula that cannot
/// be read goes there too, and the examination fails only if none can be.
pub fn examine_each(
    folder: impl AsRef<Path>,
    examination: &str,
    options: &Options,
    listener: impl Fn(Event) + Sync,
) -> Result<Answers, Error> {
    answer(folder.as_ref(), examination, options, Some(&listener))
}

type Listener<'a> = &'a (dyn Fn(Event) + Sync);

fn answer(
    folder: &Path,
    examination: &str,
    options: &Options,
    listener: Option<Listener>,
) -> Result<Answers, Error> {
    if !EXAMINATIONS.contains(&examination) {
        let message = format!(
            "there is no examination `{examination}`; there are {}",
            EXAMINATIONS.join(", ")
        );
        return Err(Error::new(ErrorKind::Input, message));
    }
    let notify = listener.unwrap_or(&|_| {});
    let load = rewnet_lang::LoadOptions { by_id: true, ..Default::default() };
    let model = Model(rewnet_lang::load(&folder.join("model.pnml"), &load).map_err(|error| {
        if error.is_other_kind_of_net() {
            notify(Event::OtherKindOfNet);
        }
        Error::in_text(error)
    })?);
    model.notes().iter().for_each(|note| notify(Event::Note(note)));

    let examiner = Examiner { model: &model, options, notify, decided: Mutex::default() };
    let file = folder.join(format!("{examination}.xml"));
    let ending = match (examination, global_property(&model.0, examination)) {
        ("StateSpace", _) => examiner.state_space()?,
        ("UpperBounds", _) => {
            let bounds = contest::bounds(&model.0, &file).map_err(Error::in_text)?;
            examiner.upper_bounds(readable(bounds, listener)?)?
        }
        // A place that no arc joins keeps its tokens.
        ("StableMarking", _) if !model.0.idle_places.is_empty() => {
            examiner.give(0, "FORMULA StableMarking", "TRUE", Techniques::default());
            Ending::default()
        }
        (_, Some(formula)) => {
            examiner.decide(vec![(examination.to_owned(), Claim::Ctl(formula))])?
        }
        _ => {
            let logic = if examination.starts_with("LTL") { Logic::Ltl } else { Logic::Ctl };
            let claims = contest::claims(&model.0, &file, logic).map_err(Error::in_text)?;
            examiner.decide(readable(claims, listener)?)?
        }
    };
    let Decided { answers, techniques } =
        examiner.decided.into_inner().unwrap_or_else(PoisonError::into_inner);
    Ok(Answers {
        answers: answers.into_values().collect(),
        limit: ending.limit,
        notes: model.0.notes,
        techniques,
    })
}

/// The questions that could be read. If there are none, the last fault is the error, and with no
/// listener the first.
fn readable<T>(
    questions: Questions<T>,
    listener: Option<Listener>,
) -> Result<Vec<(String, T)>, Error> {
    let count = questions.len();
    let mut kept = Vec::new();
    for (at, question) in questions.into_iter().enumerate() {
        match (question.map_err(Error::in_text), listener) {
            (Ok(question), _) => kept.push(question),
            (Err(error), Some(notify)) if !kept.is_empty() || at + 1 < count => {
                notify(Event::Unreadable(error));
            }
            (Err(error), _) => return Err(error),
        }
    }
    Ok(kept)
}

/// The formula of CTL for an examination that asks one thing of the whole net.
fn global_property(loaded: &Loaded, examination: &str) -> Option<Formula> {
    let State { net, marking } = &loaded.first;
    let mut places: Vec<Place> = net.places().into_iter().chain(marking.places()).collect();
    places.sort_unstable();
    places.dedup();
    let compare = |test, place, tokens: u32| {
        Formula::Holds(Expr::Op(test, vec![count(place), Expr::int(tokens.into())]))
    };
    let can_fire = net.entries().iter().map(|&(tran, _)| enabled(tran).possibly());
    Some(match examination {
        "ReachabilityDeadlock" => Formula::Final.possibly(),
        "OneSafe" => {
            Formula::And(places.iter().map(|&place| compare(Op::LessEq, place, 1)).collect())
                .always()
        }
        "QuasiLiveness" => Formula::And(can_fire.collect()),
        "Liveness" => Formula::And(can_fire.map(Formula::always).collect()),
        "StableMarking" => {
            let is_stable = |&place: &Place| compare(Op::Equal, place, marking.get(place)).always();
            Formula::Or(places.iter().map(is_stable).collect())
        }
        _ => return None,
    })
}

/// The answers so far.
#[derive(Default)]
struct Decided {
    /// By the index of the question.
    answers: BTreeMap<usize, (String, String)>,
    techniques: Techniques,
}

/// Each of its examinations gives the answers that it finds, and returns what left any open.
struct Examiner<'a> {
    model: &'a Model,
    options: &'a Options,
    notify: Listener<'a>,
    decided: Mutex<Decided>,
}

impl Examiner<'_> {
    fn give(&self, index: usize, question: &str, answer: &str, used: Techniques) {
        (self.notify)(Event::Answer(&used.line(question, answer)));
        let mut decided = self.decided.lock().unwrap_or_else(PoisonError::into_inner);
        decided.answers.insert(index, (question.to_owned(), answer.to_owned()));
        decided.techniques.has_search |= used.has_search;
        decided.techniques.has_threads |= used.has_threads;
        decided.techniques.has_symmetry |= used.has_symmetry;
    }

    fn techniques_of_search(&self, has_symmetry: bool) -> Techniques {
        Techniques { has_search: true, has_threads: self.options.thread_count() > 1, has_symmetry }
    }

    fn decide(&self, claims: Vec<(String, Claim)>) -> Result<Ending, Error> {
        let (ids, claims): (Vec<_>, Vec<_>) = claims.into_iter().unzip();
        let give = |Decision { claim, holds, used_symmetry }| {
            let answer = if holds { "TRUE" } else { "FALSE" };
            self.give(
                claim,
                &format!("FORMULA {}", ids[claim]),
                answer,
                self.techniques_of_search(used_symmetry),
            );
        };
        self.options.run(self.model, |job| {
            Ok(self.options.engine().check(job.with_listener(&give), &claims, false)?.ending)
        })
    }

    fn upper_bounds(&self, bounds: Vec<(String, Vec<Place>)>) -> Result<Ending, Error> {
        let (ids, sums): (Vec<_>, Vec<_>) = bounds.into_iter().unzip();
        let give = |index: usize, most: u64, used| {
            self.give(index, &format!("FORMULA {}", ids[index]), &most.to_string(), used);
        };
        let (empty, others): (Vec<_>, Vec<_>) =
            (0..sums.len()).partition(|&index| sums[index].is_empty());
        empty.into_iter().for_each(|index| give(index, 0, Techniques::default()));
        if others.is_empty() {
            return Ok(Ending::default());
        }
        let found = self.options.run(self.model, |job| self.options.engine().tokens(job, &sums))?;
        if let Some(most) = found.extremes {
            others
                .into_iter()
                .for_each(|index| give(index, most.sums[index], self.techniques_of_search(false)));
        }
        Ok(found.ending)
    }

    fn state_space(&self) -> Result<Ending, Error> {
        let found = self.options.run(self.model, |job| self.options.engine().tokens(job, &[]))?;
        if let Some(most) = found.extremes {
            let in_place = most.counts.iter().map(|(_, count)| u64::from(count)).max().unwrap_or(0);
            let figures = [
                ("STATES", found.totals.states),
                ("TRANSITIONS", found.totals.edges),
                ("MAX_TOKEN_IN_PLACE", in_place),
                ("MAX_TOKEN_PER_MARKING", most.total),
            ];
            for (index, (key, figure)) in figures.into_iter().enumerate() {
                let question = format!("STATE_SPACE {key}");
                self.give(index, &question, &figure.to_string(), self.techniques_of_search(false));
            }
        }
        Ok(found.ending)
    }
}
