//! Devices whose messages a layout describes, from a file of TOML to exports.

mod command;
mod exports;
mod framing;
mod language;
mod limits;
mod rules;
mod samples;
mod station;

use chrono::{DateTime, Utc};
use sbdshore_decode::layout::Layout;
use sbdshore_sim::gateway::{Modem, Session};
use sbdshore_tests::{Ran, Station, emails, hour};

const IMEI: u64 = 300_000_000_000_070;

const BUOY: &str = r#"byte_order = "little"

[[message]]
name = "report"
fields = [
  { equals = "R" },
  { name = "time", type = "u32" },
  { name = "latitude", type = "i32", divide = 1e7 },
  { name = "longitude", type = "i32", divide = 1e7 },
  { name = "temperature", type = "i16", divide = 100, unit = "°C" },
  { name = "battery", type = "u16", divide = 1000, unit = "V" },
]

[[message]]
name = "waves"
fields = [
  { equals = "W" },
  { name = "serial", type = "text" },
  { name = "energy", type = "u8", repeat = "rest", missing = 255, unit = "blips" },
]
"#;

/// The report of so many hours into 2025, which lies as many hundredths of a degree north of 66 N.
fn report(hours: i64, temperature_cdegc: i16, battery_mv: u16) -> Vec<u8> {
    let time = (hour(hours).timestamp() as u32).to_le_bytes();
    let [latitude, longitude] =
        [660_000_000 + 100_000 * hours as i32, -312_500_000].map(i32::to_le_bytes);
    [
        &b"R"[..],
        &time,
        &latitude,
        &longitude,
        &temperature_cdegc.to_le_bytes(),
        &battery_mv.to_le_bytes(),
    ]
    .concat()
}

fn mission(layout: &str) -> String {
    format!("[[vehicle]]\nserial = 7\nplatform = 'layout'\nlayout = '{layout}'\nimei = '{IMEI}'\n")
}

/// A station whose vehicle 7 has `layout`. `more` ends its mission file.
fn station(layout: &str, more: &str) -> Station {
    let station = Station::new(&(mission("buoy.toml") + more));
    station.write("missions/buoy.toml", layout);
    station
}

fn sessions(payloads: impl IntoIterator<Item = (DateTime<Utc>, Vec<u8>)>) -> Vec<Session> {
    let mut modem = Modem::new(IMEI);
    payloads.into_iter().map(|(time, payload)| modem.send(time, payload)).collect()
}

/// Imports payloads that were sent an hour apart, from the tenth hour of 2025 on.
fn send(station: &Station, payloads: &[Vec<u8>]) {
    station.import(&emails(&sessions((10..).map(hour).zip(payloads.iter().cloned()))));
}

fn file(station: &Station) -> String {
    station.read("archive/m/0007.txt")
}

fn csv(station: &Station, table: &str) -> Ran {
    station.ok(&["export", "--serial=7", "--format=csv", "--table", table, "--out=-"])
}

/// One little-endian message `m`, whose first field is on line 5.
fn text_of(fields: &str) -> String {
    format!("byte_order = 'little'\n[[message]]\nname = 'm'\nfields = [\n{fields}\n]\n")
}

fn layout_of(fields: &str) -> Layout {
    Layout::parse(&text_of(fields)).unwrap()
}
