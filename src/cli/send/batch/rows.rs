//! The rows of a CSV file, each with its line.
//!
//! The `csv` crate makes some reading of any input: after a quote that is never closed, it takes
//! the rest of the file for one cell. That would text one person everybody's numbers, so each row
//! is checked against the text that it was read from.

use anyhow::{ensure, Result};
use csv::{ReaderBuilder, StringRecord};

/// A row in which at least one cell holds something.
pub(super) struct TableRow {
    /// The line on which it starts, from 1.
    pub(super) line: usize,
    /// Without their quotes, and without the white space around them.
    pub(super) cells: Vec<String>,
    has_sound_quotes: bool,
    /// In a row without quotes, the first cell that begins with a space, as if a sentence went on.
    pub(super) first_spaced_cell: Option<usize>,
}

impl TableRow {
    /// What the cell in this column holds. A row may leave out its last cells if they are empty.
    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub(super) fn check_quotes(&self) -> Result<()> {
        ensure!(
            self.has_sound_quotes,
            "a quote is not closed at the end of its cell; put no space before the opening one, and inside a quoted cell write \"\" for \""
        );
        Ok(())
    }
}

/// Splits `file`, whose lines end in plain newlines, and leaves out the empty rows.
pub(super) fn rows(file: &str, separator: u8) -> impl Iterator<Item = TableRow> + '_ {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true);
    let mut reader = builder.from_reader(file.as_bytes());
    let (mut record, mut start, mut line) = (StringRecord::new(), 0, 1);
    let all = std::iter::from_fn(move || {
        // Reading cannot fail: the input is in memory and is UTF-8, and rows may be of any length.
        reader.read_record(&mut record).ok().filter(|has_read| *has_read)?;
        let end = usize::try_from(reader.position().byte()).ok()?;
        let read = file.get(std::mem::replace(&mut start, end)..end)?;
        let source = read.trim_start_matches('\n');
        let row = TableRow {
            line: line + read.len() - source.len(),
            cells: record.iter().map(tidy).collect(),
            has_sound_quotes: spells(source, &record) && !record.iter().any(is_cut_inside_quotes),
            first_spaced_cell: record
                .iter()
                .position(|cell| cell.starts_with(' '))
                .filter(|_| !source.contains('"')),
        };
        line += read.matches('\n').count();
        Some(row)
    });
    all.filter(|row| row.cells.iter().any(|cell| !cell.is_empty()))
}

/// Whether `source` is exactly the cells of `record`, each of them plain or quoted as in RFC 4180.
fn spells(source: &str, record: &StringRecord) -> bool {
    let after_cell = |rest: &str, cell: &str| match rest.starts_with('"') {
        // Spaces may follow the closing quote, and the reader has added them to the cell.
        true => (cell.trim_end_matches(' ').len()..=cell.len()).find_map(|end| {
            let quoted = format!("\"{}\"{}", cell[..end].replace('"', "\"\""), &cell[end..]);
            rest.starts_with(&quoted).then_some(quoted.len())
        }),
        false => Some(cell.len()),
    };
    let step = |rest: &'_ str, cell| after_cell(rest, cell).map(|length| length + 1);
    record
        .iter()
        .try_fold(0, |at, cell| Some(at + step(source.get(at..).unwrap_or_default(), cell)?))
        .is_some()
}

/// The reader takes `a, "b, c"` for three cells, because a space stands before the quote.
fn is_cut_inside_quotes(cell: &str) -> bool {
    cell.starts_with(' ')
        && cell.trim_start().starts_with('"')
        && cell.matches('"').count() % 2 == 1
}

/// A quote that follows a space, as in `a, "b"`, is left in the cell by the reader.
fn tidy(cell: &str) -> String {
    let trimmed = cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
    match trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) if cell.starts_with([' ', '\u{FEFF}']) => inner.replace("\"\"", "\""),
        _ => trimmed.into(),
    }
}
