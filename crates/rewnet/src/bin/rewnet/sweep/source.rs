//! A model's files: its name in a row, and a hash that tells when they were edited.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use xxhash_rust::xxh3::Xxh3;

/// The start of a hash. It also keeps a spreadsheet from taking the digits for a number.
const PREFIX: &str = "xxh3:";

/// The path without `./`, on one line.
pub fn name(model: &Path) -> String {
    let path: PathBuf = model.components().filter(|part| *part != Component::CurDir).collect();
    path.to_string_lossy().replace('\n', "\\n").replace('\r', "\\r")
}

pub fn is_hash(text: &str) -> bool {
    let digits = text.strip_prefix(PREFIX).unwrap_or_default();
    digits.len() == 16 && digits.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// Of the model's file, and of those that it imports or loads.
pub fn hash(model: &Path) -> io::Result<String> {
    if !fs::metadata(model)?.is_file() {
        return Err(io::Error::other("it is not a plain file"));
    }
    let mut hasher = Xxh3::new();
    let mut seen = HashSet::new();
    let mut files = vec![model.to_owned()];
    while let Some(file) = files.pop() {
        if seen.insert(fs::canonicalize(&file)?) {
            let bytes = fs::read(&file)?;
            hasher.update(&bytes);
            files.extend(mentioned(&file, &bytes));
        }
    }
    Ok(format!("{PREFIX}{:016x}", hasher.digest()))
}

/// The files named after a keyword that reads one. The model is not parsed, as it may not load
/// without its parameters; a file too many costs at worst a needless run.
fn mentioned(file: &Path, bytes: &[u8]) -> Vec<PathBuf> {
    // Without its NULs, UTF-16 reads as ASCII.
    let text = String::from_utf8_lossy(bytes).replace(['\0', '\u{feff}', '\u{fffd}'], "");
    let mut names = Vec::new();
    for keyword in ["import", "from", "load ", "load\t", "in ", "in\t"] {
        for (at, _) in text.match_indices(keyword) {
            let rest = text[at + keyword.len()..].trim_start();
            match rest.strip_prefix('"') {
                Some(quoted) => names.extend(quoted.split('"').next()),
                None => names.extend(rest.split_whitespace().next()),
            }
        }
    }
    names.sort_unstable();
    names.dedup();
    let folder = file.parent().unwrap_or(Path::new(""));
    let is_model = |path: &PathBuf| {
        let end = path.extension().unwrap_or_default().to_ascii_lowercase();
        !["csv", "jsonl", "ndjson"].iter().any(|output| end == *output) && path.is_file()
    };
    let spellings = |name: &str| [folder.join(name), folder.join(format!("{name}.maude"))];
    names.into_iter().flat_map(spellings).filter(is_model).collect()
}
