//! For `serialize_with`: the fields whose JSON has another shape than they have in Rust.
//!
//! Each writes straight to the serializer, so a long list is never held a second time.

use serde::{Serialize, Serializer};

/// Pairs of a name and a value, as an object.
pub fn object<S: Serializer>(
    pairs: &[(String, impl Serialize)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

/// A list of such objects.
pub fn objects<S: Serializer>(
    lists: &[Vec<(String, String)>],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Object<'a>(#[serde(serialize_with = "object")] &'a [(String, String)]);
    serializer.collect_seq(lists.iter().map(|pairs| Object(pairs)))
}
