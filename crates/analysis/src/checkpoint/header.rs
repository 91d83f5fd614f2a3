//! The first frame of a checkpoint: which run it is of, and how far that had come.

use rewnet_model::{Model, Reader, Stem, Writer};

use crate::totals::Snapshot;
use crate::{Setting, Totals};

pub struct Header {
    pub version: u8,
    /// See [`Checkpoints::identity`](crate::Checkpoints::identity).
    pub identity: Vec<Setting>,
    /// By the file's number, the model's stem of the same text.
    pub stems: Vec<Option<Stem>>,
    pub snapshot: Snapshot,
    /// The group, if symmetry was asked for.
    pub symmetry: Vec<u8>,
    /// What the question has found so far.
    pub answers: Vec<u8>,
    /// How many frames follow with the bulk of those answers.
    pub blocks: usize,
}

impl Header {
    /// The stems that it writes are the model's own.
    pub fn write(&self, model: &Model) -> Vec<u8> {
        let Totals { states, edges, interpreted, depth, finals, dead, skipped } =
            self.snapshot.totals;
        let mut out = Writer::default();
        out.list(&self.identity, |out, setting| {
            out.bytes(&setting.name);
            out.bytes(&setting.value);
        });
        out.list(model.symbols.texts(), Writer::bytes);
        for count in [states, edges, interpreted, depth, finals, dead, skipped] {
            out.number(count);
        }
        out.natural(&self.snapshot.represented);
        out.bytes(&self.symmetry);
        out.bytes(&self.answers);
        out.number(self.blocks);
        out.0
    }

    /// Reads the first frame of a file with this version of the format.
    pub fn read(version: u8, bytes: &[u8], model: &Model) -> Option<Self> {
        let mut input = Reader { bytes, stems: &[] };
        let identity = input.list(|input| {
            Some(Setting { name: input.text()?.into(), value: input.text()?.into() })
        })?;
        let stems = input.list(|input| input.text().map(|text| model.symbols.find(text)))?;
        let mut count = || input.number().filter(|&count: &u64| count < 1 << 62);
        let totals = Totals {
            states: count()?,
            edges: count()?,
            interpreted: count()?,
            depth: count()?,
            finals: count()?,
            dead: count()?,
            skipped: count()?,
        };
        let snapshot = Snapshot { totals, represented: input.natural()? };
        let header = Self {
            version,
            identity,
            stems,
            snapshot,
            symmetry: input.bytes()?.into(),
            answers: input.bytes()?.into(),
            blocks: if version == 1 { 0 } else { input.number()? },
        };
        (input.bytes.is_empty() && totals.depth < totals.states).then_some(header)
    }

    /// The first way in which it is not of this run.
    pub fn mismatch(&self, identity: &[Setting]) -> Option<String> {
        // What a version does not record cannot differ.
        identity.iter().find_map(|Setting { name, value }| {
            let stored = &self.identity.iter().find(|stored| stored.name == *name)?.value;
            (stored != value).then(|| {
                format!("{name} differs: the checkpoint has {stored}, and this run has {value}")
            })
        })
    }
}
