//! Predecessors, and saturation backwards.
//!
//! A move such as `move all` cannot be undone. So predecessors are always sought *within* a set:
//! its edges are stepped forwards, and kept if they lead into the goal.

use super::{Diagrams, Halt, tag};
use crate::events::{EventsId, NO_EVENTS};
use crate::forest::{EMPTY, Edge, Local, NodeId, Root};
use crate::levels::Level;
use crate::relations::{IDENTITY, RelationId, Step};

/// The markings under an edge of the enclosing set, which a relation takes to one local state.
#[derive(Clone, Copy)]
struct Passage {
    from: Edge,
    /// The part of the edge's set that takes it.
    part: NodeId,
    to: Local,
    rest: RelationId,
}

/// The two nodes of one level that a backward operation works on.
#[derive(Clone, Copy)]
struct Sets {
    /// The markings among which predecessors are sought.
    within: NodeId,
    goal: NodeId,
}

impl Sets {
    fn of(within: &Root, goal: &Root) -> Self {
        Self { within: within.node(), goal: goal.node() }
    }

    fn key(self, operation: u32, events: EventsId) -> [u32; 4] {
        [self.within, self.goal, operation, events]
    }
}

/// The node that an operation has made, unless it was given up.
type Made = Result<NodeId, Halt>;

