//! The figures that rewnet aims for.

use serde::Serialize;

/// The limit that a figure must keep.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Bound {
    AtLeast(f64),
    AtMost(f64),
}

/// A goal, and how this run did against it.
#[derive(Serialize)]
pub struct Target {
    pub name: String,
    pub bound: Bound,
    pub unit: &'static str,
    /// Absent, like `met`, when a run that it needs was left out or failed.
    pub measured: Option<f64>,
    pub met: Option<bool>,
}

impl Target {
    /// Judges `measured` against `bound`.
    pub fn new(
        name: impl Into<String>,
        bound: Bound,
        unit: &'static str,
        measured: Option<f64>,
    ) -> Self {
        let met = measured.map(|figure| match bound {
            Bound::AtLeast(limit) => figure >= limit,
            Bound::AtMost(limit) => figure <= limit,
        });
        Self { name: name.into(), bound, unit, measured, met }
    }
}
