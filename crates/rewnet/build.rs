//! Builds the gallery into the program, which then needs no checkout.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    // A package has a copy where the checkout has a link. Git may have made a plain file of that.
    let folder = if Path::new("models").is_dir() { "models" } else { "../../models" };
    println!("cargo::rerun-if-changed={folder}");
    let index = fs::read_to_string(Path::new(folder).join("README.md"))?;
    let mut examples = String::new();
    for row in index.lines().filter_map(|line| line.strip_prefix("| [")) {
        let cells: Vec<_> =
            row.split('|').map(|cell| cell.trim().replace(['`', '*'], "")).collect();
        let (name, about) = (cells[0].split(']').next().unwrap_or_default(), &cells[1]);
        let text = fs::read_to_string(Path::new(folder).join(format!("{name}.rwn")))?;
        examples += &format!("Entry {{ name: {name:?}, about: {about:?}, text: {text:?} }},\n");
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    fs::write(out.join("gallery.rs"), format!("&[{examples}]"))
}
