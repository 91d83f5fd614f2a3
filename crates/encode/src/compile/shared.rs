//! Compiles a region from the library of its layout, and adds to that what it lacks.

use std::cmp::Reverse;
use std::sync::Arc;

use rewnet_engine::{Edge, RegionId};
use rewnet_moves::{EntryId, MoveRestater, Restated, StoredMove, Terms, firing};

use super::{Parts, probes};
use crate::code::{Code, Extract, Literal, Lowering, Transfer};
use crate::library::{Library, Lowered, MOST_ITEMS, Outcome};
use crate::program::{Action, Way};
use crate::space::NetSpace;

pub(super) fn compile<'b>(
    space: &'b NetSpace,
    region: RegionId,
    terms: &'b Terms<'b>,
) -> (Code, Parts) {
    let layout = space.layout(region);
    let (draft, lowered) = (space.libraries.take(layout))
        .map_or_else(Default::default, |library| (library.draft, library.lowered));
    let is_new = draft.code.size() == 0;
    let mut compiler = LibraryCompiler {
        space,
        region,
        terms,
        lowering: Lowering::resume(terms, layout, draft),
        restater: space.moves.restater(terms),
        lowered,
        parts: Parts::default(),
    };
    compiler.add_firings();
    space.moves.of_rules(region, terms.bounds).into_iter().for_each(|stored| compiler.add(stored));
    let LibraryCompiler { mut lowering, lowered, mut parts, .. } = compiler;
    if !space.predicates.is_empty() {
        parts.probes = probes(space, region, &space.moves.of(region, terms), terms, &mut lowering);
    }
    let draft = lowering.suspend();
    let is_kept = draft.code.size() + lowered.firings.len() + lowered.transfers.len() <= MOST_ITEMS;
    if is_new && !is_kept {
        return (draft.code, parts);
    }
    let code = if is_new { draft.code.clone() } else { extract(&draft.code, &mut parts) };
    if is_kept {
        space.libraries.put_back(Library { layout: layout.clone(), draft, lowered });
    }
    (code, parts)
}

/// The code that the parts need. They then refer to that.
fn extract(whole: &Code, parts: &mut Parts) -> Code {
    let mut extract = Extract::new(whole);
    for Action { guard, way, .. } in &mut parts.actions {
        let Way::Packed(transfer) = way else { unreachable!("only a symmetry sorts") };
        *guard = extract.literal(*guard);
        *transfer = extract.transfer(transfer);
    }
    let interpreted = parts.interpreted.iter_mut().map(|(_, guard)| guard);
    let probes = parts.probes.iter_mut().flat_map(|probe| [&mut probe.holds, &mut probe.unknown]);
    for literal in parts.ill_defined.iter_mut().chain(interpreted).chain(probes) {
        *literal = extract.literal(*literal);
    }
    extract.finish()
}

/// Takes the moves of one region from a library, and adds those that it lacks.
struct LibraryCompiler<'a, 'b> {
    space: &'a NetSpace<'a>,
    region: RegionId,
    terms: &'a Terms<'b>,
    lowering: Lowering<'a, 'b>,
    restater: MoveRestater<'a, 'b>,
    lowered: Lowered,
    parts: Parts,
}

impl LibraryCompiler<'_, '_> {
    fn add_firings(&mut self) {
        let nets = self.space.nets();
        let mut entries = nets.key(self.region).entries.to_vec();
        let priority = |&entry: &EntryId| nets.arcs(entry).priority();
        entries.sort_by_key(|entry| Reverse(priority(entry)));
        let mut ranks = entries.chunk_by(|a, b| priority(a) == priority(b)).peekable();
        let mut is_highest = Literal::TRUE;
        while let Some(rank) = ranks.next() {
            let mut are_disabled = vec![is_highest];
            for &entry in rank {
                let (is_enabled, transfer) = self.firing(entry);
                are_disabled.push(!is_enabled);
                let guard = self.lowering.both(is_enabled, is_highest);
                self.add_action(Edge { target: self.region, label: entry }, guard, transfer);
            }
            if ranks.peek().is_some() {
                is_highest = self.lowering.all(are_disabled);
            }
        }
        self.parts.firings = self.parts.actions.len();
    }

    fn firing(&mut self, entry: EntryId) -> (Literal, Transfer) {
        let (nets, lowering) = (self.space.nets(), &mut self.lowering);
        let lower = || {
            let step = firing(nets, self.region, entry, self.terms);
            let guard = lowering.literal(step.guard);
            let change = if guard == Literal::FALSE { &[] } else { step.change };
            (guard, lowering.transfer(lowering.layout, step.guard, change))
        };
        let capacities = nets.key(self.region).capacities.clone();
        self.lowered.firings.entry((entry, capacities)).or_insert_with(lower).clone()
    }

    fn add(&mut self, stored: StoredMove) {
        let StoredMove { effect, target } = stored;
        let (lowering, restater, mut restated) = (&mut self.lowering, &mut self.restater, None);
        let (guard, outcome) = *self.lowered.effects.entry(effect).or_insert_with(|| {
            restated = restater.restate(stored);
            match restated {
                None => (Literal::FALSE, Outcome::IllDefined),
                Some(Restated::Step(step)) => {
                    (lowering.literal(step.guard), Outcome::Step(step.label))
                }
                Some(Restated::IllDefined(guard)) => (lowering.literal(guard), Outcome::IllDefined),
                Some(Restated::Interpreted(rule, guard)) => {
                    (lowering.literal(guard), Outcome::Interpreted(rule))
                }
            }
        });
        match outcome {
            _ if guard == Literal::FALSE => {}
            Outcome::IllDefined => self.parts.ill_defined.push(guard),
            Outcome::Interpreted(rule) => self.parts.interpreted.push((rule, guard)),
            Outcome::Step(label) => {
                self.space.link(self.region, target);
                let layout = self.space.layout(target);
                let lower = || match restated.or_else(|| restater.restate(stored)) {
                    Some(Restated::Step(step)) => {
                        (layout.clone(), lowering.transfer(layout, step.guard, step.change))
                    }
                    _ => unreachable!("it was a step in the same layout"),
                };
                let known = self.lowered.transfers.entry((effect, Arc::as_ptr(layout).addr()));
                let (_, transfer) = known.or_insert_with(lower);
                let transfer = transfer.clone();
                self.add_action(Edge { target, label }, guard, transfer);
            }
        }
    }

    fn add_action(&mut self, edge: Edge, guard: Literal, transfer: Transfer) {
        if guard != Literal::FALSE {
            self.parts.actions.push(Action { edge, guard, way: Way::Packed(transfer) });
        }
    }
}
