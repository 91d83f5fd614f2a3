//! Successors, and saturation.
//!
//! A node is *saturated* if no event that stays at or below its level leads out of its set.
//! Saturation (Ciardo, Lüttgen and Siminiceanu, 2001) makes each node so before any node above it
//! uses it. Diagrams then stay close to their final size, which those of a search by distance do not.

use super::branches::Branch;
use super::{Diagrams, Halt, tag};
use crate::events::{EventsId, NO_EVENTS};
use crate::forest::{EMPTY, Edge, Local, NodeId, Root};
use crate::levels::Level;
use crate::relations::{IDENTITY, OVERFLOW, RelationId, Step};

/// The edges whose images are loaded from the cache together.
const WAVE: usize = 16;

impl Diagrams<'_> {
    /// The successors of a set by one relation.
    pub fn image(&mut self, set: &Root, relation: RelationId) -> Result<Root, Halt> {
        self.operate(|this, top| this.fire(top, set.node(), relation, NO_EVENTS))
    }

    /// The successors of a set by any of some events.
    pub fn successors(&mut self, set: &Root, events: EventsId) -> Result<Root, Halt> {
        self.operate(|this, top| this.fire_each(top, set.node(), events))
    }

    /// All that some events lead to from a set, in any number of steps.
    pub fn closure(&mut self, set: &Root, events: EventsId) -> Result<Root, Halt> {
        self.operate(|this, top| this.saturate(top, set.node(), events))
    }

    fn saturate(&mut self, level: Level, node: NodeId, events: EventsId) -> Result<NodeId, Halt> {
        if events == NO_EVENTS || node == EMPTY {
            return Ok(node);
        }
        let key = [node, tag::SATURATE, events];
        if let Some(result) = self.forest.unary.get(key) {
            return Ok(result);
        }
        let below = self.events.split(events, level).below;
        for index in 0..self.forest.edges(node).len() {
            self.forest.work += 1;
            let Edge { local, child } = self.forest.edges(node)[index];
            let child = self.saturate(level - 1, child, below)?;
            self.add_to_draft(level, local, child);
        }
        let result = self.saturate_draft(level, events)?;
        self.forest.unary.insert(key, result);
        Ok(result)
    }

    /// Fires the events of a level on its draft, whose children are saturated, until that adds nothing.
    fn saturate_draft(&mut self, level: Level, events: EventsId) -> Result<NodeId, Halt> {
        let split = self.events.split(events, level);
        while split.here > 0
            && let Some(local) = self.next_changed(level)
        {
            self.forest.work += 1;
            self.pause()?;
            for index in 0..split.here {
                let edge = Edge { local, child: self.drafts[level as usize].child(local) };
                self.fire_edge(level, edge, self.events.at_top(events, index), split.below)?;
            }
        }
        Ok(self.finish_draft(level))
    }

    /// The image of a node that is saturated under `events`, and is then saturated itself. With no
    /// events, this frees no node.
    #[inline]
    pub(super) fn fire(
        &mut self,
        level: Level,
        node: NodeId,
        relation: RelationId,
        events: EventsId,
    ) -> Result<NodeId, Halt> {
        if relation == IDENTITY || node == EMPTY {
            return Ok(node);
        }
        self.forest.work += 1;
        let key = [node, relation, events];
        match self.forest.unary.get(key) {
            Some(result) => Ok(result),
            None => self.fire_anew(level, key),
        }
    }

    /// Works out the result of [`Self::fire`] for a key that the cache lacks.
    fn fire_anew(&mut self, level: Level, key: [u32; 3]) -> Result<NodeId, Halt> {
        let [node, relation, events] = key;
        self.check_budget()?;
        let below = self.events.split(events, level).below;
        let edges = self.forest.edges(node).len();
        for index in 0..edges {
            if edges > 1 && index % WAVE == 0 {
                self.warm_images(level, node, index, relation, below);
            }
            self.fire_edge(level, self.forest.edges(node)[index], relation, below)?;
        }
        let result = self.saturate_draft(level, events)?;
        self.forest.unary.insert(key, result);
        Ok(result)
    }

    /// Loads what the cache has for a wave of edges. Most of the time goes into waiting for that.
    #[inline]
    fn warm_images(
        &mut self,
        level: Level,
        node: NodeId,
        first: usize,
        relation: RelationId,
        below: EventsId,
    ) {
        for edge in self.forest.edges(node)[first..].iter().take(WAVE) {
            if let Step::To { rest, .. } = self.relations.step(relation, level, edge.local)
                && rest != IDENTITY
            {
                self.forest.unary.warm([edge.child, rest, below]);
            }
        }
    }

    /// Adds the image of one edge to the draft of its level.
    #[inline]
    fn fire_edge(
        &mut self,
        level: Level,
        edge: Edge,
        relation: RelationId,
        below: EventsId,
    ) -> Result<(), Halt> {
        match self.relations.step(relation, level, edge.local) {
            Step::Blocked => Ok(()),
            Step::To { local, rest } => {
                let image = self.fire(level - 1, edge.child, rest, below)?;
                self.add_image(level, local, image)
            }
            Step::Depends(dependence) => self.fire_branches(level, edge.child, dependence, below),
        }
    }

    #[inline]
    fn add_image(&mut self, level: Level, local: Local, image: NodeId) -> Result<(), Halt> {
        if local == OVERFLOW && image != EMPTY {
            return Err(Halt::Overflow);
        }
        self.add_to_draft(level, local, image);
        Ok(())
    }

    /// The branches of a dependent step from an edge of `level` to `child`. It frees no node.
    pub(super) fn branches(
        &mut self,
        level: Level,
        child: NodeId,
        dependence: u32,
    ) -> Result<Vec<Branch>, Halt> {
        let dependence = self.relations.dependence(dependence);
        let enabled = self.fire(level - 1, child, dependence.guard, NO_EVENTS)?;
        self.branches_among(level, enabled, dependence)
    }

    fn fire_branches(
        &mut self,
        level: Level,
        child: NodeId,
        dependence: u32,
        below: EventsId,
    ) -> Result<(), Halt> {
        let held_before = self.forest.held.len();
        let branches = self.branches(level, child, dependence)?;
        self.forest.held.extend(branches.iter().map(|branch| branch.part));
        for branch in branches {
            // A part of a saturated set need not be saturated.
            let image = self.fire(level - 1, branch.part, branch.rest, NO_EVENTS)?;
            self.forest.held.push(image);
            let image = self.saturate(level - 1, image, below)?;
            self.add_image(level, branch.local, image)?;
        }
        self.forest.held.truncate(held_before);
        Ok(())
    }

    fn fire_each(&mut self, level: Level, node: NodeId, events: EventsId) -> Result<NodeId, Halt> {
        if events == NO_EVENTS || node == EMPTY {
            return Ok(EMPTY);
        }
        let key = [node, tag::ONE_STEP, events];
        self.forest.work += 1;
        if let Some(result) = self.forest.unary.get(key) {
            return Ok(result);
        }
        self.check_budget()?;
        let split = self.events.split(events, level);
        for index in 0..self.forest.edges(node).len() {
            let edge = self.forest.edges(node)[index];
            let by_lower_events = self.fire_each(level - 1, edge.child, split.below)?;
            self.add_to_draft(level, edge.local, by_lower_events);
            for index in 0..split.here {
                self.fire_edge(level, edge, self.events.at_top(events, index), NO_EVENTS)?;
            }
        }
        let result = self.finish_draft(level);
        self.forest.unary.insert(key, result);
        Ok(result)
    }
}
