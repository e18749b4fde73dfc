//! A batch as a table: its separator, its header, and a request for each row.

use anyhow::{bail, ensure, Context, Result};

use super::cells;
use super::rows::{rows, TableRow};
use crate::cli::send::args::Args;
use crate::cli::send::request::{quoted, SendRequest};
use crate::cli::send::{code_page, text_file};
use crate::cli::wording::remark;

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// How many rows of titles and notes may stand above the header.
const ROWS_ABOVE_HEADER: usize = 20;

/// One of the two columns that are read, and how it is found.
struct Column {
    /// The headings that it may have, as [`simplified`] writes them. The first wins over the rest.
    headings: &'static [&'static str],
    option: &'static str,
}

const NUMBERS: Column = Column {
    headings: &[
        "to",
        "number",
        "phone",
        "phonenumber",
        "mobile",
        "mobilenumber",
        "mobilephone",
        "cell",
        "recipient",
        "destination",
        "telephone",
        "tel",
        "msisdn",
    ],
    option: "--to-column",
};
const TEXTS: Column = Column {
    headings: &["text", "message", "messagetext", "body", "sms"],
    option: "--text-column",
};

impl Column {
    /// The places in `row` that could be this column's heading.
    fn places(&self, row: &TableRow, chosen: Option<&str>) -> Vec<usize> {
        let among = |headings: &[&str]| {
            let is_wanted = |at: &usize| headings.contains(&simplified(row.cell(*at)).as_str());
            (0..row.cells.len()).filter(is_wanted).collect::<Vec<_>>()
        };
        match chosen {
            Some(heading) => among(&[&simplified(heading)]),
            None => Some(among(&self.headings[..1]))
                .filter(|places| !places.is_empty())
                .unwrap_or_else(|| among(self.headings)),
        }
    }

    fn only(&self, row: &TableRow, places: &[usize]) -> Result<usize> {
        let [place] = places else {
            let names: Vec<_> = places.iter().map(|at| quoted(row.cell(*at))).collect();
            let (line, names) = (row.line, names.join(" and "));
            bail!(
                "line {line}: the columns {names} could each be meant; choose one with {}",
                self.option
            );
        };
        Ok(*place)
    }
}

/// "Phone Number" and "phone_number" are one heading.
fn simplified(heading: &str) -> String {
    heading.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

struct TableHeader {
    separator: u8,
    row: TableRow,
    to: usize,
    text: usize,
}

pub(super) fn read(bytes: &[u8], args: &Args) -> Result<Vec<SendRequest>> {
    let file = decode(bytes, args.encoding.as_deref())?;
    let header = TableHeader::find(&file, args)?;
    let mut requests = Vec::new();
    for row in rows(&file, header.separator).filter(|row| row.line > header.row.line) {
        requests.extend(header.requests_in(&row).with_context(|| format!("line {}", row.line))?);
    }
    Ok(requests)
}

fn decode(bytes: &[u8], encoding: Option<&str>) -> Result<String> {
    text_file::decode(bytes, encoding).or_else(|error| {
        let Some(name) = code_page::evident(bytes).filter(|_| encoding.is_none()) else {
            return Err(error);
        };
        let file = text_file::decode(bytes, Some(name))?;
        remark(&format!("the file is not Unicode, and is read as {name}"));
        Ok(file)
    })
}

impl TableHeader {
    /// The header is the first row that has both headings, and its separator is the file's.
    fn find(file: &str, args: &Args) -> Result<Self> {
        let (to_heading, text_heading) = (args.to_column.as_deref(), args.text_column.as_deref());
        let with_separator = |separator| {
            rows(file, separator).take(ROWS_ABOVE_HEADER + 1).find_map(|row| {
                let (to, text) =
                    (NUMBERS.places(&row, to_heading), TEXTS.places(&row, text_heading));
                (!to.is_empty() && !text.is_empty()).then_some((separator, row, to, text))
            })
        };
        let found =
            SEPARATORS.into_iter().filter_map(with_separator).min_by_key(|found| found.1.line);
        let Some((separator, row, to, text)) = found else {
            ensure!(
                !file.contains("\n{\""),
                "it looks like JSON lines, but has other lines before them"
            );
            let first = file.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
            bail!(
                "no header has the columns {} and {}: the file starts with {}. Add a header, or name your columns with --to-column and --text-column",
                quoted(to_heading.unwrap_or("to")),
                quoted(text_heading.unwrap_or("text")),
                quoted(first)
            );
        };
        let (to, text) = (NUMBERS.only(&row, &to)?, TEXTS.only(&row, &text)?);
        ensure!(to != text, "line {}: one column cannot hold both numbers and texts", row.line);
        let header = Self { separator, row, to, text };
        // A row above the header that looks like a message would be dropped without a word.
        let mut above = rows(file, separator).take_while(|row| row.line < header.row.line);
        if let Some(row) =
            above.find(|row| header.requests_in(row).is_ok_and(|all| !all.is_empty()))
        {
            bail!("line {} looks like a message, but is above the header", row.line);
        }
        Ok(header)
    }

    fn requests_in(&self, row: &TableRow) -> Result<Vec<SendRequest>> {
        row.check_quotes()?;
        let (to, text) = (row.cell(self.to), row.cell(self.text));
        // Files that were joined bring their headers with them.
        let is_header = (to, text) == (self.row.cell(self.to), self.row.cell(self.text));
        if is_header || to.is_empty() && text.is_empty() {
            return Ok(Vec::new());
        }
        let columns = self.row.cells.iter().rposition(|it| !it.is_empty()).map_or(0, |at| at + 1);
        ensure!(
            row.cells.iter().skip(columns).all(String::is_empty),
            "the row has more cells than the header; a text that holds {:?} needs quotes around it",
            char::from(self.separator)
        );
        // Under `to,text,name`, the row `555,Hello, world` fits, and would send "Hello".
        let next = Some(self.text + 1).filter(|next| !row.cell(*next).is_empty());
        ensure!(
            self.separator == b'\t' || next.is_none() || row.first_spaced_cell != next || self.row.first_spaced_cell.is_some(),
            "the text seems to go on in the next cell; a text that holds {:?} needs quotes around it",
            char::from(self.separator)
        );
        SendRequest::for_each(&cells::recipients(to)?, cells::text(text)?, Some(row.line))
    }
}
