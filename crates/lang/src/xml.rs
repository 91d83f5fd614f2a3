//! XML text to a tree. Namespaces are dropped, and no entity is ever defined or fetched.

use std::borrow::Cow;
use std::ops::Range;

use quick_xml::Reader;
use quick_xml::errors::{Error as XmlError, IllFormedError, SyntaxError};
use quick_xml::escape::{resolve_xml_entity, unescape};
use quick_xml::events::attributes::AttrError;
use quick_xml::events::{BytesRef, BytesStart, Event};
use rewnet_model::Point;

use crate::error::{Error, Result};
use crate::source::{FileId, Sources, Span};

/// It bounds every recursion over the tree.
const MAX_DEPTH: usize = 200;
/// Attributes are looked up one by one.
const MAX_ATTRIBUTES: usize = 200;
/// The most characters of the file's own text in a message.
const MAX_EXCERPT: usize = 60;

const AMPERSAND: &str = "write `&` as `&amp;`, and any other character as itself or as `&#160;`";
const OPEN_TAG: &str = "close each value with its quote, and the tag with `>` or `/>`";

pub struct Element {
    pub name: String,
    pub attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    /// The `<position>`s in its `<graphics>`, which are not among its children.
    pub positions: Vec<Point>,
    text: String,
    /// The start tag.
    pub span: Span,
}

impl Element {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub fn all<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.all(name).next()
    }

    /// What this element states: the key of ProM's `<property key=..>`, and otherwise its tag.
    pub fn key(&self) -> &str {
        self.attribute("key").unwrap_or(&self.name)
    }

    /// The text that stands directly in this element.
    pub fn text(&self) -> &str {
        self.text.trim()
    }

    /// The point that two attributes give. A coordinate that is missing or no number is NaN.
    pub fn point(&self, x: &str, y: &str) -> Point {
        // Some editors write the decimal comma of their locale.
        let number = |name| self.attribute(name)?.trim().replace(',', ".").parse().ok();
        Point { x: number(x).unwrap_or(f64::NAN), y: number(y).unwrap_or(f64::NAN) }
    }

    /// The first element that passes the test, among this one and all within it.
    pub fn find(&self, test: &impl Fn(&Self) -> bool) -> Option<&Self> {
        if test(self) { Some(self) } else { self.children.iter().find_map(|c| c.find(test)) }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::at(self.span, message)
    }
}

/// Text of the file, made fit for a message.
pub fn excerpt(text: &str) -> String {
    let start = text.chars().take(MAX_EXCERPT).map(|c| if c.is_control() { ' ' } else { c });
    start.chain(text.chars().nth(MAX_EXCERPT).map(|_| '…')).collect()
}

