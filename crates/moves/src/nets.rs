//! Each distinct net, once. Nets share their transitions, so a net costs four bytes for each.
//!
//! Most targets of moves may never be reached. So a large one is kept as its difference to the net
//! that has the move, until someone asks for it.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::sync::{Arc, OnceLock};

use dashmap::DashMap;
use rewnet_model::{
    Arcs, Bag, Count, Entry, Fault, Interpreter, Net, Place, Positions, Tran, Value,
};
use rustc_hash::FxBuildHasher;
use xxhash_rust::xxh3::xxh3_64;

use crate::interning::{IdTable, Interner};

/// A net with more transitions than this is spelt out only on demand.
const FEW_ENTRIES: usize = 64;

/// The number of a net. Which net gets which depends on timing.
pub type NetId = u32;

/// The number of an *entry*: a transition with its arcs.
pub type EntryId = u32;

/// A net, in the form in which it is kept.
#[derive(Clone, PartialEq, Eq)]
pub struct NetKey {
    /// Its transitions, ascending by number.
    pub entries: Arc<[EntryId]>,
    /// The capacity of each place that has one.
    pub capacities: Bag,
    /// Where the strategies stand. Rules are matched only against nets where all are at the start.
    pub positions: Positions,
}

struct KeptNet {
    /// See [`hash_of`].
    entries_hash: u64,
    key: OnceLock<NetKey>,
    /// Present unless the key is there from the start: a net, and how this one differs from it.
    origin: Option<Box<(NetId, Difference)>>,
}

/// A sum over the entries, so that an edit changes it by just what it touches.
fn hash_of(entries: &[EntryId]) -> u64 {
    entries.iter().fold(0, |sum, entry| sum.wrapping_add(xxh3_64(&entry.to_le_bytes())))
}

/// How one net is made from another. It means the same in all nets that have the removed entries.
#[derive(Clone, Default)]
pub(crate) struct Difference {
    /// Ascending.
    pub removed: Vec<EntryId>,
    pub added: Vec<EntryId>,
    /// The capacities that are set; zero removes one.
    pub capacities: BTreeMap<Place, Count>,
}

impl Difference {
    fn entries_after(&self, before: &[EntryId]) -> Vec<EntryId> {
        let mut entries = Vec::with_capacity(before.len() + self.added.len());
        let mut rest = before;
        for removed in &self.removed {
            let (kept, later) = rest.split_at(rest.partition_point(|entry| entry < removed));
            entries.extend_from_slice(kept);
            rest = &later[1..];
        }
        entries.extend_from_slice(rest);
        for &entry in &self.added {
            entries.insert(entries.partition_point(|&other| other < entry), entry);
        }
        entries
    }
}

pub(crate) fn edited_capacities(capacities: &Bag, edits: &BTreeMap<Place, Count>) -> Bag {
    if edits.is_empty() {
        return capacities.clone();
    }
    let mut edited: BTreeMap<_, _> = capacities.iter().collect();
    edited.extend(edits);
    Bag::from_sorted(edited)
}

/// What a rule makes of one entry.
#[derive(Clone, Copy)]
pub(crate) enum Rewritten {
    Entry(EntryId),
    /// The normal form drops the result.
    Gone,
    Undefined,
}

/// The results of one rule at the positions inside one entry.
type Rewrites = Result<Vec<Rewritten>, Fault>;

/// The nets so far. Any thread may add one, under no global lock.
#[derive(Default)]
pub struct Nets {
    entries: Interner<Entry>,
    /// By entry, and then by rule.
    rewrites: IdTable<OnceLock<Box<[Rewrites]>>>,
    nets: boxcar::Vec<KeptNet>,
    /// By hash. A net whose hash is taken has the next one that is free.
    ids: DashMap<u64, NetId, FxBuildHasher>,
}

impl Nets {
    /// The number of the net that `is_same` accepts among those with its hash, or else of a new one.
    fn intern(
        &self,
        entries_hash: u64,
        capacities: &Bag,
        positions: &Positions,
        is_same: impl Fn(&NetKey) -> bool,
        new: impl Fn() -> KeptNet,
    ) -> NetId {
        let mut hash = entries_hash ^ FxBuildHasher.hash_one((capacities, positions));
        loop {
            let (known, mut is_new) = (self.ids.get(&hash).map(|id| *id), false);
            let id = known.unwrap_or_else(|| {
                *self.ids.entry(hash).or_insert_with(|| {
                    is_new = true;
                    self.nets.push(new()) as NetId
                })
            });
            if is_new || is_same(self.key(id)) {
                return id;
            }
            hash = hash.wrapping_add(1);
        }
    }

    /// The number of a well-defined net.
    pub fn id(&self, net: &Net) -> NetId {
        let mut entries: Vec<_> =
            net.entries().iter().map(|entry| self.entries.id(entry)).collect();
        entries.sort_unstable();
        let entries_hash = hash_of(&entries);
        let (capacities, positions) = (net.capacities().clone(), net.positions().clone());
        self.id_of_key(entries_hash, NetKey { entries: entries.into(), capacities, positions })
    }

