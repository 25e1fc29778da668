//! Messages of the BGC-SOLO float.
//!
//! It keeps the SOLO-II's frame and several of its layouts, under other block IDs and a longer
//! block header. [`decode`] reads one message, and [`Series::join`] puts together what a sensor
//! sent in several.

mod engineering;
mod groups;
mod series;
mod timed;

pub use engineering::Engineering;
pub use series::{Channel, Part, Sensor, Series, Stage};
pub use timed::{PumpRuns, Reading, Timed, TimedRun};

use crate::Error;
use crate::frame::{self, Block, Frame};
use crate::join::{Length, Measure};
use crate::solo2::{self, DumpPart, Fix, Mission, Sampling};

/// A frame that comes over a RUDICS link starts with `0`.
const FRAME_STARTS: &[u8] = b"X0";
const HEADER_BYTES: usize = 6;
const FIX_BYTES: usize = 27;
const MISSION_BYTES: usize = 40;
const CTD_ID: u8 = 0x21;
const CURVATURE: u8 = 2;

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
    /// Its blocks, in wire order.
    pub blocks: Vec<Content>,
}

/// What one block holds.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// What a SOLO-II sends too: a fix, the mission, a part of the parameters or of a CTD series,
    /// or a block that is unknown or malformed.
    Solo2(solo2::Content),
    /// The last command from shore.
    Echo(Vec<u8>),
    /// A part of the fall or the rise.
    Timed(Timed),
    /// A part of the list of pump runs.
    Pump(PumpRuns),
    /// The report on a dive.
    Engineering(Engineering),
    /// A part of a series of any sensor but the CTD.
    Part(Part),
}

impl Content {
    /// Whether it is a mission block, readable or not.
    pub fn is_mission(&self) -> bool {
        matches!(self, Self::Solo2(solo2::Content::Mission(_))) || self.is_undecoded(0x02, 3)
    }

    /// Whether it is an engineering block, readable or not.
    pub fn is_engineering(&self) -> bool {
        matches!(self, Self::Engineering(_)) || self.is_undecoded(0x04, 0xb)
    }

    fn is_undecoded(&self, id: u8, channel: u8) -> bool {
        let Self::Solo2(solo2::Content::Undecoded(block)) = self else { return false };
        block.id == id && block.bytes.get(3).is_some_and(|byte| byte & 0xf == channel)
    }
}

/// The [`Measure`] of the float's frames.
#[derive(Debug, Clone, Copy)]
pub struct Frames;

impl Measure for Frames {
    fn length(&self, prefix: &[u8]) -> Length {
        frame::length_marked(prefix, FRAME_STARTS)
    }

    fn proves_itself(&self, message: &[u8]) -> bool {
        parse_frame(message).is_ok()
    }

    fn proves_its_pieces(&self, message: &[u8]) -> bool {
        self.proves_itself(message)
    }
}

/// Checks the frame that fills `message`, which may start with `0` in place of `X`.
///
/// # Errors
/// If a marker, the length or the checksum is wrong.
pub fn parse_frame(message: &[u8]) -> Result<Frame<'_>, Error> {
    let start = message.first().copied().filter(|start| FRAME_STARTS.contains(start));
    Frame::parse_marked(message, start.unwrap_or(b'X'))
}

/// Decodes one whole message.
///
/// # Errors
/// If the frame is damaged or cannot be cut into blocks. A bad block is no error: it is returned
/// as [`solo2::Content::Undecoded`].
pub fn decode(message: &[u8]) -> Result<Message, Error> {
    let frame = parse_frame(message)?;
    let read = |block: &Block<'_>| {
        let undecoded = |cause| Content::Solo2(solo2::Content::Undecoded(block.undecoded(cause)));
        match block.with_header(HEADER_BYTES).map_or(Ok(None), |block| content(&block)) {
            Ok(Some(content)) => content,
            Ok(None) => undecoded(None),
            Err(cause) => undecoded(Some(cause)),
        }
    };
    let blocks = solo2::blocks(&frame)?.iter().map(read).collect();
    Ok(Message { serial: frame.serial, dive: frame.dive, packet: frame.packet, blocks })
}

/// What a block says of itself, besides its ID and length.
#[derive(Clone, Copy)]
struct Header {
    version: u8,
    /// It means something only in a sensor's block.
    packing: u8,
    channel: u8,
    kind: u8,
    part: u8,
}

impl Header {
    fn of(block: &Block<'_>) -> Self {
        Self {
            version: block.bytes[1] >> 4,
            packing: block.bytes[3] >> 4,
            channel: block.bytes[3] & 0xf,
            kind: block.bytes[4],
            part: block.bytes[5] & 0xf,
        }
    }
}

fn content(block: &Block<'_>) -> Result<Option<Content>, Error> {
    let header = Header::of(block);
    let Header { version, channel, kind, part, .. } = header;
    let length = block.bytes.len();
    let shared = |content| Some(Content::Solo2(content));
    Ok(match (block.id, channel, version) {
        (0x00, 0..=6, 0) if length == FIX_BYTES => {
            shared(solo2::Content::Fix(Fix { phase: channel, ..Fix::decode(block)? }))
        }
        (0x01, 2, 0) => Some(Content::Echo(block.payload().rest().to_vec())),
        (0x01, 3, 0) => DumpPart::decode(block)
            .and_then(|dump| shared(solo2::Content::Dump(DumpPart { number: part, ..dump }))),
        (0x02, 3, 0) if length == MISSION_BYTES => {
            shared(solo2::Content::Mission(Mission::decode_bgc(block)?))
        }
        (0x04, 0, 0 | 1) => Timed::decode(block, header)?.map(Content::Timed),
        (0x04, 4, 0 | 1) => Some(Content::Pump(PumpRuns::decode(block, header)?)),
        (0x04, 0xb, 0) if (kind, length) == (engineering::KIND, engineering::BYTES) => {
            Some(Content::Engineering(Engineering::decode(block)?))
        }
        (CTD_ID, _, 0) => ctd_part(block, header)?.map(solo2::Content::Part).and_then(shared),
        (_, _, 0) => Part::decode(block, header)?.map(Content::Part),
        _ => None,
    })
}

fn ctd_part(block: &Block<'_>, header: Header) -> Result<Option<solo2::Part>, Error> {
    let sampling = match header.kind {
        0x00 => Sampling::Binned,
        0x20 => Sampling::HighResolution,
        0x33 => Sampling::Drift,
        _ => return Ok(None),
    };
    let sensor = match (header.packing, header.channel) {
        (CURVATURE, 0) => solo2::Sensor::Pressure,
        (CURVATURE, 1) => solo2::Sensor::Temperature,
        (CURVATURE, 2) => solo2::Sensor::Salinity,
        _ => return Ok(None),
    };
    solo2::Part::decode_curvature(block, sampling, sensor, header.part).map(Some)
}
