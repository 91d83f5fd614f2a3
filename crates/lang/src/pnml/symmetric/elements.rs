//! The parts of an element of a symmetric net.

use crate::error::{Error, Result};
use crate::xml::{Element, excerpt};

/// The elements within one that say something of the net.
pub fn contents(element: &Element) -> impl Iterator<Item = &Element> {
    element.children.iter().filter(|child| child.name != "toolspecific" && child.name != "graphics")
}

/// The one element within another.
pub fn only_content(element: &Element) -> Result<&Element> {
    let mut inner = contents(element);
    inner.next().filter(|_| inner.next().is_none()).ok_or_else(|| {
        let name = excerpt(&element.name);
        element
            .error(format!("`<{name}>` must hold just one element"))
            .help("see ISO/IEC 15909-2 for its form")
    })
}

/// The operands of a term.
pub fn operands(element: &Element) -> Result<Vec<&Element>> {
    let is_subterm = |child: &Element| child.name == "subterm";
    let operand = |child| match is_subterm(child) {
        true => only_content(child),
        false => Err(unexpected(child, "`<subterm>`")),
    };
    contents(element).map(operand).collect()
}

pub fn exactly<const N: usize>(element: &Element) -> Result<[&Element; N]> {
    operands(element)?.try_into().map_err(|found: Vec<_>| {
        let message = format!("`<{}>` has {} operands, and takes {N}", element.name, found.len());
        element.error(message).help("put each in a `<subterm>`")
    })
}

pub fn integer(element: &Element, attribute: &str) -> Result<i64> {
    let text = element.attribute(attribute).unwrap_or_default().trim();
    text.parse().map_err(|_| {
        element
            .error(format!(
                "the `{attribute}` of `<{}>` is no integer: `{}`",
                element.name,
                excerpt(text)
            ))
            .help(format!("write it as in `{attribute}=\"3\"`"))
    })
}

pub fn unexpected(element: &Element, what: &str) -> Error {
    (element.error(format!("expected {what}, found `<{}>`", excerpt(&element.name))))
        .help("see ISO/IEC 15909-2 for the forms of a symmetric net")
}
