//! What a float is set to do, and how it scales its counts.

use chrono::{DateTime, Utc};
pub use sbdshore_decode::solo2::Scale;

use crate::Text;
use crate::columns::{Bytes, CLOCK, Choice, Int, Rows, Word};
use crate::line::{Column, Fields, Misread};

words! {
    /// Where a dive's gains come from.
    GainSource {
        /// The dive's own mission block states them.
        Reported = "f0",
        /// The float states none, and so has the usual ones.
        Usual = "usual",
        /// The usual ones stand in for a mission block that is lost or unreadable, and may be wrong.
        Assumed = "assumed",
    }
}

/// A gain and then an offset.
struct Pair;

impl Column<Scale> for Pair {
    fn write(&self, scale: &Scale, out: &mut String) {
        Int(5).write(&scale.gain(), out);
        Int(3).write(&scale.offset(), out);
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<Scale, Misread> {
        Scale::new(Int(0).read(name, fields)?, Int(0).read(name, fields)?)
            .ok_or_else(|| Misread::new(name, "0"))
    }
}

line! {
    /// The scales of a dive's counts. It stands right before the dive's `D` and its series.
    Gains = "FG" {
        dive: i32 = Int(4),
        source: GainSource = Choice(7),
        pressure: Scale = Pair,
        temperature: Scale = Pair,
        salinity: Scale = Pair,
    }
}

line! {
    /// The scales of an ALAMO's surface series, which follows it.
    SurfaceGains = "FW" {
        dive: i32 = Int(4),
        pressure: Scale = Pair,
        temperature: Scale = Pair,
        salinity: Scale = Pair,
    }
}

line! {
    /// What the float was told to do on a dive.
    Mission = "FM" {
        dive: i32 = Int(4),
        /// 0 SOLO-II, 1 Deep SOLO, 2 BGC-SOLO, 3 ALAMO.
        float_type: u8 = Int(1),
        major_version: u8 = Int(2),
        minor_version: u8 = Int(2),
        profile_dbar: u16 = Int(4),
        park_dbar: u16 = Int(4),
        rise_limit_min: u16 = Int(4),
        fall_limit_min: u16 = Int(4),
        /// As sent: sources disagree on whether it counts seconds or minutes.
        descent_limit: u16 = Int(4),
        drift_min: u32 = Int(5),
        ascent_cm_s: u8 = Int(2),
        seeks: u16 = Int(2),
        /// As sent. An ALAMO counts seconds.
        surface_time: u16 = Int(4),
        seek_interval_min: u16 = Int(4),
    }
}

line! {
    /// When an ALAMO began each phase of a dive.
    PhaseStarts = "FL" {
        dive: i32 = Int(4),
        mission_phase: u8 = Int(2),
        descent: Option<DateTime<Utc>> = CLOCK,
        drift: Option<DateTime<Utc>> = CLOCK,
        ascent: Option<DateTime<Utc>> = CLOCK,
        surface: Option<DateTime<Utc>> = CLOCK,
    }
}

line! {
    /// The float's settings, sent on request.
    Parameters = "FX" {
        dive: i32 = Int(4),
        parameters: Vec<Parameter> = Rows(3),
    }
}

line! {
    /// One setting.
    Parameter = "fx" {
        name: Text = Word(-6),
        value: i32 = Int(6),
    }
}

line! {
    /// A block sent to try the link: a modulo byte and then filler.
    TestPattern = "FY" {
        dive: i32 = Int(4),
        bytes: Vec<u8> = Bytes,
    }
}
