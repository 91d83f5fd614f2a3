//! Numbers, names, nets and states as bytes.

use std::sync::Arc;

use crate::Natural;
use crate::{Arcs, Bag, IllDefined, MAX_INDICES, Name, Net, Place, Positions, State, Stem, Tran};

/// Bytes in the making.
#[derive(Default)]
pub struct Writer(pub Vec<u8>);

impl Writer {
    /// Seven bits a byte, the lowest first; each byte but the last has its top bit set.
    pub fn number(&mut self, number: impl TryInto<u64>) {
        let mut number = number.try_into().ok().expect("the number is not negative");
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    /// Twice the size, less one if it is negative.
    pub fn signed(&mut self, number: i64) {
        self.number((number << 1 ^ number >> 63) as u64);
    }

    /// How many there are, and then each.
    pub fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        mut item: impl FnMut(&mut Self, T),
    ) {
        let items = items.into_iter();
        self.number(items.len());
        items.for_each(|own| item(self, own));
    }

    /// A list of bytes, or of those of a text in UTF-8.
    pub fn bytes(&mut self, bytes: impl AsRef<[u8]>) {
        self.number(bytes.as_ref().len());
        self.0.extend_from_slice(bytes.as_ref());
    }

    /// A list of bytes, eight for each word, the lowest first.
    pub fn words(&mut self, words: &[u64]) {
        self.number(8 * words.len());
        if cfg!(target_endian = "little") {
            self.0.extend_from_slice(bytemuck::cast_slice(words));
        } else {
            self.0.extend(words.iter().flat_map(|word| word.to_le_bytes()));
        }
    }

    /// A list of bytes, the lowest first.
    pub fn natural(&mut self, number: &Natural) {
        self.bytes(number.to_le_bytes());
    }

    /// The number of its stem, and a list of its indices.
    pub fn name(&mut self, name: Name) {
        self.number(name.stem().number());
        self.number(name.indices().count());
        name.indices().for_each(|index| self.number(index));
    }

    /// A list of names, each with its count.
    pub fn bag(&mut self, bag: &Bag) {
        self.list(bag.entries(), |out, &(place, count)| {
            out.name(place.0);
            out.number(count);
        });
    }

    /// A list of names, each with its priority and five bags; and then the capacities. If some
    /// strategy is not at its start, a zero and the list of positions come first. No net is empty,
    /// so the zero cannot be mistaken.
    pub fn net(&mut self, net: &Net) {
        if !net.positions().are_at_start() {
            self.number(0);
            self.list(net.positions().listed(), |out, &position| out.number(position));
        }
        self.list(net.entries(), |out, (tran, arcs)| {
            out.name(tran.0);
            out.number(arcs.priority());
            arcs.bags().iter().for_each(|bag| out.bag(bag));
        });
        self.bag(net.capacities());
    }

    /// A net and a bag.
    pub fn state(&mut self, state: &State) {
        self.net(&state.net);
        self.bag(&state.marking);
    }
}

/// Reads what a [`Writer`] wrote. Each method gives `None` for bytes that make no sense.
#[allow(missing_docs)]
pub struct Reader<'a> {
    /// What is left.
    pub bytes: &'a [u8],
    /// By the writer's number, the reader's stem of the same text.
    pub stems: &'a [Option<Stem>],
}

#[allow(missing_docs)]
impl<'a> Reader<'a> {
    pub fn number<T: TryFrom<u64>>(&mut self) -> Option<T> {
        let mut number = 0u128;
        for shift in (0..64).step_by(7) {
            let byte = *self.bytes.split_off_first()?;
            number |= u128::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return u64::try_from(number).ok()?.try_into().ok();
            }
        }
        None
    }

    pub fn flag(&mut self) -> Option<bool> {
        self.number().filter(|&flag: &u8| flag < 2).map(|flag| flag == 1)
    }

    pub fn signed(&mut self) -> Option<i64> {
        self.number().map(|code: u64| (code >> 1) as i64 ^ -((code & 1) as i64))
    }

    /// Each item takes a byte at least, so a wrong count cannot take more memory than the input.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let count = self.number().filter(|&count: &usize| count <= self.bytes.len())?;
        (0..count).map(|_| item(self)).collect()
    }

    /// A list of at most one.
    pub fn optional<T>(&mut self, item: impl FnMut(&mut Self) -> Option<T>) -> Option<Option<T>> {
        self.list(item).filter(|items| items.len() < 2).map(|mut items| items.pop())
    }

    pub fn bytes(&mut self) -> Option<&'a [u8]> {
        let count: usize = self.number()?;
        self.bytes.split_off(..count)
    }

    pub fn text(&mut self) -> Option<&'a str> {
        str::from_utf8(self.bytes()?).ok()
    }

    pub fn words(&mut self) -> Option<&'a [[u8; 8]]> {
        let (words, []) = self.bytes()?.as_chunks() else { return None };
        Some(words)
    }

    pub fn natural(&mut self) -> Option<Natural> {
        self.bytes().map(Natural::from_le_bytes)
    }

    pub fn name(&mut self) -> Option<Name> {
        let stem = (*self.stems.get(self.number::<usize>()?)?)?;
        let mut indices = [0; MAX_INDICES];
        let indices = indices.get_mut(..self.number()?)?;
        indices.iter_mut().try_for_each(|index| self.number().map(|own| *index = own))?;
        Name::indexed(stem, indices)
    }

    pub fn bag(&mut self) -> Option<Bag> {
        Bag::sum(self.list(|own| Some((Place(own.name()?), own.number()?)))?).ok()
    }

    pub fn net(&mut self) -> Option<Net> {
        let mut positions = Positions::default();
        if let [0, rest @ ..] = self.bytes {
            self.bytes = rest;
            positions = Positions::new(self.list(Self::number)?);
        }
        let entries = self.list(|own| {
            let (tran, priority) = (Tran(own.name()?), own.number()?);
            let bags = [own.bag()?, own.bag()?, own.bag()?, own.bag()?, own.bag()?];
            Some((tran, Arc::new(Arcs::new(bags)).with_priority(priority)))
        })?;
        let net = Net::new(entries, self.bag()?).with_positions(positions);
        IllDefined::of(&net).is_none().then_some(net)
    }

    pub fn state(&mut self) -> Option<State> {
        Some(State { net: self.net()?, marking: self.bag()? })
    }
}
