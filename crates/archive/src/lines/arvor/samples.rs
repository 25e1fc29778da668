//! What a float has measured. Its ascent is in a `D` line, and the rest is here.

use chrono::{DateTime, Utc};
use serde::Serialize;

use crate::columns::{CLOCK, Choice, Dec, Int, Rows, Trailing};
use crate::line::{Column, Fields, Misread};
use crate::lines::Calibration;

const PRESSURE: Dec = Dec(6, 1);
const THOUSANDTHS: Dec = Dec(7, 3);

/// The scale of the pressure counts in a float's `p` rows. Temperature and salinity have the usual.
pub fn pressure_calibration() -> Calibration<'P'> {
    Calibration { gain: 0.1, ..Calibration::default() }
}

words! {
    /// Where the pressure at which the pump stopped is known from.
    PumpStopSource {
        /// The float's last pumped sample.
        Sample = "sample",
        /// Its setting, and half a decibar.
        Setting = "setting",
        /// The usual setting, and half a decibar.
        Usual = "usual",
    }
}

line! {
    /// The levels of the ascent from this pressure up were taken with the CTD's pump off.
    PumpStop = "NP" {
        dive: i32 = Int(4),
        pressure_dbar: f64 = PRESSURE,
        source: PumpStopSource = Choice(0),
    }
}

/// An oxygen optode's raw readings.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "field names carry their units")]
pub struct Optode {
    pub c1_phase_deg: f64,
    pub c2_phase_deg: f64,
    pub temperature_degc: f64,
}

struct OptodeColumns;

impl Column<Optode> for OptodeColumns {
    fn write(&self, optode: &Optode, out: &mut String) {
        THOUSANDTHS.write(&optode.c1_phase_deg, out);
        THOUSANDTHS.write(&optode.c2_phase_deg, out);
        THOUSANDTHS.write(&optode.temperature_degc, out);
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<Optode, Misread> {
        Ok(Optode {
            c1_phase_deg: THOUSANDTHS.read(name, fields)?,
            c2_phase_deg: THOUSANDTHS.read(name, fields)?,
            temperature_degc: THOUSANDTHS.read(name, fields)?,
        })
    }
}

line! {
    /// The optode's readings on the ascent, with a row for each of the `D` line before it.
    Oxygen = "NO" {
        dive: i32 = Int(4),
        levels: Vec<OxygenLevel> = Rows(4),
    }
}

line! {
    /// The optode at one level.
    OxygenLevel = "no" {
        pressure_dbar: f64 = PRESSURE,
        optode: Option<Optode> = Trailing(OptodeColumns),
    }
}

words! {
    /// The parts of a cycle that have samples, besides the ascent.
    Leg {
        Descent = "descent",
        Drift = "drift",
        NearSurface = "near-surface",
        InAir = "in-air",
    }
}

line! {
    /// The samples of one leg. A descent is in order of pressure, and the others in order of time.
    Series = "ND" {
        dive: i32 = Int(4),
        leg: Leg = Choice(0),
        samples: Vec<Sample> = Rows(4),
    }
}

line! {
    /// One sample.
    Sample = "nd" {
        time: Option<DateTime<Utc>> = CLOCK,
        pressure_dbar: f64 = PRESSURE,
        temperature_degc: f64 = THOUSANDTHS,
        salinity_psu: f64 = THOUSANDTHS,
        optode: Option<Optode> = Trailing(OptodeColumns),
    }
}

words! {
    /// What changed the float's volume.
    Device {
        Valve = "valve",
        Pump = "pump",
    }
}

line! {
    /// Actions of the valve and the pump, in order of time.
    Hydraulics = "NH" {
        dive: i32 = Int(4),
        actions: Vec<Action> = Rows(4),
    }
}

line! {
    /// One action.
    Action = "nh" {
        time: Option<DateTime<Utc>> = CLOCK,
        /// From the start of the mission's day 0.
        elapsed_min: i64 = Int(7),
        device: Device = Choice(5),
        pressure_dbar: i16 = Int(4),
        duration_s: f64 = Dec(6, 2),
    }
}
