//! The table of messages that RockBLOCK's site gives for download.
//!
//! It names a modem only as its owner has called it, and has no MOMSN and no status. A session that
//! is taken from it is stored as a table of one row with the IMEI added, which reads the same way.

mod table;
mod time;

use std::collections::BTreeSet;
use std::io::{self, Read};

use chrono::{DateTime, Utc};

use self::table::Table;
use self::time::DateOrder;
use crate::{Estimate, Imei, Problem, ProblemKind, Receipt, ReceiptKind, Session, printable};

/// Some 100,000 full messages.
const MAX_BYTES: u64 = 128 << 20;
/// The heading of the columns lies within this much of a file.
const HEAD_BYTES: u64 = 8 << 10;
const STORED_HEADING: &str =
    "Date Time (UTC),IMEI,Device,Direction,Payload,Approx Lat/Lng,Length (Bytes)\n";

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("it is over the limit of {} MiB; download a shorter period", MAX_BYTES >> 20)]
    TooLarge,
    #[error("line {line}: {what} {:?} {fault}", printable(.value))]
    Cell { line: u64, what: &'static str, value: String, fault: String },
}

/// One message from a modem.
#[derive(Debug, Clone, PartialEq)]
pub struct Message {
    /// The modem's name on the site.
    pub device: String,
    /// Only if the table or that name gives it.
    pub imei: Option<Imei>,
    time: DateTime<Utc>,
    estimate: Option<Estimate>,
    payload: Vec<u8>,
}

/// The messages that modems sent, oldest first, or `None` if `file` is no such table.
pub fn read(mut file: impl Read) -> Result<Option<Vec<Message>>, Error> {
    let mut bytes = Vec::new();
    file.by_ref().take(HEAD_BYTES).read_to_end(&mut bytes)?;
    if Table::find(&table::text_of(&bytes)).is_none() {
        return Ok(None);
    }
    file.take(MAX_BYTES).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(Error::TooLarge);
    }
    let text = table::text_of(&bytes);
    let Some(table) = Table::find(&text) else { return Ok(None) };
    let rows = table.rows_from_modems()?;
    let order = DateOrder::of(&rows)?;
    let mut messages =
        rows.iter().map(|row| Message::of(row, order)).collect::<Result<Vec<_>, _>>()?;
    // The site lists the newest first, which alone orders two of one time.
    if messages.first().map(|it| it.time) >= messages.last().map(|it| it.time) {
        messages.reverse();
    }
    messages.sort_by_key(|message| message.time);
    Ok(Some(messages))
}

/// The names of the devices whose modems the table does not give.
pub fn unknown_devices(messages: &[Message]) -> BTreeSet<&str> {
    messages.iter().filter(|it| it.imei.is_none()).map(|it| it.device.as_str()).collect()
}

impl Message {
    fn of(row: &table::Row, order: DateOrder) -> Result<Self, Error> {
        Ok(Self {
            device: row.device.clone(),
            imei: imei_of(row)?,
            time: time::of(row, order)?,
            estimate: estimate_of(row)?,
            payload: payload_of(row)?,
        })
    }

    /// What the store keeps of it, as a message of the modem `imei`.
    pub fn to_stored(&self, imei: Imei) -> Vec<u8> {
        let Self { time, estimate, payload, .. } = self;
        let time = time.format("%d/%b/%Y %H:%M:%S");
        let device = self.device.replace(|it: char| it.is_control() || it == '"', " ");
        // The table may be opened in a spreadsheet, which must not take the name for a formula.
        let device = device.trim_start_matches(['=', '+', '-', '@', ' ']);
        let place = estimate.map(|at| format!("\"{},{}\"", at.latitude_deg, at.longitude_deg));
        let (place, hex, length) = (place.unwrap_or_default(), hex::encode(payload), payload.len());
        format!("{STORED_HEADING}{time},{imei},\"{device}\",MO,{hex},{place},{length}\n")
            .into_bytes()
    }
}

/// Whether `raw` is what [`Message::to_stored`] gives.
pub fn is_stored(raw: &[u8]) -> bool {
    raw.starts_with(STORED_HEADING.as_bytes())
}

pub(crate) fn read_stored(raw: Vec<u8>) -> Receipt {
    let messages = read(&raw[..]).ok().flatten().unwrap_or_default();
    let session = |Message { imei, time, estimate, payload, .. }| {
        Some(Session { estimate, ..Session::bare(imei?, 0, time, payload) })
    };
    let sessions: Vec<Session> = messages.into_iter().filter_map(session).collect();
    let reason = "it is no row of RockBLOCK's table".to_owned();
    Receipt {
        kind: ReceiptKind::Download,
        raw,
        subject: "a row of RockBLOCK's table".to_owned(),
        received: sessions.first().map(|session| session.time),
        problem: sessions.is_empty().then_some(Problem { kind: ProblemKind::Unrecognised, reason }),
        sessions,
        ..Receipt::default()
    }
}

fn imei_of(row: &table::Row) -> Result<Option<Imei>, Error> {
    if row.imei.is_empty() {
        let mut numbers = row.device.split(|it: char| !it.is_ascii_digit());
        return Ok(numbers.find_map(|digits| digits.parse().ok()));
    }
    let imei =
        row.imei.parse().map_err(|_| row.error("the IMEI", &row.imei, "is not 15 digits"))?;
    Ok(Some(imei))
}

fn estimate_of(row: &table::Row) -> Result<Option<Estimate>, Error> {
    if row.place.is_empty() {
        return Ok(None);
    }
    let text = row.place.replace('\u{2212}', "-");
    let parts: Vec<&str> = text.split([',', ';', ' ']).filter(|part| !part.is_empty()).collect();
    let numbers = match parts[..] {
        [north, east] => Some([north.to_owned(), east.to_owned()]),
        // With decimal commas.
        [north, of_north, east, of_east] => {
            Some([format!("{north}.{of_north}"), format!("{east}.{of_east}")])
        }
        _ => None,
    };
    let place = |[north, east]: [String; 2]| {
        Estimate::if_possible(north.parse().ok()?, east.parse().ok()?, None)
    };
    let fault = "is not a latitude and a longitude, such as 66.9225,-32.4221";
    numbers.and_then(place).map(Some).ok_or_else(|| row.error("the position", &row.place, fault))
}

/// A spreadsheet takes some payloads for numbers, and then drops their zeros or rounds them.
fn payload_of(row: &table::Row) -> Result<Vec<u8>, Error> {
    const ADVICE: &str =
        "a spreadsheet may have changed it, so import the file as it was downloaded";
    let refuse = |fault: &str| row.error("the payload", &row.payload, format!("{fault}; {ADVICE}"));
    let payload = hex::decode(row.payload.trim_start_matches('\''))
        .map_err(|_| refuse("is not whole bytes of hex"))?;
    let Some(length) = &row.length else { return Ok(payload) };
    let stated = length.replace(',', ".").parse::<f64>().ok();
    let stated = stated.ok_or_else(|| {
        row.error("the length", length, "is no number; the file may be cut short")
    })?;
    // With a comma, the length may also be in thousands.
    if stated == payload.len() as f64 || length.replace([',', '.'], "") == payload.len().to_string()
    {
        Ok(payload)
    } else {
        Err(refuse(&format!(
            "has {} bytes, and not the stated {}",
            payload.len(),
            printable(length)
        )))
    }
}
