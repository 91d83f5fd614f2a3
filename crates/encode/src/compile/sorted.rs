//! The part of a compilation that only a symmetry needs.

use rewnet_engine::{Edge, RegionId};
use rewnet_moves::{Move, Terms};
use rewnet_symmetry::{Reduced, Reducer};

use crate::code::{Literal, Lowering};
use crate::program::{Action, Way};
use crate::sorting::Sorting;
use crate::space::NetSpace;

/// Makes the moves of one region lead to the states that stand for their orbits.
pub struct SortingCompiler<'a, 'b> {
    space: &'a NetSpace<'a>,
    reducer: Reducer<'a, 'b>,
    sorting: Box<Sorting>,
}

impl<'a, 'b> SortingCompiler<'a, 'b> {
    /// `None` without a symmetry.
    pub fn new(
        space: &'a NetSpace<'a>,
        region: RegionId,
        terms: &'a Terms<'b>,
        lowering: &mut Lowering<'a, 'b>,
    ) -> Option<Self> {
        let (reduction, layout) = (space.reduction.as_ref()?, space.layout(region));
        if let Some(proofs) = space.proofs() {
            proofs.ask_for(space.net(region), layout.markings());
        }
        let reducer = Reducer { orbits: &reduction.orbits, nets: space.nets(), terms, net: region };
        let members = (reducer.orbit_members())
            .map(|conds| conds.into_iter().map(|cond| lowering.literal(cond)).collect());
        let sorting = Box::new(Sorting::new(reduction.orbits.group, layout, members));
        Some(Self { space, reducer, sorting })
    }

    /// Adds an action for a move whose successors must be sorted. For any other move it returns
    /// the moves that stand for it, which the caller compiles as usual.
    pub fn add(
        &mut self,
        step: Move<'b>,
        lowering: &mut Lowering<'a, 'b>,
        actions: &mut Vec<Action>,
    ) -> Vec<Move<'b>> {
        // A move that cannot apply must not lead to work on its target's orbit.
        let guard = lowering.literal(step.guard);
        if guard == Literal::FALSE {
            return Vec::new();
        }
        let reducer = &self.reducer;
        if let Reduced::Direct(moves) = reducer.reduce(step) {
            return moves;
        }
        let least = reducer.orbits.least_net(reducer.nets, step.target);
        let layout = self.space.link(reducer.net, least.net);
        let index = self.sorting.add(step, reducer, layout, lowering);
        let edge = Edge { target: least.net, label: step.label };
        actions.push(Action { edge, guard, way: Way::Sorted(index) });
        Vec::new()
    }

    pub fn finish(self) -> Box<Sorting> {
        self.sorting
    }
}
