//! The library that the paper's author wrote later. Its nets are parameterised in their labels, and
//! its sorts and operators differ, so the first error in such a model would only mislead.

use super::keywords::IMPORTS;
use super::lex::Token;
use super::project::Project;
use super::unit::Unit;
use crate::error::Error;
use crate::words::is_among;

/// The modules that only it has, each in a file of its name.
const MODULES: &str = "PT-NET E-PT-NET E-PT-SYS PT-SYS-MC PBAG TMATRIX E-TMATRIX TLAB SPN SPN-SIG \
    SPN-SYS SPN-EMU SPN-MC SPN-SYS-MC SPN-STATE-TRAN SPN-STATE-TRAN-SYS E-SPN E-SPN-SYS GSPN";

/// The error to give for a project that cannot be read, if it is written on that library.
pub fn refusal(project: &Project) -> Option<Error> {
    let imported = project.modules().rev().find_map(|unit| imported_by(project, unit));
    let defined = || project.modules().find(|unit| is_member(unit)).map(|unit| &unit.name);
    let name = imported.or_else(defined)?;
    let message = format!(
        "`{}` belongs to a later version of the library (parameterised `PT-NET`, `SPN`), which is \
        not supported: only that of the 2021 paper is read",
        name.text
    );
    Some(Error::at(name.span, message))
}

/// A user may give a module one of these names too, so the text must show more than the name.
fn is_member(unit: &Unit) -> bool {
    let mut words = unit.statements.iter().flat_map(|statement| &statement.tokens);
    let is_generic = !unit.header.is_empty() && !unit.header.iter().any(|word| word.is("PTSYSTH"));
    (is_among(MODULES, &unit.name.text) || unit.name.is("PT-SYS"))
        && (is_generic || words.any(|word| is_among("Pbag Tmatrix", &word.text)))
}

/// The name of one of its modules in an import, whether or not the module's file is there.
fn imported_by<'p>(project: &Project, unit: &'p Unit) -> Option<&'p Token> {
    unit.statements.iter().filter(|statement| statement.is(IMPORTS)).find_map(|import| {
        let tokens = &import.tokens;
        let is_later = |&at: &usize| match project.module(&tokens[at].text) {
            Some(module) => is_member(module),
            None if tokens[at].is("PT-SYS") => tokens.get(at + 1).is_some_and(|next| next.is("{")),
            None => is_among(MODULES, &tokens[at].text),
        };
        (0..tokens.len()).find(is_later).map(|at| &tokens[at])
    })
}
