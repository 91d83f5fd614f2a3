//! Maude modules that are written on the paper's library.
//!
//! Files become a [`Project`] of token lists. The model's module is flattened into a [`Theory`],
//! whose signature gives the grammar of terms. Only what the first state and the rules use is
//! lowered, so a construct that is not supported is refused where it would matter.

mod checker;
mod choose;
mod command;
mod controlled;
mod declare;
mod flatten;
mod foreign;
mod keywords;
mod later_library;
mod lex;
mod library;
mod lower;
mod parse;
mod print;
mod project;
pub mod script;
mod sentence;
mod shapes;
mod signature;
mod slips;
mod standard;
mod task;
mod term;
mod theory;
mod unit;
pub mod write;

use crate::error::Result;
use crate::source::{FileId, Sources};
use crate::{LoadOptions, Loaded};
use project::Project;
pub(crate) use project::is_maude;
use theory::Theory;

/// How deeply a term may nest. It bounds every recursion over terms and patterns.
const MAX_NESTING: usize = 200;

pub(crate) fn read(sources: &mut Sources, file: FileId, options: &LoadOptions) -> Result<Loaded> {
    options.check_no_priorities(sources.name(file))?;
    let project = Project::read(sources, file)?;
    controlled::refuse(&project)?;
    match (model(sources, file, &project, options), slips::find(&project, sources)) {
        (Ok(mut loaded), Some(slip)) => {
            loaded.notes.push(slips::note(&slip, sources));
            Ok(loaded)
        }
        (Err(error), slip) if !error.is_ill_defined() => {
            Err(later_library::refusal(&project).or(slip).unwrap_or(error))
        }
        (outcome, _) => outcome,
    }
}

fn model(
    sources: &Sources,
    file: FileId,
    project: &Project,
    options: &LoadOptions,
) -> Result<Loaded> {
    let (name, mut notes) = (sources.name(file), vec![library_note(project)]);
    let (top, flat) = choose::model(project, sources, name, options.module.as_deref(), &mut notes)?;
    let theory = Theory::new(flat, top)?;
    let mut loaded = lower::model(sources, name, &theory, top, options)?;
    notes.append(&mut loaded.notes);
    Ok(Loaded { notes, ..loaded })
}

fn library_note(project: &Project) -> String {
    let mut note = "the built-in library stands in for PT-SYS and its fellow modules".to_owned();
    let mut missing: Vec<_> = project.missing.iter().map(|file| &*file.name).collect();
    missing.sort_unstable();
    missing.dedup();
    if !missing.is_empty() {
        note += &format!(" (not found, and not needed: {})", missing.join(", "));
    }
    note
}
