//! Lowers the moves of a net to a program for its region's layout.

mod shared;
mod sorted;

use std::cell::RefCell;

use bumpalo::Bump;
use rewnet_engine::{Edge, RegionId};
use rewnet_moves::{Move, NetMoves, Probe, Prober, Terms};

use crate::code::{Code, Literal, Lowering};
use crate::program::{Action, Program, Way};
use crate::sorting::Sorting;
use crate::space::NetSpace;
use crate::triggers::Triggers;
use sorted::SortingCompiler;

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

/// The parts of a [`Program`] that refer to its code.
#[derive(Default)]
struct Parts {
    actions: Vec<Action>,
    firings: usize,
    dead: Option<Literal>,
    ill_defined: Vec<Literal>,
    interpreted: Vec<(usize, Literal)>,
    probes: Vec<Probe<Literal>>,
    sorting: Option<Box<Sorting>>,
}

fn compile(space: &NetSpace, region: RegionId, arena: &Bump) -> Program {
    let layout = space.layout(region);
    let terms = Terms::new(arena, layout.markings());
    // Under a symmetry, priorities or strategies, the code for a move depends on the net that has
    // it.
    let shares_code =
        !space.model.rules.is_empty() && !space.model.controls_rules() && space.reduction.is_none();
    let (code, parts) = match shares_code {
        true => shared::compile(space, region, &terms),
        false => compile_alone(space, region, &terms),
    };
    program(layout.words, code, parts)
}

/// The program for keys of so many words.
fn program(words: usize, code: Code, parts: Parts) -> Program {
    let Parts { actions, firings, dead, ill_defined, interpreted, probes, sorting } = parts;
    let triggers = Triggers::new(words, actions.iter().map(|action| code.trigger(action.guard)));
    Program {
        actions: actions[..].into(),
        firings,
        dead,
        triggers,
        code,
        ill_defined: ill_defined.into(),
        interpreted: interpreted.into(),
        probes: probes.into(),
        skips: Default::default(),
        sorting,
    }
}

fn compile_alone<'b>(space: &'b NetSpace, region: RegionId, terms: &'b Terms<'b>) -> (Code, Parts) {
    let moves = space.moves.of(region, terms);
    if let Some(proofs) = space.proofs() {
        for inner in &moves.inner_nets {
            proofs.ask_for(space.net(inner.net), inner.markings());
        }
    }
    let mut compiler = Compiler::new(space, region, terms);
    moves.firings.iter().for_each(|&step| compiler.add(step));
    let firings = compiler.actions.len();
    moves.rewrites.iter().for_each(|&step| compiler.add(step));

    let Compiler { mut lowering, actions, reduction, .. } = compiler;
    let dead = moves.dead.map(|cond| lowering.literal(cond));
    let ill_defined = moves.ill_defined.iter().map(|&guard| lowering.literal(guard)).collect();
    let interpreted =
        moves.interpreted.iter().map(|&(rule, guard)| (rule, lowering.literal(guard))).collect();
    let probes = probes(space, region, &moves, terms, &mut lowering);
    let sorting = reduction.map(SortingCompiler::finish);
    (lowering.finish(), Parts { actions, firings, dead, ill_defined, interpreted, probes, sorting })
}

/// The code for each of the space's predicates.
fn probes<'b>(
    space: &'b NetSpace,
    region: RegionId,
    moves: &NetMoves<'b>,
    terms: &'b Terms<'b>,
    lowering: &mut Lowering<'_, 'b>,
) -> Vec<Probe<Literal>> {
    if space.predicates.is_empty() {
        return Vec::new();
    }
    let is_final = Probe::is_final(moves, terms, space.skips_ill_defined);
    let prober = Prober::new(space.model, terms, space.net(region), is_final);
    let probe = |predicate| {
        let Probe { holds, unknown } = prober.probe(predicate);
        Probe { holds: lowering.literal(holds), unknown: lowering.literal(unknown) }
    };
    space.predicates.iter().map(probe).collect()
}

/// The actions of a region so far.
pub(crate) struct Compiler<'a, 'b> {
    space: &'a NetSpace<'a>,
    region: RegionId,
    pub lowering: Lowering<'a, 'b>,
    actions: Vec<Action>,
    /// Present under a symmetry.
    reduction: Option<SortingCompiler<'a, 'b>>,
}

impl<'a, 'b> Compiler<'a, 'b> {
    pub fn new(space: &'a NetSpace<'a>, region: RegionId, terms: &'a Terms<'b>) -> Self {
        let layout = space.layout(region);
        let mut lowering = Lowering::new(terms, layout);
        let reduction = SortingCompiler::new(space, region, terms, &mut lowering);
        Self { space, region, lowering, actions: Vec::new(), reduction }
    }

    /// A program that only takes the actions.
    pub fn into_program(self) -> Program {
        let (actions, sorting) = (self.actions, self.reduction.map(SortingCompiler::finish));
        let parts = Parts { actions, sorting, ..Parts::default() };
        program(self.space.layout(self.region).words, self.lowering.finish(), parts)
    }

    pub fn add(&mut self, step: Move<'b>) {
        rewnet_limits::poll();
        let Some(reduction) = &mut self.reduction else { return self.add_packed(step) };
        for direct in reduction.add(step, &mut self.lowering, &mut self.actions) {
            self.add_packed(direct);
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
}
