//! Messages of the Spray glider, firmware 0608 and later.
//!
//! No real Spray message is public: these layouts follow the maker's specification alone.

mod engineering;
mod gps;
mod lists;

use chrono::{DateTime, Utc};

pub use engineering::{Altimeter, Engineering, MissionId};
pub use gps::{Angle, Fix};
pub use lists::{Parameter, Parameters, Route, RouteEntry, Waypoint};

use crate::Error;
use crate::differences::{self, FirstValue};
use crate::frame::{Block, Frame, UndecodedBlock};

const VALUES_PER_SUB_BLOCK: usize = 20;

/// What decoding needs to know beyond the bytes.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Context {
    /// When the message was sent. It settles the era of the 10-bit GPS week.
    pub session_time: DateTime<Utc>,
    /// Roughly where the glider was. It settles the signs that a fix cannot carry.
    pub near: Option<Waypoint>,
    /// The first of the seven block IDs that hold engineering time series, which are not public.
    pub engineering_series: Option<u8>,
}

impl Context {
    /// A context that knows only the session's time.
    pub fn new(session_time: DateTime<Utc>) -> Self {
        Self { session_time, near: None, engineering_series: None }
    }
}

/// One decoded message.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Message {
    /// The glider's serial number.
    pub serial: u16,
    /// The dive that the frame names.
    pub dive: i16,
    /// The packet's place in its dive, from 0.
    pub packet: u8,
    /// What the message holds of each dive, in wire order.
    pub dives: Vec<Dive>,
}

/// The blocks of one message that belong to one dive. An engineering block ends such a group.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Dive {
    /// The engineering block's dive number, or else the frame's.
    pub number: i16,
    /// GPS fixes.
    pub fixes: Vec<Fix>,
    /// The engineering block.
    pub engineering: Option<Engineering>,
    /// Profiles. A sensor that is sent twice starts a second one.
    pub profiles: Vec<Profile>,
    /// Doppler series, blocks 0x50 to 0x58.
    pub doppler: Vec<Series>,
    /// Engineering time series.
    pub engineering_series: Vec<Series>,
    /// Waypoint lists. Waypoint 0 is HOME.
    pub waypoints: Vec<Vec<Waypoint>>,
    /// Routes.
    pub routes: Vec<Route>,
    /// Parameter dumps.
    pub parameters: Vec<Parameters>,
    /// Echoes of shore commands, as sent.
    pub echoes: Vec<Vec<u8>>,
    /// Test patterns.
    pub test_patterns: Vec<TestPattern>,
    /// Blocks that are unknown or malformed.
    pub undecoded: Vec<UndecodedBlock>,
}

/// Sensor counts, scan by scan. A sensor that was not sent is empty.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub struct Profile {
    pub pressure_counts: Vec<i32>,
    pub temperature_counts: Vec<i32>,
    pub salinity_counts: Vec<i32>,
    pub optical_counts: Vec<i32>,
}

impl Profile {
    fn sensor(&mut self, id: u8) -> &mut Vec<i32> {
        match id {
            0x10 => &mut self.pressure_counts,
            0x20 => &mut self.temperature_counts,
            0x30 => &mut self.salinity_counts,
            _ => &mut self.optical_counts,
        }
    }
}

/// A Doppler or engineering series.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Series {
    /// The sensor, counted from the first block ID of its kind.
    pub sensor: u8,
    /// The values as the glider stored them.
    pub counts: Vec<i32>,
}

/// A block of bytes that rise by a fixed step, sent to try the link.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct TestPattern {
    /// The low nibble of the block's ID.
    pub number: u8,
    /// The length of the pattern.
    pub bytes: usize,
    /// How many of them are not the expected ones.
    pub wrong_bytes: usize,
}

/// Decodes one whole message.
///
/// # Errors
/// If the frame is damaged or cannot be cut into blocks. A bad block in a sound frame is no
/// error: it is returned in [`Dive::undecoded`].
pub fn decode(message: &[u8], context: &Context) -> Result<Message, Error> {
    let frame = Frame::parse(message)?;
    let mut dives = Vec::new();
    let mut open: Option<Dive> = None;
    for block in frame.blocks(engineering::block_length)? {
        let dive = open.get_or_insert_with(|| Dive { number: frame.dive, ..Dive::default() });
        if let Err(cause) = dive.add(&block, context) {
            dive.undecoded.push(block.undecoded(Some(cause)));
        }
        // Even an unreadable engineering block ends its dive, or the next would claim its profile.
        if engineering::IDS.contains(&block.id) {
            dives.extend(open.take());
        }
    }
    dives.extend(open);
    Ok(Message { serial: frame.serial, dive: frame.dive, packet: frame.packet, dives })
}

impl Dive {
    fn add(&mut self, block: &Block<'_>, context: &Context) -> Result<(), Error> {
        let series = |sensor: u8, signed: &[u8]| {
            let first =
                if signed.contains(&sensor) { FirstValue::Signed } else { FirstValue::Unsigned };
            differences::unpack(block.payload(), VALUES_PER_SUB_BLOCK, first)
                .map(|counts| Series { sensor, counts })
        };
        let time_series = context.engineering_series.and_then(|first| block.id.checked_sub(first));
        match (block.id, time_series) {
            (id, _) if engineering::IDS.contains(&id) => {
                let engineering = Engineering::decode(block)?;
                self.number = engineering.dive;
                self.engineering = Some(engineering);
            }
            (_, Some(sensor @ 0..=6)) => self.engineering_series.push(series(sensor, &[3, 4])?),
            (0x00..=0x03, _) => self.fixes.push(Fix::decode(block, context)?),
            (0x10 | 0x20 | 0x30 | 0x40, _) => self.add_sensor(block.id, series(0, &[])?.counts),
            (0x50..=0x58, _) => self.doppler.push(series(block.id - 0x50, &[1, 2, 3, 5, 6])?),
            (0xd1, _) => self.routes.push(Route::decode(block)?),
            (0xd2, _) => self.waypoints.push(Waypoint::decode_list(block)?),
            (0xd3, _) => self.parameters.push(Parameters::decode(block)?),
            (0xde, _) => self.echoes.push(block.payload().rest().to_vec()),
            (0xf0..=0xff, _) => self.test_patterns.push(TestPattern::decode(block)?),
            _ => self.undecoded.push(block.undecoded(None)),
        }
        Ok(())
    }

    fn add_sensor(&mut self, id: u8, counts: Vec<i32>) {
        match self.profiles.last_mut().map(|profile| profile.sensor(id)) {
            Some(sensor) if sensor.is_empty() => *sensor = counts,
            _ => {
                let mut profile = Profile::default();
                *profile.sensor(id) = counts;
                self.profiles.push(profile);
            }
        }
    }
}

impl TestPattern {
    fn decode(block: &Block<'_>) -> Result<Self, Error> {
        let mut data = block.payload();
        let step = data.u8("test pattern step")?;
        let expected = std::iter::successors(Some(0u8), |value| Some(value.wrapping_add(step)));
        let wrong_bytes =
            data.rest().iter().zip(expected).filter(|&(&byte, expected)| byte != expected).count();
        Ok(Self { number: block.id & 0xf, bytes: data.rest().len(), wrong_bytes })
    }
}
