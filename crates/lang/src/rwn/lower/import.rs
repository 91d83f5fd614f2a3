//! Nets that come from PNML files.

use std::path::Path;

use crate::LoadOptions;
use crate::drawing::{Choice, ReadDrawing};
use crate::error::{Error, Result};
use crate::rwn::ast::{Import, Item, Module};
use crate::source::Sources;
use crate::syntax::tree::{Form, Word};
use crate::xml::is_xml;

/// Reads the file of each `import`, and gives the drawn marking to a `start` that has none.
pub fn read_imports(
    sources: &mut Sources,
    module: &mut Module,
    options: &LoadOptions,
    read_drawing: ReadDrawing,
) -> Result<()> {
    let mut markings = Vec::new();
    for item in &mut module.items {
        if let Item::Import(import) = item {
            read(sources, import, options, read_drawing)?;
            markings.push((import.name.text.clone(), import.marking.text.clone()));
        }
    }
    for item in &mut module.items {
        if let Item::Start(start) = item
            && !start.has_marking
            && let Form::Name(net) = &start.net.form
            && let Some((_, marking)) = markings.iter().find(|(name, _)| *name == net.text)
        {
            start.marking.form = Form::Name(Word { text: marking.clone(), ..net.clone() });
        }
    }
    Ok(())
}

fn read(
    sources: &mut Sources,
    import: &mut Import,
    options: &LoadOptions,
    read_drawing: ReadDrawing,
) -> Result<()> {
    let Word { text, span, .. } = &import.path;
    let path = Path::new(sources.name(span.file)).with_file_name("").join(text);
    let file = sources.read(&path).map_err(|error| {
        error.or_at(*span).or_help("the path starts from the folder of this file")
    })?;
    if !is_xml(sources.text(file)) {
        return Err(Error::at(*span, format!("only PNML can be imported, and {text} is not"))
            .help("a model is one `.rwn` file: copy the lines that you need"));
    }
    let net = import.choice.as_ref();
    let options =
        &LoadOptions { priorities: options.priorities || import.priorities, ..options.clone() };
    let choice = Choice { net: net.map(|word| word.text.as_str()), syntax: "net N", options };
    let blamed = net.map_or(*span, |word| word.span);
    import.drawing = read_drawing(sources, file, choice).map_err(|error| error.or_at(blamed))?;
    Ok(())
}
