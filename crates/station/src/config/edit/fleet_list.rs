//! A list of vehicles, as a spreadsheet saves it: a row for each, and a column for each key.

use std::collections::HashMap;
use std::path::Path;

use sbdshore_gateway::{Imei, printable};

use super::new_vehicle::{NewVehicle, fault_in};
use crate::config::FromText;
use crate::config::source::{Source, read_limited};
use crate::error::ConfigError;

const SEPARATORS: [u8; 4] = *b",;\t|";
/// How far down the row of headings may be.
const MAX_TITLE_LINES: usize = 100;
const OTHER_HEADINGS: [(&str, &[&str]); 2] = [
    ("serial", &["serial_number", "serial_no", "serialnumber", "sn", "s/n"]),
    ("imei", &["imei_number", "imei_no", "modem_imei"]),
];

#[derive(Debug)]
pub struct FleetList {
    pub vehicles: Vec<NewVehicle>,
    /// What of the file is not taken as settings.
    pub warnings: Vec<String>,
}

#[derive(Debug, PartialEq, Eq)]
enum Column {
    Key(String),
    /// Under this heading, which is no key.
    Comment(String),
    Unnamed,
}

impl Column {
    fn warning(&self) -> Option<String> {
        let Self::Comment(heading) = self else { return None };
        Some(format!("the column `{heading}` is no key of a vehicle, so it is kept as comments"))
    }
}

#[derive(Default)]
struct Row {
    line: usize,
    cells: Vec<String>,
}

impl FleetList {
    pub fn read(path: &Path) -> Result<Self, ConfigError> {
        let fault = |line, message: String| ConfigError::new(path, line, message);
        let text = text_of(path)?;
        let mut rows =
            rows_from_headings(&text).map_err(|message| fault(None, message))?.into_iter();
        let headings = rows.next().unwrap_or_default();
        let columns = columns(&headings).map_err(|message| fault(Some(headings.line), message))?;
        let mut vehicles = Vec::new();
        let mut first_lines = HashMap::new();
        let mut warnings: Vec<String> = columns.iter().filter_map(Column::warning).collect();
        for row in rows.filter(|row| row.cells != headings.cells) {
            // It may be a comment, but also `#12` or a spreadsheet's `#REF!`.
            if row.cells[0].starts_with('#') {
                warnings.push(format!("line {} begins with #, and is passed over", row.line));
                continue;
            }
            let vehicle =
                vehicle(&columns, &row).map_err(|message| fault(Some(row.line), message))?;
            let serial = format!("the serial {}", vehicle.serial);
            let imei = vehicle.get("imei").map(|imei| format!("the IMEI {imei}"));
            for name in imei.into_iter().chain([serial]) {
                let first = *first_lines.entry(name.clone()).or_insert(row.line);
                if first != row.line {
                    return Err(fault(Some(row.line), format!("{name} is on line {first} too")));
                }
            }
            vehicles.push(vehicle);
        }
        if vehicles.is_empty() {
            return Err(fault(None, "it lists no vehicle under its headings".to_owned()));
        }
        let warnings = warnings.iter().map(|it| format!("{}: {it}", path.display())).collect();
        Ok(Self { vehicles, warnings })
    }
}

