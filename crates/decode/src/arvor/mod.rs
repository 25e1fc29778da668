//! NKE's Arvor, Provor and Deep Arvor floats.
//!
//! A payload is a row of 100-byte packets, each of which stands alone. [`packets`] finds them, and
//! [`decode`] reads one.

mod fields;
mod firmware;
mod hydraulics;
mod report;
mod samples;
mod settings;
mod summary;
mod values;

use std::ops::Range;

pub use firmware::Firmware;
pub use hydraulics::{Action, Hydraulics};
pub use report::{PhaseMinutes, Place, Report};
pub use samples::{Leg, Optode, Sample, Samples};
pub use settings::{Settings, SettingsKind};
pub use summary::{Count, Day, EmergencyAscent, Grounding, Summary};
pub use values::Value;

use crate::Error;
use values::Bytes;

/// The length of every packet.
pub const PACKET_BYTES: usize = 100;

/// An Arvor fills up a payload with packets of the first, and a Deep with the second.
const PADDING: [u8; 2] = [0x00, 0x1a];

/// Where a packet's fields lie, and how its samples are scaled. Samples do not tell which it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// That of the Arvor and the Provor.
    Arvor,
    /// That of the Deep Arvor.
    Deep,
}

/// One packet.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Packet {
    /// Type 0.
    Report(Report),
    /// Type 4.
    Summary(Summary),
    /// Types 5 and 7.
    Settings(Settings),
    /// Types 1 to 3, and 8 to 14.
    Samples(Samples),
    /// Type 6.
    Hydraulics(Hydraulics),
    /// Any other type, by its number.
    Unknown(u8),
}

/// Where the packets of `payload` lie, without its padding.
///
/// # Errors
/// If its length is not that of whole packets.
pub fn packets(payload: &[u8]) -> Result<Vec<Range<usize>>, Error> {
    let (whole, rest) = payload.as_chunks::<PACKET_BYTES>();
    if !rest.is_empty() {
        let rule = "an NKE float sends packets of 100 bytes";
        return Err(Error::invalid("payload length", 0, payload.len(), rule));
    }
    let is_padding = |packet| PADDING.iter().any(|&fill| packet == &[fill; PACKET_BYTES]);
    let used = whole.iter().enumerate().filter(|&(_, packet)| !is_padding(packet));
    Ok(used.map(|(place, _)| place * PACKET_BYTES..(place + 1) * PACKET_BYTES).collect())
}

/// Reads one packet. With no `firmware`, the few fields that depend on it are left out. A
/// [`Report`] names its own.
///
/// # Errors
/// If it is not one packet long, or a time that it cannot do without is no time.
pub fn decode(packet: &[u8], layout: Layout, firmware: Option<Firmware>) -> Result<Packet, Error> {
    let bytes = Bytes::new(packet, layout)?;
    let firmware = if layout == Layout::Deep { Some(Firmware::DEEP) } else { firmware };
    Ok(match bytes.packet_type() {
        0 => Packet::Report(Report::read(bytes)?),
        4 => Packet::Summary(Summary::read(bytes, firmware)?),
        5 => Packet::Settings(Settings::read(bytes, SettingsKind::Mission, firmware)?),
        6 => Packet::Hydraulics(Hydraulics::read(bytes)),
        7 => Packet::Settings(Settings::read(bytes, SettingsKind::Ice, firmware)?),
        other => Samples::read(bytes).map_or(Packet::Unknown(other), Packet::Samples),
    })
}
