//! Classes of colours, their products, and variables.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::page::Node;
use crate::coloured::{Colour, ColourId, Domain};
use crate::error::{Error, Result};
use crate::xml::excerpt;

#[derive(Default)]
pub struct Classes<'a> {
    pub colours: Vec<Colour>,
    /// By class.
    pub is_circular: Vec<bool>,
    /// The class of each variable.
    pub variables: Vec<ColourId>,
    /// Classes and their products.
    pub domains: FxHashMap<&'a str, Domain>,
    /// The positions in each class and each static subclass.
    pub sets: FxHashMap<&'a str, (ColourId, Range<u32>)>,
    /// Each colour. As in GreatSPN, a name that two classes have belongs to the first.
    pub members: FxHashMap<String, (ColourId, u32)>,
}

impl Classes<'_> {
    fn named(&self, name: &str) -> Result<&Domain> {
        let unknown = || Error::new(format!("`{}` is not a class", excerpt(name)));
        self.domains.get(name).ok_or_else(unknown)
    }

    pub fn simple(&self, name: &str) -> Result<ColourId> {
        match self.named(name)?[..] {
            [class] => Ok(class),
            _ => Err(Error::new(format!("`{}` is a product, not a class", excerpt(name)))),
        }
    }

    /// The domain of a place or a constant.
    pub fn domain(&self, node: Node) -> Result<Domain> {
        let Some(name) = node.domain() else { return Ok(Domain::new()) };
        self.named(name).cloned().map_err(|error| node.blame("domain", name, error))
    }
}
