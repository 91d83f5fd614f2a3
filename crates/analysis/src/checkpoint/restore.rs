//! Starting from a checkpoint.

use std::collections::HashMap;
use std::path::Path;

use rayon::prelude::*;
use rewnet_encode::{Decoder, NetSpace, Parcel, Reader};
use rewnet_engine::Role;

use super::{FileReader, Header, Journal, NONSENSE, refusal};
use crate::walk::Walk;
use crate::{Limit, Phase};

/// The bytes that are read before their states are inserted.
const CHUNK_BYTES: usize = 4 << 20;

/// What the question of a resumed run had found.
pub struct Stored<'a> {
    header: Header,
    blocks: Vec<Vec<u8>>,
    path: &'a Path,
}

impl Stored<'_> {
    /// The version of the format.
    pub fn version(&self) -> u8 {
        self.header.version
    }

    /// See [`Answers::blocks`](super::Answers::blocks).
    pub fn take_blocks(&mut self) -> Vec<Vec<u8>> {
        std::mem::take(&mut self.blocks)
    }

    pub fn answers<T>(&self, read: impl FnOnce(&mut Reader) -> Option<T>) -> Result<T, Limit> {
        let mut input = Reader { bytes: &self.header.answers, stems: &self.header.stems };
        let answers = read(&mut input).filter(|_| input.bytes.is_empty());
        answers.ok_or_else(|| refusal(self.path, NONSENSE))
    }
}

/// The frames after the header.
struct Body {
    file: FileReader,
    /// By stream.
    decoders: HashMap<u64, Decoder>,
    /// The next frame, which has been read ahead.
    next: Option<Vec<u8>>,
    role: Role,
}

impl Body {
    /// The next frame, which must be there.
    fn block(&mut self) -> Result<Vec<u8>, String> {
        let block = self.next.take().ok_or(NONSENSE)?;
        self.next = self.file.frame()?;
        Ok(block)
    }

    /// The next states, which have one role; `None` at the end.
    fn chunk(
        &mut self,
        space: &mut NetSpace,
        header: &Header,
    ) -> Result<Option<(Role, Vec<Parcel>)>, String> {
        let (mut parcels, mut size) = (Vec::new(), 0);
        while let Some(bytes) = self.next.as_ref().filter(|_| size < CHUNK_BYTES) {
            let mut input = Reader { bytes, stems: &header.stems };
            let role = input.number::<usize>().and_then(|role| Role::ALL.get(role).copied());
            let role = role.filter(|&role| role as u8 >= self.role as u8).ok_or(NONSENSE)?;
            if size > 0 && role != self.role {
                break;
            }
            let decoder = self.decoders.entry(input.number().ok_or(NONSENSE)?).or_default();
            decoder
                .read(space, &mut input, &mut parcels)
                .filter(|()| input.bytes.is_empty())
                .ok_or(NONSENSE)?;
            (self.role, size) = (role, size + bytes.len());
            self.next = self.file.frame()?;
        }
        if !parcels.par_iter().all(Parcel::is_valid) {
            return Err(NONSENSE.into());
        }
        Ok((size > 0).then_some((self.role, parcels)))
    }
}

impl<'a> Walk<'a> {
    /// The first process's bytes or refusal, in every process.
    fn broadcast(&self, own: impl FnOnce() -> Result<Vec<u8>, Limit>) -> Result<Vec<u8>, Limit> {
        let Some(peers) = &self.peers else { return own() };
        let write = |out: &mut rewnet_encode::Writer| {
            let own = if peers.is_first() { own() } else { Ok(Vec::new()) };
            out.number(own.is_ok());
            match own {
                Ok(bytes) => out.bytes(bytes),
                Err(Limit::Refused(message)) => out.bytes(message),
                Err(other) => unreachable!("{other:?} is no refusal"),
            }
        };
        let read = |input: &mut Reader| {
            Some(if input.flag()? {
                Ok(input.bytes()?.into())
            } else {
                Err(Limit::Refused(input.text()?.into()))
            })
        };
        peers.gather(write, read).swap_remove(0)
    }

    /// Gives an empty walk the states of the journal's checkpoint, if it has one to start from.
    pub fn restore(&mut self, journal: Journal<'a>) -> Result<Option<Stored<'a>>, Limit> {
        self.broadcast(|| journal.try_target().map(|()| Vec::new()))?;
        let (Some(path), model) = (journal.resume, self.job.model) else { return Ok(None) };
        self.report(Phase::Resume);
        let mut body = None;
        let frame = self.broadcast(|| {
            let (mut file, frame) = journal.open(path, model)?;
            let next = file.frame().map_err(|cause| refusal(path, cause))?;
            body = Some(Body { file, decoders: HashMap::new(), next, role: Role::Frontier });
            Ok(frame)
        })?;
        let header = Header::read(&frame, model).ok_or_else(|| refusal(path, NONSENSE))?;
        let (totals, settings) = (header.standing.totals, &self.job.settings);
        for (most, own, what) in [
            (settings.max_states, totals.states, "states"),
            (settings.max_depth, totals.depth, "depth"),
        ] {
            if most.is_some_and(|most| own > most) {
                return Err(refusal(
                    path,
                    format_args!("it is past the limit on {what}, with {own}"),
                ));
            }
        }
        let mut blocks = Vec::new();
        for _ in 0..header.blocks {
            // A long list of answers may be more than this run has room for.
            rewnet_limits::poll();
            let block = body.as_mut().map_or(Ok(Vec::new()), Body::block);
            blocks.push(self.broadcast(|| block.map_err(|cause| refusal(path, cause)))?);
        }
        let mut found = [0; Role::ALL.len()];
        loop {
            let chunk =
                body.as_mut().map_or(Ok(None), |body| body.chunk(self.search.space_mut(), &header));
            let role = chunk
                .as_ref()
                .map(|chunk| Vec::from_iter(chunk.as_ref().map(|chunk| chunk.0 as u8)));
            let [role] = self.broadcast(|| role.map_err(|cause| refusal(path, cause)))?[..] else {
                break;
            };
            let parcels = chunk.ok().flatten().map_or(Vec::new(), |chunk| chunk.1);
            found[usize::from(role)] += self.import(parcels, Role::ALL[usize::from(role)])?;
        }
        let [frontier, _, earlier] = found;
        if frontier == 0 || frontier + earlier != totals.states {
            return Err(refusal(path, "it is damaged: it does not hold the states that it counts"));
        }
        (self.totals, self.represented) = (totals, (earlier, header.standing.represented.clone()));
        self.report(self.phase);
        Ok(Some(Stored { header, blocks, path }))
    }
}
