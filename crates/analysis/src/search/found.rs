//! What a search must remember of its solutions, and its form in a checkpoint.

use rewnet_encode::StateList;
use rewnet_model::{Reader, State, Writer};

use crate::InputError;
use crate::backtrack::Goal;
use crate::checkpoint::{Answers, Stored};

/// Where a solution needs a step, the first state is one only if a run comes back to it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Return {
    #[default]
    NotAwaited,
    Awaited,
    /// The level that was last expanded leads back to it, so it counts with the next.
    JustFound,
}

/// The solutions at one distance.
struct Level {
    depth: u64,
    solutions: usize,
}

/// The solutions that a checkpoint needs, or that cannot be handed on yet.
#[derive(Default)]
pub struct Found {
    states: StateList,
    levels: Vec<Level>,
    pub first_state: Return,
}

impl Found {
    pub fn len(&self) -> usize {
        self.states.len()
    }

    pub fn push(&mut self, state: State, depth: u64) {
        self.states.push(state);
        match self.levels.last_mut() {
            Some(last) if last.depth == depth => last.solutions += 1,
            _ => self.levels.push(Level { depth, solutions: 1 }),
        }
    }

    /// Each solution, with its distance.
    pub fn iter(&self) -> impl Iterator<Item = Goal> {
        let depths = |level: &Level| std::iter::repeat_n(level.depth, level.solutions);
        let solutions = self.states.iter().zip(self.levels.iter().flat_map(depths));
        solutions.map(|(state, depth)| Goal { state, depth })
    }

    /// The distance of the last solution.
    pub fn farthest(&self) -> Option<u64> {
        self.levels.last().map(|level| level.depth)
    }

    /// What a checkpoint holds of a search that would have ended with `enough` solutions.
    pub fn read(mut stored: Stored, enough: usize) -> Result<Self, InputError> {
        let version = stored.version();
        let blocks = stored.take_blocks();
        stored.answers(|input| {
            let mut found = match version {
                1 => Self::read_whole_states(input)?,
                _ => Self::read_list(input, blocks)?,
            };
            found.first_state = match (input.flag()?, input.flag()?) {
                (false, false) => Return::NotAwaited,
                (true, false) => Return::Awaited,
                (false, true) => Return::JustFound,
                (true, true) => return None,
            };
            (found.len() < enough).then_some(found)
        })
    }

    fn read_whole_states(input: &mut Reader) -> Option<Self> {
        let mut found = Self::default();
        input.list(|input| {
            found.push(input.state()?, input.number()?);
            Some(())
        })?;
        Some(found)
    }

    fn read_list(input: &mut Reader, blocks: Vec<Vec<u8>>) -> Option<Self> {
        let states = StateList::read(input, blocks)?;
        let levels = input
            .list(|input| Some(Level { depth: input.number()?, solutions: input.number()? }))?;
        let total =
            (levels.iter()).try_fold(0usize, |total, level| total.checked_add(level.solutions))?;
        (total == states.len()).then_some(Self { states, levels, ..Self::default() })
    }
}

impl Answers for Found {
    fn write(&self, out: &mut Writer) {
        self.states.write_names(out);
        out.list(&self.levels, |out, level| {
            out.number(level.depth);
            out.number(level.solutions);
        });
        out.number(self.first_state == Return::Awaited);
        out.number(self.first_state == Return::JustFound);
    }

    fn blocks(&self) -> &[Vec<u8>] {
        self.states.blocks()
    }
}
