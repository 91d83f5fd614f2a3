//! The columns of a sweep's table: their names and their order.

use super::options::EachRun;
use super::questions::{Asked, Questions};

/// The count that only a Markov chain has. It is no name of [`RESULTS`], since a parameter or a
/// question that an older table has under that name must keep it.
pub const TANGIBLE: &str = "tangible";

/// The columns after the parameters and the questions.
/// The hash is last: a line that was cut short never ends in one.
const RESULTS: [&str; 19] = [
    "states",
    "edges",
    "depth",
    "nets",
    "final",
    "dead",
    "skipped",
    "complete",
    "represented",
    "limit",
    "seconds",
    "memory_bytes",
    "exit",
    "error",
    "engine",
    "threads",
    "options",
    "limits",
    "model_hash",
];

/// The columns of one sweep.
pub struct Layout {
    pub params: Vec<String>,
    /// The properties and measures, in the order in which a run answers them.
    pub asked: Vec<Asked>,
    /// Their indices, in the order of their columns.
    pub order: Vec<usize>,
    pub results: Vec<&'static str>,
}

impl Layout {
    pub fn new(params: Vec<String>, each: &EachRun, questions: &Questions) -> Self {
        let is_wanted = |column: &&str| match *column {
            "skipped" => each.skip_ill_defined,
            "represented" => each.symmetry,
            "engine" => each.engine.is_some(),
            _ => true,
        };
        let results = RESULTS.into_iter().filter(is_wanted).collect();
        let plain = Self { params, asked: Vec::new(), order: Vec::new(), results };
        let columns = plain.columns();
        let asked = questions
            .columns(|name| RESULTS.contains(&name) || columns.iter().any(|own| own == name));
        Self { order: (0..asked.len()).collect(), asked, ..plain }
    }

    /// Puts in the column [`TANGIBLE`], or takes it out, unless another has its name.
    pub fn show_tangible(&mut self, is_shown: bool) {
        self.results.retain(|&column| column != TANGIBLE);
        if is_shown && !self.columns().iter().any(|column| column == TANGIBLE) {
            self.results.insert(1, TANGIBLE);
        }
    }

    pub fn param_column(&self, name: &str) -> String {
        // Tables from before there were two engines may have a parameter under that name.
        let results = if name == "engine" { &self.results[..] } else { &RESULTS };
        let is_taken = name == "model" || results.contains(&name) || name.starts_with("param_");
        if is_taken { format!("param_{name}") } else { name.to_owned() }
    }

    pub fn columns(&self) -> Vec<String> {
        let params = self.params.iter().map(|name| self.param_column(name));
        let results = self.results.iter().map(|&column| column.to_owned());
        let asked = self.order.iter().map(|&question| self.asked[question].column.clone());
        ["model".to_owned()].into_iter().chain(params).chain(asked).chain(results).collect()
    }

    /// Puts the parameters, and the questions, in the order that a file has them in.
    pub fn order_like(&mut self, header: &[String]) {
        let mut params = self.params.clone();
        params.sort_by_key(|name| {
            header.iter().position(|column| *column == self.param_column(name))
        });
        self.params = params;
        let position = |asked: &Asked| header.iter().position(|column| *column == asked.column);
        self.order.sort_by_key(|&question| position(&self.asked[question]));
    }

    /// Refuses a file's columns, unless they are these in some order. The file decides on
    /// [`TANGIBLE`], as a sweep whose first run fails cannot tell whether there is a chain.
    pub fn check(&mut self, found: &[String]) -> Result<(), String> {
        self.show_tangible(found.iter().any(|column| column == TANGIBLE));
        if !["model", "model_hash"].iter().all(|needed| found.iter().any(|column| column == needed))
        {
            return Err("this is not the output of a sweep".to_owned());
        }
        let expected = self.columns();
        let only_in = |these: &[String], those: &[String], verb: &str| {
            let extra = these.iter().filter(|column| !those.contains(column));
            let show = |column: &String| match column.as_str() {
                "" => "one without a name".to_owned(),
                column => format!("`{column}`"),
            };
            let extra: Vec<_> = extra.map(show).collect();
            (!extra.is_empty()).then(|| format!("{verb} {}", extra.join(", ")))
        };
        let differences = [only_in(found, &expected, "has"), only_in(&expected, found, "lacks")];
        match differences.into_iter().flatten().collect::<Vec<_>>().join(" and ") {
            none if none.is_empty() => Ok(()),
            text => Err(format!("the file has other columns than this sweep: it {text}")),
        }
    }
}
