//! What is observed of the states that are expanded.

use std::collections::BTreeMap;

use rewnet_engine::Tally;
use rewnet_model::{Natural, State};

use crate::faults::{RankedFault, keep_least};
use crate::hits::Hits;
use crate::meters::Reading;

/// What was seen of some states. The processes of a cluster send it to each other.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Counts {
    /// The well-defined steps from them.
    pub edges: u64,
    /// The edges that the interpreter found, not compiled code.
    pub interpreted: u64,
    /// The states with no well-defined step.
    pub finals: u64,
    /// The states where no transition is enabled.
    pub dead: u64,
    /// The pairs of a state and a rule that gives an ill-defined result there.
    pub skipped: u64,
    /// Under a symmetry, the states that they stand for. A cluster has no symmetry.
    #[serde(skip)]
    pub represented: Natural,
    /// The least state with an ill-defined step, unless such steps are to be skipped.
    pub ill_defined: Option<State>,
    /// The least limit that a step passed. If there is one, the counts are incomplete.
    pub fault: Option<RankedFault>,
    /// By the index of each watched predicate that some state satisfies. They are sent apart,
    /// once they are sorted.
    #[serde(skip)]
    pub hits: BTreeMap<usize, Hits>,
    /// By meter, what it shows of them. Empty if there are no meters, or no states.
    pub readings: Vec<Reading>,
}

impl Tally for Counts {
    fn merge(&mut self, other: Self) {
        self.edges += other.edges;
        self.interpreted += other.interpreted;
        self.finals += other.finals;
        self.dead += other.dead;
        self.skipped += other.skipped;
        self.represented += other.represented;
        keep_least(&mut self.ill_defined, other.ill_defined);
        keep_least(&mut self.fault, other.fault);
        Reading::merge_all(&mut self.readings, other.readings);
        for (predicate, hits) in other.hits {
            self.hits.entry(predicate).or_default().merge(hits);
        }
    }
}
