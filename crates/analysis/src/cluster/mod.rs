//! A run that several processes share. See `docs/internals/clusters.md`.
//!
//! Each process runs the same analysis and gets the same answer. They meet at the same exchanges,
//! in the same order.

pub mod exchange;
pub mod peers;

use rewnet_engine::Rank;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// The processes of a run. If one fails, all must be ended.
pub trait Cluster: Sync {
    /// The number of this process, from zero.
    fn rank(&self) -> Rank;

    /// How many processes there are.
    fn rank_count(&self) -> usize;

    /// Sends each process its message, once all call this. Returns the message from each.
    fn exchange(&self, messages: Vec<Vec<u8>>) -> Vec<Vec<u8>>;
}

/// Why a message from another process always makes sense.
const SAME_PROGRAM: &str = "all processes run the same program";

fn encode(message: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(message).expect("each list in a message knows its length")
}

/// The value of each process, by rank.
fn gather<T: Serialize + DeserializeOwned>(cluster: &dyn Cluster, value: &T) -> Vec<T> {
    let messages = cluster.exchange(vec![encode(value); cluster.rank_count()]);
    messages.iter().map(|message| postcard::from_bytes(message).expect(SAME_PROGRAM)).collect()
}
