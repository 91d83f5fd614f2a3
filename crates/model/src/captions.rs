//! The names that several nodes of a drawn net share.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Nodes that share a name go by their ids. People read a caption with both: `decide (t12)`.
///
/// These are the captions of one kind of node. A clone is cheap.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Captions(Option<Arc<BTreeMap<String, String>>>);

impl Captions {
    /// The name that the editor shows for the node with this id, if other nodes have it too.
    pub fn shared_name(&self, id: &str) -> Option<&str> {
        let names = self.0.as_ref()?;
        // The members of a family have its id, with indices after it.
        names.get(id).or_else(|| names.get(id.split_once('[')?.0)).map(String::as_str)
    }

    /// What people read for the node that the model calls `name`.
    pub fn of<'a>(&self, name: &'a str) -> Cow<'a, str> {
        self.shared_name(name).map_or(name.into(), |shared| format!("{shared} ({name})").into())
    }

    /// [`Self::of`] for each name.
    pub fn of_each(&self, names: &[String]) -> Vec<String> {
        names.iter().map(|name| self.of(name).into_owned()).collect()
    }

    /// Notes the shared name of the node with this id.
    pub fn add(&mut self, id: &str, shared_name: &str) {
        Arc::make_mut(self.0.get_or_insert_default()).insert(id.into(), shared_name.into());
    }
}
