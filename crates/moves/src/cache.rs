//! The moves of every net so far. Rules are matched when a net is first asked for.

use std::cell::{LazyCell, RefCell};
use std::ops::Range;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use bumpalo::Bump;
use rewnet_model::Model;

use crate::effects::{Effects, MoveRestater, Restated, StoredMove};
use crate::interning::{IdTable, Interner};
use crate::matcher::Matcher;
use crate::memo::Memo;
use crate::nets::{NetId, Nets};
use crate::open::Evaluator;
use crate::rule_moves::RuleMoves;
use crate::scope::Scope;
use crate::source::Source;
use crate::stored::Saver;
use crate::terms::{Bounds, Cond, Terms};

/// So often rules are matched before anything is remembered for other nets. Many models have no more.
const FIRST_MATCHINGS: u64 = 4;

/// What the rules do in one net.
struct Matched {
    moves: Box<[StoredMove]>,
    scope: u32,
}

/// What all nets share of one rule.
struct SharedRule<'m> {
    memo: Option<Memo<'m>>,
    /// Set once it has ranged over the places of the marking. What comes of that holds only for
    /// markings of those places.
    lists_places: AtomicBool,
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
    effects: Effects,
    rules: Box<[SharedRule<'m>]>,
    scopes: Interner<Arc<Scope>>,
    /// See [`Model::controls_rules`].
    pub(crate) controls_rules: bool,
    /// By net, one slot for all rules. If the model controls its rules, each has a slot of its own,
    /// since most then have no turn in most nets.
    matched: IdTable<Mutex<Box<[Option<Matched>]>>>,
    /// Set once generous bounds have been too much for some rule, such as one that multiplies three
    /// counts. From then on rules are matched for just the markings that are asked about.
    needs_exact_bounds: AtomicBool,
    matchings: AtomicU64,
    evaluations: AtomicU64,
}

impl<'m> Moves<'m> {
    /// No net yet.
    pub fn new(model: &'m Model) -> Self {
        let shared = |rule| SharedRule {
            memo: Memo::new(model, rule),
            lists_places: AtomicBool::new(false),
        };
        Self {
            model,
            nets: Nets::default(),
            effects: Effects::default(),
            rules: (0..model.rules.len()).map(shared).collect(),
            scopes: Interner::default(),
            matched: IdTable::default(),
            controls_rules: model.controls_rules(),
            needs_exact_bounds: AtomicBool::new(false),
            matchings: AtomicU64::new(0),
            evaluations: AtomicU64::new(0),
        }
    }

    /// The moves of the rules in a net, for some markings, in the form that nets share. The model
    /// must not [control its rules](Model::controls_rules).
    pub fn of_rules(&self, net: NetId, bounds: Bounds) -> Vec<StoredMove> {
        if self.model.rules.is_empty() {
            return Vec::new();
        }
        self.stored(0..self.rules.len(), net, bounds)
    }

