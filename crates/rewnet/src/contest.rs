//! The examinations of the Model Checking Contest.

use std::fmt;
use std::path::Path;

use crate::{Error, ErrorKind, Limit, LoadOptions, Model, Options};

/// The examinations that [`examine`] knows.
pub const EXAMINATIONS: &[&str] = &["StateSpace", "ReachabilityDeadlock"];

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

/// Answers an examination on the `model.pnml` in a folder.
pub fn examine(
    folder: impl AsRef<Path>,
    examination: &str,
    options: &Options,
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
    let model = Model::load(folder.as_ref().join("model.pnml"), &load)?;
    let found = options.run(&model, |job| rewnet_analysis::tokens(job, &[]))?;
    let (limit, _) = model.ending(found.ending)?;
    let mut answers = Vec::new();
    if examination == "ReachabilityDeadlock" && (found.totals.dead > 0 || limit.is_none()) {
        answers.push((
            "FORMULA ReachabilityDeadlock".to_owned(),
            (found.totals.dead > 0).to_string().to_uppercase(),
        ));
    } else if let Some(extremes) = found.extremes {
        let in_place = extremes.counts.iter().map(|entry| u64::from(entry.1)).max().unwrap_or(0);
        let figures = [
            ("STATES", found.totals.states),
            ("TRANSITIONS", found.totals.edges),
            ("MAX_TOKEN_IN_PLACE", in_place),
            ("MAX_TOKEN_PER_MARKING", extremes.total),
        ];
        answers.extend(
            figures.map(|(key, figure)| (format!("STATE_SPACE {key}"), figure.to_string())),
        );
    }
    Ok(Answers { limit: limit.filter(|_| answers.is_empty()), answers, notes: model.0.notes })
}
