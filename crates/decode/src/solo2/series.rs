//! Blocks of fixed records: fall, rise and surface series, pump runs and valve openings.

use chrono::{DateTime, Utc};

use super::clock_time;
use crate::Error;
use crate::bytes::Cursor;
use crate::frame::Block;

/// The part of a cycle that a timed series covers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Leg {
    Fall,
    Rise,
    /// An ALAMO's stay at the surface, which has gains of its own.
    Surface,
}

/// One part of a series against time.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub struct Timed {
    pub leg: Leg,
    pub part: u8,
    /// `None` if the float's clock was not set.
    pub start: Option<DateTime<Utc>>,
    /// In wire order.
    pub readings: Vec<Reading>,
}

/// One record of a timed series. What its format lacks, or the float marks invalid, is `None`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub struct Reading {
    /// After the start. In V1.6 it wraps at 65,536.
    pub seconds: u16,
    /// What the float was doing. The codes differ from one kind of float to the next.
    pub phase: Option<u8>,
    pub pressure_counts: Option<i32>,
    pub temperature_counts: Option<i32>,
    pub salinity_counts: Option<i32>,
}

/// One part of a dive's list of pump runs.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub struct PumpRuns {
    pub part: u8,
    pub runs: Vec<PumpRun>,
}

/// One run of the buoyancy pump.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names carry their units")]
pub struct PumpRun {
    pub phase: Option<u8>,
    pub pressure_counts: Option<i32>,
    pub duration_s: i16,
    pub battery_cv: u16,
    pub current_ma: u16,
    pub vacuum: PumpVacuum,
}

/// The vacuum during a pump run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum PumpVacuum {
    /// In a unit that is not published.
    Counts {
        /// Just after the pump starts.
        start: u8,
        /// Just before it stops.
        end: u8,
    },
    /// In hundredths of an inch of mercury.
    Cinhg(u16),
}

/// One part of an ALAMO's list of valve openings.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub struct ValveOpenings {
    pub part: u8,
    pub openings: Vec<ValveOpening>,
}

/// One opening of the valve.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names carry their units")]
pub struct ValveOpening {
    pub phase: Option<u8>,
    pub pressure_counts: Option<i32>,
    pub duration_s: i16,
    pub vacuum_cinhg: u16,
}

impl Timed {
    pub(super) fn decode(block: &Block<'_>, format: u8) -> Result<Self, Error> {
        let leg = match block.id >> 4 {
            0x4 => Leg::Fall,
            0x5 => Leg::Rise,
            _ => Leg::Surface,
        };
        let mut data = block.payload();
        let start = clock_time(&mut data, "start time")?;
        let readings = records(data, |data| {
            let seconds = data.u16("seconds")?;
            let Pressure { phase, counts: pressure_counts } = Pressure::read(data, format > 0)?;
            let mut sensor = |field| if format == 2 { counts(data, field) } else { Ok(None) };
            let (temperature_counts, salinity_counts) =
                (sensor("temperature")?, sensor("salinity")?);
            Ok(Reading { seconds, phase, pressure_counts, temperature_counts, salinity_counts })
        })?;
        Ok(Self { leg, part: block.id & 0xf, start, readings })
    }
}

impl PumpRuns {
    pub(super) fn decode(block: &Block<'_>, format: u8) -> Result<Self, Error> {
        let runs = records(block.payload(), |data| PumpRun::read(data, format))?;
        Ok(Self { part: block.id & 0xf, runs })
    }
}

impl PumpRun {
    pub(crate) fn read(data: &mut Cursor<'_>, format: u8) -> Result<Self, Error> {
        let Pressure { phase, counts: pressure_counts } = Pressure::read(data, format > 0)?;
        Ok(Self {
            phase,
            pressure_counts,
            duration_s: data.i16("run time")?,
            battery_cv: data.u16("battery")?,
            current_ma: data.u16("current")?,
            vacuum: match format {
                2 => PumpVacuum::Cinhg(data.u16("vacuum")?),
                _ => PumpVacuum::Counts { start: data.u8("vacuum")?, end: data.u8("vacuum")? },
            },
        })
    }
}

impl ValveOpenings {
    pub(super) fn decode(block: &Block<'_>) -> Result<Self, Error> {
        let mut data = block.payload();
        let part = data.u8("part")? & 0xf;
        let openings = records(data, |data| {
            let Pressure { phase, counts: pressure_counts } = Pressure::read(data, true)?;
            let (duration_s, vacuum_cinhg) = (data.i16("open time")?, data.u16("vacuum")?);
            Ok(ValveOpening { phase, pressure_counts, duration_s, vacuum_cinhg })
        })?;
        Ok(Self { part, openings })
    }
}

/// A last record that is cut short refuses them all, since it shows that their size is another.
pub(crate) fn records<T>(
    mut data: Cursor<'_>,
    read: impl Fn(&mut Cursor<'_>) -> Result<T, Error>,
) -> Result<Vec<T>, Error> {
    std::iter::from_fn(|| (!data.rest().is_empty()).then(|| read(&mut data))).collect()
}

/// All ones is the float's mark for no reading.
fn counts(data: &mut Cursor<'_>, field: &'static str) -> Result<Option<i32>, Error> {
    data.u16(field).map(|counts| (counts != u16::MAX).then_some(counts.into()))
}

pub(crate) struct Pressure {
    pub(crate) phase: Option<u8>,
    pub(crate) counts: Option<i32>,
}

impl Pressure {
    /// Later formats put a four-bit phase before 20 bits of pressure.
    pub(crate) fn read(data: &mut Cursor<'_>, with_phase: bool) -> Result<Self, Error> {
        const MASK: i32 = 0xf_ffff;
        if !with_phase {
            return Ok(Self { phase: None, counts: counts(data, "pressure")? });
        }
        let word = data.u24("pressure")?;
        let counts = Some(word & MASK).filter(|&counts| counts != MASK);
        Ok(Self { phase: Some((word >> 20) as u8), counts })
    }
}