impl Diagrams<'_> {
    /// The markings of `within` that one relation takes into `goal`.
    pub fn preimage(
        &mut self,
        within: &Root,
        goal: &Root,
        relation: RelationId,
    ) -> Result<Root, Halt> {
        self.operate(|this, top| this.unfire(top, Sets::of(within, goal), relation, NO_EVENTS))
    }

    /// The markings of `within` that any of some events takes into `goal`.
    pub fn predecessors(
        &mut self,
        within: &Root,
        goal: &Root,
        events: EventsId,
    ) -> Result<Root, Halt> {
        self.operate(|this, top| this.unfire_each(top, Sets::of(within, goal), events))
    }

    /// The markings from which some events lead to `goal` without leaving `within`. The goal must
    /// be a part of that.
    pub fn backward_closure(
        &mut self,
        within: &Root,
        goal: &Root,
        events: EventsId,
    ) -> Result<Root, Halt> {
        self.operate(|this, top| this.saturate_back(top, Sets::of(within, goal), events))
    }

    /// Looks a result up in the cache, which counts as work.
    #[inline]
    fn recall(&mut self, key: [u32; 4]) -> Option<NodeId> {
        self.forest.work += 1;
        self.forest.binary.get(key)
    }

    /// The local state of the goal's edge with this index, and where it leads in both sets.
    #[inline]
    fn under_edge(&self, sets: Sets, index: usize) -> (Local, Sets) {
        let Edge { local, child } = self.forest.edges(sets.goal)[index];
        (local, Sets { within: self.forest.child(sets.within, local), goal: child })
    }

    /// Appends the passages of a relation from one edge. Their parts are held.
    #[inline]
    fn list_passages(
        &mut self,
        level: Level,
        from: Edge,
        relation: RelationId,
        passages: &mut Vec<Passage>,
    ) -> Result<(), Halt> {
        match self.relations.step(relation, level, from.local) {
            Step::Blocked => {}
            Step::To { local, rest } => {
                passages.push(Passage { from, part: from.child, to: local, rest });
            }
            Step::Depends(dependence) => {
                for branch in self.branches(level, from.child, dependence)? {
                    self.forest.held.push(branch.part);
                    let (part, to, rest) = (branch.part, branch.local, branch.rest);
                    passages.push(Passage { from, part, to, rest });
                }
            }
        }
        Ok(())
    }

    /// The passages of the events at the top of a set of events, from all the edges of a node.
    fn passages_of_events(
        &mut self,
        level: Level,
        within: NodeId,
        events: EventsId,
    ) -> Result<Vec<Passage>, Halt> {
        let mut passages = Vec::new();
        for event in 0..self.events.split(events, level).here {
            for index in 0..self.forest.edges(within).len() {
                let edge = self.forest.edges(within)[index];
                self.list_passages(level, edge, self.events.at_top(events, event), &mut passages)?;
            }
        }
        self.forest.work += passages.len() as u64;
        Ok(passages)
    }

    /// Adds the markings that a passage takes into `goal` to the draft, saturated.
    fn go_back(
        &mut self,
        level: Level,
        passage: Passage,
        goal: NodeId,
        below: EventsId,
    ) -> Result<(), Halt> {
        let Passage { from, part, rest, .. } = passage;
        let sets = Sets { within: part, goal };
        let found = if part == from.child {
            self.unfire(level - 1, sets, rest, below)?
        } else {
            let goal = self.unfire(level - 1, sets, rest, NO_EVENTS)?;
            self.saturate_unheld(level - 1, Sets { within: from.child, goal }, below)?
        };
        self.add_to_draft(level, from.local, found);
        Ok(())
    }

    /// The preimage of `goal` in `within`, saturated backwards there.
    fn unfire(&mut self, level: Level, sets: Sets, relation: RelationId, events: EventsId) -> Made {
        let Sets { within, goal } = sets;
        if within == EMPTY || goal == EMPTY {
            return Ok(EMPTY);
        }
        if relation == IDENTITY {
            let goal = self.forest.intersection(within, goal);
            return self.saturate_unheld(level, Sets { within, goal }, events);
        }
        let key = sets.key(relation, events);
        if let Some(result) = self.recall(key) {
            return Ok(result);
        }
        self.check_budget()?;
        let held_before = self.forest.held.len();
        let below = self.events.split(events, level).below;
        let mut passages = Vec::with_capacity(self.forest.edges(within).len());
        for index in 0..self.forest.edges(within).len() {
            self.list_passages(level, self.forest.edges(within)[index], relation, &mut passages)?;
        }
        self.forest.work += passages.len() as u64;
        for passage in passages {
            self.go_back(level, passage, self.forest.child(goal, passage.to), below)?;
        }
        self.forest.held.truncate(held_before);
        let result = self.saturate_draft_back(level, within, events)?;
        self.forest.binary.insert(key, result);
        Ok(result)
    }

    /// As [`Self::saturate_back`], for a goal that nothing else keeps from being collected.
    fn saturate_unheld(&mut self, level: Level, sets: Sets, events: EventsId) -> Made {
        self.forest.held.push(sets.goal);
        let result = self.saturate_back(level, sets, events);
        self.forest.held.pop();
        result
    }

    fn saturate_back(&mut self, level: Level, sets: Sets, events: EventsId) -> Made {
        let Sets { within, goal } = sets;
        if events == NO_EVENTS || goal == EMPTY || goal == within {
            return Ok(goal);
        }
        let key = sets.key(tag::SATURATE, events);
        if let Some(result) = self.recall(key) {
            return Ok(result);
        }
        let below = self.events.split(events, level).below;
        for index in 0..self.forest.edges(goal).len() {
            let (local, lower) = self.under_edge(sets, index);
            let child = self.saturate_back(level - 1, lower, below)?;
            self.add_to_draft(level, local, child);
        }
        let result = self.saturate_draft_back(level, within, events)?;
        self.forest.binary.insert(key, result);
        self.forest.binary.insert(Sets { within, goal: result }.key(tag::SATURATE, events), result);
        Ok(result)
    }

    fn saturate_draft_back(&mut self, level: Level, within: NodeId, events: EventsId) -> Made {
        let split = self.events.split(events, level);
        if split.here == 0 || self.drafts[level as usize].children().next().is_none() {
            return Ok(self.finish_draft(level));
        }
        let held_before = self.forest.held.len();
        let mut passages = self.passages_of_events(level, within, events)?;
        passages.sort_by_key(|passage| passage.to);
        while let Some(local) = self.next_changed(level) {
            self.pause()?;
            let later = &passages[passages.partition_point(|passage| passage.to < local)..];
            for &passage in later.iter().take_while(|passage| passage.to == local) {
                let draft = &self.drafts[level as usize];
                if draft.child(passage.from.local) != passage.from.child {
                    self.go_back(level, passage, draft.child(local), split.below)?;
                }
            }
        }
        self.forest.held.truncate(held_before);
        Ok(self.finish_draft(level))
    }

    fn unfire_each(&mut self, level: Level, sets: Sets, events: EventsId) -> Made {
        let Sets { within, goal } = sets;
        if events == NO_EVENTS || within == EMPTY || goal == EMPTY {
            return Ok(EMPTY);
        }
        let key = sets.key(tag::ONE_STEP, events);
        if let Some(result) = self.recall(key) {
            return Ok(result);
        }
        self.check_budget()?;
        let below = self.events.split(events, level).below;
        for index in 0..self.forest.edges(goal).len() {
            let (local, lower) = self.under_edge(sets, index);
            let found = self.unfire_each(level - 1, lower, below)?;
            self.add_to_draft(level, local, found);
        }
        let held_before = self.forest.held.len();
        for passage in self.passages_of_events(level, within, events)? {
            if self.drafts[level as usize].child(passage.from.local) != passage.from.child {
                self.go_back(level, passage, self.forest.child(goal, passage.to), NO_EVENTS)?;
            }
        }
        self.forest.held.truncate(held_before);
        let result = self.finish_draft(level);
        self.forest.binary.insert(key, result);
        Ok(result)
    }
}