/// No key or value has more than ASCII, so text in a spreadsheet's own code page is read as Latin-1.
fn text_of(path: &Path) -> Result<String, ConfigError> {
    let mut bytes = read_limited(path)?;
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(ConfigError::new(path, None, "this is a workbook; save its sheet as CSV"));
    }
    let is_utf16 = matches!(bytes[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
    if !is_utf16 && str::from_utf8(&bytes).is_err() {
        bytes = bytes.into_iter().map(char::from).collect::<String>().into_bytes();
    }
    Ok(Source::of(path, bytes)?.text)
}

/// The row of headings, which shows the separator, and the rows after it that say something.
fn rows_from_headings(text: &str) -> Result<Vec<Row>, String> {
    let mut offset = 0;
    for (lines_before, line) in text.split_inclusive('\n').enumerate().take(MAX_TITLE_LINES) {
        for separator in SEPARATORS {
            let first = rows(line, separator, 0).unwrap_or_default();
            let cells = first.first().map_or(&[][..], |row| &row.cells);
            let is_comment =
                cells.first().is_some_and(|first| first.starts_with('#') && first != "#");
            if !is_comment && cells.iter().any(|cell| key_of(cell) == "serial") {
                return rows(&text[offset..], separator, lines_before);
            }
        }
        offset += line.len();
    }
    Err("no row of headings has `serial`; begin with one such as serial,platform,imei".to_owned())
}

fn rows(text: &str, separator: u8, lines_before: usize) -> Result<Vec<Row>, String> {
    // An open quote would take in every row after it.
    let is_comment = |line: &&str| line.starts_with('#');
    if text.lines().filter(|it| !is_comment(it)).flat_map(|it| it.matches('"')).count() % 2 == 1 {
        return Err("a quote in it is not closed".to_owned());
    }
    let mut reader = csv::ReaderBuilder::new();
    reader.delimiter(separator).has_headers(false).flexible(true);
    let mut rows = Vec::new();
    let (mut counted_to, mut line) = (0, lines_before + 1);
    for record in reader.from_reader(text.as_bytes()).into_records() {
        let record = record.map_err(|error| error.to_string())?;
        // The reader's own position is that of the blank lines before a row.
        let position = record.position().map_or(counted_to, |position| position.byte() as usize);
        let start = text.len() - text[position..].trim_start_matches('\n').len();
        line += text[counted_to..start].matches('\n').count();
        counted_to = start;
        let cells: Vec<String> = record.iter().map(plain).collect();
        if cells.iter().any(|cell| !cell.is_empty()) {
            rows.push(Row { line, cells });
        }
    }
    Ok(rows)
}

/// Without what keeps a spreadsheet from taking digits for a number: `'300…` or `="300…"`.
fn plain(cell: &str) -> String {
    let is_blank = |it: char| it.is_whitespace() || it == '\u{feff}' || it == '\u{200b}';
    let cell = cell.trim_matches(is_blank);
    let cell = cell.strip_prefix('=').filter(|rest| rest.starts_with('"')).unwrap_or(cell);
    let unquoted = |quote| cell.strip_prefix(quote)?.strip_suffix(quote);
    unquoted('"').or(unquoted('\'')).or(cell.strip_prefix('\'')).unwrap_or(cell).to_owned()
}

fn key_of(heading: &str) -> String {
    let heading = heading.to_lowercase().replace('-', " ");
    let words: Vec<&str> = heading.trim_end_matches(['.', ':', '#']).split_whitespace().collect();
    let key = words.join("_");
    let usual = OTHER_HEADINGS.iter().find(|(_, others)| others.contains(&key.as_str()));
    usual.map_or(key, |(usual, _)| (*usual).to_owned())
}

fn columns(headings: &Row) -> Result<Vec<Column>, String> {
    let mut columns = Vec::new();
    for heading in &headings.cells {
        let key = key_of(heading);
        let column = match fault_in(&key, "").filter(|fault| fault.starts_with("unknown key")) {
            _ if heading.is_empty() => Column::Unnamed,
            // A heading that is nearly a key is surely meant as one.
            Some(fault) if fault.contains("did you mean") || key.starts_with("calibration") => {
                return Err(format!("{fault} (a column that is no setting can be headed `notes`)"));
            }
            Some(_) => Column::Comment(printable(heading)),
            None => Column::Key(key),
        };
        if matches!(column, Column::Key(_)) && columns.contains(&column) {
            return Err(format!("two columns are headed `{}`; keep one", printable(heading)));
        }
        columns.push(column);
    }
    Ok(columns)
}

fn vehicle(columns: &[Column], row: &Row) -> Result<NewVehicle, String> {
    let (mut vehicle, mut serial) = (NewVehicle::new(0), None);
    for (place, cell) in row.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
        match columns.get(place).unwrap_or(&Column::Unnamed) {
            Column::Key(key) if key == "serial" => {
                serial = Some(u32::from_text(whole(cell)).map_err(|it| format!("`serial`: {it}"))?);
            }
            Column::Key(key) if key == "imei" => vehicle.set(key, &imei(cell)?.to_string()),
            Column::Key(key) => match fault_in(key, cell) {
                Some(fault) => return Err(fault),
                None => vehicle.set(key, cell),
            },
            Column::Comment(heading) => vehicle.comments.push(format!("{heading}: {cell}")),
            Column::Unnamed => {
                return Err(format!("`{}` is in a column with no heading", printable(cell)));
            }
        }
    }
    vehicle.serial = serial.ok_or("this row has no `serial`")?;
    Ok(vehicle)
}

/// Some programs write a whole number as `12.0`.
fn whole(cell: &str) -> &str {
    [".0", ".00"].iter().find_map(|zeros| cell.strip_suffix(zeros)).unwrap_or(cell)
}

fn imei(cell: &str) -> Result<Imei, String> {
    let digits = whole(cell);
    let has_exponent =
        digits.contains(['e', 'E']) && digits.replace(',', ".").parse::<f64>().is_ok();
    // Saved with an exponent and opened again, it comes back with zeros for its last nine digits.
    if has_exponent || digits.ends_with("000000000") {
        return Err(format!(
            "the IMEI `{}` has been rounded by a spreadsheet; format the column as text, and enter its 15 digits again",
            printable(cell)
        ));
    }
    Imei::from_text(digits).map_err(|fault| format!("`imei`: {fault}"))
}