/// The tag of the root element, whatever is wrong after it.
pub fn root_name(text: &str) -> Option<String> {
    let mut reader = Reader::from_str(text);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => {
                return Some(string(tag.local_name().as_ref()));
            }
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// The root element.
pub fn parse(sources: &Sources, file: FileId) -> Result<Element> {
    parse_part(sources, file, 0..sources.text(file).len())
}

/// Reads a part of a file's text as a document of its own. Positions are those in the file.
pub fn parse_part(sources: &Sources, file: FileId, part: Range<usize>) -> Result<Element> {
    let (text, offset) = (&sources.text(file)[..part.end], part.start as u64);
    let span = |start: u64, end: u64| {
        let boundary = |at: u64| (0..=at as usize).rfind(|&at| text.is_char_boundary(at));
        Span { file, start: boundary(start).unwrap_or(0), end: boundary(end).unwrap_or(0) }
    };
    let mut reader = Reader::from_str(&text[part]);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().check_end_names = false;
    let (mut open, mut root) = (Vec::<Element>::new(), None);
    loop {
        let start = reader.buffer_position();
        let event = reader.read_event();
        let here = span(offset + start, offset + reader.buffer_position());
        let content = match event.map_err(|cause| unreadable(here, &cause))? {
            Event::Start(_) if root.is_some() => {
                return Err(malformed(here, "there is a second root element")
                    .help("put all nets inside one `<pnml>`, or each in a file of its own"));
            }
            Event::Start(_) if open.len() == MAX_DEPTH => {
                return Err(Error::at(here, format!("elements nest more than {MAX_DEPTH} deep"))
                    .help("look for tags that are never closed"));
            }
            Event::Start(tag) => {
                open.push(element(&tag, here)?);
                continue;
            }
            Event::End(tag) => {
                let closed = close(open.pop(), &string(tag.local_name().as_ref()), here, sources)?;
                match open.last_mut() {
                    Some(parent) if closed.name == "graphics" => {
                        parent
                            .positions
                            .extend(closed.all("position").map(|at| at.point("x", "y")));
                    }
                    Some(parent) => parent.children.push(closed),
                    None => root = Some(closed),
                }
                continue;
            }
            Event::Text(_) => Cow::Borrowed(&text[here.start..here.end]),
            Event::CData(data) => string(&data).into(),
            Event::GeneralRef(reference) => entity(&reference, here)?,
            Event::DocType(_) if text[here.start..here.end].contains('[') => {
                let error = Error::at(here, "a DOCTYPE with declarations of its own is not read");
                return Err(error.help("entities are never expanded; write their text in place"));
            }
            Event::Eof => {
                let last = text.trim_end().len() as u64;
                return root.ok_or_else(|| ends_early(open.last(), span(last, last)));
            }
            _ => continue,
        };
        match open.last_mut() {
            Some(parent) if parent.text.is_empty() => parent.text.push_str(content.trim_start()),
            Some(parent) => parent.text.push_str(&content),
            None if content.trim().is_empty() => {}
            None => {
                return Err(malformed(here, "there is text outside the root element")
                    .help("remove it, or put it between `<!--` and `-->`"));
            }
        }
    }
}

fn string(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

fn malformed(span: Span, cause: impl ToString) -> Error {
    let cause = cause.to_string();
    let cause = cause.trim_start_matches("syntax error: ");
    let cause: String =
        cause.trim_start_matches("ill-formed document: ").chars().take(200).collect();
    Error::at(span, format!("malformed XML: {cause}"))
}

fn unreadable(span: Span, cause: &XmlError) -> Error {
    malformed(span, cause).help(match cause {
        XmlError::IllFormed(IllFormedError::UnclosedReference) => AMPERSAND,
        XmlError::IllFormed(IllFormedError::UnmatchedEndTag(_)) => "remove this tag",
        XmlError::Syntax(SyntaxError::UnclosedComment | SyntaxError::InvalidBangMarkup) => {
            "a comment runs from `<!--` to `-->`"
        }
        XmlError::Syntax(SyntaxError::UnclosedCData) => "close it with `]]>`",
        _ if cause.to_string().contains("`?>`") => "close it with `?>`",
        _ => OPEN_TAG,
    })
}

fn ends_early(open: Option<&Element>, end: Span) -> Error {
    let Some(name) = open.map(|open| excerpt(&open.name)) else {
        return malformed(end, "the file has no element").help("save or copy the file again");
    };
    malformed(end, format!("the file ends inside `<{name}>`"))
        .help(format!("if it was cut short, copy it again; otherwise add `</{name}>`"))
}

fn close(open: Option<Element>, name: &str, span: Span, sources: &Sources) -> Result<Element> {
    let mut open =
        open.ok_or_else(|| malformed(span, "this tag closes nothing").help("remove it"))?;
    if open.name == name {
        open.children.shrink_to_fit();
        return Ok(open);
    }
    if !open.name.starts_with(char::is_alphabetic) {
        return Err(no_tag(open.span));
    }
    let (found, name) = (excerpt(name), excerpt(&open.name));
    let line = sources.line(open.span);
    Err(malformed(span, format!("expected `</{name}>`, but found `</{found}>`")).help(format!(
        "the `<{name}>` of line {line} is still open: close it, or mend or remove this tag"
    )))
}

fn no_tag(span: Span) -> Error {
    malformed(Span { end: span.start + 1, ..span }, "no name follows this `<`")
        .help("write a `<` that starts no tag as `&lt;`")
}

fn bad_attribute(tag: &BytesStart, span: Span, cause: &AttrError) -> Error {
    let (cause, help) = match cause {
        _ if !string(tag).starts_with(char::is_alphabetic) => return no_tag(span),
        _ if tag.contains(&b'<') => ("this tag runs into the next one", OPEN_TAG),
        AttrError::Duplicated(..) => ("this tag has an attribute twice", "rename or remove one"),
        AttrError::UnquotedValue(_) => {
            ("a value is not in quotes", "use plain quotes, as in `id=\"p1\"`")
        }
        _ => ("an attribute has no value", "write each as in `id=\"p1\"`"),
    };
    malformed(span, cause).help(help)
}

fn element(tag: &BytesStart, span: Span) -> Result<Element> {
    let mut attributes = Vec::new();
    for (count, attribute) in tag.attributes().enumerate() {
        if count == MAX_ATTRIBUTES {
            return Err(Error::at(
                span,
                format!("a tag has more than {MAX_ATTRIBUTES} attributes"),
            )
            .help("remove those that only its editor reads"));
        }
        let attribute = attribute.map_err(|cause| bad_attribute(tag, span, &cause))?;
        let value = String::from_utf8_lossy(&attribute.value);
        let value = unescape(&value).map_err(|_| {
            malformed(span, format!("an `&` in `{}` starts no known entity", excerpt(&value)))
                .help(AMPERSAND)
        })?;
        attributes.push((string(attribute.key.as_ref()), value.into_owned()));
    }
    let name = string(tag.local_name().as_ref());
    Ok(Element {
        name,
        attributes,
        children: Vec::new(),
        positions: Vec::new(),
        text: String::new(),
        span,
    })
}

fn entity(reference: &BytesRef, span: Span) -> Result<Cow<'static, str>> {
    if let Ok(Some(character)) = reference.resolve_char_ref() {
        return Ok(character.to_string().into());
    }
    let name = string(reference);
    let unknown =
        || malformed(span, format!("unknown entity `&{};`", excerpt(&name))).help(AMPERSAND);
    resolve_xml_entity(&name).map(Cow::Borrowed).ok_or_else(unknown)
}

/// Whether a text starts with a tag, as no `.rwn` or Maude file can.
pub(crate) fn is_xml(text: &str) -> bool {
    text.trim_start().starts_with('<')
}
