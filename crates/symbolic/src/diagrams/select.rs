//! The markings of a set that meet a condition.
//!
//! Any condition could be applied as a relation. But one that ties many levels has very many
//! residuals, so it is first taken apart.

use rewnet_moves::terms::{Interval, Parts, Test, Var};
use rewnet_moves::{Cond, Num};
use rustc_hash::FxHashMap;

use super::{Diagrams, Halt, tag};
use crate::events::NO_EVENTS;
use crate::forest::{EMPTY, END, Edge, Local, NodeId, Root};
use crate::levels::{Level, Position};
use crate::relations::RelationId;

/// So many tests of single counts, or of conjunctions of those, have few enough residuals.
const FEW_PARTS: usize = 12;

/// How a condition is applied, at its highest level.
#[derive(Clone, Copy)]
enum Plan {
    Relation(RelationId),
    /// Leave out the markings that meet this.
    Except(Cond),
    /// Apply one, which ends lower or no higher, and then the other.
    Both(Cond, Cond),
    /// The weighted sum with this number lies in the interval.
    Sum(usize, Interval),
}

/// A weighted sum of counts, the lowest level first.
struct WeightedSum(Vec<(Position, i64)>);

#[derive(Default)]
pub struct Selections<'b> {
    plans: FxHashMap<Cond, Plan>,
    sum_numbers: FxHashMap<Parts<'b>, usize>,
    sums: Vec<WeightedSum>,
    /// By node and sum, the least and the greatest value of that part of the sum.
    ranges: FxHashMap<(NodeId, u32), Interval>,
    /// By node, sum and interval, the markings where that part of the sum lies there.
    in_range: FxHashMap<(NodeId, u32, Interval), NodeId>,
}

impl Selections<'_> {
    pub fn forget_nodes(&mut self) {
        self.ranges = FxHashMap::default();
        self.in_range = FxHashMap::default();
    }
}

impl<'b> Diagrams<'b> {
    /// The markings of a set that meet a condition.
    pub fn select(&mut self, set: &Root, cond: Cond) -> Result<Root, Halt> {
        let selected = self.operate(|this, top| this.select_at(top, set.node(), cond));
        self.selections.forget_nodes();
        selected
    }

    /// The least and the greatest value of a weighted sum of counts, in a set that is not empty.
    pub fn interval_of_sum(&mut self, set: &Root, sum: Num<'b>) -> Interval {
        if let Some(only) = sum.value() {
            return Interval::new(only, only);
        }
        let number = self.sum_number(sum.parts);
        let Interval { least, most } = self.range_of(self.top(), set.node(), number);
        self.selections.forget_nodes();
        Interval::new(sum.constant + least, sum.constant + most)
    }

    fn select_at(&mut self, level: Level, node: NodeId, cond: Cond) -> Result<NodeId, Halt> {
        if node == EMPTY || cond == Cond::FALSE {
            return Ok(EMPTY);
        }
        if cond == Cond::TRUE {
            return Ok(node);
        }
        let key = [node, tag::SELECT, 2 * cond.test_number() as u32 + u32::from(cond.is_negated())];
        self.forest.work += 1;
        if let Some(result) = self.forest.unary.get(key) {
            return Ok(result);
        }
        self.check_budget()?;
        let result = match self.plan(cond) {
            Plan::Relation(relation) => self.fire(level, node, relation, NO_EVENTS)?,
            _ if self.relations.residuals.top_of_cond(cond) < level => {
                self.map_edges(node, |this, edge| this.select_at(level - 1, edge.child, cond))?
            }
            Plan::Except(opposite) => {
                let others = self.select_at(level, node, opposite)?;
                self.forest.difference(node, others)
            }
            Plan::Both(lower, upper) => {
                let node = self.select_at(level, node, lower)?;
                self.select_at(level, node, upper)?
            }
            Plan::Sum(sum, wanted) => self.select_in_range(level, node, sum, wanted)?,
        };
        self.forest.unary.insert(key, result);
        Ok(result)
    }

    /// The node whose edges lead to other children.
    fn map_edges(
        &mut self,
        node: NodeId,
        mut new_child: impl FnMut(&mut Self, Edge) -> Result<NodeId, Halt>,
    ) -> Result<NodeId, Halt> {
        let first = self.forest.unfinished.len();
        for index in 0..self.forest.edges(node).len() {
            let edge = self.forest.edges(node)[index];
            let child = new_child(self, edge)?;
            self.forest.push(edge.local, child);
        }
        Ok(self.forest.finish(first))
    }

