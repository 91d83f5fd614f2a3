//! A region's moves, as code.

use std::cell::RefCell;

use bumpalo::Bump;
use rewnet_engine::{Edge, RegionId};
use rewnet_model::Interpreter;

use crate::NetSpace;
use crate::code::{Code, Literal, Lowering, Transfer};
use crate::moves::{Matcher, Move};
use crate::open::Opener;
use crate::terms::{Cond, Terms};

pub struct Action {
    pub edge: Edge,
    pub guard: Literal,
    pub transfer: Transfer,
}

/// It holds for the region's present layout, and those of its targets.
pub struct Program {
    pub code: Code,
    pub firings: Box<[Action]>,
    pub rewrites: Box<[Action]>,
    /// For each rule that may give an ill-defined result, where it does.
    pub ill_defined: Box<[Literal]>,
    /// The rules that are left to the interpreter somewhere, and where.
    pub interpreted: Box<[(usize, Literal)]>,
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
        let mut action = |Move { edge, guard, change }| {
            let literal = lowering.literal(guard);
            (literal != Literal::FALSE).then(|| {
                let target = space.link(region, edge.target);
                Action { edge, guard: literal, transfer: lowering.transfer(target, guard, change) }
            })
        };
        let firings = matcher.firings().filter_map(&mut action).collect();
        let rules: Vec<_> = (0..space.model.rules.len()).map(|rule| matcher.rule(rule)).collect();
        let rewrites =
            rules.iter().flat_map(|rule| &rule.moves).copied().filter_map(action).collect();
        let mut possible = |cond| (cond != Cond::FALSE).then(|| lowering.literal(cond));
        let ill_defined = rules.iter().filter_map(|rule| possible(rule.ill_defined)).collect();
        let interpreted = (rules.iter().enumerate())
            .filter_map(|(index, rule)| Some((index, possible(rule.unknown)?)))
            .collect();
        Self { code: lowering.finish(), firings, rewrites, ill_defined, interpreted }
    }
}