    /// The moves of one rule of a model that controls its rules, restated. They heed neither
    /// priorities nor strategies, and the net must have no positions.
    pub(crate) fn of_rule<'b>(
        &self,
        rule: usize,
        net: NetId,
        bounds: Bounds,
        restater: &mut MoveRestater<'_, 'b>,
    ) -> RuleMoves<'b> {
        let stored = self.stored(rule..rule + 1, net, bounds);
        let mut found =
            RuleMoves { moves: Vec::new(), ill_defined: Cond::FALSE, unknown: Cond::FALSE };
        for restated in stored.into_iter().filter_map(|stored| restater.restate(stored)) {
            match restated {
                Restated::Step(step) => found.moves.push(step),
                Restated::IllDefined(guard) => found.ill_defined = guard,
                Restated::Interpreted(_, guard) => found.unknown = guard,
            }
        }
        found
    }

    /// The moves of the rules of one slot, which are matched unless it has them for these markings.
    /// A stop while matching leaves the slot as it was, or empty.
    fn stored(&self, rules: Range<usize>, net: NetId, bounds: Bounds) -> Vec<StoredMove> {
        assert_eq!(rules.len(), if self.controls_rules { 1 } else { self.rules.len() });
        let mut slots = self.matched.get(net).lock().unwrap_or_else(PoisonError::into_inner);
        if slots.is_empty() {
            *slots = (0..self.rules.len() / rules.len()).map(|_| None).collect();
        }
        let slot = &mut slots[rules.start];
        slot.take_if(|matched| !self.scopes.get(matched.scope).covers(bounds));
        slot.get_or_insert_with(|| self.match_rules(rules, net, bounds)).moves.to_vec()
    }

    /// For the moves that [`Self::of_rules`] gives for the markings that the terms speak of.
    pub fn restater<'a, 'b>(&'a self, terms: &'a Terms<'b>) -> MoveRestater<'a, 'b> {
        MoveRestater::new(&self.effects, terms)
    }

    /// How often the rules have been matched against a net.
    pub fn matchings(&self) -> u64 {
        self.matchings.load(Relaxed)
    }

    /// How often a rule had to be evaluated for that, because not all of it was remembered.
    pub fn evaluations(&self) -> u64 {
        self.evaluations.load(Relaxed)
    }

    fn match_rules(&self, rules: Range<usize>, net: NetId, bounds: Bounds) -> Matched {
        if !self.needs_exact_bounds.load(Relaxed) {
            match self.match_within(rules.clone(), net, Scope::generously(bounds), false) {
                Some(matched) => return matched,
                None => self.needs_exact_bounds.store(true, Relaxed),
            }
        }
        self.match_within(rules, net, Scope::exactly(bounds), true)
            .expect("the last try always counts")
    }

    /// Unless it `is_last_try`, this gives up where narrower bounds might leave less to the interpreter.
    fn match_within(
        &self,
        rules: Range<usize>,
        net: NetId,
        scope: Scope,
        is_last_try: bool,
    ) -> Option<Matched> {
        let remembers = self.matchings.fetch_add(1, Relaxed) >= FIRST_MATCHINGS;
        let number = |scope: Scope| self.scopes.id(&Arc::new(scope.shortened()));
        let any_places = LazyCell::new(|| number(scope.clone()));
        let these_places = LazyCell::new(|| number(scope.clone().with_others_empty()));
        let number = |lists_places| if lists_places { *these_places } else { *any_places };
        let source = Rc::new(Source::new(&self.nets, net));
        let (mut moves, mut has_listed_places) = (Vec::new(), false);
        for rule in rules {
            let shared = &self.rules[rule];
            let Some(memo) = shared.memo.as_ref().filter(|_| remembers) else {
                has_listed_places |=
                    self.match_afresh(rule, &source, &scope, is_last_try, &mut moves)?;
                continue;
            };
            // It goes round again if the rule turns out to list places.
            has_listed_places |= loop {
                let lists_places = shared.lists_places.load(Relaxed);
                let mut recall = memo.recall(&self.effects, &source, number(lists_places));
                if let Some(recalled) = recall.as_complete() {
                    moves.extend(recalled);
                    break lists_places;
                }
                let is_usable = |evaluator: &Evaluator| {
                    (is_last_try || !evaluator.has_met_limit())
                        && (lists_places || !evaluator.terms.has_listed_places())
                };
                let (is_complete, has_listed) = self.with_arena(|arena| {
                    let terms = Terms::new(arena, scope.bounds());
                    let outcome = recall.complete(&terms, is_usable, &mut moves);
                    (outcome.is_some(), terms.has_listed_places())
                });
                match is_complete {
                    true => break lists_places,
                    false if has_listed && !lists_places => {
                        shared.lists_places.store(true, Relaxed)
                    }
                    false => return None,
                }
            };
        }
        Some(Matched { moves: moves[..].into(), scope: number(has_listed_places) })
    }

    /// Appends the moves of a rule, and tells whether they hold only for the places of the scope.
    fn match_afresh(
        &self,
        rule: usize,
        source: &Rc<Source>,
        scope: &Scope,
        is_last_try: bool,
        moves: &mut Vec<StoredMove>,
    ) -> Option<bool> {
        self.with_arena(|arena| {
            let terms = Terms::new(arena, scope.bounds());
            let matcher = Matcher::in_source(self.model, &terms, source.clone());
            let found = matcher.distinct_moves(rule);
            (is_last_try || !matcher.has_met_limit()).then(|| {
                let mut saver = Saver::new(&self.effects.terms, &terms);
                self.effects.store(&mut saver, rule, source.id, found, moves);
                terms.has_listed_places()
            })
        })
    }

    fn with_arena<T>(&self, evaluate: impl FnOnce(&Bump) -> T) -> T {
        self.evaluations.fetch_add(1, Relaxed);
        ARENA.with_borrow_mut(|arena| {
            arena.reset();
            evaluate(arena)
        })
    }
}
