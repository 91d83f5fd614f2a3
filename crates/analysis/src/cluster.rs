//! A run that several processes share. Each runs the same analysis and gets the same answer; they
//! meet at the same exchanges, in the same order.

use std::collections::BTreeMap;

use itertools::Itertools;
use rewnet_encode::{Decoder, Encoder, NetSpace, Parcel, Reader, StateList, Writer};
use rewnet_engine::{
    Cause, Owners, PortableSpace, Rank, RegionId, Role, Rows, Search, Status, Transport,
};
use rewnet_model::{Model, Stem};

const CAUSES: [Cause; 3] = [Cause::Memory, Cause::Time, Cause::Interrupt];

/// The processes of a run. If one fails, all must be ended.
pub trait Cluster: Sync {
    /// This process, and how many there are.
    fn place(&self) -> (Rank, usize);

    /// Sends each process its message, once all call this. Returns the message from each.
    fn exchange(&self, messages: Vec<Vec<u8>>) -> Vec<Vec<u8>>;
}

/// One search's link to the other processes.
pub struct Peers<'a> {
    cluster: &'a dyn Cluster,
    pub stems: Vec<Option<Stem>>,
    /// By rank.
    encoders: Vec<Encoder>,
    decoders: Vec<Decoder>,
    /// The bytes that this process has sent to others.
    pub sent: u64,
}

const SAME_PROGRAM: &str = "all processes run the same program";

impl<'a> Peers<'a> {
    pub fn new(cluster: &'a dyn Cluster, model: &Model) -> Self {
        let (ranks, symbols) = (0..cluster.place().1, &model.symbols);
        Self {
            cluster,
            stems: symbols.texts().iter().map(|text| symbols.find(text)).collect(),
            encoders: ranks.clone().map(|_| Encoder::default()).collect(),
            decoders: ranks.map(|_| Decoder::default()).collect(),
            sent: 0,
        }
    }

    pub fn place(&self) -> (Rank, usize) {
        self.cluster.place()
    }

    pub fn is_first(&self) -> bool {
        self.place().0 == 0
    }

    fn swap(&mut self, messages: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        let to_others = messages.iter().enumerate().filter(|message| message.0 != self.place().0);
        self.sent += to_others.map(|message| message.1.len() as u64).sum::<u64>();
        self.cluster.exchange(messages)
    }

    /// What each process has written, by rank.
    pub fn gather<T>(
        &self,
        write: impl FnOnce(&mut Writer),
        read: impl Fn(&mut Reader) -> Option<T>,
    ) -> Vec<T> {
        let mut out = Writer::default();
        write(&mut out);
        let messages = self.cluster.exchange(vec![out.0; self.place().1]);
        messages
            .iter()
            .map(|bytes| read(&mut Reader { bytes, stems: &self.stems }).expect(SAME_PROGRAM))
            .collect()
    }

    /// The sum of each process's number.
    pub fn sum(&self, own: u64) -> u64 {
        self.gather(|out| out.number(own), |input| input.number::<u64>()).into_iter().sum()
    }

    /// The least states that any process has for each watched predicate, as many as are wanted.
    pub fn merge_hits(
        &self,
        hits: BTreeMap<usize, StateList>,
        watched: &[(usize, usize)],
    ) -> BTreeMap<usize, StateList> {
        if watched.is_empty() {
            return hits;
        }
        let write = |out: &mut Writer| {
            out.list(&hits, |out, (&predicate, states)| {
                out.number(predicate);
                out.list(states.blocks(), Writer::bytes);
                states.write_names(out);
            });
        };
        let read_entry = |input: &mut Reader| {
            let predicate: usize = input.number()?;
            let blocks = input.list(|input| Some(input.bytes()?.into()))?;
            Some((predicate, StateList::read(input, blocks)?))
        };
        let lists = self.gather(write, |input| input.list(read_entry));
        let lists = lists.into_iter().flatten().into_group_map();
        let merged = |&(predicate, wanted): &(usize, usize)| {
            let states = lists.get(&predicate)?.iter().map(StateList::iter).kmerge();
            Some((predicate, states.take(wanted).collect()))
        };
        watched.iter().filter_map(merged).collect()
    }

    /// Sends bytes to the first process, which gets everyone's. The others get none.
    pub fn collect(&self, own: Vec<u8>) -> Vec<Vec<u8>> {
        let mut messages = vec![Vec::new(); self.place().1];
        messages[0] = own;
        self.cluster.exchange(messages)
    }

    /// Spreads the regions that have come to have so many states at their homes. A home keeps the
    /// states that it has, and sends copies to their new owners.
    pub fn spread(&mut self, search: &mut Search<NetSpace>, least: u64) -> Result<(), Cause> {
        let (own, ranks) = self.place();
        let mut large = search.take_grown();
        large.retain(|&(region, states)| {
            states >= least && matches!(search.space().owners(region, ranks), Owners::Home(_))
        });
        // Those of a level that was only begun wait until it is whole.
        large.retain(|large| search.has_reached(large.0));
        if ranks == 1 || self.sum(large.len() as u64) == 0 {
            return Ok(());
        }
        let (mut news, mut parcels) = (Encoder::default(), Vec::new());
        for (region, states) in large {
            search.space_mut().spread(region);
            news.spread(search.space(), region, states);
            search.export_region(region, |rows| parcels.push(search.space().parcel(region, rows)));
        }
        for (_, bytes) in
            self.swap(vec![news.out.0; ranks]).iter().enumerate().filter(|from| from.0 != own)
        {
            let mut input = Reader { bytes, stems: &self.stems };
            let spread = Decoder::default().read_spreads(search.space_mut(), &mut input);
            spread
                .expect(SAME_PROGRAM)
                .into_iter()
                .for_each(|region| search.drop_empty_store(region));
        }
        search.import(parcels, Role::Visited, Some(self)).map(drop)
    }
}

impl<'m> Transport<NetSpace<'m>> for Peers<'_> {
    fn rank(&self) -> Rank {
        self.cluster.place().0
    }

    fn rank_count(&self) -> usize {
        self.cluster.place().1
    }

    fn send(&mut self, space: &NetSpace, to: Rank, region: RegionId, rows: Rows) {
        self.encoders[to].rows(space, region, rows, || space.reviewed_at(region));
    }

    fn exchange(&mut self, space: &mut NetSpace, own: Status) -> (Vec<Parcel>, Status) {
        // The status follows the records and has a fixed size, so that they need not be copied.
        let mut status = own.found.to_le_bytes().to_vec();
        status.extend([own.is_busy.into(), own.halt.map_or(0, |cause| 1 + cause as u8)]);
        let message = |encoder: &mut Encoder| {
            encoder.out.0.extend(&status);
            std::mem::take(&mut encoder.out.0)
        };
        let messages = self.encoders.iter_mut().map(message).collect();
        let (mut parcels, mut all) = (Vec::new(), Status::default());
        for (message, decoder) in self.swap(messages).iter().zip(&mut self.decoders) {
            let (bytes, &[found @ .., is_busy, halt]) =
                message.split_last_chunk::<10>().expect(SAME_PROGRAM);
            all.found += u64::from_le_bytes(found);
            all.is_busy |= is_busy == 1;
            all.halt = all.halt.max(usize::from(halt).checked_sub(1).map(|cause| CAUSES[cause]));
            decoder
                .read(space, &mut Reader { bytes, stems: &self.stems }, &mut parcels)
                .expect(SAME_PROGRAM);
        }
        (parcels, all)
    }
}
