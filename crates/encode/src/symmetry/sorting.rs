//! Moves whose successors are put in order one by one, and the count of the states in orbits.

use rewnet_engine::{Batch, Edge, RegionId, positions};
use rewnet_group::Natural;
use rewnet_model::{Count, Node, Place};

use super::{Group, Reducer};
use crate::code::{Code, ColumnId, Literal, Lowering};
use crate::expand::Expander;
use crate::moves::Move;
use crate::steps::Outlet;
use crate::{NetSpace, Scratch};

/// A place's position in a vector of counts: the group's points first, and then the other places.
type Cell = u32;

/// The way from a source's counts to a key of one target.
struct Route {
    /// The target net, before it is renamed.
    target: RegionId,
    /// By place of the source's layout, its cell after the renaming.
    cells: Vec<Cell>,
    /// The places of the cells past the points.
    others: Vec<Place>,
    /// By cell, its index in the target's layout.
    indices: Vec<Option<u32>>,
}

struct Action {
    edge: Edge,
    guard: Literal,
    route: usize,
    constant: Vec<(Cell, i64)>,
    computed: Vec<(Cell, ColumnId)>,
}

/// A region's moves that compiled code cannot put in order.
pub struct Sorting {
    routes: Vec<Route>,
    /// The firings, then the rules' moves.
    actions: Vec<Action>,
    firings: usize,
    /// By point, its index in the region's layout.
    own: Vec<Option<usize>>,
    /// If they can be compiled: one test that holds for each marking of this net in a state's orbit.
    members: Option<Vec<Literal>>,
}

/// One thread's buffers.
#[derive(Default)]
pub struct SortingScratch {
    /// The counts of the states that have been unpacked, and by position where they start.
    unpacked: Vec<Count>,
    starts: Vec<usize>,
    cells: Vec<Count>,
    sums: Vec<i64>,
}

const PACKED: usize = usize::MAX;

impl SortingScratch {
    pub fn forget_batch(&mut self) {
        self.unpacked.clear();
        self.starts.clear();
    }

    /// Where the counts of the state at a position start.
    fn unpack(
        &mut self,
        space: &NetSpace,
        batch: &Batch,
        position: usize,
        key: &mut Vec<u64>,
    ) -> usize {
        self.starts.resize(self.starts.len().max(position + 1), PACKED);
        if self.starts[position] == PACKED {
            self.starts[position] = self.unpacked.len();
            key.clear();
            batch.push_key(position, key);
            self.unpacked.extend(space.layout(batch.region).counts(key));
        }
        self.starts[position]
    }
}

impl Route {
    fn cell(&mut self, reducer: &Reducer, place: Place) -> Cell {
        let Reducer { space, group, .. } = *reducer;
        let (least, perm) = space.least_net(group, self.target);
        if let Some(point) = group.point(Node::Place(place)) {
            return perm.map_or(point, |perm| perm.of(point));
        }
        let at = self.others.iter().rposition(|&other| other == place).unwrap_or_else(|| {
            self.others.push(place);
            self.indices.push(space.layout(least).index(place).map(|index| index as u32));
            self.others.len() - 1
        });
        (group.places + at) as Cell
    }

    fn new(reducer: &Reducer, target: RegionId) -> Self {
        let Reducer { space, group, terms, region } = *reducer;
        let layout = space.link(region, space.least_net(group, target).0);
        let indices =
            group.moved_places().map(|place| layout.index(place).map(|index| index as u32));
        let mut route =
            Self { target, cells: Vec::new(), others: Vec::new(), indices: indices.collect() };
        route.cells =
            terms.layout.plan.places.iter().map(|&place| route.cell(reducer, place)).collect();
        route
    }
}

impl Sorting {
    pub(super) fn new(reducer: &Reducer, members: Option<Vec<Literal>>) -> Self {
        let own = reducer.group.moved_places().map(|place| reducer.terms.layout.index(place));
        Self { routes: Vec::new(), actions: Vec::new(), firings: 0, own: own.collect(), members }
    }

