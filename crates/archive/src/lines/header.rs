//! The lines at the head of a file.

use serde::Serialize;

use crate::Text;
use crate::columns::{Exact, Int, Labelled, Rest, Word, ZeroInt};
use crate::line::{Column, Fields, LINE_END, Line, Misread};

line! {
    /// The stamp of a program that wrote the file again.
    Modification = "MOD" {
        version: Text = Word(0),
        action: Text = Rest,
    }
}

impl Modification {
    /// Says that the program of `version` did `action`.
    pub fn new(version: &str, action: &str) -> Self {
        Self { version: version.into(), action: action.into() }
    }
}

line! {
    /// The mission.
    Mission = "MD" {
        /// The deployment's `yy/mm:nn`.
        id: Text = Word(0),
        name: Text = Word(-8),
        description: Text = Rest,
    }
}

impl Mission {
    /// A mission's line.
    pub fn new(id: &str, name: &str, description: &str) -> Self {
        Self { id: id.into(), name: name.into(), description: description.into() }
    }
}

line! {
    /// A Spray's make-up.
    Vehicle = "VN" {
        serial: u32 = Int(4),
        sensors: u8 = Int(2),
        ctd_type: u8 = Int(1),
        /// Year and month, such as 610.
        firmware: u16 = ZeroInt(4),
    }
}

line! {
    /// The kind of optical sensor, such as `FLUOR` or `OBS`.
    OpticalSensor = "VO" {
        sensor: Text = Rest,
    }
}

line! {
    /// The Argos beacon.
    Argos = "VA" {
        argos_id: u32 = Labelled(Int(0), "Argos ID"),
    }
}

/// The calibration of pressure (`'P'`), temperature (`'T'`) or salinity (`'S'`):
/// `lab_offset + lab_gain * (offset + gain * counts)`. The default is the usual one.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the formula names them")]
pub struct Calibration<const SENSOR: char> {
    pub offset: f64,
    pub gain: f64,
    pub lab_offset: f64,
    pub lab_gain: f64,
}

impl<const SENSOR: char> Calibration<SENSOR> {
    const TAG: &'static str = match SENSOR {
        'P' => "CP12",
        'T' => "CT22",
        _ => "CS32",
    };
}

impl<const SENSOR: char> Default for Calibration<SENSOR> {
    fn default() -> Self {
        let (offset, gain) = match SENSOR {
            'P' => (-10.0, 0.04),
            'T' => (-5.0, 0.001),
            _ => (-1.0, 0.001),
        };
        Self { offset, gain, lab_offset: 0.0, lab_gain: 1.0 }
    }
}

impl<const SENSOR: char> Line for Calibration<SENSOR> {
    fn has_tag(tag: &str) -> bool {
        tag == Self::TAG
    }

    fn write(&self, out: &mut String) {
        out.push_str(Self::TAG);
        Exact(8, 3).write(&self.offset, out);
        Exact(7, 3).write(&self.gain, out);
        Exact(9, 4).write(&self.lab_offset, out);
        Exact(8, 4).write(&self.lab_gain, out);
        out.push_str(LINE_END);
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Misread> {
        let mut next = |name| Exact(0, 0).read(name, fields);
        Ok(Self {
            offset: next("offset")?,
            gain: next("gain")?,
            lab_offset: next("lab_offset")?,
            lab_gain: next("lab_gain")?,
        })
    }
}

line! {
    /// `lab_offset + lab_gain * units_per_volt * (offset + gain * counts)`
    OpticalCalibration = "CO44" {
        offset: f64 = Exact(8, 3),
        gain: f64 = Exact(7, 3),
        /// As set in the lab. It is already part of `units_per_volt`.
        hardware_gain: u16 = Int(3),
        units_per_volt: f64 = Exact(8, 2),
        lab_offset: f64 = Exact(8, 4),
        lab_gain: f64 = Exact(8, 4),
    }
}

impl Default for OpticalCalibration {
    fn default() -> Self {
        Self {
            offset: 0.0,
            gain: 0.001,
            hardware_gain: 10,
            units_per_volt: 3.0,
            lab_offset: 0.0,
            lab_gain: 1.0,
        }
    }
}

line! {
    /// How the Doppler profiler's backscatter is averaged and corrected.
    BackscatterCalibration = "CD58" {
        first_bin: u16 = Int(8),
        last_bin: u16 = Int(3),
        lab_offset: f64 = Exact(9, 4),
        lab_gain: f64 = Exact(8, 4),
        blanking_m: f64 = Exact(5, 2),
        absorption_db_per_m: f64 = Exact(5, 2),
    }
}

impl Default for BackscatterCalibration {
    fn default() -> Self {
        Self {
            first_bin: 2,
            last_bin: 3,
            lab_offset: 0.0,
            lab_gain: 1.0,
            blanking_m: 2.0,
            absorption_db_per_m: 0.22,
        }
    }
}
