//! Calls of named operators, which are expanded, and the variables that may be their parameters.

use super::{TermReader, Typed, mismatch};
use crate::coloured::{ColourId, Scalar};
use crate::error::Result;
use crate::pnml::ids::required;
use crate::pnml::symmetric::elements::{contents, only_content, operands};
use crate::pnml::symmetric::sorts::{MAX_NESTING, Sort};
use crate::xml::Element;

/// The argument for a parameter of an operator, and how many parts it has.
pub(super) struct Argument<'a> {
    id: &'a str,
    term: Typed,
    parts: usize,
}

impl<'a> TermReader<'a> {
    pub(super) fn variable(&mut self, element: &Element) -> Result<Typed> {
        let id = element.attribute("refvariable");
        if let Some(argument) = self.arguments.iter().find(|own| Some(own.id) == id) {
            let (term, parts) = (argument.term.clone(), argument.parts);
            return self.grow(parts, element).map(|()| term);
        }
        let components = self.declarations.variable(element)?;
        let domain = self.declarations.variable_colours[components.clone()].to_vec();
        Ok(Typed::One(domain, components.map(Scalar::Variable).collect()))
    }

    pub(super) fn call(
        &mut self,
        operator: &'a Element,
        call: &'a Element,
        hint: Option<&[ColourId]>,
    ) -> Result<Typed> {
        let parameters: Vec<_> = operator.all("parameter").flat_map(contents).collect();
        let given = operands(call)?;
        if given.len() != parameters.len() {
            let message =
                format!("this operator takes {} arguments, not {}", parameters.len(), given.len());
            return Err(call.error(message).help("put each in a `<subterm>`"));
        }
        let mut arguments = Vec::new();
        for (parameter, given) in parameters.into_iter().zip(given) {
            let before = self.parts;
            let term = match self.declarations.sort(only_content(parameter)?)? {
                Sort::Integer => Typed::Integer(self.number(given)?),
                Sort::Multiset(domain) => Typed::Many(domain.clone(), self.tokens(given, &domain)?),
                Sort::One(wanted) => match self.term(given, None)? {
                    Typed::One(domain, parts) if domain == wanted => Typed::One(domain, parts),
                    other => {
                        let wanted = self.describe(&Typed::One(wanted, Vec::new()));
                        return Err(mismatch(given, &wanted, &self.describe(&other)));
                    }
                },
            };
            arguments.push(Argument {
                id: required(parameter, "id")?,
                term,
                parts: self.parts - before,
            });
        }
        let lacks = || operator.error("this operator has no definition").help("give it a `<def>`");
        let definition = only_content(operator.child("def").ok_or_else(lacks)?)?;
        // An argument may nest as deeply as it has parts, wherever it comes to stand.
        let deepest = arguments.iter().map(|own| own.parts.min(MAX_NESTING / 8)).max().unwrap_or(0);
        let outer = std::mem::replace(&mut self.arguments, arguments);
        (self.calls, self.depth) = (self.calls + 1, self.depth + deepest);
        let result = self.term(definition, hint);
        (self.calls, self.depth, self.arguments) = (self.calls - 1, self.depth - deepest, outer);
        result
    }
}
