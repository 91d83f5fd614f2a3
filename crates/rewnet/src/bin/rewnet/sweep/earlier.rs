//! Reading the rows that earlier sweeps left in a file.

use super::fields::Fields;
use super::format::{Format, csv_cell, unescape_formula, unescaped_cell};
use super::layout::Layout;
use super::row::Row;

const BOM: &[u8] = "\u{feff}".as_bytes();

pub struct Earlier {
    pub rows: Vec<Row>,
    /// The bytes to keep. Any others are a line that was cut short.
    pub length: usize,
    pub is_blank: bool,
    pub line_end: &'static str,
}

/// Why a file cannot be read.
pub struct Refusal {
    pub line: usize,
    pub cause: String,
}

impl Refusal {
    /// A fault of the whole file, which is reported at its first line.
    fn of_file(cause: impl Into<String>) -> Self {
        Self { line: 1, cause: cause.into() }
    }
}

fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn line_at(bytes: &[u8], at: usize) -> usize {
    let ends_line = |&at: &usize| is_line_end(&bytes[at]) && !bytes[at..].starts_with(b"\r\n");
    (0..at).filter(ends_line).count() + 1
}

fn without_bom(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix(BOM).unwrap_or(bytes)
}

/// The layout takes the file's order of parameters. `models` are the names in this sweep.
pub fn read(
    bytes: &[u8],
    format: Format,
    layout: &mut Layout,
    models: &[String],
) -> Result<Earlier, Refusal> {
    if let [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [1..=0x7f, 0, 1..=0x7f, 0, ..] = bytes {
        return Err(Refusal::of_file("the file is in UTF-16 or UTF-32; save it as UTF-8"));
    }
    let (rows, length) = match rows(bytes, format, layout) {
        Ok(rows) => (rows, bytes.len()),
        Err(refusal) => {
            let length = bytes.iter().rposition(is_line_end).map_or(0, |at| at + 1);
            let (whole, tail) = bytes.split_at(length);
            let rows = rows(whole, format, layout)?;
            // After a power cut, a file may end in NULs where its last bytes should be.
            let tail = String::from_utf8_lossy(tail);
            let tail = tail.trim_end_matches(['\0', char::REPLACEMENT_CHARACTER]);
            let is_first = without_bom(whole).trim_ascii().is_empty();
            let is_torn = match format.header(layout) {
                _ if tail.is_empty() => !is_first,
                Some(header) if is_first => header.starts_with(tail),
                Some(_) => {
                    let models = models.iter().chain(rows.iter().map(|row| &row.case.model));
                    let mut cells =
                        models.flat_map(|model| [csv_cell(model), unescaped_cell(model)]);
                    cells.any(|cell| could_start(tail, &(cell + ","))) && lacks_cells(tail, layout)
                }
                None => {
                    could_start(tail, "{\"model\":\"")
                        && Fields::from_json(tail).is_err_and(|error| error.is_eof())
                }
            };
            if !is_torn {
                return Err(refusal);
            }
            (rows, length)
        }
    };
    let line_end = match bytes.iter().position(is_line_end).map(|at| &bytes[at..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    };
    Ok(Earlier {
        rows,
        length,
        is_blank: without_bom(&bytes[..length]).trim_ascii().is_empty(),
        line_end,
    })
}

/// Whether the two texts agree as far as the shorter goes.
fn could_start(tail: &str, start: &str) -> bool {
    tail.starts_with(start) || start.starts_with(tail)
}

/// Whether a line ends before its hash does. One that has it all was edited, not cut short.
fn lacks_cells(line: &str, layout: &Layout) -> bool {
    let Some(Ok(record)) = csv_reader(line).records().next() else { return false };
    let columns = layout.columns().len();
    record.len() < columns
        || record.len() == columns && !super::source::is_hash(record[columns - 1].trim())
}

fn rows(bytes: &[u8], format: Format, layout: &mut Layout) -> Result<Vec<Row>, Refusal> {
    let bytes = without_bom(bytes);
    let text = str::from_utf8(bytes).map_err(|error| Refusal {
        line: line_at(bytes, error.valid_up_to()),
        cause: "this is not text in UTF-8".to_owned(),
    })?;
    let start = text.trim_start();
    let advice = |advice: &str| Err(Refusal::of_file(advice));
    match format {
        _ if start.is_empty() => Ok(Vec::new()),
        Format::Csv if start.starts_with("{\"model\"") => {
            advice("the file has JSON lines, not CSV; add `--json`")
        }
        Format::Jsonl if start.starts_with("model,") => {
            advice("the file has CSV, not JSON lines; use `--format csv`")
        }
        Format::Csv => csv_rows(text, layout),
        Format::Jsonl => json_rows(text, layout),
    }
}

fn csv_reader(text: &str) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(text.as_bytes())
}

fn csv_rows(text: &str, layout: &mut Layout) -> Result<Vec<Row>, Refusal> {
    let mut header = None;
    let mut rows = Vec::new();
    for record in csv_reader(text).records() {
        let record = record.map_err(|error| Refusal::of_file(error.to_string()))?;
        let refuse = |cause| {
            // A record's position is before any empty lines that lead it.
            let at = record.position().map_or(0, |position| position.byte() as usize);
            let empty = text.bytes().skip(at).take_while(is_line_end).count();
            Refusal { line: line_at(text.as_bytes(), at + empty), cause }
        };
        if record.iter().all(|cell| cell.trim().is_empty()) {
            continue;
        }
        let cells = record.iter().map(|cell| unescape_formula(cell).to_owned());
        let Some(columns) = &header else {
            let columns: Vec<_> = cells.map(|cell| cell.trim().to_owned()).collect();
            check_header(&columns, layout).map_err(refuse)?;
            header = Some(columns);
            continue;
        };
        if record.len() != columns.len() {
            let wanted = columns.len();
            let found = record.len();
            return Err(refuse(format!("the header has {wanted} cells, but this row has {found}")));
        }
        let fields = Fields(columns.iter().cloned().zip(cells).collect());
        rows.push(Row::read(&fields, layout).map_err(refuse)?);
    }
    header.map(|_| rows).ok_or_else(|| Refusal::of_file("this is not the output of a sweep"))
}

fn check_header(columns: &[String], layout: &mut Layout) -> Result<(), String> {
    if columns.len() == 1 && columns[0].contains("model_hash") {
        return Err("the cells are not separated by commas; save the file with commas".to_owned());
    }
    layout.check(columns)?;
    layout.order_like(columns);
    if layout.columns() != columns {
        return Err(format!("the columns should be, in order: {}", layout.columns().join(",")));
    }
    Ok(())
}

fn json_rows(text: &str, layout: &mut Layout) -> Result<Vec<Row>, Refusal> {
    let mut row = |line| {
        let fields = Fields::from_json(line)
            .map_err(|_| "this is not a sweep's row: one JSON object on a line".to_owned())?;
        layout.check(&fields.0.keys().cloned().collect::<Vec<_>>())?;
        Row::read(&fields, layout)
    };
    let lines = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    lines.map(|(line, number)| row(line).map_err(|cause| Refusal { line: number, cause })).collect()
}
