//! Each distinct net, once. Nets share their transitions, so a net costs four bytes for each.

use std::sync::{Arc, OnceLock};

use dashmap::DashMap;
use rewnet_engine::RegionId;
use rewnet_model::{Bag, Entry, Fault, Interpreter, Net, Value};
use rustc_hash::FxBuildHasher;
use xxhash_rust::xxh3::xxh3_64;

/// The number of a transition with its arcs.
pub type EntryId = u32;

/// A net, as the numbers of its entries in ascending order.
#[derive(Clone, PartialEq, Eq)]
pub struct NetKey {
    pub entries: Arc<[EntryId]>,
    pub capacities: Bag,
}

impl std::hash::Hash for NetKey {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(xxh3_64(pulp::bytemuck::cast_slice(&self.entries)));
        self.capacities.hash(hasher);
    }
}

/// What a rule makes of one entry.
#[derive(Clone, Copy)]
pub enum Rewritten {
    Entry(EntryId),
    /// The normal form drops the result.
    Gone,
    Undefined,
}

/// By rule, the results at the positions inside one entry.
type Rewrites = Box<[Result<Vec<Rewritten>, Fault>]>;

/// The nets, each with a `T` beside it. Any thread may add one, under no global lock.
#[derive(Default)]
pub struct Nets<T> {
    entries: boxcar::Vec<(Entry, OnceLock<Rewrites>)>,
    entry_ids: DashMap<Entry, EntryId, FxBuildHasher>,
    nets: boxcar::Vec<(NetKey, T)>,
    ids: DashMap<NetKey, RegionId, FxBuildHasher>,
}

impl<T: Default> Nets<T> {
    fn entry_id(&self, entry: &Entry) -> EntryId {
        if let Some(id) = self.entry_ids.get(entry) {
            return *id;
        }
        let add = || self.entries.push((entry.clone(), OnceLock::new())) as EntryId;
        *self.entry_ids.entry(entry.clone()).or_insert_with(add)
    }

    fn id_of_entries(&self, mut entries: Vec<EntryId>, capacities: &Bag) -> RegionId {
        entries.sort_unstable();
        let key = NetKey { entries: entries.into(), capacities: capacities.clone() };
        if let Some(id) = self.ids.get(&key) {
            return *id;
        }
        *self
            .ids
            .entry(key.clone())
            .or_insert_with(|| self.nets.push((key, T::default())) as RegionId)
    }

    /// The number of a well-defined net.
    pub fn id(&self, net: &Net) -> RegionId {
        let entries = net.entries().iter().map(|entry| self.entry_id(entry)).collect();
        self.id_of_entries(entries, net.capacities())
    }

    /// The net with its entry at `at` rewritten; `None` if that is ill-defined.
    pub fn replace(&self, net: &NetKey, at: usize, with: Rewritten) -> Option<RegionId> {
        let mut entries = net.entries.to_vec();
        match with {
            Rewritten::Entry(new) => {
                let (tran, old) = (self.entry(new).0, entries[at]);
                let clashes = |&other: &EntryId| self.entry(other).0 == tran;
                if !clashes(&old) && entries.iter().any(clashes) {
                    return None;
                }
                entries[at] = new;
            }
            Rewritten::Gone if entries.len() > 1 => drop(entries.remove(at)),
            Rewritten::Gone | Rewritten::Undefined => return None,
        }
        Some(self.id_of_entries(entries, &net.capacities))
    }

    /// What a rule gives inside an entry. It is worked out once, for all nets that have the entry.
    pub fn rewrites(
        &self,
        interpreter: &Interpreter,
        id: EntryId,
        rule: usize,
    ) -> &Result<Vec<Rewritten>, Fault> {
        let (entry, rewrites) = &self.entries[id as usize];
        let results = |rule| {
            let mut results = Vec::new();
            interpreter.rewrite_entry(rule, entry, &mut |result, _| {
                results.push(match result {
                    Value::Net(net) => (net.entries().first())
                        .map_or(Rewritten::Gone, |entry| Rewritten::Entry(self.entry_id(entry))),
                    _ => Rewritten::Undefined,
                });
                Ok(())
            })?;
            Ok(results)
        };
        &rewrites.get_or_init(|| interpreter.model.rules.iter().map(results).collect())[rule]
    }

    pub fn entry(&self, id: EntryId) -> &Entry {
        &self.entries[id as usize].0
    }

    pub fn key(&self, id: RegionId) -> &NetKey {
        &self.nets[id as usize].0
    }

    pub fn net(&self, id: RegionId) -> Net {
        let key = self.key(id);
        Net::new(key.entries.iter().map(|&id| self.entry(id).clone()), key.capacities.clone())
    }

    #[inline]
    pub fn get(&self, id: RegionId) -> &T {
        &self.nets[id as usize].1
    }

    pub fn get_mut(&mut self, id: RegionId) -> &mut T {
        &mut self.nets.get_mut(id as usize).expect("the net has been added").1
    }
}
