//! The size of the state space, and the most tokens in it.

use rewnet_encode::Extremes;
use rewnet_model::{Natural, Place};
use rewnet_symbolic::{Counts, Space, States, Stop};

use super::levels::Levels;
use super::run::{Outcome, Question, run};
use crate::{Exploration, InputError, Job, Tokens, Totals};

/// The counts of an exploration, but for its states.
pub struct Size {
    counts: Counts,
    nets: u64,
}

impl Size {
    pub fn new() -> Self {
        Self { counts: Counts::default(), nets: 1 }
    }

    pub fn into_exploration(self, outcome: Outcome) -> Exploration<Natural, Option<u64>> {
        let Outcome { states, depth, ending } = outcome;
        let Counts { edges, interpreted, finals, dead, skipped } = self.counts;
        let totals = Totals { states, edges, interpreted, depth, finals, dead, skipped };
        Exploration { totals, nets: self.nets, ending, ..Exploration::default() }
    }
}

impl Question for Size {
    fn see_part(&mut self, space: &mut Space, levels: &Levels) -> Result<(), Stop> {
        self.see_all(space, levels.visited())
    }

    fn see_all(&mut self, space: &mut Space, states: &States) -> Result<(), Stop> {
        self.nets = space.count_nets(states);
        self.counts = space.count_all(states)?;
        Ok(())
    }
}

pub fn explore(job: Job) -> Result<Exploration<Natural, Option<u64>>, InputError> {
    let mut size = Size::new();
    let outcome = run(job, &mut size)?;
    Ok(size.into_exploration(outcome))
}

struct Bounds<'a> {
    sums: &'a [Vec<Place>],
    edges: Natural,
    extremes: Option<Extremes>,
}

impl Question for Bounds<'_> {
    fn see_all(&mut self, space: &mut Space, states: &States) -> Result<(), Stop> {
        self.edges = space.count_steps(states)?.edges;
        let rewnet_symbolic::Extremes { counts, total, sums } = space.extremes(states, self.sums);
        self.extremes = Some(Extremes { counts, total, sums });
        Ok(())
    }
}

pub fn tokens(job: Job, sums: &[Vec<Place>]) -> Result<Tokens<Natural>, InputError> {
    let mut bounds = Bounds { sums, edges: Natural::ZERO, extremes: None };
    let Outcome { states, ending, .. } = run(job, &mut bounds)?;
    Ok(Tokens { states, edges: bounds.edges, extremes: bounds.extremes, ending })
}
