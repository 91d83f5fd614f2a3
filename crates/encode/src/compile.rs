//! Lowers the moves of a net to a program for its region's layout.

use std::cell::{LazyCell, RefCell};

use bumpalo::Bump;
use rewnet_engine::{Edge, RegionId};
use rewnet_moves::{Move, Probe, Prober, Terms};
use rewnet_symmetry::{Reduced, Reducer};

use crate::code::{Literal, Lowering};
use crate::program::{Action, Program, Way};
use crate::sorting::Sorting;
use crate::space::NetSpace;
use crate::triggers::{Trigger, Triggers};

thread_local! {
    /// The terms of one compilation, which all go at once.
    static ARENA: RefCell<Bump> = RefCell::default();
}

impl NetSpace<'_> {
    /// The program of a region. It is compiled by whichever thread first needs it.
    #[inline]
    pub(crate) fn program(&self, region: RegionId) -> &Program {
        self.regions.get(region).program.get_or_init(|| {
            ARENA.with_borrow_mut(|arena| {
                arena.reset();
                Box::new(compile(self, region, arena))
            })
        })
    }
}

fn compile(space: &NetSpace, region: RegionId, arena: &Bump) -> Program {
    let layout = space.layout(region);
    let terms = Terms::new(arena, layout.markings());
    let moves = space.moves.of(region, &terms);
    let mut compiler = Compiler::new(space, region, &terms);
    moves.firings.iter().for_each(|&step| compiler.add(step));
    let firings = compiler.actions.len();
    moves.rewrites.iter().for_each(|&step| compiler.add(step));

    let Compiler { mut lowering, actions, reduction, .. } = compiler;
    let ill_defined = moves.ill_defined.iter().map(|&guard| lowering.literal(guard)).collect();
    let interpreted =
        moves.interpreted.iter().map(|&(rule, guard)| (rule, lowering.literal(guard))).collect();
    let prober = LazyCell::new(|| {
        let is_final = Probe::is_final(&moves, &terms, space.skips_ill_defined);
        Prober::new(space.model, &terms, space.net(region), is_final)
    });
    let probe = |predicate| {
        let Probe { holds, unknown } = prober.probe(predicate);
        Probe { holds: lowering.literal(holds), unknown: lowering.literal(unknown) }
    };
    let probes = space.predicates.iter().map(probe).collect();
    let code = lowering.finish();
    let trigger = |action: &Action| code.trigger(action.guard).unwrap_or(Trigger::ALWAYS);
    let triggers = if layout.words > 1 {
        Triggers::new(actions.iter().map(trigger).collect())
    } else {
        Triggers::default()
    };
    let sorting = reduction.map(|(_, sorting)| sorting);
    Program {
        actions: actions[..].into(),
        firings,
        triggers,
        code,
        ill_defined,
        interpreted,
        probes,
        sorting,
    }
}

/// The actions of a region so far.
struct Compiler<'a, 'b> {
    space: &'a NetSpace<'a>,
    region: RegionId,
    lowering: Lowering<'a, 'b>,
    actions: Vec<Action>,
    /// Present under a symmetry.
    reduction: Option<(Reducer<'a, 'b>, Box<Sorting>)>,
}

impl<'a, 'b> Compiler<'a, 'b> {
    fn new(space: &'a NetSpace<'a>, region: RegionId, terms: &'a Terms<'b>) -> Self {
        let layout = space.layout(region);
        let mut lowering = Lowering::new(terms, layout);
        let reduction = space.reduction.as_ref().map(|reduction| {
            if reduction.symmetry.needs_proofs() {
                reduction.proofs.ask_for(space.net(region), layout.markings());
            }
            let reducer =
                Reducer { orbits: &reduction.orbits, nets: space.nets(), terms, net: region };
            let members = (reducer.orbit_members())
                .map(|conds| conds.into_iter().map(|cond| lowering.literal(cond)).collect());
            (reducer, Box::new(Sorting::new(reduction.orbits.group, layout, members)))
        });
        Self { space, region, lowering, actions: Vec::new(), reduction }
    }

    fn add(&mut self, step: Move<'b>) {
        rewnet_limits::poll();
        let Some((reducer, _)) = &self.reduction else { return self.add_packed(step) };
        // A move that cannot apply must not lead to work on its target's orbit.
        if self.lowering.literal(step.guard) == Literal::FALSE {
            return;
        }
        for reduced in reducer.reduce(step) {
            match reduced {
                Reduced::Direct(step) => self.add_packed(step),
                Reduced::Sorted(step) => self.add_sorted(step),
            }
        }
    }

    fn add_packed(&mut self, step: Move<'b>) {
        let guard = self.lowering.literal(step.guard);
        if guard != Literal::FALSE {
            let layout = self.space.link(self.region, step.target);
            let way = Way::Packed(self.lowering.transfer(layout, step.guard, step.change));
            self.actions.push(Action {
                edge: Edge { target: step.target, label: step.label },
                guard,
                way,
            });
        }
    }

    fn add_sorted(&mut self, step: Move<'b>) {
        let (reducer, sorting) = self.reduction.as_mut().expect("only a symmetry sorts");
        let least = reducer.orbits.least_net(reducer.nets, step.target);
        let layout = self.space.link(self.region, least.net);
        let index = sorting.add(step, reducer.orbits.group, least, layout, &mut self.lowering);
        let (edge, guard) =
            (Edge { target: least.net, label: step.label }, self.lowering.literal(step.guard));
        self.actions.push(Action { edge, guard, way: Way::Sorted(index) });
    }
}
