//! `--batch`: a file of messages, as JSON lines or as a table that a spreadsheet has saved.
//!
//! `rows` splits CSV into cells, `table` finds the columns, and `cells` knows what spreadsheets do
//! to numbers and texts. Android's tree has no CSV crate, so the device reads only JSON lines.
//!
//! This folder may use the options, requests and text files of `send`, and sends nothing itself.

#[cfg(not(target_os = "android"))]
mod cells;
mod json_lines;
#[cfg(not(target_os = "android"))]
mod rows;
#[cfg(not(target_os = "android"))]
mod table;

use std::path::Path;

use anyhow::{ensure, Result};

use super::args::Args;
use super::request::SendRequest;
use super::text_file;

/// Room for several hundred thousand messages.
const BATCH_FILE_MIB: u64 = 64;
/// How a ZIP archive (.xlsx, .ods, .numbers) and an OLE file (.xls) begin.
const WORKBOOKS: [&[u8]; 2] = [b"PK\x03\x04", b"\xD0\xCF\x11\xE0"];

pub(super) fn read(path: &Path, args: &Args) -> Result<Vec<SendRequest>> {
    let bytes = text_file::read(path, BATCH_FILE_MIB)?;
    let is_workbook = WORKBOOKS.iter().any(|start| bytes.starts_with(start));
    ensure!(!is_workbook, "it is a spreadsheet's own file; save the sheet as CSV UTF-8");
    let json_lines = || json_lines::read(&text_file::decode(&bytes, args.encoding.as_deref())?);
    #[cfg(not(target_os = "android"))]
    let requests = if is_json(&bytes) { json_lines()? } else { table::read(&bytes, args)? };
    #[cfg(target_os = "android")]
    let requests = json_lines()?;
    ensure!(!requests.is_empty(), "it holds no messages");
    Ok(requests)
}

/// Whether the first visible character opens JSON. This holds in every encoding that is read.
#[cfg(not(target_os = "android"))]
fn is_json(bytes: &[u8]) -> bool {
    matches!(bytes.iter().find(|byte| byte.is_ascii_graphic()), None | Some(b'{' | b'['))
}
