//! A chain as sparse rows. Most rates are one of a few values, so an edge takes six bytes.

use std::ops::Range;

use rustc_hash::FxHashMap;

/// The number of a state.
pub type StateId = u32;

/// Some states, each with its probability.
pub type Distribution = [(StateId, f64)];

/// The rate of each edge.
#[derive(Clone)]
enum Rates {
    /// As an index into a table of the distinct rates.
    Coded { codes: Vec<u16>, table: Vec<f64> },
    /// There are too many distinct rates for that.
    Plain(Vec<f64>),
}

/// A Markov chain in continuous time. It has no edge from a state to itself, since that changes
/// nothing, and at most one from one state to another.
#[derive(Clone)]
pub struct Chain {
    /// By state, where its edges start; and then where the last ones end.
    offsets: Vec<usize>,
    /// Ascending for each state.
    targets: Vec<StateId>,
    rates: Rates,
}

impl Chain {
    /// The number of its states.
    pub fn states(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The number of its edges.
    pub fn edges(&self) -> usize {
        self.targets.len()
    }

    /// The most terms in a sum over a state's edges, which bounds the rounding of that sum.
    pub(crate) fn most_edges_of_a_state(&self) -> usize {
        (0..self.states()).map(|state| self.span(state).len()).max().unwrap_or(0)
    }

    #[inline]
    fn span(&self, state: usize) -> Range<usize> {
        self.offsets[state]..self.offsets[state + 1]
    }

    /// The states that a state leads to, ascending.
    #[inline]
    pub fn targets(&self, state: usize) -> &[StateId] {
        &self.targets[self.span(state)]
    }

    /// Calls `visit` with the target and the rate of each edge of a state, by ascending target.
    #[inline(always)]
    pub fn for_each_edge(&self, state: usize, mut visit: impl FnMut(usize, f64)) {
        let (span, targets) = (self.span(state), self.targets(state).iter());
        match &self.rates {
            Rates::Coded { codes, table } => targets
                .zip(&codes[span])
                .for_each(|(&target, &code)| visit(target as usize, table[usize::from(code)])),
            Rates::Plain(rates) => {
                targets.zip(&rates[span]).for_each(|(&target, &rate)| visit(target as usize, rate));
            }
        }
    }

    /// The sum over a state's edges of the rate times a value of the target.
    #[inline(always)]
    pub(crate) fn weighted_sum(&self, state: usize, value: impl Fn(usize) -> f64) -> f64 {
        let mut sum = 0.0;
        self.for_each_edge(state, |target, rate| sum += rate * value(target));
        sum
    }

    /// The rate at which a state is left.
    pub fn exit_rate(&self, state: usize) -> f64 {
        self.weighted_sum(state, |_| 1.0)
    }
}

/// A chain in the making, state by state.
pub struct Rows {
    chain: Chain,
    /// By the bits of a rate, its code.
    codes: FxHashMap<u64, u16>,
}

impl Rows {
    /// No state yet, with room for so many states and edges.
    pub fn with_capacity(states: usize, edges: usize) -> Self {
        rewnet_limits::need(8 * states + 6 * edges);
        let mut offsets = Vec::with_capacity(states + 1);
        offsets.push(0);
        let rates = Rates::Coded { codes: Vec::with_capacity(edges), table: Vec::new() };
        let chain = Chain { offsets, targets: Vec::with_capacity(edges), rates };
        Self { chain, codes: FxHashMap::default() }
    }

    /// Adds the next state, given the target and the positive rate of each of its steps. The rates
    /// of steps with one target add up, in an order that does not depend on that of the steps.
    pub fn push(&mut self, steps: &mut [(StateId, f64)]) {
        let source = self.chain.states();
        if source.is_multiple_of(1 << 12) {
            rewnet_limits::poll();
        }
        steps.sort_unstable_by_key(|&(target, rate)| (target, rate.to_bits()));
        for parallel in steps.chunk_by(|(a, _), (b, _)| a == b) {
            let (target, _) = parallel[0];
            if target as usize != source {
                self.chain.targets.push(target);
                self.push_rate(parallel.iter().map(|&(_, rate)| rate).sum());
            }
        }
        self.chain.offsets.push(self.chain.targets.len());
    }

    fn push_rate(&mut self, rate: f64) {
        let (codes, table) = match &mut self.chain.rates {
            Rates::Plain(rates) => return rates.push(rate),
            Rates::Coded { codes, table } => (codes, table),
        };
        if let Some(&code) = self.codes.get(&rate.to_bits()) {
            return codes.push(code);
        }
        if let Ok(code) = u16::try_from(table.len()) {
            table.push(rate);
            self.codes.insert(rate.to_bits(), code);
            return codes.push(code);
        }
        let earlier = codes.iter().map(|&code| table[usize::from(code)]);
        self.chain.rates = Rates::Plain(earlier.chain([rate]).collect());
    }

    /// The chain.
    ///
    /// # Panics
    /// If some step leads to a state that was not added.
    pub fn finish(self) -> Chain {
        let Self { chain, .. } = self;
        assert!(chain.targets.iter().all(|&target| (target as usize) < chain.states()));
        chain
    }
}
