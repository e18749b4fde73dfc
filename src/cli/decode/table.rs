//! A PDU's fields in columns.

use crate::cli::printable::printable;
use crate::pdu::Field;

const OCTETS_PER_LINE: usize = 8;

/// A row for each field: its offset, octets, name and meaning.
pub(super) fn render(bytes: &[u8], fields: &[Field]) -> String {
    let width = fields.iter().map(|field| field.name.len()).fold("Field".len(), usize::max);
    let row = |offset: &str, octets: &str, name: &str, note: &str| {
        format!("{offset:>6}  {octets:<23}  {name:<width$}  {note}").trim_end().to_owned() + "\n"
    };
    let mut table = row("Offset", "Octets", "Field", "Meaning");
    for field in fields.iter().filter(|field| !field.octets.is_empty()) {
        let mut lines = bytes[field.octets.clone()].chunks(OCTETS_PER_LINE).map(spaced);
        let mut notes = field.notes.iter().map(|note| printable(note));
        let (mut offset, mut name) = (field.octets.start.to_string(), field.name);
        loop {
            let (octets, note) = match (lines.next(), notes.next()) {
                (None, None) => break,
                (octets, note) => (octets.unwrap_or_default(), note.unwrap_or_default()),
            };
            table += &row(&offset, &octets, name, &note);
            (offset, name) = (String::new(), "");
        }
    }
    table
}

fn spaced(octets: &[u8]) -> String {
    octets.iter().map(|octet| format!("{octet:02X}")).collect::<Vec<_>>().join(" ")
}
