//! The formulas that can still be read in a file of the contest that is not well-formed XML.

use std::ops::Range;

use quick_xml::events::Event;

use crate::error::{Error, Result};
use crate::source::{FileId, Sources};
use crate::xml::{self, Element};

/// Reads each `<property>` as a document of its own. `fault` is why the whole text is none.
pub fn salvage<T>(
    sources: &Sources,
    file: FileId,
    fault: Error,
    read: impl Fn(&Element) -> Result<T>,
) -> Result<Vec<Result<T>>> {
    let ranges = property_ranges(sources.text(file));
    let read_range = |range: &Range<usize>| read(&xml::parse_part(sources, file, range.clone())?);
    let mut results: Vec<_> = ranges.iter().map(read_range).collect();
    if results.iter().all(Result::is_err) {
        return Err(fault);
    }
    let is_told = fault.span().is_some_and(|span| {
        let mut pieces = ranges.iter().zip(&results);
        pieces.any(|(range, result)| result.is_err() && range.contains(&span.start))
    });
    if !is_told {
        results.push(Err(fault));
    }
    Ok(results)
}

/// Where the `<property>` elements of a `<property-set>` are, as far as tags can be told apart.
/// One that is never closed ends where the next starts.
fn property_ranges(text: &str) -> Vec<Range<usize>> {
    let mut reader = quick_xml::Reader::from_str(text);
    let config = reader.config_mut();
    (config.check_end_names, config.allow_unmatched_ends) = (false, true);
    config.allow_dangling_amp = true;
    let (mut ranges, mut open, mut is_in_set) = (Vec::new(), None, false);
    loop {
        let before = reader.buffer_position() as usize;
        match reader.read_event() {
            Ok(Event::Start(tag)) => match tag.local_name().as_ref() {
                b"property-set" => is_in_set = true,
                b"property" if is_in_set => {
                    ranges.extend(open.replace(before).map(|start| start..before));
                }
                _ => {}
            },
            Ok(Event::End(tag)) if tag.local_name().as_ref() == b"property" => {
                ranges.extend(open.take().map(|start| start..reader.buffer_position() as usize));
            }
            Ok(Event::Eof) | Err(_) => break,
            Ok(_) => {}
        }
    }
    ranges.retain(|range| text.get(range.clone()).is_some());
    ranges
}