    pub(super) fn add<'b>(
        &mut self,
        reducer: &Reducer<'_, 'b>,
        step: Move<'b>,
        lowering: &mut Lowering<'_, 'b>,
    ) {
        let target = step.edge.target;
        let route =
            self.routes.iter().rposition(|route| route.target == target).unwrap_or_else(|| {
                self.routes.push(Route::new(reducer, target));
                self.routes.len() - 1
            });
        let (mut constant, mut computed) = (Vec::new(), Vec::new());
        for &(place, amount) in step.change {
            let cell = self.routes[route].cell(reducer, place);
            match amount.value() {
                Some(amount) => constant.push((cell, amount)),
                None => computed.push((cell, lowering.column(amount))),
            }
        }
        let edge = Edge { target: reducer.space.least_net(reducer.group, target).0, ..step.edge };
        self.actions.push(Action {
            edge,
            guard: lowering.literal(step.guard),
            route,
            constant,
            computed,
        });
    }

    /// Notes that the moves so far are the firings.
    pub fn end_firings(&mut self) {
        self.firings = self.actions.len();
    }

    /// The states that those of the runner's batch stand for.
    pub fn represented(
        &self,
        space: &NetSpace,
        group: &Group,
        code: &Code,
        batch: &Batch,
        scratch: &mut Scratch,
    ) -> Natural {
        let (nets, sorter) = space.sorter(group, batch.region);
        let Scratch { runner, selected, sorting, keys, .. } = scratch;
        if let Some(members) = &self.members {
            let count = |&member: &Literal| {
                if runner.select(code, member, selected) {
                    runner.vectors.count(selected)
                } else {
                    0
                }
            };
            return nets * members.iter().map(count).sum::<u64>();
        }
        let size = |position| {
            let start = sorting.unpack(space, batch, position, keys);
            sorting.cells.clear();
            sorting.cells.extend(
                self.own
                    .iter()
                    .map(|index| index.map_or(0, |index| sorting.unpacked[start + index])),
            );
            sorter.orbit_size(&sorting.cells)
        };
        nets * batch.positions().map(size).sum::<Natural>()
    }
}

impl<O: Outlet> Expander<'_, O> {
    /// Takes the sorted firings, or the sorted moves of rules.
    pub(crate) fn sort_all(
        &mut self,
        group: &Group,
        sorting: &Sorting,
        code: &Code,
        firings: bool,
        scratch: &mut Scratch,
    ) {
        let (fired, ruled) = sorting.actions.split_at(sorting.firings);
        for action in if firings { fired } else { ruled } {
            rewnet_limits::poll();
            let Scratch { runner, selected, moving, sources, .. } = scratch;
            if runner.select(code, action.guard, selected) {
                self.counts.edges += runner.vectors.include(moving, selected);
                sources.clear();
                sources.extend(positions(selected));
                let misfits =
                    self.sort(group, action, &sorting.routes[action.route], code, scratch);
                let Scratch { sources, successors, .. } = scratch;
                if !misfits.is_empty() {
                    sources.retain(|position| misfits.binary_search(position).is_err());
                    self.misfits(action.edge, misfits);
                }
                if !sources.is_empty() {
                    self.outlet.keyed(self.batch, action.edge, sources, successors);
                }
            }
        }
    }

    /// Sets `successors` for those of `sources` whose successor fits, and returns the others.
    fn sort(
        &self,
        group: &Group,
        action: &Action,
        route: &Route,
        code: &Code,
        scratch: &mut Scratch,
    ) -> Vec<usize> {
        let Scratch { sorting, gathered, sources, keys, successors, .. } = scratch;
        let (layout, sorter) = (
            self.space.layout(action.edge.target),
            &self.space.sorter(group, action.edge.target).1,
        );
        if !action.computed.is_empty() {
            keys.clear();
            sources.iter().for_each(|&position| self.batch.push_key(position, keys));
            gathered.load(code, &Batch::of_keys(self.batch.region, self.batch.width(), keys));
        }
        successors.clear();
        let mut misfits = Vec::new();
        'sources: for (row, &position) in sources.iter().enumerate() {
            let start = sorting.unpack(self.space, self.batch, position, keys);
            let SortingScratch { unpacked, cells, sums, .. } = sorting;
            cells.clear();
            cells.resize(route.indices.len(), 0);
            route
                .cells
                .iter()
                .zip(&unpacked[start..])
                .for_each(|(&cell, &count)| cells[cell as usize] = count);
            let computed = action
                .computed
                .iter()
                .map(|&(cell, column)| (cell, gathered.values(code, column)[row] as i64));
            for (cell, amount) in action.constant.iter().copied().chain(computed) {
                let count = &mut cells[cell as usize];
                let Ok(changed) = Count::try_from(i64::from(*count) + amount) else {
                    misfits.push(position);
                    continue 'sources;
                };
                *count = changed;
            }
            sorter.sort(cells);
            let marked = cells.iter().zip(&route.indices).filter(|cell| *cell.0 > 0);
            let counts = marked.map(|(&count, index)| (index.map(|index| index as usize), count));
            if layout.push_key(counts, sums, successors).is_none() {
                misfits.push(position);
            }
        }
        misfits
    }
}
