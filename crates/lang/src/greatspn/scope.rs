//! What the expressions of a page are read with.

use std::collections::BTreeSet;

use rewnet_model::Value;
use rustc_hash::FxHashMap;

use super::classes::Classes;
use super::page::{Node, Page};
use crate::LoadOptions;
use crate::coloured::{ColourId, Scalar};
use crate::error::{Error, Result};

/// The most colours and terms that ranges, filters and constants of multisets may stand for.
const MAX_EXPANDED: usize = 1_000_000;
/// How deeply constants of multisets may use one another.
const MAX_OPEN: usize = 10;

/// What is known of a constant or a template.
pub enum Parameter {
    /// The text that the file has saved for a template.
    Saved(String),
    /// Its value is being worked out.
    Busy,
    Known(Value),
    /// It needs a template that has no value. That is an error only where it is used.
    Open(Error),
}

pub struct Scope<'a> {
    pub page: &'a Page<'a>,
    pub options: &'a LoadOptions,
    pub parameters: FxHashMap<&'a str, Parameter>,
    /// Whether the last parameter failed for want of a template's value.
    pub lacks_template: bool,
    pub classes: Classes<'a>,
    /// The tuple that a filter is asked about.
    pub filtered: Vec<(Scalar, ColourId)>,
    /// The conditions that no `++` or `--` so far has left a class which is not circular.
    pub bounds: Vec<Scalar>,
    /// The variables so far, even those whose terms have been folded away.
    pub variables: BTreeSet<usize>,
    /// The constants of multisets that are being read, each within the one before.
    pub open_constants: Vec<&'a str>,
    expanded: usize,
}

impl<'a> Scope<'a> {
    pub fn new(page: &'a Page<'a>, options: &'a LoadOptions) -> Self {
        Self {
            page,
            options,
            parameters: FxHashMap::default(),
            lacks_template: false,
            classes: Classes::default(),
            filtered: Vec::new(),
            bounds: Vec::new(),
            variables: BTreeSet::new(),
            open_constants: Vec::new(),
            expanded: 0,
        }
    }

    pub fn expand(&mut self, count: usize) -> Result<()> {
        self.expanded = self.expanded.saturating_add(count);
        if self.expanded <= MAX_EXPANDED {
            return Ok(());
        }
        let what = "the page's colours, filters and multisets";
        Err(Error::new(format!("{what} expand to more than the limit of {MAX_EXPANDED} terms"))
            .help("make the classes smaller"))
    }

    /// Enters a constant that is a multiset.
    pub fn open_constant(&mut self, node: Node<'a>) -> Result<()> {
        if self.open_constants.contains(&node.name) {
            return Err(node.cycle());
        }
        if self.open_constants.len() == MAX_OPEN {
            return Err(Error::new(format!(
                "constants of multisets nest more than {MAX_OPEN} deep"
            )));
        }
        self.open_constants.push(node.name);
        Ok(())
    }

    /// Counts a term, if it is one that may be read many times over.
    pub fn count_term(&mut self) -> Result<()> {
        let is_repeated = !self.filtered.is_empty() || !self.open_constants.is_empty();
        if is_repeated { self.expand(1) } else { Ok(()) }
    }
}
