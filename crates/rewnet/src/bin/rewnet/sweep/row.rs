//! What a sweep knows of one run, read from cells and written as cells.

use std::collections::BTreeMap;

use super::fields::{Fields, NUMBER, WHOLE, is_abridged};
use super::grid::Point;
use super::layout::{Layout, TANGIBLE};
use super::options::SYMBOLIC;
use super::questions::{Asked, INFINITE};
use super::source::is_hash;
use crate::output::Exit;

const COUNTS: [&str; 7] = ["states", "edges", "depth", "nets", "final", "dead", "skipped"];

/// How the `error` of a run starts if an ill-defined step ended it.
pub const ILL_DEFINED: &str = "ill-defined:";

/// The same, for a fault of the model's rates.
pub const FAULT: &str = "fault:";

/// What was explored. Complete runs of the same case have the same counts.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Case {
    pub model: String,
    pub params: Point,
    /// The options that change the counts.
    pub options: String,
    pub model_hash: String,
}

/// What a run gave.
#[derive(Clone, Default)]
pub struct Outcome {
    /// By column, as decimal digits of any number. A run that failed has none.
    pub counts: BTreeMap<&'static str, String>,
    /// In the order of [`Layout::asked`], as CSV writes them. A run that failed has none.
    pub answers: Vec<Option<String>>,
    /// Whether it was asked for a Markov chain. A table does not keep this.
    pub has_chain: bool,
    pub complete: bool,
    /// Decimal digits, of any number.
    pub represented: Option<String>,
    /// The kind of limit that ended the run, if one did.
    pub limit: String,
    pub seconds: Option<f64>,
    pub memory_bytes: Option<u64>,
    /// After a signal, 128 and its number.
    pub exit: i32,
    pub error: String,
}

#[derive(Clone)]
pub struct Row {
    pub case: Case,
    pub outcome: Outcome,
    pub threads: usize,
    /// The limits that the user set.
    pub limits: String,
}

pub enum Cell<'a> {
    Text(&'a str),
    /// A number or a truth value.
    Literal(String),
    Empty,
}

fn names_symbolic(options: &str) -> bool {
    options.split(' ').any(|option| option == SYMBOLIC)
}

impl Outcome {
    /// From the keys that a row shares with `explore`.
    pub fn read(fields: &Fields, exit: i32, has_tangible: bool) -> Result<Self, String> {
        let mut counts = BTreeMap::new();
        for column in COUNTS.into_iter().chain(has_tangible.then_some(TANGIBLE)) {
            counts.extend(fields.digits(column)?.map(|count| (column, count)));
        }
        let represented = fields.digits("represented")?;
        let complete = fields.required("complete", "true or false")?;
        let is_symbolic =
            fields.text("engine") == "symbolic" || names_symbolic(fields.text("options"));
        let is_needed = |key: &str| match key {
            "skipped" => false,
            "depth" => complete && !is_symbolic,
            _ => complete,
        };
        if let Some(lost) = COUNTS.iter().find(|&key| is_needed(key) && !counts.contains_key(key)) {
            return Err(fields.wrong(lost, WHOLE));
        }
        Ok(Self {
            counts,
            answers: Vec::new(),
            has_chain: false,
            complete,
            represented,
            limit: fields.text("limit").trim().to_owned(),
            seconds: fields.optional("seconds", "a number with a decimal point")?,
            memory_bytes: fields.optional("memory_bytes", WHOLE)?,
            exit,
            error: fields.text("error").to_owned(),
        })
    }

    /// The answer to the question with this index, if it is known.
    pub fn answer(&self, question: usize) -> Option<&str> {
        self.answers.get(question)?.as_deref()
    }

    /// Whether a limit kept it from telling all. It may have found a violation all the same.
    pub fn is_cut_short(&self) -> bool {
        matches!(self.exit, 1 | 3)
            && !self.limit.is_empty()
            && ![ILL_DEFINED, FAULT].iter().any(|word| self.error.starts_with(word))
    }

