//! Basic colours, their products, and how their values stand as the indices of a name.

use rewnet_model::Enumeration;
use rustc_hash::FxHashSet;

/// A position in [`ColouredNet::colours`](super::ColouredNet::colours).
pub type ColourId = usize;

/// A product of basic colours. That of none has one value, the black token.
pub type Domain = Vec<ColourId>;

/// How the values of a colour are written.
#[derive(Clone)]
enum Naming {
    /// As consecutive numbers from this one.
    From(u32),
    /// As these numbers.
    Numbers(Vec<u32>),
    Members(Vec<String>),
}

/// A finite, ordered set. Terms know its values by their positions, from zero.
#[derive(Clone)]
pub struct Colour {
    pub name: String,
    pub size: u32,
    naming: Naming,
}

/// The components of the value with this number, in a product of colours of these sizes.
pub fn components(mut value: u64, sizes: &[u32]) -> Vec<u32> {
    let mut components = vec![0; sizes.len()];
    for (component, &size) in components.iter_mut().zip(sizes).rev() {
        (value, *component) = (value / u64::from(size), (value % u64::from(size)) as u32);
    }
    components
}

/// How many values such a product has.
pub fn product(sizes: impl Iterator<Item = u32>) -> u128 {
    sizes.map(u128::from).fold(1, u128::saturating_mul)
}

fn is_word(text: &str) -> bool {
    text.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && text.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
}

/// A word for each text, all different.
fn words(texts: impl Iterator<Item = String>) -> Vec<String> {
    let mut taken = FxHashSet::default();
    let word = |(at, text): (usize, String)| {
        let mut word = text.replace(|letter: char| !letter.is_alphanumeric(), "_");
        if !is_word(&word) {
            word.insert(0, 'c');
        }
        while !taken.insert(word.clone()) {
            word += &format!("_{at}");
        }
        word
    };
    texts.enumerate().map(word).collect()
}

impl Colour {
    /// So many integers, from `first` on.
    pub fn range(name: String, first: i64, size: u32) -> Self {
        let naming = match u32::try_from(first) {
            Ok(first) if first.checked_add(size).is_some() => Naming::From(first),
            _ => {
                let text = |at: u32| {
                    (i128::from(first) + i128::from(at)).to_string().replace('-', "minus")
                };
                Naming::Members(words((0..size).map(text)))
            }
        };
        Self { name, size, naming }
    }

    /// Values with these names. If all are numbers, each is its own index, so that `p[1]` means what
    /// it seems to.
    pub fn enumeration(name: String, members: Vec<String>) -> Self {
        let size = members.len() as u32;
        let numbers: FxHashSet<u32> = members.iter().filter_map(|text| text.parse().ok()).collect();
        let naming = match numbers.len() == members.len() {
            true => Naming::Numbers(members.iter().filter_map(|text| text.parse().ok()).collect()),
            false => Naming::Members(words(members.into_iter())),
        };
        Self { name, size, naming }
    }

    /// The index that stands for the value at a position.
    pub fn index(&self, position: u32) -> u32 {
        match &self.naming {
            Naming::From(first) => first + position,
            Naming::Numbers(numbers) => numbers[position as usize],
            Naming::Members(_) => position,
        }
    }

    pub fn greatest_index(&self) -> u32 {
        match &self.naming {
            Naming::Numbers(numbers) => numbers.iter().copied().max().unwrap_or(0),
            Naming::From(_) | Naming::Members(_) => self.index(self.size - 1),
        }
    }

    /// How the value at a position is written.
    pub fn text(&self, position: u32) -> String {
        match &self.naming {
            Naming::Members(members) => members[position as usize].clone(),
            Naming::From(_) | Naming::Numbers(_) => self.index(position).to_string(),
        }
    }

    /// The names of its indices, unless those are shown as numbers.
    pub fn as_enumeration(&self) -> Option<Enumeration> {
        let Naming::Members(members) = &self.naming else { return None };
        let name = words([self.name.clone()].into_iter()).remove(0);
        Some(Enumeration { name, members: members.clone() })
    }
}
