//! A list of states that takes a few bytes for each.

use indexmap::IndexSet;
use rewnet_model::{Bag, Count, Net, Place, Reader, State, Writer};
use rustc_hash::FxBuildHasher;

/// A block is closed once it has so many bytes, so that a long list is never copied as it grows.
const BLOCK_BYTES: usize = 1 << 20;

/// States in the order that they were added. Each is stored as the number of its net, and the
/// counts in which it differs from the state before.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct StateList {
    nets: IndexSet<Net, FxBuildHasher>,
    places: IndexSet<Place, FxBuildHasher>,
    blocks: Vec<Vec<u8>>,
    len: usize,
    last_net: usize,
    last_marking: Bag,
}

/// The new count of each place whose count differs.
fn changes(before: &Bag, after: &Bag) -> Vec<(Place, Count)> {
    let emptied = before.places().filter(|&place| after.get(place) == 0).map(|place| (place, 0));
    let changed = after.iter().filter(|&(place, count)| before.get(place) != count);
    emptied.chain(changed).collect()
}

impl StateList {
    /// How many states it has.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether it has no state.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Adds a state at the end.
    pub fn push(&mut self, state: State) {
        if self.nets.get_index(self.last_net) != Some(&state.net) {
            self.last_net = self.nets.insert_full(state.net).0;
        }
        let mut block =
            Writer(self.blocks.pop_if(|block| block.len() < BLOCK_BYTES).unwrap_or_default());
        block.number(self.last_net);
        block.list(changes(&self.last_marking, &state.marking), |block, (place, count)| {
            block.number(self.places.insert_full(place).0);
            block.number(count);
        });
        if block.0.len() >= BLOCK_BYTES {
            block.0.shrink_to_fit();
        }
        self.blocks.push(block.0);
        self.last_marking = state.marking;
        self.len += 1;
    }

    /// The states, in order.
    pub fn iter(&self) -> impl Iterator<Item = State> {
        self.decode().map(|state| state.expect("the list was checked when it was read"))
    }

    /// The states in order, with `None` where the bytes are damaged.
    fn decode(&self) -> impl Iterator<Item = Option<State>> {
        let mut blocks = self.blocks.iter();
        let mut input = Reader { bytes: &[], stems: &[] };
        let mut counts = Vec::new();
        std::iter::from_fn(move || {
            while input.bytes.is_empty() {
                input.bytes = blocks.next()?;
            }
            Some(self.read_state(&mut input, &mut counts))
        })
    }

    /// `counts` is the marking of the state before, and becomes that of this one.
    fn read_state(&self, input: &mut Reader, counts: &mut Vec<(Place, Count)>) -> Option<State> {
        let net = self.nets.get_index(input.number()?)?.clone();
        for _ in 0..input.number::<usize>()? {
            let place = *self.places.get_index(input.number()?)?;
            match (counts.binary_search_by_key(&place, |&(place, _)| place), input.number()?) {
                (Ok(at), 0) => _ = counts.remove(at),
                (Ok(at), count) => counts[at] = (place, count),
                (Err(at), count) => counts.insert(at, (place, count)),
            }
        }
        Some(State { net, marking: Bag::from_sorted(counts.iter().copied()) })
    }

    /// The encoded states. Reading them also needs what [`Self::write_names`] writes.
    pub fn blocks(&self) -> &[Vec<u8>] {
        &self.blocks
    }

    /// Writes the nets and places that the [blocks](Self::blocks) refer to by number.
    pub fn write_names(&self, out: &mut Writer) {
        out.list(&self.nets, Writer::net);
        out.list(&self.places, |out, place| out.name(place.0));
    }

    /// The list of these blocks, whose names come next in `input`.
    pub fn read(input: &mut Reader, blocks: Vec<Vec<u8>>) -> Option<Self> {
        let nets = input.list(Reader::net)?.into_iter().collect();
        let places = input.list(Reader::name)?.into_iter().map(Place).collect();
        let list = Self { nets, places, blocks, ..Self::default() };
        let mut len = 0;
        let mut last_marking = Bag::default();
        for state in list.decode() {
            last_marking = state?.marking;
            len += 1;
        }
        Some(Self { len, last_marking, ..list })
    }
}

impl FromIterator<State> for StateList {
    fn from_iter<I: IntoIterator<Item = State>>(states: I) -> Self {
        let mut list = Self::default();
        for state in states {
            list.push(state);
        }
        list
    }
}
