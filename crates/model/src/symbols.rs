//! The text of names.

use rustc_hash::FxHashMap;

use crate::{Captions, Name, Node, Stem};

/// How a model's own language writes indices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    /// `p[1, 2]`
    #[default]
    Brackets,
    /// `p(1, 2)`
    Parentheses,
}

/// Names for the numbers from zero, as the indices of places and transitions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Enumeration {
    /// Its own name.
    pub name: String,
    /// The name of each number. They differ, and none is itself a number.
    pub members: Vec<String>,
}

/// The text of every stem. Names sort by the order in which their stems were added.
#[derive(Clone, Debug, Default)]
pub struct Symbols {
    texts: Vec<String>,
    stems: FxHashMap<String, Stem>,
    /// How [`Symbols::show`] writes indices.
    pub notation: Notation,
    /// The enumerations that name indices.
    pub enumerations: Vec<Enumeration>,
    /// What people read for a place whose name in its editor is not unique.
    pub place_captions: Captions,
    /// The same for transitions.
    pub transition_captions: Captions,
    /// By stem and number of indices: for each index, the position of its enumeration.
    index_enumerations: FxHashMap<(Stem, usize), Vec<Option<usize>>>,
}

impl Symbols {
    /// The stem with this text, added if it is new.
    pub fn intern(&mut self, text: &str) -> Stem {
        self.find(text).unwrap_or_else(|| {
            let stem = Stem::new(self.texts.len());
            self.texts.push(text.to_owned());
            self.stems.insert(text.to_owned(), stem);
            stem
        })
    }

    /// The stem with this text, if there is one.
    pub fn find(&self, text: &str) -> Option<Stem> {
        self.stems.get(text).copied()
    }

    /// The text of each stem.
    pub fn texts(&self) -> &[String] {
        &self.texts
    }

    /// The text of a stem.
    pub fn text(&self, stem: Stem) -> &str {
        &self.texts[stem.number() as usize]
    }

    /// Has the names with this stem, and an index for each entry, shown with members of
    /// [`Self::enumerations`].
    pub fn enumerate_indices(&mut self, stem: Stem, enumerations: Vec<Option<usize>>) {
        self.index_enumerations.insert((stem, enumerations.len()), enumerations);
    }

    /// The enumeration for one index of the names that have this stem and so many indices.
    pub fn enumeration_at(&self, stem: Stem, indices: usize, at: usize) -> Option<&Enumeration> {
        Some(&self.enumerations[self.index_enumerations.get(&(stem, indices))?[at]?])
    }

    /// A name as its model writes it, with no quoting.
    pub fn show(&self, name: Name) -> String {
        self.show_family(name.stem(), name.indices().map(Some))
    }

    /// The captions of this kind of node.
    pub fn captions(&self, node: Node) -> &Captions {
        match node {
            Node::Place(_) => &self.place_captions,
            Node::Tran(_) => &self.transition_captions,
        }
    }

    /// What people read for a node. Unlike [`Self::show`], it is no name for formulas.
    pub fn caption(&self, node: Node) -> String {
        self.captions(node).of(&self.show(node.name())).into_owned()
    }

    /// As [`Self::show`], for several names. An index that is left open is written `_`.
    pub fn show_family(&self, stem: Stem, indices: impl Iterator<Item = Option<u32>>) -> String {
        let indices: Vec<_> = indices.collect();
        let show = |(at, &index): (usize, &Option<u32>)| {
            let Some(index) = index else { return "_".to_owned() };
            let enumeration = self.enumeration_at(stem, indices.len(), at);
            let member = enumeration.and_then(|own| own.members.get(index as usize));
            member.cloned().unwrap_or_else(|| index.to_string())
        };
        let indices: Vec<_> = indices.iter().enumerate().map(show).collect();
        let stem = self.text(stem);
        match self.notation {
            _ if indices.is_empty() => stem.to_owned(),
            Notation::Brackets => format!("{stem}[{}]", indices.join(", ")),
            Notation::Parentheses => format!("{stem}({})", indices.join(", ")),
        }
    }
}
