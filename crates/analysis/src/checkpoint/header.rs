//! The first frame of a checkpoint: which run it is of, and how far that had come.

use rewnet_encode::{Natural, Reader, Writer};
use rewnet_model::{Model, Stem};

use crate::Totals;

/// What an analysis has, between two levels, besides its states.
#[derive(Clone, Default)]
pub struct Standing {
    /// The states include the level that is to be expanded; the other counts do not.
    pub totals: Totals,
    /// Under a symmetry, what the states before that level stand for.
    pub represented: Natural,
}

pub struct Header {
    pub version: u8,
    /// See [`Journal::identity`](super::Journal::identity).
    pub identity: Vec<(String, String)>,
    /// By the file's number, the model's stem of the same text.
    pub stems: Vec<Option<Stem>>,
    pub standing: Standing,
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
        let (mut out, Totals { states, edges, interpreted, depth, finals, dead, skipped }) =
            (Writer::default(), self.standing.totals);
        out.list(&self.identity, |out, (name, value)| {
            [name, value].into_iter().for_each(|text| out.bytes(text))
        });
        out.list(model.symbols.texts(), Writer::bytes);
        [states, edges, interpreted, depth, finals, dead, skipped]
            .into_iter()
            .for_each(|count| out.number(count));
        out.natural(&self.standing.represented);
        out.bytes(&self.symmetry);
        out.bytes(&self.answers);
        out.number(self.blocks);
        out.0
    }

    /// The first byte is the version of the format, and the rest the frame.
    pub fn read(bytes: &[u8], model: &Model) -> Option<Self> {
        let (&version, bytes) = bytes.split_first()?;
        let mut input = Reader { bytes, stems: &[] };
        let identity = input.list(|own| Some((own.text()?.to_owned(), own.text()?.to_owned())))?;
        let stems = input.list(|own| own.text().map(|text| model.symbols.find(text)))?;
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
        let standing = Standing { totals, represented: input.natural()? };
        let header = Self {
            version,
            identity,
            stems,
            standing,
            symmetry: input.bytes()?.into(),
            answers: input.bytes()?.into(),
            blocks: if version == 1 { 0 } else { input.number()? },
        };
        (input.bytes.is_empty() && totals.depth < totals.states).then_some(header)
    }

    /// The first way in which it is not of this run.
    pub fn mismatch(&self, identity: &[(String, String)]) -> Option<String> {
        // What a version does not record cannot differ.
        identity.iter().find_map(|(name, own)| {
            let (_, stored) = self.identity.iter().find(|stored| stored.0 == *name)?;
            (stored != own).then(|| {
                format!("{name} differs: the checkpoint has {stored}, and this run has {own}")
            })
        })
    }
}
