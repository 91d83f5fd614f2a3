//! Runs a region's program on a batch, and counts what it sees.

use std::ops::Range;

use rewnet_engine::{Batch, Edge, Sink, positions};
use rewnet_model::{Interpreter, Label, State};

use crate::code::{Code, Keys, Literal, Runner};
use crate::counts::keep_least;
use crate::moves::RULE_LABEL;
use crate::program::{Action, Program};
use crate::symmetry::SortingScratch;
use crate::{Counts, Hits, NetSpace};

/// The most states whose successors' keys are built at once.
const GATHERED_ROWS: usize = 512;

/// One thread's buffers.
#[derive(Default)]
pub struct Scratch {
    pub(crate) runner: Runner,
    /// The bits that some key of the batch has.
    union: Vec<u64>,
    pub(crate) selected: Vec<u64>,
    /// The states that have a successor so far.
    pub(crate) moving: Vec<u64>,
    /// For the selected states alone: their positions and keys, and their successors' keys.
    pub(crate) gathered: Runner,
    pub(crate) sources: Vec<usize>,
    pub(crate) keys: Vec<u64>,
    pub(crate) successors: Vec<u64>,
    pub(crate) sorting: SortingScratch,
}

/// The expansion of one batch.
pub struct Expander<'a, S> {
    pub space: &'a NetSpace<'a>,
    pub batch: &'a Batch<'a>,
    pub counts: &'a mut Counts,
    pub sink: &'a mut S,
}