    fn id_of_key(&self, entries_hash: u64, key: NetKey) -> NetId {
        let new = || KeptNet { entries_hash, key: key.clone().into(), origin: None };
        self.intern(entries_hash, &key.capacities, &key.positions, |other| *other == key, new)
    }

    /// The same net, with the strategies at these positions.
    pub(crate) fn with_positions(&self, net: NetId, positions: &Positions) -> NetId {
        let kept = &self.nets[net as usize];
        // A net that is not spelt out yet is the result of a rule, and has no positions.
        if kept.key.get().map_or(positions.are_at_start(), |key| key.positions == *positions) {
            return net;
        }
        let key = NetKey { positions: positions.clone(), ..self.key(net).clone() };
        self.id_of_key(kept.entries_hash, key)
    }

    /// The net alone, as rules see it and as nets are counted.
    pub fn without_positions(&self, net: NetId) -> NetId {
        self.with_positions(net, &Positions::default())
    }

    /// The net that differs so from another; `None` if it has no transition.
    pub(crate) fn edited(&self, net: NetId, difference: &Difference) -> Option<NetId> {
        let Difference { removed, added, capacities } = difference;
        if removed.is_empty() && added.is_empty() && capacities.is_empty() {
            return Some(net);
        }
        let before = self.key(net);
        let size = before.entries.len() + added.len() - removed.len();
        let entries_hash = (self.nets[net as usize].entries_hash)
            .wrapping_add(hash_of(added))
            .wrapping_sub(hash_of(removed));
        let capacities = edited_capacities(&before.capacities, capacities);
        let is_same = |other: &NetKey| {
            other.capacities == capacities
                && other.positions == before.positions
                && *other.entries == difference.entries_after(&before.entries)
        };
        let new = || match size > FEW_ENTRIES {
            true => {
                let origin = Some(Box::new((net, difference.clone())));
                KeptNet { entries_hash, key: OnceLock::new(), origin }
            }
            false => {
                KeptNet { entries_hash, key: self.key_after(net, difference).into(), origin: None }
            }
        };
        (size > 0).then(|| self.intern(entries_hash, &capacities, &before.positions, is_same, new))
    }

    fn key_after(&self, net: NetId, difference: &Difference) -> NetKey {
        let before = self.key(net);
        NetKey {
            entries: difference.entries_after(&before.entries).into(),
            capacities: edited_capacities(&before.capacities, &difference.capacities),
            positions: before.positions.clone(),
        }
    }

    /// The net with one of its entries rewritten; `None` if that is ill-defined.
    pub(crate) fn replace(&self, net: NetId, old: EntryId, with: Rewritten) -> Option<NetId> {
        let added = match with {
            Rewritten::Entry(new) => {
                let has_new_name = |&id: &EntryId| self.name(id) == self.name(new);
                if !has_new_name(&old) && self.key(net).entries.iter().any(has_new_name) {
                    return None;
                }
                vec![new]
            }
            Rewritten::Gone => Vec::new(),
            Rewritten::Undefined => return None,
        };
        self.edited(net, &Difference { removed: vec![old], added, capacities: BTreeMap::new() })
    }

    /// What a rule gives inside an entry. It is worked out once, for all nets that have the entry.
    pub(crate) fn rewrites(
        &self,
        interpreter: &Interpreter,
        id: EntryId,
        rule: usize,
    ) -> &Rewrites {
        let rewritten = |result: Value| match result {
            Value::Net(net) => match net.entries().first() {
                Some(entry) => Rewritten::Entry(self.entries.id(entry)),
                None => Rewritten::Gone,
            },
            _ => Rewritten::Undefined,
        };
        let results_of = |rule| {
            let mut results = Vec::new();
            interpreter.rewrite_entry(rule, self.entry(id), &mut |result, _| {
                results.push(rewritten(result));
                Ok(())
            })?;
            Ok(results)
        };
        let of_all_rules = || interpreter.model.rules.iter().map(results_of).collect();
        &self.rewrites.get(id).get_or_init(of_all_rules)[rule]
    }

    /// The transition with this number, and its arcs.
    pub fn entry(&self, id: EntryId) -> &Entry {
        self.entries.get(id)
    }

    pub(crate) fn entry_id(&self, entry: &Entry) -> EntryId {
        self.entries.id(entry)
    }

    pub(crate) fn name(&self, id: EntryId) -> Tran {
        let &(name, _) = self.entry(id);
        name
    }

    /// The arcs of the transition with this number.
    pub fn arcs(&self, id: EntryId) -> &Arcs {
        let (_, arcs) = self.entry(id);
        arcs
    }

    /// A net as it is kept.
    pub fn key(&self, id: NetId) -> &NetKey {
        let KeptNet { key, origin, .. } = &self.nets[id as usize];
        key.get_or_init(|| {
            let (net, difference) = origin.as_deref().expect("a net has a key or an origin");
            self.key_after(*net, difference)
        })
    }

    /// A net, spelt out.
    pub fn net(&self, id: NetId) -> Net {
        let key = self.key(id);
        Net::new(key.entries.iter().map(|&id| self.entry(id).clone()), key.capacities.clone())
            .with_positions(key.positions.clone())
    }
}
