//! The cells of the table, as it was downloaded or as a spreadsheet has saved it.

use std::borrow::Cow;

use super::Error;

/// The cells that matter of one row, without the blanks around them.
pub(super) struct Row {
    line: u64,
    pub(super) time: String,
    pub(super) imei: String,
    pub(super) device: String,
    pub(super) payload: String,
    pub(super) place: String,
    /// `None` if the table has no such column.
    pub(super) length: Option<String>,
}

impl Row {
    pub(super) fn error(&self, what: &'static str, value: &str, fault: impl Into<String>) -> Error {
        Error::Cell { line: self.line, what, value: value.to_owned(), fault: fault.into() }
    }
}

pub(super) struct Table<'a> {
    text: &'a str,
    delimiter: u8,
    /// Each column's heading, in lower case and with nothing but its letters.
    headings: Vec<String>,
    heading_row: usize,
}

const TIME: &str = "datetimeutc";
const DEVICE: &str = "device";
const DIRECTION: &str = "direction";
const PAYLOAD: &str = "payload";

/// Bytes that are no text do no harm, since only a device's name and unread cells can have them.
pub(super) fn text_of(bytes: &[u8]) -> Cow<'_, str> {
    let unit: fn([u8; 2]) -> u16 = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => u16::from_be_bytes,
        _ => return String::from_utf8_lossy(bytes),
    };
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units).into()
}

fn records(text: &str, delimiter: u8) -> impl Iterator<Item = csv::StringRecord> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
    // Text in memory, in rows of any length, cannot give an error.
    builder.from_reader(text.trim_start_matches('\u{feff}').as_bytes()).into_records().flatten()
}

fn line_of(record: &csv::StringRecord) -> u64 {
    record.position().map_or(0, csv::Position::line)
}

fn letters(cell: &str) -> String {
    cell.chars().filter(char::is_ascii_alphabetic).map(|it| it.to_ascii_lowercase()).collect()
}

impl<'a> Table<'a> {
    /// `None` unless one of the first rows of `text` is the table's heading.
    pub(super) fn find(text: &'a str) -> Option<Self> {
        const MOST_TITLE_ROWS: usize = 20;
        b",;\t|".iter().find_map(|&delimiter| {
            records(text, delimiter).zip(0..MOST_TITLE_ROWS).find_map(|(record, heading_row)| {
                let headings: Vec<String> = record.iter().map(letters).collect();
                let has = |name: &&str| headings.iter().any(|heading| heading == name);
                let is_heading = [TIME, DEVICE, DIRECTION, PAYLOAD].iter().all(has);
                is_heading.then_some(Self { text, delimiter, headings, heading_row })
            })
        })
    }

    /// Leaves out the messages to modems, rows with no message, and headings that come again.
    pub(super) fn rows_from_modems(&self) -> Result<Vec<Row>, Error> {
        let mut rows = Vec::new();
        for record in records(self.text, self.delimiter).skip(self.heading_row + 1) {
            let column = |name: &str| {
                let place = self.headings.iter().position(|heading| heading == name)?;
                Some(record.get(place).unwrap_or_default().to_owned())
            };
            let cell = |name| column(name).unwrap_or_default();
            let row = Row {
                line: line_of(&record),
                time: cell(TIME),
                imei: cell("imei"),
                device: cell(DEVICE),
                payload: cell(PAYLOAD),
                place: cell("approxlatlng"),
                length: column("lengthbytes"),
            };
            let direction = cell(DIRECTION);
            let has_message = !row.payload.is_empty()
                || row.time.contains(':') && row.time.starts_with(|it: char| it.is_ascii_digit());
            match letters(&direction).as_str() {
                "mo" => rows.push(row),
                "mt" | DIRECTION => {}
                "" if !has_message => {}
                _ => return Err(row.error("the direction", &direction, "is neither MO nor MT")),
            }
        }
        Ok(rows)
    }
}
