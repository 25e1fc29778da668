//! The fall, the rise and the pump runs. Version 1 of their blocks counts seconds in 24 bits.

use chrono::{DateTime, Utc};

use super::Header;
use crate::Error;
use crate::bytes::Cursor;
use crate::frame::Block;
use crate::solo2::series::{Pressure, records};
use crate::solo2::{Leg, PumpRun, clock_time};

/// The SOLO-II's format code for the same pump records.
const PUMP_FORMAT: u8 = 1;

/// One part of the fall or the rise.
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

/// One pressure of the fall or the rise.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub struct Reading {
    /// After the start.
    pub seconds: i32,
    /// What the float was doing. The codes differ from one firmware to the next.
    pub phase: Option<u8>,
    pub pressure_counts: Option<i32>,
}

/// One part of a dive's list of pump runs.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub struct PumpRuns {
    pub part: u8,
    /// Only version 1 has it.
    pub start: Option<DateTime<Utc>>,
    pub runs: Vec<TimedRun>,
}

/// One run of the pump.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub struct TimedRun {
    pub run: PumpRun,
    /// After the start. Only version 1 has it.
    pub seconds: Option<i32>,
}

impl Timed {
    pub(super) fn decode(block: &Block<'_>, header: Header) -> Result<Option<Self>, Error> {
        let leg = match header.kind {
            0 => Leg::Rise,
            1 => Leg::Fall,
            _ => return Ok(None),
        };
        let mut data = block.payload();
        let start = clock_time(&mut data, "start time")?;
        let readings = records(data, |data| {
            let seconds = match header.version {
                0 => data.u16("seconds")?.into(),
                _ => data.u24("seconds")?,
            };
            let Pressure { phase, counts: pressure_counts } = Pressure::read(data, true)?;
            Ok(Reading { seconds, phase, pressure_counts })
        })?;
        Ok(Some(Self { leg, part: header.part, start, readings }))
    }
}

impl PumpRuns {
    pub(super) fn decode(block: &Block<'_>, header: Header) -> Result<Self, Error> {
        let is_timed = header.version > 0;
        let mut data = block.payload();
        let start = if is_timed { clock_time(&mut data, "start time")? } else { None };
        let runs = records(data, |data: &mut Cursor<'_>| {
            let run = PumpRun::read(data, PUMP_FORMAT)?;
            let seconds = is_timed.then(|| data.u24("seconds")).transpose()?;
            Ok(TimedRun { run, seconds })
        })?;
        Ok(Self { part: header.part, start, runs })
    }
}
