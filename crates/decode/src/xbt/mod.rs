//! Messages of Turo's Devil and Quoll XBT systems: a drop as TxData, or plain text.
//!
//! No transmitted bytes are public, so the layout follows the maker's specification.
//!
//! ```
//! use sbdshore_decode::xbt::{self, Message};
//!
//! let bytes = b"B3\x13\x85\x60\x06\x27\x98\x94\x23\xcf\x83\x1c\x2a\xc7\xb0\x7b";
//! let Message::Drop(drop) = xbt::decode(bytes, "2008-06-12T00:30:00Z".parse()?)? else {
//!     panic!("not a drop");
//! };
//! assert_eq!(drop.time.to_string(), "2008-06-12 00:06:00 UTC");
//! assert_eq!((drop.points[0].depth_m, drop.points[0].temperature_degc), (61.5, 28.95));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod argos;
mod tx_data;

use chrono::{DateTime, Utc};

pub use tx_data::{Format, Point, TxData};

use crate::Error;
use crate::join::{Length, Measure};
use tx_data::Header;

/// One whole message.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Message {
    /// A drop.
    Drop(TxData),
    /// Text from the ship, without the blanks and NULs around it.
    Text(String),
}

/// Decodes one whole message. The time of its session settles the year, which is sent modulo 16.
///
/// # Errors
/// If it is not text, and is cut short, runs on past its points, or has an impossible ID, date
/// or place.
pub fn decode(message: &[u8], session_time: DateTime<Utc>) -> Result<Message, Error> {
    match plain_text(message) {
        Some(text) => Ok(Message::Text(text.to_owned())),
        None => TxData::decode(message, session_time).map(Message::Drop),
    }
}

/// The number of the drop that starts with `prefix`, if its header is whole and possible.
pub fn drop_number(prefix: &[u8]) -> Option<u8> {
    let header = Header::parse(prefix).ok().filter(|_| plain_text(prefix).is_none())?;
    Some(header.drop_number)
}

fn plain_text(message: &[u8]) -> Option<&str> {
    let text = str::from_utf8(message).ok()?.trim_end_matches('\0').trim_ascii();
    let readable = text.chars().all(|letter| !letter.is_control() || "\t\r\n".contains(letter));
    let is_drop = Header::parse(message).is_ok_and(|header| header.length() == message.len());
    (readable && !text.is_empty() && !is_drop).then_some(text)
}

/// The [`Measure`] of an XBT system's messages.
#[derive(Debug, Clone, Copy)]
pub struct Messages;

impl Measure for Messages {
    fn length(&self, prefix: &[u8]) -> Length {
        match tx_data::stated_length(prefix) {
            Length::Exactly(length) => {
                let padding = prefix.get(length..).unwrap_or_default();
                let is_padding = padding.iter().all(|&byte| byte == 0);
                Length::Exactly(if is_padding { length + padding.len() } else { length })
            }
            other => other,
        }
    }

    /// There is no checksum, but a probe only falls, and foreign bytes seldom read as if it did.
    fn proves_itself(&self, message: &[u8]) -> bool {
        Header::parse(message)
            .and_then(|header| header.points(message))
            .is_ok_and(|points| points.is_sorted_by(|upper, lower| upper.depth_m <= lower.depth_m))
    }

    fn stands_alone(&self, attachment: &[u8]) -> bool {
        // Parcel numbers 9, 10 and 13 read as tab, LF and CR.
        let is_parcel = matches!(*attachment, [_, _, number @ 1..=24, count @ 1..=24, _, _, ..] if number <= count);
        !is_parcel && plain_text(attachment).is_some()
    }
}
