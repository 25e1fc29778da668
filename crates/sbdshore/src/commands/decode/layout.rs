//! `decode --hex` and `decode --explain`, for trying a layout.

use std::process::ExitCode;

use anyhow::{Context, Result};
use sbdshore_station::OfflineDecoder;
use sbdshore_station::config::Vehicle;
use sbdshore_station::format::stamp;

use crate::commands::{count, exit_code};

/// A payload as it was typed.
#[derive(Debug, Clone)]
pub(super) struct Hex(pub(super) Vec<u8>);

impl Hex {
    /// Takes the digits alone, or as a debugger or a C array shows them.
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let words =
            text.split(|mark: char| mark.is_whitespace() || matches!(mark, ',' | ':' | '-'));
        let mut bytes = Vec::new();
        for word in words {
            let digits = word.strip_prefix("0x").or(word.strip_prefix("0X")).unwrap_or(word);
            bytes.extend(hex::decode(digits).map_err(|error| match error {
                hex::FromHexError::InvalidHexCharacter { c, .. } => {
                    format!("{c:?} is no hex digit")
                }
                _ => "write two hex digits for each byte".to_owned(),
            })?);
        }
        if bytes.is_empty() { Err("it is empty".to_owned()) } else { Ok(Self(bytes)) }
    }
}

/// Shows each whole message field by field. It fails if one does not fit, or lacks pieces.
pub(super) fn explain(
    decoder: OfflineDecoder,
    vehicle: &Vehicle,
    unread: usize,
) -> Result<ExitCode> {
    let layout = vehicle.settings.layout.as_ref().context("--explain needs --layout")?;
    let joined = decoder.join(vehicle)?;
    let mut failures = unread + joined.faults.len();
    joined.faults.iter().for_each(|fault| tracing::warn!("{fault}"));
    for (time, message) in &joined.messages {
        say!("{}, sent {}", count(message.len(), "byte"), stamp(*time));
        say!("{}", layout.explain(message).trim_end());
        match layout.read(message, *time) {
            Err(_) => failures += 1,
            Ok(reading) => {
                let times: Vec<String> =
                    reading.records.iter().map(|it| stamp(it.time())).collect();
                say!("{} at {}", count(times.len(), "record"), times.join(", "));
                if let Some(note) = reading.note {
                    say!("{note}");
                }
            }
        }
        say!("");
    }
    Ok(exit_code(failures == 0))
}
