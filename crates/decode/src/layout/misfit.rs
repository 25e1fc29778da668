//! Why a payload does not fit.

use std::fmt;

use super::Value;
use super::column::printable;

/// No message fits a payload. This tells of the one that read furthest.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("no message fits; `{message}` read furthest: {field} at byte {offset} {reason}")]
#[non_exhaustive]
pub struct Misfit {
    /// The message's name.
    pub message: String,
    /// The field's name, or what it is.
    pub field: String,
    /// Bytes from the start of the payload.
    pub offset: usize,
    /// What is wrong with the field, in words.
    pub reason: String,
}

/// Where one message stopped fitting. Most payloads stop several, so it is not yet put in words.
#[derive(Debug, Clone)]
pub(super) struct Stop<'a> {
    pub(super) message: &'a str,
    pub(super) field: &'a str,
    pub(super) bit: u64,
    pub(super) reason: Reason<'a>,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Reason<'a> {
    EndsEarly { payload_bytes: usize },
    Unread { bytes: u64 },
    OtherBytes { found: &'a [u8], expected: &'a [u8] },
    OtherValue { found: Value, expected: i128 },
    Checksum { stated: u16, computed: u16 },
    NoCount(Value),
    Unreadable { found: &'a [u8], expected: &'static str },
    TooManyValues { most: usize },
}

/// How much of a payload's text a note quotes.
const QUOTED_BYTES: usize = 40;

fn quoted(bytes: &[u8]) -> String {
    let more = if bytes.len() > QUOTED_BYTES { "..." } else { "" };
    format!("\"{}\"{more}", printable(&bytes[..bytes.len().min(QUOTED_BYTES)]))
}

impl fmt::Display for Reason<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::EndsEarly { payload_bytes } => {
                write!(f, "is cut short: the payload ends at byte {payload_bytes}")
            }
            Self::Unread { bytes: 1 } => write!(f, "leaves 1 byte unread"),
            Self::Unread { bytes } => write!(f, "leaves {bytes} bytes unread"),
            Self::OtherBytes { found, expected } => {
                write!(f, "is {}, not {}", quoted(found), quoted(expected))
            }
            Self::OtherValue { found: Value::Missing, expected } => {
                write!(f, "is missing, not {expected}")
            }
            Self::OtherValue { found, expected } => write!(f, "is {found}, not {expected}"),
            Self::Checksum { stated, computed } => {
                write!(f, "is {stated:#04x}, but the earlier bytes give {computed:#04x}")
            }
            Self::NoCount(Value::Missing) => write!(f, "has a missing count"),
            Self::NoCount(found) => write!(f, "has {found} for its count"),
            Self::Unreadable { found, expected } => {
                write!(f, "is {}, which is not {expected}", quoted(found))
            }
            Self::TooManyValues { most } => {
                write!(f, "would pass the limit of {most} values for a payload of this size")
            }
        }
    }
}

impl From<Stop<'_>> for Misfit {
    fn from(stop: Stop<'_>) -> Self {
        Self {
            message: stop.message.to_owned(),
            field: stop.field.to_owned(),
            offset: (stop.bit / 8) as usize,
            reason: stop.reason.to_string(),
        }
    }
}
