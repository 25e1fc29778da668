//! Messages of the SOLO-II float from V1.2 on, and of its relative the ALAMO.
//!
//! A dive comes as many messages. [`decode`] reads one, and [`Channel::join`] and
//! [`Parameters::join`] put together what spans several.
//!
//! A later float keeps the old block IDs and changes what is behind them. So a block is read only
//! where its ID, format code, version and length are all known, and is otherwise kept as it came.

mod channel;
mod curvature;
mod engineering;
mod gps;
mod mission;
mod parameters;
mod self_test;
pub(crate) mod series;

use chrono::{DateTime, Utc};

pub use channel::{Channel, Packing, Part, Sampling, Sensor};
pub use engineering::{Abort, Cycle, Link, NormalDive, Sample, Spot, TestDive};
pub use gps::Fix;
pub use mission::{Gains, Mission, PhaseStarts, Scale};
pub use parameters::{DumpPart, Parameter, Parameters};
pub use self_test::SelfTest;
pub use series::{Leg, PumpRun, PumpRuns, PumpVacuum, Reading, Timed, ValveOpening, ValveOpenings};

use crate::Error;
use crate::bytes::Cursor;
use crate::frame::{Block, Frame, UndecodedBlock};

/// One decoded message.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// The float's serial number.
    pub serial: u16,
    /// Below 0 at start-up, and 0 for the test dive.
    pub dive: i16,
    /// The packet's place in its dive, from 0.
    pub packet: u8,
    /// How many packets the dive has, if an engineering block here says so.
    pub packets_in_dive: Option<u8>,
    /// Its blocks, in wire order.
    pub blocks: Vec<Content>,
}

/// What one block holds.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// 0x00 to 0x05
    Fix(Fix),
    /// 0x1n to 0x3n, 0x78 to 0x7f, and 0x9n to 0xbn
    Part(Part),
    /// 0x4n, 0x5n and 0x8n
    Timed(Timed),
    /// 0x6n
    Pump(PumpRuns),
    /// 0xd0 to 0xd3
    Dump(DumpPart),
    /// 0xe0
    TestDive(Cycle, TestDive),
    /// 0xe2
    NormalDive(Cycle, NormalDive),
    /// 0xe3
    Abort(Abort),
    /// 0xe5 and 0xe6
    SelfTest(SelfTest),
    /// 0xeb
    Valve(ValveOpenings),
    /// 0xf0
    Mission(Mission),
    /// 0xf1: a modulo byte and then filler, to no published rule.
    TestPattern(Vec<u8>),
    /// A block that is unknown or malformed.
    Undecoded(UndecodedBlock),
}

/// Decodes one whole message.
///
/// # Errors
/// If the frame is damaged or cannot be cut into blocks, or a block shows that another kind of
/// float sent it. Any other bad block is no error: it is returned as [`Content::Undecoded`].
pub fn decode(message: &[u8]) -> Result<Message, Error> {
    let frame = Frame::parse(message)?;
    let mut decoded = Message {
        serial: frame.serial,
        dive: frame.dive,
        packet: frame.packet,
        packets_in_dive: None,
        blocks: Vec::new(),
    };
    for block in blocks(&frame)? {
        block.require_length(
            !mission::is_bgc(&block)
                && (block.id > gps::LAST_ID || block.bytes.len() == gps::BYTES),
            "a SOLO-II has no such block, so another kind of float sent this",
        )?;
        let content = match content(&block) {
            Ok(Some(content)) => content,
            Ok(None) => Content::Undecoded(block.undecoded(None)),
            Err(cause) => Content::Undecoded(block.undecoded(Some(cause))),
        };
        decoded.packets_in_dive = decoded.packets_in_dive.max(packet_count(&block, &content));
        decoded.blocks.push(content);
    }
    Ok(decoded)
}

/// The serial number in `message`, if it proves that a BGC-SOLO sent it.
///
/// That float's other messages may prove nothing, and would pass for a SOLO-II's with wrong
/// values. Keep them all from [`decode`].
pub fn bgc_serial(message: &[u8]) -> Option<u16> {
    let start = *message.first()?;
    let frame = Frame::parse_marked(message, start).ok()?;
    let is_bgc = |block: &Block<'_>| gps::is_bgc(block) || mission::is_bgc(block);
    (start != b'X' || blocks(&frame).ok()?.iter().any(is_bgc)).then_some(frame.serial)
}

/// The top four bits of the length field are the format code.
pub(crate) fn blocks<'a>(frame: &Frame<'a>) -> Result<Vec<Block<'a>>, Error> {
    frame.blocks(|_, field, _| usize::from(field & 0xfff))
}

fn content(block: &Block<'_>) -> Result<Option<Content>, Error> {
    let format = block.bytes[1] >> 4;
    Ok(match (block.id, format) {
        (0..=gps::LAST_ID, 0) => Some(Content::Fix(Fix::decode(block)?)),
        (0x10..=0x3f | 0x78..=0x7f | 0x90..=0xbf, _) => {
            Part::decode(block, format)?.map(Content::Part)
        }
        (0x40..=0x5f | 0x80..=0x8f, 0..=2) => Some(Content::Timed(Timed::decode(block, format)?)),
        (0x60..=0x6f, 0..=2) => Some(Content::Pump(PumpRuns::decode(block, format)?)),
        (0xd0..=0xd3, 0) => DumpPart::decode(block).map(Content::Dump),
        (0xe0 | 0xe2 | 0xe3, 0) => engineering::decode(block)?,
        (0xe5 | 0xe6, 0) => SelfTest::decode(block)?.map(Content::SelfTest),
        (0xeb, 0) => Some(Content::Valve(ValveOpenings::decode(block)?)),
        (0xf0, 0) => Mission::decode(block)?.map(Content::Mission),
        (0xf1, 0) => Some(Content::TestPattern(block.payload().rest().to_vec())),
        _ => None,
    })
}

fn packet_count(block: &Block<'_>, content: &Content) -> Option<u8> {
    let counts = match content {
        Content::TestDive(..) | Content::NormalDive(..) => true,
        Content::Abort(_) | Content::SelfTest(_) => true,
        // The newest e2 has no public layout, but starts as all the others do.
        _ => block.id == 0xe2 && block.bytes.len() == 104,
    };
    block.bytes.get(4).copied().filter(|&count| counts && count > 0)
}

/// Seconds since 2000, where 0 is a clock that was not set.
pub(crate) fn clock_time(
    data: &mut Cursor<'_>,
    field: &'static str,
) -> Result<Option<DateTime<Utc>>, Error> {
    const EPOCH_S: i64 = 946_684_800;
    let seconds = i64::from(u32::from_be_bytes(data.array(field)?));
    Ok(DateTime::from_timestamp(EPOCH_S + seconds, 0).filter(|_| seconds != 0))
}
