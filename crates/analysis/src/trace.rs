//! Shortest traces. The search keeps no parents: a trace is found backwards, level by level.

use rewnet_encode::{Reader, Scratch, Steps, Successors, Writer};
use rewnet_engine::{Batch, BatchRows, RegionId, positions};
use rewnet_model::{Interpreter, State, Step};

use crate::checkpoint::{NONSENSE, refusal};
use crate::settings::guarded;
use crate::symmetry::{close_cycle, lift};
use crate::walk::{End, Walk};
use crate::{Job, Limit, Phase, Settings};

/// A run of the model. Each step is one that the reference interpreter gave.
#[derive(Clone, Debug)]
pub struct Trace {
    /// Where it starts.
    pub first: State,
    /// Only the last step can be ill-defined.
    pub steps: Vec<Step>,
    /// For a run without end, the index of the first of the steps that repeat. If that is the number
    /// of steps, the last state is final.
    pub cycle: Option<usize>,
}

impl Trace {
    /// The run through these states. Of several steps between two, it takes the interpreter's first.
    ///
    /// # Panics
    /// If the interpreter has no such step, for then the engine is wrong.
    pub(crate) fn replay(job: &Job, states: &[State]) -> Result<Self, Limit> {
        let interpreter = Interpreter::new(job.model);
        let step = |pair: &[State]| {
            rewnet_limits::poll();
            let mut steps = interpreter.steps(&pair[0]).map_err(Limit::Fault)?.into_iter();
            let step = steps.find(|step| step.result.as_ref() == Ok(&pair[1]));
            Ok(step.expect("the interpreter takes each step that the engine does"))
        };
        let steps = states.windows(2).map(step).collect::<Result<_, Limit>>()?;
        Ok(Self { first: states[0].clone(), steps, cycle: None })
    }

    /// The run through these states, whose last is the one at `cycle` again, or is final and at `cycle`.
    pub(crate) fn lasso(
        job: &Job,
        mut states: Vec<State>,
        mut cycle: usize,
    ) -> Result<Self, Limit> {
        if let Some(symmetry) = job.symmetry {
            close_cycle(&symmetry.group, &mut states, cycle);
        }
        // The cycle starts as early as it can.
        while cycle > 0 && cycle + 1 < states.len() && states[cycle - 1] == states[states.len() - 2]
        {
            states.pop();
            cycle -= 1;
        }
        Ok(Self { cycle: Some(cycle), ..Self::replay(job, &states)? })
    }
}

impl<'a> Walk<'a> {
    /// A walk that keeps its levels, up to states at this distance. A run is made again for its
    /// traces, so that one which needs none pays nothing for them.
    pub fn again(job: Job<'a>, depth: u64) -> Result<Self, Limit> {
        let settings = Settings { max_states: None, max_depth: None, ..job.settings };
        let mut walk = Walk::in_phase(Job { settings, ..job }, true, Phase::Trace)?;
        walk.extend_to(depth).map(|()| walk)
    }

    /// Takes a walk from [`Self::again`] further.
    pub fn extend_to(&mut self, depth: u64) -> Result<(), Limit> {
        while self.search.kept_levels() < depth as usize {
            match self.advance() {
                Err(End::Limit(limit)) => return Err(limit),
                Err(End::Complete) => break,
                _ => {}
            }
        }
        Ok(())
    }

    /// The least of the shortest runs of so many steps to a state. The walk keeps its levels.
    pub fn trace_to(&self, state: State, depth: u64) -> Result<Trace, Limit> {
        // Only a checkpoint can claim a state that no run leads to.
        let stray = || {
            let resumed = self.job.settings.journal.and_then(|journal| journal.resume);
            refusal(resumed.expect("a run leads to each state"), NONSENSE)
        };
        if depth > self.search.kept_levels() as u64 {
            return Err(stray());
        }
        let mut states = vec![state];
        for level in (0..depth as usize).rev() {
            let before = self.least_predecessor(&states[states.len() - 1], level)?;
            states.push(before.ok_or_else(stray)?);
        }
        states.reverse();
        if states[0] != *self.job.first && self.job.symmetry.is_none() {
            return Err(stray());
        }
        if let Some(symmetry) = self.job.symmetry {
            states = lift(&self.job, &symmetry.group, &states)?;
        }
        Trace::replay(&self.job, &states)
    }

