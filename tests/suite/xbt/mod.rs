//! From an XBT system's bytes to its lines.

mod command;
mod mail;
mod messages;

use chrono::{DateTime, Utc};
use sbdshore_archive::{Context, Decoded, Platform, Settings};
use sbdshore_sim::xbt::TxData;
use sbdshore_tests::hour;

/// A drop of `count` points, launched at the start of 2025.
fn drop_of(number: u8, count: u16) -> TxData {
    let points = (0..count).map(f64::from).map(|point| [4.0 + point, 20.0 - point / 100.0]);
    TxData::new(number, hour(0), [33.0, -118.0], points.collect())
}

fn decode(message: &[u8], session_time: DateTime<Utc>) -> Result<Decoded, String> {
    let decoded = Platform::Xbt.decode(message, &Context::new(&Settings::default(), session_time));
    decoded.map_err(|error| error.to_string())
}
