//! The examinations of the Model Checking Contest.

use std::fmt;
use std::path::Path;

use rewnet_analysis::Ending;
use rewnet_lang::contest::{self, Questions, count, enabled};
use rewnet_lang::{Loaded, Logic};
use rewnet_model::{Claim, Expr, Formula, Op, Place};

use crate::{Error, ErrorKind, Limit, LoadOptions, Model, Options};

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
}

impl fmt::Display for Answers {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let line = |(question, answer): &(String, String)| {
            format!("{question} {answer} TECHNIQUES EXPLICIT STATE_COMPRESSION PARALLEL_PROCESSING")
        };
        let lines: Vec<_> = self.answers.iter().map(line).collect();
        out.write_str(&if lines.is_empty() {
            "CANNOT_COMPUTE".to_owned()
        } else {
            lines.join("\n")
        })
    }
}

/// Each question with its answer, if it has one, and how the run ended.
type Findings = (Vec<(String, Option<String>)>, Ending);

/// Answers an examination on the `model.pnml` in a folder. One that has formulas takes them from
/// the XML file of its name there, and fails if one of them cannot be read.
pub fn examine(
    folder: impl AsRef<Path>,
    examination: &str,
    options: &Options,
) -> Result<Answers, Error> {
    answer(folder.as_ref(), examination, options, &mut Err)
}

/// As [`examine`], but a formula that cannot be read goes to `on_unreadable`, and the others are
/// answered. It still fails if none can be read.
pub fn examine_readable(
    folder: impl AsRef<Path>,
    examination: &str,
    options: &Options,
    mut on_unreadable: impl FnMut(Error),
) -> Result<Answers, Error> {
    answer(folder.as_ref(), examination, options, &mut |error| {
        on_unreadable(error);
        Ok(())
    })
}

/// Hears of a formula that cannot be read, and decides whether the examination goes on.
type OnUnreadable<'a> = &'a mut dyn FnMut(Error) -> Result<(), Error>;

/// The questions that could be read. If there are none, the last fault is the error.
fn readable<T>(
    questions: Questions<T>,
    on_unreadable: OnUnreadable,
) -> Result<Vec<(String, T)>, Error> {
    let (count, mut kept) = (questions.len(), Vec::new());
    for (at, question) in questions.into_iter().enumerate() {
        match question.map_err(Error::in_text) {
            Ok(question) => kept.push(question),
            Err(error) if kept.is_empty() && at + 1 == count => return Err(error),
            Err(error) => on_unreadable(error)?,
        }
    }
    Ok(kept)
}

fn answer(
    folder: &Path,
    examination: &str,
    options: &Options,
    on_unreadable: OnUnreadable,
) -> Result<Answers, Error> {
    if !EXAMINATIONS.contains(&examination) {
        let message = format!(
            "there is no examination `{examination}`; there are {}",
            EXAMINATIONS.join(", ")
        );
        return Err(Error::new(ErrorKind::Input, message));
    }
    let mut load = LoadOptions::new();
    load.0.by_id = true;
    let model = Model::load(folder.join("model.pnml"), &load)?;
    let file = folder.join(format!("{examination}.xml"));
    let (questions, ending) = match (examination, global_property(&model.0, examination)) {
        ("StateSpace", _) => state_space(&model, options)?,
        ("UpperBounds", _) => {
            let bounds = contest::bounds(&model.0, &file).map_err(Error::in_text)?;
            upper_bounds(&model, readable(bounds, on_unreadable)?, options)?
        }
        (_, Some(formula)) => {
            decide(&model, vec![(examination.to_owned(), Claim::Ctl(formula))], options)?
        }
        _ => {
            let logic = if examination.starts_with("LTL") { Logic::Ltl } else { Logic::Ctl };
            let claims = contest::claims(&model.0, &file, logic).map_err(Error::in_text)?;
            decide(&model, readable(claims, on_unreadable)?, options)?
        }
    };
    let is_open = questions.iter().any(|question| question.1.is_none());
    let limit = model.ending(ending)?.0.filter(|_| is_open);
    let answers = questions.into_iter().filter_map(|(question, answer)| Some((question, answer?)));
    Ok(Answers { answers: answers.collect(), limit, notes: model.0.notes })
}

/// The formula of CTL for an examination that asks one thing of the whole net.
fn global_property(loaded: &Loaded, examination: &str) -> Option<Formula> {
    let (net, marking) = (&loaded.first.net, &loaded.first.marking);
    let mut places: Vec<Place> = net.places().into_iter().chain(marking.places()).collect();
    places.sort_unstable();
    places.dedup();
    let compare = |test, place, tokens: u32| {
        Formula::Holds(Expr::Op(test, vec![count(place), Expr::int(tokens.into())]))
    };
    let can_fire = net.entries().iter().map(|entry| enabled(entry.0).possibly());
    Some(match examination {
        "ReachabilityDeadlock" => Formula::Final.possibly(),
        "OneSafe" => {
            Formula::And(places.iter().map(|&place| compare(Op::LessEq, place, 1)).collect())
                .always()
        }
        "QuasiLiveness" => Formula::And(can_fire.collect()),
        "Liveness" => Formula::And(can_fire.map(Formula::always).collect()),
        "StableMarking" if !loaded.idle_places.is_empty() => Formula::TRUE,
        "StableMarking" => {
            let is_stable = |&place: &Place| compare(Op::Equal, place, marking.get(place)).always();
            Formula::Or(places.iter().map(is_stable).collect())
        }
        _ => return None,
    })
}

fn decide(
    model: &Model,
    claims: Vec<(String, Claim)>,
    options: &Options,
) -> Result<Findings, Error> {
    let (ids, claims): (Vec<_>, Vec<_>) = claims.into_iter().unzip();
    let checked = options.run(model, |job| rewnet_analysis::check(job, &claims, false))?;
    let answers = ids.iter().zip(&checked.verdicts).map(|(id, verdict)| {
        (format!("FORMULA {id}"), verdict.holds.map(|holds| holds.to_string().to_uppercase()))
    });
    Ok((answers.collect(), checked.ending))
}

fn upper_bounds(
    model: &Model,
    bounds: Vec<(String, Vec<Place>)>,
    options: &Options,
) -> Result<Findings, Error> {
    let (ids, sums): (Vec<_>, Vec<_>) = bounds.into_iter().unzip();
    let found = options.run(model, |job| rewnet_analysis::tokens(job, &sums))?;
    let answers = ids.iter().enumerate().map(|(at, id)| {
        // The bound of no places is known even if the search was cut short.
        let most = found.extremes.as_ref().map(|most| most.sums[at]);
        let most = most.or(sums[at].is_empty().then_some(0));
        (format!("FORMULA {id}"), most.map(|most| most.to_string()))
    });
    Ok((answers.collect(), found.ending))
}

fn state_space(model: &Model, options: &Options) -> Result<Findings, Error> {
    let found = options.run(model, |job| rewnet_analysis::tokens(job, &[]))?;
    let figures = found.extremes.map(|most| {
        let in_place = most.counts.iter().map(|entry| u64::from(entry.1)).max().unwrap_or(0);
        [found.totals.states, found.totals.edges, in_place, most.total]
    });
    let keys = ["STATES", "TRANSITIONS", "MAX_TOKEN_IN_PLACE", "MAX_TOKEN_PER_MARKING"];
    let answers = keys.iter().enumerate().map(|(at, key)| {
        (format!("STATE_SPACE {key}"), figures.map(|figures| figures[at].to_string()))
    });
    Ok((answers.collect(), found.ending))
}