    /// The least state of a kept level that has this successor.
    pub fn least_predecessor(&self, state: &State, level: usize) -> Result<Option<State>, Limit> {
        let space = self.search.space();
        let (region, key) =
            space.locate(state).unwrap_or_else(|| (space.region(&state.net), Vec::new()));
        let find = |(scratch, found): &mut (Scratch, Vec<State>), batch: &Batch| {
            let mut finder = Finder { region, key: &key, sources: Vec::new(), unsure: Vec::new() };
            // A step with a fault leads to no state.
            _ = space.steps(batch, scratch, |steps| finder.take(batch, steps));
            let source = |position| space.state_at(batch, position);
            found.extend(finder.sources.into_iter().map(source));
            let leads_there = |source: &State| {
                let steps = Interpreter::new(self.job.model).steps(source);
                steps.iter().flatten().any(|step| step.result.as_ref() == Ok(state))
            };
            found.extend(finder.unsure.into_iter().map(source).filter(leads_there));
        };
        let own = guarded(|| Ok(self.search.fold_levels(level..level + 1, find)))?
            .into_iter()
            .flat_map(|own| own.1)
            .min();
        let Some(peers) = &self.peers else { return Ok(own) };
        Ok(peers
            .gather(|out| out.list(&own, Writer::state), |input| input.optional(Reader::state))
            .into_iter()
            .flatten()
            .min())
    }
}

/// Notes the positions of the states that have one successor.
struct Finder<'a> {
    region: RegionId,
    /// Empty if the successor has no key.
    key: &'a [u64],
    sources: Vec<usize>,
    /// The states that may have it, where keys cannot tell.
    unsure: Vec<usize>,
}

impl Finder<'_> {
    fn take(&mut self, batch: &Batch, steps: Steps) {
        if steps.edge.target != self.region {
            return;
        }
        match (steps.successors, self.key.is_empty()) {
            (Successors::Shifted { selected, delta }, false) => self.shift(batch, selected, delta),
            (Successors::Keyed { sources, keys }, false) => {
                let steps = sources.iter().zip(keys.chunks_exact(self.key.len()));
                self.sources.extend(steps.filter(|step| step.1 == self.key).map(|step| *step.0));
            }
            // A layout need not fit the states that another process keeps.
            (Successors::Misfits { sources } | Successors::Keyed { sources, .. }, true) => {
                self.unsure.extend(sources)
            }
            (Successors::Shifted { selected, .. }, true) => self.unsure.extend(positions(selected)),
            // The successor has a key, so it is none of these.
            (Successors::Misfits { .. }, false) => {}
        }
    }

    fn shift(&mut self, batch: &Batch, selected: &[u64], delta: &[(usize, u64)]) {
        let mut source = self.key.to_vec();
        delta.iter().for_each(|&(word, change)| source[word] = source[word].wrapping_sub(change));
        match batch.rows {
            BatchRows::Lanes { bases, .. } => {
                let (key, lane) = (source[0] & !63, source[0] as usize % 64);
                let holds = |&row: &usize| bases[row] == key && selected[row] >> lane & 1 == 1;
                self.sources.extend((0..bases.len()).filter(holds).map(|row| 64 * row + lane));
            }
            BatchRows::Keys(keys) => {
                let is_source = |&row: &usize| keys.slice(row..row + 1).words == source;
                self.sources.extend(positions(selected).filter(is_source));
            }
        }
    }
}
