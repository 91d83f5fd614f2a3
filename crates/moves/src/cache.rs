//! The moves of every net so far. Rules are matched when a net is first asked for.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use bumpalo::Bump;
use rewnet_model::Model;
use rustc_hash::FxHashMap;

use crate::firings::firings;
use crate::interning::{IdTable, Interner};
use crate::matcher::{Matcher, simplified};
use crate::moves::{Move, NetMoves, rule_label};
use crate::nets::{NetId, Nets};
use crate::scope::Scope;
use crate::stored::{Change, Guard, Restater, Saver, TermStore};
use crate::terms::{Bounds, Cond, Terms};

/// What a rule does to the markings that meet a guard, but for the net that it leads to. Many nets
/// have the same.
#[derive(PartialEq, Eq, Hash)]
struct Effect {
    rule: usize,
    guard: Guard,
    outcome: Outcome,
}

#[derive(PartialEq, Eq, Hash)]
enum Outcome {
    Step(Change),
    IllDefined,
    Interpreted,
}

/// A move of a rule. A model may have millions.
#[derive(Clone, Copy)]
struct StoredMove {
    effect: u32,
    target: NetId,
}

/// What the rules do in one net.
struct Matched {
    moves: Box<[StoredMove]>,
    scope: u32,
}

thread_local! {
    /// The terms of one matching, which all go at once.
    static ARENA: RefCell<Bump> = RefCell::default();
}

/// The nets of one model, and their moves. Any thread may ask for them.
pub struct Moves<'m> {
    /// The model.
    pub model: &'m Model,
    /// The nets so far.
    pub nets: Nets,
    terms: TermStore,
    effects: Interner<Arc<Effect>>,
    scopes: Interner<Arc<Scope>>,
    matched: IdTable<Mutex<Option<Matched>>>,
    /// Set once generous bounds have been too much for some rule, such as one that multiplies three
    /// counts. From then on rules are matched for just the markings that are asked about.
    needs_exact_bounds: AtomicBool,
    matchings: AtomicU64,
}

impl<'m> Moves<'m> {
    /// No net yet.
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            nets: Nets::default(),
            terms: TermStore::default(),
            effects: Interner::default(),
            scopes: Interner::default(),
            matched: IdTable::default(),
            needs_exact_bounds: AtomicBool::new(false),
            matchings: AtomicU64::new(0),
        }
    }

    /// The moves of a net, for the markings that the terms speak of.
    pub fn of<'b>(&self, net: NetId, terms: &Terms<'b>) -> NetMoves<'b> {
        let mut moves =
            NetMoves { firings: firings(&self.nets, net, terms), ..NetMoves::default() };
        if self.model.rules.is_empty() {
            return moves;
        }
        // A stop while matching leaves the slot as it was.
        let mut slot = self.matched.get(net).lock().unwrap_or_else(PoisonError::into_inner);
        slot.take_if(|matched| !self.scopes.get(matched.scope).covers(terms.bounds));
        let matched = slot.get_or_insert_with(|| self.match_rules(net, terms.bounds));
        self.restate(&matched.moves, terms, &mut moves);
        moves
    }

    /// How often the rules have been matched against a net.
    pub fn matchings(&self) -> u64 {
        self.matchings.load(Relaxed)
    }

    fn match_rules(&self, net: NetId, bounds: Bounds) -> Matched {
        if !self.needs_exact_bounds.load(Relaxed) {
            match self.match_within(net, Scope::generously(bounds), false) {
                Some(matched) => return matched,
                None => self.needs_exact_bounds.store(true, Relaxed),
            }
        }
        self.match_within(net, Scope::exactly(bounds), true).expect("the last try always counts")
    }

    /// Unless it `is_last_try`, this gives up where narrower bounds might leave less to the interpreter.
    fn match_within(&self, net: NetId, scope: Scope, is_last_try: bool) -> Option<Matched> {
        self.matchings.fetch_add(1, Relaxed);
        let (moves, has_listed_places) = ARENA.with_borrow_mut(|arena| {
            arena.reset();
            let terms = Terms::new(arena, scope.bounds());
            let matcher = Matcher::new(self.model, &self.nets, &terms, net);
            let (mut saver, mut moves) = (Saver::new(&self.terms, &terms), Vec::new());
            for rule in 0..self.model.rules.len() {
                let found = matcher.distinct_moves(rule);
                if matcher.has_met_limit() && !is_last_try {
                    return None;
                }
                let store =
                    |guard, outcome| self.effects.id(&Arc::new(Effect { rule, guard, outcome }));
                // A rule that only changes the net has one effect, whatever its targets.
                let mut effects = FxHashMap::default();
                for Move { guard, change, target, .. } in found.moves {
                    let save = || store(saver.guard(guard), Outcome::Step(saver.change(change)));
                    let effect = *effects.entry((guard, change)).or_insert_with(save);
                    moves.push(StoredMove { effect, target });
                }
                for (cond, outcome) in [
                    (found.ill_defined, Outcome::IllDefined),
                    (found.unknown, Outcome::Interpreted),
                ] {
                    if cond != Cond::FALSE {
                        moves.push(StoredMove {
                            effect: store(saver.guard(cond), outcome),
                            target: net,
                        });
                    }
                }
            }
            Some((moves, terms.has_listed_places()))
        })?;
        let scope = if has_listed_places { scope.with_others_empty() } else { scope };
        Some(Matched {
            moves: moves[..].into(),
            scope: self.scopes.id(&Arc::new(scope.shortened())),
        })
    }

    fn restate<'b>(&self, stored: &[StoredMove], terms: &Terms<'b>, moves: &mut NetMoves<'b>) {
        let mut restater = Restater::new(&self.terms, terms);
        for &StoredMove { effect, target } in stored {
            rewnet_limits::poll();
            let Effect { rule, guard, outcome } = &**self.effects.get(effect);
            match (restater.cond(*guard), outcome) {
                (Cond::FALSE, _) => {}
                (guard, Outcome::IllDefined) => moves.ill_defined.push(guard),
                (guard, Outcome::Interpreted) => moves.interpreted.push((*rule, guard)),
                (guard, Outcome::Step(change)) => {
                    let change = change.iter().map(|(place, sum)| (*place, restater.num(sum)));
                    let change = simplified(terms, guard, change);
                    moves.rewrites.push(Move { label: rule_label(*rule), guard, change, target });
                }
            }
        }
    }
}