impl<S: Sink> Expander<'_, S> {
    pub fn run(&mut self, scratch: &mut Scratch) {
        let program = self.space.program(self.batch.region);
        let (code, vectors) = (&program.code, self.space.tuning.vectors);
        (scratch.runner.vectors, scratch.gathered.vectors) = (vectors, vectors);
        scratch.runner.load(code, self.batch);
        let states = vectors.count(scratch.runner.present());
        scratch.moving.clear();
        scratch.moving.resize(scratch.runner.present().len(), 0);
        scratch.union.clear();
        if !program.triggers.is_empty() {
            scratch.union.resize(self.batch.words, 0);
            self.batch
                .keys
                .chunks(self.batch.words)
                .for_each(|key| vectors.update(&mut scratch.union, key, |a, b| a | b));
        }
        let sorted = self.space.group().zip(program.sorting.as_deref());
        self.act_all(program, 0..program.firings, scratch);
        if let Some((group, sorting)) = sorted {
            scratch.sorting.forget_batch();
            self.counts.represented +=
                sorting.represented(self.space, group, code, self.batch, scratch);
            self.sort_all(group, sorting, code, true, scratch);
        }
        self.counts.dead += states - vectors.count(&scratch.moving);
        self.act_all(program, program.firings..program.actions.len(), scratch);
        if let Some((group, sorting)) = sorted {
            self.sort_all(group, sorting, code, false, scratch);
        }
        for &guard in &program.ill_defined {
            if scratch.runner.select(code, guard, &mut scratch.selected) {
                positions(&scratch.selected).for_each(|position| self.ill_defined(position));
            }
        }
        for &(rule, guard) in &program.interpreted {
            self.interpret(code, rule, guard, scratch);
        }
        self.counts.finals += states - vectors.count(&scratch.moving);
        let (space, Scratch { runner, selected, .. }) = (self.space, scratch);
        for &(index, wanted) in &space.watched {
            match space.select(program, index, self.batch, runner, selected) {
                Ok(true) => self
                    .counts
                    .hits
                    .entry(index)
                    .or_default()
                    .merge(Hits::new(space, self.batch, selected, wanted)),
                Ok(false) => {}
                Err(fault) => keep_least(&mut self.counts.fault, Some(fault)),
            }
        }
    }

    fn act_all(&mut self, program: &Program, actions: Range<usize>, scratch: &mut Scratch) {
        // Actions with one guard often stand together, and share its selection.
        let mut last = (Literal::FALSE, 0);
        for at in actions {
            let is_idle = |&(word, bits): &(usize, u64)| {
                scratch.union.get(word).is_some_and(|union| union & bits == 0)
            };
            if !program.triggers.get(at).is_some_and(is_idle) {
                let (code, action) = (&program.code, &program.actions[at]);
                if last.0 != action.guard {
                    let Scratch { runner, selected, moving, .. } = scratch;
                    let is_any = runner.select(code, action.guard, selected);
                    last = (
                        action.guard,
                        if is_any { runner.vectors.include(moving, selected) } else { 0 },
                    );
                }
                if last.1 > 0 {
                    self.counts.edges += last.1;
                    self.act(code, action, scratch);
                }
            }
        }
    }

    /// Takes an action for the selected states.
    #[inline(always)]
    fn act(&mut self, code: &Code, action: &Action, scratch: &mut Scratch) {
        let Scratch { runner, selected, gathered, sources, keys, successors, .. } = scratch;
        match &action.transfer.keys {
            Keys::Shift(delta) => {
                match runner.exception(code, action.transfer.fits, Some(selected)) {
                    None => self.sink.shift(self.batch, action.edge, selected, code.delta(delta)),
                    Some(position) => self.misfit(action.edge, position),
                }
            }
            Keys::Columns(words) => {
                sources.clear();
                sources.extend(positions(selected));
                for sources in sources.chunks(GATHERED_ROWS) {
                    keys.clear();
                    sources.iter().for_each(|&position| self.batch.push_key(position, keys));
                    gathered.load(code, &Batch { keys, lanes: None, ..*self.batch });
                    if let Some(row) = gathered.exception(code, action.transfer.fits, None) {
                        return self.misfit(action.edge, sources[row]);
                    }
                    successors.clear();
                    gathered.push_keys(code, words, successors);
                    self.sink.states(self.batch, action.edge, sources, successors);
                }
            }
        }
    }

    fn ill_defined(&mut self, position: usize) {
        self.counts.skipped += 1;
        if !self.space.skips_ill_defined {
            keep_least(
                &mut self.counts.ill_defined,
                Some(self.space.state_at(self.batch, position)),
            );
        }
    }

    /// Has the interpreter find the successor that does not fit, so that the next layout can take it.
    #[cold]
    pub(crate) fn misfit(&mut self, edge: Edge, position: usize) {
        let (space, state) = (self.space, self.space.state_at(self.batch, position));
        let successors = match space.label(edge.label) {
            Label::Fire(_) => (space.nets.entry(edge.label).1.fire(&state.marking))
                .map(|marking| vec![State { marking, ..state }]),
            Label::Rule(rule) => (Interpreter::new(space.model).rule_steps(rule, &state))
                .map(|steps| steps.into_iter().flat_map(|step| step.result).collect()),
        };
        match successors {
            Ok(successors) => {
                let layout = space.layout(edge.target);
                let misfit = (successors.iter().map(|next| space.standing_for(next))).find(
                    |(region, marking)| *region == edge.target && layout.encode(marking).is_none(),
                );
                space.note_misfit(
                    edge.target,
                    misfit.expect("code and layout agree on what fits").1,
                );
                self.sink.misfit(edge.target);
            }
            Err(fault) => keep_least(&mut self.counts.fault, Some(fault)),
        }
    }

    fn interpret(&mut self, code: &Code, rule: usize, guard: Literal, scratch: &mut Scratch) {
        if !scratch.runner.select(code, guard, &mut scratch.selected) {
            return;
        }
        let (space, interpreter) = (self.space, Interpreter::new(self.space.model));
        // One fault ends the search, and each may have taken long to reach.
        for position in positions(&scratch.selected) {
            if self.counts.fault.is_some() {
                return;
            }
            let steps = interpreter.rule_steps(rule, &space.state_at(self.batch, position));
            for step in steps.map_err(|fault| self.counts.fault = Some(fault)).unwrap_or_default() {
                let Ok(next) = step.result else {
                    self.ill_defined(position);
                    continue;
                };
                self.counts.edges += 1;
                self.counts.interpreted += 1;
                scratch.moving[position / 64] |= 1 << (position % 64);
                let (target, marking) = space.standing_for(&next);
                let edge = Edge { target, label: RULE_LABEL | rule as u32 };
                match space.layout_after(self.batch.region, edge.target).encode(&marking) {
                    Some(key) => self.sink.states(self.batch, edge, &[position], &key),
                    None => {
                        space.note_misfit(edge.target, marking);
                        self.sink.misfit(edge.target);
                    }
                }
            }
        }
    }
}
