//! Named properties. They are read last, as any other formula is: against the finished model.

use rewnet_model::{Claim, Property};
use rustc_hash::FxHashMap;

use crate::Loaded;
use crate::error::{Error, Result};
use crate::rwn::ast::Item;
use crate::source::{Sources, Span};

/// Reads the text of each span as what follows `property NAME:`.
pub type ReadClaims = fn(&Loaded, &Sources, &[Span]) -> Result<Vec<Claim>>;

pub fn properties(
    sources: &Sources,
    items: &[Item],
    loaded: &Loaded,
    read_claims: ReadClaims,
) -> Result<Vec<Property>> {
    let (mut names, mut spans, mut seen) = (Vec::new(), Vec::new(), FxHashMap::default());
    for item in items {
        let Item::Property(name, claim) = item else { continue };
        if let Some(first) = seen.insert(&name.text, name.span) {
            let error =
                Error::at(name.span, format!("the property `{}` is stated twice", name.text));
            return Err(error.help(format!("it is first stated on line {}", sources.line(first))));
        }
        names.push(name.text.clone());
        spans.push(*claim);
    }
    let claims = read_claims(loaded, sources, &spans)?;
    Ok(names.into_iter().zip(claims).map(|(name, claim)| Property { name, claim }).collect())
}
