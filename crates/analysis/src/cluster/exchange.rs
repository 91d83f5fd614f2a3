//! Carries states to the processes that own them.

use rewnet_encode::{Decoder, Encoder, NetSpace, PackedStates};
use rewnet_engine::{
    Cause, Owners, PortableSpace, Rank, RegionId, Role, Rows, Search, Status, Transport,
};
use rewnet_model::{Model, Reader, Stem};

use super::{Cluster, SAME_PROGRAM, encode};

/// One search's streams of states, to and from each process.
pub struct StateExchange<'a> {
    cluster: &'a dyn Cluster,
    stems: Vec<Option<Stem>>,
    /// By rank.
    encoders: Vec<Encoder>,
    decoders: Vec<Decoder>,
    /// The bytes that this process has sent to others.
    pub sent_bytes: u64,
}

impl<'a> StateExchange<'a> {
    pub fn new(cluster: &'a dyn Cluster, model: &Model) -> Self {
        let symbols = &model.symbols;
        Self {
            cluster,
            stems: symbols.texts().iter().map(|text| symbols.find(text)).collect(),
            encoders: (0..cluster.rank_count()).map(|_| Encoder::default()).collect(),
            decoders: (0..cluster.rank_count()).map(|_| Decoder::default()).collect(),
            sent_bytes: 0,
        }
    }

    fn send_and_receive(&mut self, messages: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        for (rank, message) in messages.iter().enumerate() {
            if rank != self.cluster.rank() {
                self.sent_bytes += message.len() as u64;
            }
        }
        self.cluster.exchange(messages)
    }

    /// Spreads over all processes each region that now has `threshold` states at its home. The home
    /// keeps the states that it has, and sends copies to their new owners.
    pub fn spread(&mut self, search: &mut Search<NetSpace>, threshold: u64) -> Result<(), Cause> {
        let ranks = self.cluster.rank_count();
        let mut large = search.take_grown();
        large.retain(|&(region, states)| {
            let is_at_home = || matches!(search.space().owners(region, ranks), Owners::Home(_));
            // A region of a level that was only begun waits until the level is whole.
            states >= threshold && is_at_home() && search.has_reached(region)
        });
        if ranks == 1 || !super::gather(self.cluster, &!large.is_empty()).contains(&true) {
            return Ok(());
        }
        let mut announcement = Encoder::default();
        let mut packets = Vec::new();
        for (region, states) in large {
            search.space_mut().spread(region);
            announcement.spread(search.space(), region, states);
            search
                .export_region(region, |rows| packets.push(search.space().pack_rows(region, rows)));
        }
        let announcements = self.send_and_receive(vec![announcement.out.0; ranks]);
        for (rank, bytes) in announcements.iter().enumerate() {
            if rank == self.cluster.rank() {
                continue;
            }
            let mut input = Reader { bytes, stems: &self.stems };
            let regions = Decoder::default().read_spreads(search.space_mut(), &mut input);
            for region in regions.expect(SAME_PROGRAM) {
                search.drop_empty_store(region);
            }
        }
        search.import(packets, Role::Visited, Some(self)).map(drop)
    }
}

impl<'m> Transport<NetSpace<'m>> for StateExchange<'_> {
    fn rank(&self) -> Rank {
        self.cluster.rank()
    }

    fn rank_count(&self) -> usize {
        self.cluster.rank_count()
    }

    fn send(&mut self, space: &NetSpace, to: Rank, region: RegionId, rows: Rows) {
        self.encoders[to].rows(space, region, rows, || space.reviewed_at(region));
    }

    /// A message is the sender's status, and then its keys as raw bytes.
    fn exchange(&mut self, space: &mut NetSpace, status: Status) -> (Vec<PackedStates>, Status) {
        let status = encode(&status);
        let message = |encoder: &mut Encoder| {
            let mut keys = std::mem::take(&mut encoder.out.0);
            keys.splice(..0, status.iter().copied());
            keys
        };
        let messages = self.encoders.iter_mut().map(message).collect();
        let mut packets = Vec::new();
        let mut overall = Status::default();
        for (message, decoder) in self.send_and_receive(messages).iter().zip(&mut self.decoders) {
            let (status, bytes): (Status, _) =
                postcard::take_from_bytes(message).expect(SAME_PROGRAM);
            overall.found += status.found;
            overall.is_busy |= status.is_busy;
            overall.halt = overall.halt.max(status.halt);
            let mut input = Reader { bytes, stems: &self.stems };
            decoder.read(space, &mut input, &mut packets).expect(SAME_PROGRAM);
        }
        (packets, overall)
    }
}
