//! The terms that give tokens.

use super::{TermReader, Typed, mismatch};
use crate::coloured::{ColourId, Component, Domain, Multiset};
use crate::error::Result;
use crate::pnml::symmetric::elements::{exactly, only_content, operands};
use crate::words::is_among;
use crate::xml::Element;

impl<'a> TermReader<'a> {
    /// Tokens of a domain.
    pub fn tokens(&mut self, element: &'a Element, wanted: &[ColourId]) -> Result<Multiset> {
        let term = self.term(element, Some(wanted))?;
        let found = self.describe(&term);
        match self.as_tokens(term, element)? {
            (domain, tokens) if domain == wanted => Ok(tokens),
            _ => Err(mismatch(
                element,
                &format!("tokens of {}", self.declarations.describe(wanted)),
                &found,
            )),
        }
    }

    /// One value counts as one token.
    fn as_tokens(&self, term: Typed, element: &Element) -> Result<(Domain, Multiset)> {
        match term {
            Typed::Many(domain, tokens) => Ok((domain, tokens)),
            Typed::One(domain, parts) => {
                let sized = |(term, &colour): (_, &ColourId)| Component {
                    term,
                    size: self.declarations.colours[colour].size.into(),
                };
                let tuple = Multiset::Tuple(parts.into_iter().zip(&domain).map(sized).collect());
                Ok((domain, tuple))
            }
            Typed::Integer(_) => Err(mismatch(element, "tokens", "an integer")),
        }
    }

    /// Operands that are tokens of one domain, which is that of the first.
    pub(super) fn alike(
        &mut self,
        operands: &[&'a Element],
        hint: Option<&[ColourId]>,
        owner: &Element,
    ) -> Result<(Domain, Vec<Multiset>)> {
        let Some((&first, others)) = operands.split_first() else {
            let lacks = || {
                owner
                    .error(format!("`<{}>` has no operand", owner.name))
                    .help("put each in a `<subterm>`")
            };
            return hint.map(|domain| (domain.to_vec(), Vec::new())).ok_or_else(lacks);
        };
        let term = self.term(first, hint)?;
        let (domain, tokens) = self.as_tokens(term, first)?;
        let mut all = vec![tokens];
        for &other in others {
            all.push(self.tokens(other, &domain)?);
        }
        Ok((domain, all))
    }

    pub(super) fn pair(&mut self, element: &'a Element) -> Result<Box<[Multiset; 2]>> {
        let (_, both) = self.alike(&exactly::<2>(element)?, None, element)?;
        Ok(both.try_into().expect("there are two"))
    }

    pub(super) fn multiset(
        &mut self,
        element: &'a Element,
        hint: Option<&[ColourId]>,
    ) -> Result<(Domain, Multiset)> {
        if is_among("all empty", &element.name) {
            let domain = self.declarations.domain(only_content(element)?)?;
            let all = Multiset::All(self.declarations.size(&domain, element)?);
            return Ok((domain, if element.name == "all" { all } else { Multiset::EMPTY }));
        }
        let mut operands = &operands(element)?[..];
        let mut factor = None;
        // Some editors leave out a factor of one, and some put several terms after one factor.
        if let [first, rest @ ..] = operands
            && is_among("numberof scalarproduct", &element.name)
            && !rest.is_empty()
        {
            (factor, operands) = (Some(self.number(first)?), rest);
        }
        let (domain, mut parts) = self.alike(operands, hint, element)?;
        let sum = |mut parts: Vec<_>| {
            if parts.len() == 1 { parts.remove(0) } else { Multiset::Sum(parts) }
        };
        let tokens = match factor {
            Some(factor) => Multiset::scaled(factor, sum(parts)),
            None if element.name == "subtract" && parts.len() > 1 => {
                Multiset::Difference(Box::new([parts.remove(0), sum(parts)]))
            }
            None => sum(parts),
        };
        Ok((domain, tokens))
    }

    /// A tuple with tokens in some component has every combination of those.
    pub(super) fn tuple(
        &mut self,
        element: &'a Element,
        hint: Option<&[ColourId]>,
    ) -> Result<Typed> {
        let (mut domain, mut components) = (Domain::new(), Vec::new());
        for operand in operands(element)? {
            let term = self.term(operand, hint.and_then(|hint| hint.get(domain.len()..)))?;
            let (Typed::One(own, _) | Typed::Many(own, _)) = &term else {
                return Err(mismatch(operand, "a value or tokens", "an integer"));
            };
            domain.extend(own);
            self.declarations.size(&domain, element)?;
            components.push((term, operand));
        }
        let value = |(term, _): &(Typed, _)| match term {
            Typed::One(_, parts) => Some(parts.clone()),
            _ => None,
        };
        if let Some(values) = components.iter().map(value).collect::<Option<Vec<_>>>() {
            return Ok(Typed::One(domain, values.concat()));
        }
        let factor = |(term, operand)| {
            let (own, term) = self.as_tokens(term, operand)?;
            Ok(Component { term, size: self.declarations.size(&own, operand)? })
        };
        Ok(Typed::Many(
            domain,
            Multiset::Product(components.into_iter().map(factor).collect::<Result<_>>()?),
        ))
    }
}
