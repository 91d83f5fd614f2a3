//! A region's moves, as code.

use std::cell::{LazyCell, RefCell};

use bumpalo::Bump;
use rewnet_engine::{Edge, RegionId};
use rewnet_model::Interpreter;

use crate::NetSpace;
use crate::code::{Code, Literal, Lowering, Transfer};
use crate::moves::{Matcher, Move};
use crate::open::Opener;
use crate::probe::{Probe, Prober};
use crate::symmetry::{Reducer, Sorting};
use crate::terms::{Cond, Terms};

/// The trigger of an action that has none. No word has this index.
const ALWAYS: (usize, u64) = (usize::MAX, 0);

#[derive(Clone)]
pub struct Action {
    pub edge: Edge,
    pub guard: Literal,
    pub transfer: Transfer,
}

/// It holds for the region's present layout, and those of its targets.
pub struct Program {
    pub code: Code,
    /// The firings, then the rules' moves.
    pub actions: Box<[Action]>,
    pub firings: usize,
    /// For wide keys, by action: see [`Code::trigger`]. A batch with none of those bits skips it.
    pub triggers: Box<[(usize, u64)]>,
    /// For each rule that may give an ill-defined result, where it does.
    pub ill_defined: Box<[Literal]>,
    /// The rules that are left to the interpreter somewhere, and where.
    pub interpreted: Box<[(usize, Literal)]>,
    /// For each of the space's predicates.
    pub probes: Box<[Probe]>,
    /// Present under a symmetry.
    pub sorting: Option<Box<Sorting>>,
}

thread_local! {
    /// The terms of one compilation, which all go at once.
    static ARENA: RefCell<Bump> = RefCell::default();
}

impl Program {
    pub fn compile(space: &NetSpace, region: RegionId) -> Self {
        ARENA.with_borrow_mut(|arena| {
            arena.reset();
            Self::compile_in(space, region, arena)
        })
    }

    fn compile_in(space: &NetSpace, region: RegionId, arena: &Bump) -> Self {
        let layout = space.layout(region);
        let terms = Terms::new(arena, layout);
        let opener = Opener::new(&terms, Interpreter::new(space.model));
        let matcher = Matcher { opener: &opener, nets: &space.nets, region };
        let mut lowering = Lowering::new(&terms);
        let fired = matcher.firings();
        let rules: Vec<_> = (0..space.model.rules.len()).map(|rule| matcher.rule(rule)).collect();
        let mut moves =
            [fired.clone(), rules.iter().flat_map(|rule| &rule.moves).copied().collect()];
        let sorting = space.group().map(|group| {
            let reducer = Reducer { space, group, terms: &terms, region };
            let ([fired, ruled], mut sorting) = (&mut moves, reducer.sorting(&mut lowering));
            *fired = reducer.reduce(fired, &mut lowering, &mut sorting);
            sorting.end_firings();
            *ruled = reducer.reduce(ruled, &mut lowering, &mut sorting);
            space.await_proof(region);
            Box::new(sorting)
        });
        let mut action = |Move { edge, guard, change }| {
            rewnet_limits::poll();
            let literal = lowering.literal(guard);
            (literal != Literal::FALSE).then(|| {
                let target = space.link(region, edge.target);
                Action { edge, guard: literal, transfer: lowering.transfer(target, guard, change) }
            })
        };
        let [mut actions, mut ruled] =
            moves.map(|moves| Vec::from_iter(moves.into_iter().filter_map(&mut action)));
        let firings = actions.len();
        actions.append(&mut ruled);
        let mut possible = |cond| (cond != Cond::FALSE).then(|| lowering.literal(cond));
        let ill_defined = rules.iter().filter_map(|rule| possible(rule.ill_defined)).collect();
        let interpreted = (rules.iter().enumerate())
            .filter_map(|(index, rule)| Some((index, possible(rule.unknown)?)))
            .collect();
        let prober = LazyCell::new(|| {
            let moves = fired
                .iter()
                .chain(rules.iter().flat_map(|rule| &rule.moves))
                .map(|step| step.guard);
            let others =
                rules.iter().filter(|_| !space.skips_ill_defined).map(|rule| rule.ill_defined);
            let holds = !terms.any(moves.chain(others));
            let is_final = Probe {
                holds,
                unknown: terms.and(holds, terms.any(rules.iter().map(|rule| rule.unknown))),
            };
            Prober { opener: &opener, net: space.net(region), marking: matcher.marking(), is_final }
        });
        let probe = |predicate| {
            let Probe { holds, unknown } = prober.probe(predicate);
            Probe { holds: lowering.literal(holds), unknown: lowering.literal(unknown) }
        };
        let probes = space.predicates.iter().map(probe).collect();
        let code = lowering.finish();
        let trigger = |action: &Action| code.trigger(action.guard).unwrap_or(ALWAYS);
        let triggers =
            if layout.words > 1 { actions.iter().map(trigger).collect() } else { Box::default() };
        Self {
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
}
