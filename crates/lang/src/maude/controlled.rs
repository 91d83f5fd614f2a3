//! An export of a model with strategies, or priorities on rules. It applies its rules by reflection,
//! and without that its `MODEL` would pass for a model in which any rule applies at any time.

use super::project::Project;
use crate::error::{Error, Result};

/// A user may give a module the same name, so the text must show more than the name.
pub fn refuse(project: &Project) -> Result<()> {
    let Some(unit) = project.module("PT-CONTROL") else { return Ok(()) };
    let mut words = unit.statements.iter().flat_map(|statement| &statement.tokens);
    if !words.any(|word| word.is("$turn")) {
        return Ok(());
    }
    let message = "an export with strategies or priorities of rules can be read only by Maude";
    Err(Error::at(unit.name.span, message)
        .help("give rewnet the `.rwn` file that it was made from, or export that with `--to rwn`"))
}
