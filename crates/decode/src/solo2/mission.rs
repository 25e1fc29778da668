//! The mission block, 0xf0, with the gains that turn its dive's counts into values.

use chrono::{DateTime, Utc};
use serde::Serialize;

use super::clock_time;
use crate::Error;
use crate::bytes::Cursor;
use crate::frame::Block;

const V1_2_BYTES: usize = 25;
const SOLO2_BYTES: usize = 37;
const BGC_BYTES: usize = 40;
const ALAMO_BYTES: usize = 66;
const BGC_TYPE: u8 = 2;
const ALAMO_TYPE: u8 = 3;

/// How one sensor's counts become values.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Scale {
    gain: u16,
    offset: i16,
}

impl Scale {
    /// `None` for a gain of 0.
    pub fn new(gain: u16, offset: i16) -> Option<Self> {
        (gain != 0).then_some(Self { gain, offset })
    }

    /// Counts to one unit.
    pub fn gain(self) -> u16 {
        self.gain
    }

    /// The units that are added before scaling.
    pub fn offset(self) -> i16 {
        self.offset
    }

    /// `counts / gain - offset`
    pub fn value(self, counts: i32) -> f64 {
        // With the division last, the result is the nearest number to the decimal one.
        let gain = f64::from(self.gain);
        (f64::from(counts) - f64::from(self.offset) * gain) / gain
    }
}

/// The scales of a dive. A command from shore can change them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Gains {
    /// To dbar.
    pub pressure: Scale,
    /// To degrees Celsius.
    pub temperature: Scale,
    /// To practical salinity.
    pub salinity: Scale,
}

impl Gains {
    /// Those of a float that states none.
    pub const USUAL: Self = Self {
        pressure: Scale { gain: 25, offset: 10 },
        temperature: Scale { gain: 1000, offset: 5 },
        salinity: Scale { gain: 1000, offset: 1 },
    };

    fn read(data: &mut Cursor<'_>) -> Result<Self, Error> {
        let mut scale = |field| {
            let zero = Error::invalid(field, data.offset(), 0, "counts are divided by it");
            Scale::new(data.u16(field)?, data.i16("offset")?).ok_or(zero)
        };
        Ok(Self {
            pressure: scale("pressure gain")?,
            temperature: scale("temperature gain")?,
            salinity: scale("salinity gain")?,
        })
    }
}

/// When an ALAMO began each phase of its dive. A time that was not set is `None`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub struct PhaseStarts {
    pub descent: Option<DateTime<Utc>>,
    pub drift: Option<DateTime<Utc>>,
    pub ascent: Option<DateTime<Utc>>,
    pub surface: Option<DateTime<Utc>>,
}

/// What the float was told to do on a dive.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names carry their units")]
pub struct Mission {
    pub major_version: u8,
    pub minor_version: u8,
    /// 0 SOLO-II, 1 Deep SOLO, 2 BGC-SOLO, 3 ALAMO.
    pub float_type: u8,
    pub profile_dbar: u16,
    pub park_dbar: u16,
    pub rise_limit_min: u16,
    pub fall_limit_min: u16,
    /// From the parking to the profile depth. Sources disagree on whether in seconds or minutes.
    pub descent_limit: u16,
    pub drift_min: u32,
    pub ascent_cm_s: u8,
    pub seeks: u16,
    /// As sent. An ALAMO counts seconds.
    pub surface_time: u16,
    pub seek_interval_min: u16,
    /// `None` in V1.2, which has the usual ones.
    pub gains: Option<Gains>,
    /// Only from an ALAMO, as are the next two.
    pub starts: Option<PhaseStarts>,
    pub surface_gains: Option<Gains>,
    pub phase: Option<u8>,
}

impl Mission {
    pub(super) fn decode(block: &Block<'_>) -> Result<Option<Self>, Error> {
        let alamo = match block.bytes.len() {
            V1_2_BYTES | SOLO2_BYTES => false,
            ALAMO_BYTES if block.bytes[32] == ALAMO_TYPE => true,
            _ => return Ok(None),
        };
        Self::read(block, alamo).map(Some)
    }

    /// A BGC-SOLO sends the same fields, but counts its version in tenths.
    pub(crate) fn decode_bgc(block: &Block<'_>) -> Result<Self, Error> {
        let tenths = block.payload().u8("version")?;
        let mission = Self::read(block, false)?;
        Ok(Self { major_version: tenths / 10, minor_version: tenths % 10, ..mission })
    }

    fn read(block: &Block<'_>, alamo: bool) -> Result<Self, Error> {
        let data = &mut block.payload();
        let version = data.u8("version")?;
        let (high, low) = (version >> 4, version & 0xf);
        let starts = |data: &mut Cursor<'_>| {
            Ok(PhaseStarts {
                descent: clock_time(data, "descent start")?,
                drift: clock_time(data, "drift start")?,
                ascent: clock_time(data, "ascent start")?,
                surface: clock_time(data, "surface start")?,
            })
        };
        Ok(Self {
            major_version: if alamo { high } else { low },
            minor_version: if alamo { low } else { high },
            profile_dbar: data.u16("profile pressure")?,
            park_dbar: data.u16("park pressure")?,
            rise_limit_min: data.u16("rise limit")?,
            fall_limit_min: data.u16("fall limit")?,
            descent_limit: data.u16("descent limit")?,
            drift_min: u32::from(data.u16("drift time")?) * 5,
            starts: alamo.then(|| starts(data)).transpose()?,
            float_type: data.u8("float type")?,
            ascent_cm_s: data.u8("ascent rate")?,
            seeks: data.u16("seeks")?,
            surface_time: data.u16("surface time")?,
            seek_interval_min: data.u16("seek interval")?,
            gains: (block.bytes.len() != V1_2_BYTES).then(|| Gains::read(data)).transpose()?,
            surface_gains: alamo.then(|| Gains::read(data)).transpose()?,
            phase: alamo.then(|| data.u8("mission phase")).transpose()?,
        })
    }
}

pub(super) fn is_bgc(block: &Block<'_>) -> bool {
    block.id == 0xf0 && block.bytes.len() == BGC_BYTES && block.bytes[19] == BGC_TYPE
}
