//! Names that may be given only once.

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::source::Sources;
use crate::syntax::tree::Word;

/// Refuses the first name that comes a second time. `what` is what the names are of.
pub fn refuse_repeats<'a>(
    sources: &Sources,
    what: &str,
    names: impl IntoIterator<Item = &'a Word>,
) -> Result<()> {
    let mut seen = FxHashMap::default();
    for name in names {
        if let Some(first) = seen.insert(&name.text, name.span) {
            let error = Error::at(name.span, format!("the {what} `{}` is stated twice", name.text));
            let first = sources.whereabouts(first, name.span);
            return Err(error.help(format!("it is first stated {first}")));
        }
    }
    Ok(())
}
