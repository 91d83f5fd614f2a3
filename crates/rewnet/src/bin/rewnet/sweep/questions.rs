//! The properties and measures that a sweep asks of each run, and the cells that answer them.

use clap::Args;
use xxhash_rust::xxh3::xxh3_64;

use super::fields::{NUMBER, is_abridged, plain_digits};
use crate::properties::PropertyArgs;

/// The cell of a measure that is infinite. JSON has no such number, and gets it as text.
pub const INFINITE: &str = "inf";

#[derive(Args)]
pub struct Questions {
    #[command(flatten)]
    pub properties: PropertyArgs,
    /// A measure such as 'maximum(a + b)', 'states(a > 0)' or 'steady(a)', or the name of one in the model
    #[arg(long, value_name = "MEASURE")]
    pub measure: Vec<String>,
    /// The relative error that a mean or a probability may have [default: 1e-6]
    #[arg(long, value_name = "ERROR", requires = "measure")]
    pub tolerance: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Property,
    Measure,
}

/// A question, with its column.
#[derive(Clone)]
pub struct Asked {
    pub kind: Kind,
    /// The flag that asks it.
    pub flag: String,
    pub column: String,
}

impl Kind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Property => "property",
            Self::Measure => "measure",
        }
    }

    /// What a cell must be, for a message.
    pub fn wanted(self) -> &'static str {
        match self {
            Self::Property => "true or false",
            Self::Measure => NUMBER,
        }
    }

    /// The answer in a cell, if it has one.
    pub fn read(self, cell: &str) -> Option<String> {
        if self == Self::Property {
            return cell.to_lowercase().parse::<bool>().ok().map(|holds| holds.to_string());
        }
        let signed = || cell.parse::<i64>().ok().map(|number| number.to_string());
        let whole = plain_digits(cell).or_else(signed);
        whole.or_else(|| match cell.parse::<f64>() {
            _ if cell.eq_ignore_ascii_case(INFINITE) => Some(INFINITE.to_owned()),
            Ok(real) if real.is_finite() && !is_abridged(cell) => Some(cell.to_lowercase()),
            _ => None,
        })
    }
}

impl Questions {
    /// In the order in which a run answers them. A column has the question's name, on one line. As
    /// long as that `is_taken`, or an earlier question has it, its kind is put in front.
    pub fn columns(&self, is_taken: impl Fn(&str) -> bool) -> Vec<Asked> {
        let properties = self.properties.questions().into_iter();
        let properties = properties.map(|(name, flag)| (Kind::Property, name, flag));
        let measures = (self.measure.iter())
            .map(|text| (Kind::Measure, text.clone(), format!("--measure={text}")));
        let mut all: Vec<Asked> = Vec::new();
        for (kind, name, flag) in properties.chain(measures) {
            let mut column = name.replace(['\n', '\r'], " ").trim().to_owned();
            while column.is_empty()
                || is_taken(&column)
                || all.iter().any(|own| own.column == column)
            {
                column = format!("{}_{column}", kind.noun());
            }
            all.push(Asked { kind, flag, column });
        }
        all
    }

    fn tolerance(&self) -> Option<String> {
        self.tolerance.map(|error| format!("tolerance={error:e}"))
    }

    /// For a run that asks only the measures.
    pub fn measure_flags(&self) -> Vec<String> {
        let measures = self.measure.iter().map(|text| format!("measure={text}"));
        measures.chain(self.tolerance()).map(|setting| format!("--{setting}")).collect()
    }

    /// For a run.
    pub fn flags(&self) -> Vec<String> {
        let properties = self.properties.questions().into_iter().map(|(_, flag)| flag);
        let fairness = self.properties.fairness().into_iter().map(|setting| format!("--{setting}"));
        properties.chain(fairness).chain(self.measure_flags()).collect()
    }

    /// For the `options` of a row: the fairness, the tolerance, and a hash of what each column asks. A column's
    /// name does not tell that, as one text may be an invariant, or CTL, or LTL.
    pub fn settings(&self, asked: &[Asked]) -> Vec<String> {
        let mut settings = self.properties.fairness();
        settings.sort_unstable();
        settings.extend(self.tolerance());
        let mut meanings: Vec<_> =
            asked.iter().map(|Asked { column, flag, .. }| format!("{column}\0{flag}\0")).collect();
        meanings.sort_unstable();
        let hash = xxh3_64(meanings.concat().as_bytes());
        settings.extend((!asked.is_empty()).then(|| format!("questions={hash:016x}")));
        settings
    }
}
