//! The steps of one state, and the draw among them.
//!
//! A draw depends on nothing but the state and the random number. It does not matter in which order
//! the steps were found, which varies with the timing of threads, nor whether they were compiled.

use std::cmp::Ordering;

use rewnet_model::{BadRate, Label, StepSet};

/// A step that can be taken.
#[derive(Clone, Copy)]
pub struct Choice {
    pub label: Label,
    /// Its rate or weight.
    pub rate: f64,
    /// Its number for whoever found it.
    pub index: usize,
}

/// The well-defined steps of a state.
#[derive(Default)]
pub struct Choices {
    list: Vec<Choice>,
    /// The sum of the rates.
    pub total: f64,
    pub are_immediate: bool,
}

impl Choices {
    pub fn clear(&mut self) {
        self.list.clear();
        self.are_immediate = false;
    }

    /// Adds a step. Labels must ascend.
    #[inline]
    pub fn push(&mut self, choice: Choice, is_immediate: bool) {
        self.list.push(choice);
        self.are_immediate = is_immediate;
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Ends the list, or gives the first step whose rate is of no use.
    #[inline]
    pub fn close(&mut self) -> Result<(), (Label, BadRate)> {
        // Only a rule has several steps with one label, and rules come last.
        let of_rules =
            self.list.iter().rev().take_while(|choice| matches!(choice.label, Label::Rule(_)));
        let first_of_rules = self.list.len() - of_rules.count();
        self.list[first_of_rules..]
            .sort_unstable_by(|a, b| a.label.cmp(&b.label).then(a.rate.total_cmp(&b.rate)));
        self.total = self.list.iter().try_fold(0.0, |total, choice| {
            Ok(total + BadRate::check(choice.rate).map_err(|cause| (choice.label, cause))?)
        })?;
        Ok(())
    }

    /// The sum of the rates of some steps.
    pub fn rate_of(&self, steps: &StepSet) -> f64 {
        let members = self.list.iter().filter(|choice| steps.contains(choice.label));
        members.fold(0.0, |sum, choice| sum + choice.rate)
    }

    /// The step that a number from 0 up to 1 picks. `by_successor` orders the indices of steps that
    /// have one label and one rate.
    #[inline]
    pub fn draw(&mut self, share: f64, by_successor: impl Fn(usize, usize) -> Ordering) -> Choice {
        let mut left = share * self.total;
        let is_reached = |choice: &Choice| {
            left -= choice.rate;
            left < 0.0
        };
        let at = self.list.iter().position(is_reached).unwrap_or(self.list.len() - 1);
        let drawn = self.list[at];
        if matches!(drawn.label, Label::Fire(_)) {
            return drawn;
        }
        let is_alike = |choice: &&Choice| choice.label == drawn.label && choice.rate == drawn.rate;
        let before = self.list[..at].iter().rev().take_while(is_alike).count();
        let from_here = self.list[at..].iter().take_while(is_alike).count();
        let alike = &mut self.list[at - before..at + from_here];
        let (_, chosen, _) =
            alike.select_nth_unstable_by(before, |a, b| by_successor(a.index, b.index));
        *chosen
    }
}