    /// Whether no other run of its case could tell more.
    pub fn is_final(&self) -> bool {
        matches!(self.exit, 0 | 1) && !self.is_cut_short()
    }

    /// What the run makes of the sweep's exit code.
    pub fn verdict(&self) -> Exit {
        match self.exit {
            0 => Exit::Finished,
            1 => Exit::Violated,
            // 137 is SIGKILL, which is how the kernel and schedulers enforce their limits.
            3 | 130 | 137 => Exit::Limited,
            _ => Exit::BadInput,
        }
    }
}

impl Row {
    pub fn read(fields: &Fields, layout: &Layout) -> Result<Self, String> {
        let mut params = Point::new();
        for name in &layout.params {
            let column = layout.param_column(name);
            if is_abridged(fields.text(&column)) {
                return Err(fields.wrong(&column, NUMBER));
            }
            let value = fields.optional(&column, NUMBER)?;
            params.extend(value.map(|value| (name.clone(), value)));
        }
        let [options, limits, model_hash] =
            ["options", "limits", "model_hash"].map(|key| fields.text(key).trim().to_owned());
        let mut outcome = Outcome::read(
            fields,
            fields.required("exit", WHOLE)?,
            layout.results.contains(&TANGIBLE),
        )?;
        for Asked { kind, column, .. } in &layout.asked {
            let cell = fields.text(column).trim();
            let may_be_empty = !outcome.complete || !outcome.error.is_empty();
            let answer = kind.read(cell);
            if answer.is_none() && !(cell.is_empty() && may_be_empty) {
                return Err(fields.wrong(column, kind.wanted()));
            }
            outcome.answers.push(answer);
        }
        if !is_hash(&model_hash) {
            return Err(fields.wrong("model_hash", "a hash"));
        }
        let case = Case { model: fields.text("model").to_owned(), params, options, model_hash };
        Ok(Self { case, outcome, threads: fields.required("threads", WHOLE)?, limits })
    }

    /// In the order of the layout's columns.
    pub fn cells(&self, layout: &Layout) -> Vec<Cell<'_>> {
        fn literal(value: Option<impl ToString>) -> Cell<'static> {
            value.map_or(Cell::Empty, |value| Cell::Literal(value.to_string()))
        }
        fn text(text: &str) -> Cell<'_> {
            if text.is_empty() { Cell::Empty } else { Cell::Text(text) }
        }
        let Self { case, outcome, .. } = self;
        let params = layout.params.iter().map(|name| literal(case.params.get(name)));
        let answers = layout.order.iter().map(|&question| match outcome.answer(question) {
            Some(INFINITE) => Cell::Text(INFINITE),
            answer => literal(answer),
        });
        let results = layout.results.iter().map(|&column| match column {
            "complete" => literal(Some(outcome.complete)),
            "represented" => literal(outcome.represented.as_ref()),
            "limit" => text(&outcome.limit),
            "seconds" => literal(outcome.seconds.map(|seconds| format!("{seconds:.6}"))),
            "memory_bytes" => literal(outcome.memory_bytes),
            "exit" => literal(Some(outcome.exit)),
            "error" => text(&outcome.error),
            "engine" => text(if names_symbolic(&case.options) { "symbolic" } else { "explicit" }),
            "threads" => literal(Some(self.threads)),
            "options" => text(&case.options),
            "limits" => text(&self.limits),
            "model_hash" => text(&case.model_hash),
            count => literal(outcome.counts.get(count)),
        });
        [text(&case.model)].into_iter().chain(params).chain(answers).chain(results).collect()
    }

    /// Whether another run of this case, under these limits, would tell nothing new.
    pub fn settles(&self, limits: &str, retry: bool) -> bool {
        let met_own_limit = self.outcome.is_cut_short() && self.outcome.limit != "interrupt";
        self.outcome.is_final() || met_own_limit && self.limits == limits && !retry
    }
}
