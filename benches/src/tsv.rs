//! Tables of tab-separated values, whose first line names the columns.

use std::path::Path;

use anyhow::{Context, Result};
use serde::de::DeserializeOwned;

/// The rows of a file. Columns that `Row` has no field for are passed over.
pub fn read<Row: DeserializeOwned>(path: &Path) -> Result<Vec<Row>> {
    let rows = || -> csv::Result<_> {
        let mut reader =
            csv::ReaderBuilder::new().delimiter(b'\t').quoting(false).from_path(path)?;
        reader.deserialize().collect()
    };
    rows().with_context(|| format!("cannot read {}", path.display()))
}
