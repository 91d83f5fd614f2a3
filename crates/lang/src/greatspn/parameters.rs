//! Constants and templates, which are the parameters of the model.

use rustc_hash::FxHashMap;

use super::kind::kind_of;
use super::page::{Node, listed, stated};
use super::scope::{Parameter, Scope};
use crate::drawn_parameters::DrawnParameter;
use crate::error::Result;
use crate::source::Sources;
use crate::xml::excerpt;

/// The most templates that the note names.
const MAX_NAMED: usize = 10;

impl<'a> Scope<'a> {
    /// The parameters that have a value, and a note on the templates that got theirs from the file.
    pub fn read_parameters(
        &mut self,
        sources: &Sources,
    ) -> Result<(Vec<DrawnParameter>, Option<String>)> {
        let page = self.page;
        let note = self.bind_templates(sources);
        let mut parameters = Vec::new();
        for node in page.all("constant template").filter(|node| node.domain().is_none()) {
            if node.is("constant") && kind_of(node).is_none() {
                let message = format!("{} needs the `consttype` INTEGER or REAL", node.called());
                return Err(node.element.error(message));
            }
            let Some(kind) = kind_of(node) else { continue };
            match self.value(node, kind) {
                Ok(value) => {
                    let (name, span) = (node.name.to_owned(), node.element.span);
                    let origin = sources.position(span);
                    parameters.push(DrawnParameter { name, value, span, origin });
                }
                Err(_) if matches!(self.parameters.get(node.name), Some(Parameter::Open(_))) => {}
                Err(error) => return Err(error),
            }
        }
        Ok((parameters, note))
    }

    /// The single values that the page's measures assign. The first for a name holds.
    fn assigned(&self) -> FxHashMap<&'a str, &'a str> {
        let own = stated(self.page.element, "name");
        let pages = self.page.project.all("measures");
        let mut values = FxHashMap::default();
        for measures in pages.filter(|measures| stated(measures, "gspn-name") == own) {
            for assignment in listed(measures, "assignments") {
                let read = |key| stated(assignment, key);
                if let (Some(name), Some(value), Some("SINGLE_VALUE") | None) =
                    (read("varname"), read("single-val"), read("bind-model"))
                {
                    values.entry(name).or_insert(value);
                }
            }
        }
        values
    }

    /// Finds the text that stands for each template which is not given a value.
    fn bind_templates(&mut self, sources: &Sources) -> Option<String> {
        let (page, assigned, mut taken) = (self.page, self.assigned(), Vec::new());
        for node in page.all("template").filter(|node| kind_of(*node).is_some()) {
            let last = node.stated("last-binding").map(|text| (text, "its last binding"));
            let other = || Some((*assigned.get(node.name)?, "from a page of measures"));
            if let (None, Some((text, source))) =
                (self.options.param(node.name), last.or_else(other))
            {
                self.parameters.insert(node.name, Parameter::Saved(text.to_owned()));
                taken.push((node, text, source));
            }
        }
        let &(first, ..) = taken.first()?;
        let show = |&(node, text, source): &(Node, &str, &str)| {
            format!("{} = {} ({source})", excerpt(node.name), excerpt(text))
        };
        let mut shown: Vec<_> = taken.iter().take(MAX_NAMED).map(show).collect();
        shown.extend(taken.get(MAX_NAMED).map(|_| "...".to_owned()));
        Some(format!(
            "{}: templates take their saved values: {}; `-p {}=VALUE` sets another",
            sources.position(first.element.span),
            shown.join(", "),
            excerpt(first.name)
        ))
    }
}