    fn plan(&mut self, cond: Cond) -> Plan {
        if let Some(&plan) = self.selections.plans.get(&cond) {
            return plan;
        }
        let terms = self.relations.residuals.terms;
        let is_plain =
            |&part: &Cond| self.tests_single_counts(part) || self.tests_single_counts(!part);
        let plan = match terms.test(cond) {
            _ if self.tests_single_counts(cond) => Plan::Relation(self.relations.of_guard(cond)),
            Test::All(parts) if parts.len() <= FEW_PARTS && parts.iter().all(is_plain) => {
                Plan::Relation(self.relations.of_guard(cond))
            }
            Test::Range(parts, _) if !Num::of(parts).is_linear() => {
                Plan::Relation(self.relations.of_guard(cond))
            }
            _ if cond.is_negated() => Plan::Except(!cond),
            Test::Range(parts, wanted) => Plan::Sum(self.sum_number(parts), wanted),
            Test::All(&[only]) => Plan::Both(Cond::TRUE, only),
            Test::All(parts) => {
                let mut parts = parts.to_vec();
                parts.sort_by_cached_key(|&part| self.relations.residuals.top_of_cond(part));
                let (lower, upper) = parts.split_at(parts.len() / 2);
                Plan::Both(terms.all(lower.iter().copied()), terms.all(upper.iter().copied()))
            }
        };
        self.selections.plans.insert(cond, plan);
        plan
    }

    /// Whether it is a conjunction of tests of one count each. It has then one residual at each level.
    pub(super) fn tests_single_counts(&self, cond: Cond) -> bool {
        let terms = self.relations.residuals.terms;
        terms
            .conjuncts(cond)
            .all(|part| matches!(terms.test(part), Test::Range([(Var::Count(_), _)], _)))
    }

    fn sum_number(&mut self, parts: Parts<'b>) -> usize {
        let Selections { sum_numbers, sums, .. } = &mut self.selections;
        *sum_numbers.entry(parts).or_insert_with(|| {
            let addend = |&(var, weight): &(Var, i64)| match var {
                Var::Count(place) => (self.relations.levels.position(place), weight),
                Var::Nonlinear(_) => unreachable!("the sum is linear"),
            };
            let mut addends: Vec<_> = parts.iter().map(addend).collect();
            addends.sort_by_key(|(position, _)| position.level);
            sums.push(WeightedSum(addends));
            sums.len() - 1
        })
    }

    /// What one level adds to a sum.
    fn addend(&self, sum: usize, level: Level, local: Local) -> i64 {
        let WeightedSum(addends) = &self.selections.sums[sum];
        let counts = self.relations.levels.counts(level, local);
        let from_here = &addends[addends.partition_point(|(position, _)| position.level < level)..];
        let here = from_here.iter().take_while(|(position, _)| position.level == level);
        here.map(|(position, weight)| weight * i64::from(counts[position.slot])).sum()
    }

    /// The least and the greatest value that the levels of a node add to a sum.
    fn range_of(&mut self, level: Level, node: NodeId, sum: usize) -> Interval {
        let WeightedSum(addends) = &self.selections.sums[sum];
        let (lowest, _) = addends[0];
        if node == END || level < lowest.level {
            return Interval::new(0, 0);
        }
        self.forest.work += 2;
        if let Some(&range) = self.selections.ranges.get(&(node, sum as u32)) {
            return range;
        }
        rewnet_limits::poll();
        let mut range = Interval::new(i64::MAX, i64::MIN);
        for index in 0..self.forest.edges(node).len() {
            let Edge { local, child } = self.forest.edges(node)[index];
            let (here, below) =
                (self.addend(sum, level, local), self.range_of(level - 1, child, sum));
            range.least = range.least.min(here + below.least);
            range.most = range.most.max(here + below.most);
        }
        self.selections.ranges.insert((node, sum as u32), range);
        range
    }

    fn select_in_range(
        &mut self,
        level: Level,
        node: NodeId,
        sum: usize,
        wanted: Interval,
    ) -> Result<NodeId, Halt> {
        let range = self.range_of(level, node, sum);
        let wanted = Interval::new(wanted.least.max(range.least), wanted.most.min(range.most));
        if wanted == range || wanted.least > wanted.most {
            return Ok(if wanted == range { node } else { EMPTY });
        }
        let key = (node, sum as u32, wanted);
        if let Some(&result) = self.selections.in_range.get(&key) {
            return Ok(result);
        }
        self.check_budget()?;
        let result = self.map_edges(node, |this, Edge { local, child }| {
            let here = this.addend(sum, level, local);
            let rest = Interval::new(wanted.least - here, wanted.most - here);
            this.select_in_range(level - 1, child, sum, rest)
        })?;
        self.selections.in_range.insert(key, result);
        Ok(result)
    }
}
