//! From counts to physical values.

use std::fmt;

use sbdshore_archive::Record;
use sbdshore_archive::lines::{self, OpticalCalibration};

use crate::variable::{OPTICAL, PRESSURE, SALINITY, TEMPERATURE};
use crate::{Variable, tidy};

/// `offset + gain * counts`, then the lab's correction.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Scale {
    offset: f64,
    gain: f64,
    lab_offset: f64,
    lab_gain: f64,
}

impl Scale {
    /// With no correction.
    pub(crate) fn new(offset: f64, gain: f64) -> Self {
        Self { offset, gain, lab_offset: 0.0, lab_gain: 1.0 }
    }

    /// A count of 0 is no value.
    #[inline]
    pub(crate) fn apply(self, counts: i32) -> Option<f64> {
        let factory = self.offset + self.gain * f64::from(counts);
        let value = tidy(self.lab_offset + self.lab_gain * factory);
        (counts != 0 && value.is_finite()).then_some(value)
    }
}

impl<const SENSOR: char> From<lines::Calibration<SENSOR>> for Scale {
    fn from(line: lines::Calibration<SENSOR>) -> Self {
        let lines::Calibration { offset, gain, lab_offset, lab_gain, .. } = line;
        Self { offset, gain, lab_offset, lab_gain }
    }
}

impl From<&OpticalCalibration> for Scale {
    fn from(line: &OpticalCalibration) -> Self {
        let OpticalCalibration { offset, gain, lab_offset, .. } = *line;
        Self { offset, gain, lab_offset, lab_gain: line.lab_gain * line.units_per_volt }
    }
}

/// How one variable of a profile was scaled. It is shown as an equation.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct AppliedScale {
    pub(crate) variable: &'static Variable,
    scale: Scale,
    is_zeroed_at_surface: bool,
}

impl fmt::Display for AppliedScale {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Scale { offset, gain, lab_offset, lab_gain } = self.scale;
        write!(f, "{} = {lab_offset} + {lab_gain} * ", self.variable.name)?;
        if self.is_zeroed_at_surface {
            write!(f, "{gain} * (counts - surface_pressure_counts)")
        } else {
            write!(f, "({offset} + {gain} * counts)")
        }
    }
}

/// What a glider's pressure sensor read at the surface before a dive.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Surface {
    NotSent,
    Counts(i32),
    /// Its line is damaged. The calibration's offset in its place would be a wrong pressure.
    Unreadable,
}

/// What a file has said of the scale of one of a CTD's sensors.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Stated {
    /// The usual scale stands in.
    No(Scale),
    Yes(Scale),
    Damaged,
}

impl Stated {
    fn of(line: impl Into<Scale>) -> Self {
        Self::Yes(line.into())
    }

    pub(crate) fn scale(self) -> Option<Scale> {
        match self {
            Self::No(scale) | Self::Yes(scale) => Some(scale),
            Self::Damaged => None,
        }
    }
}

/// The calibration in force at one place in a file. A sensor whose line is damaged has none.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Calibration {
    pub(crate) pressure: Stated,
    pub(crate) temperature: Stated,
    pub(crate) salinity: Stated,
    pub(crate) optical: Option<Scale>,
    /// The lab's correction of backscatter in dB.
    pub(crate) backscatter: Option<Correction>,
}

/// `offset + gain * value`
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Correction {
    pub(crate) offset: f64,
    pub(crate) gain: f64,
}

impl Default for Calibration {
    fn default() -> Self {
        Self {
            pressure: Stated::No(lines::Calibration::<'P'>::default().into()),
            temperature: Stated::No(lines::Calibration::<'T'>::default().into()),
            salinity: Stated::No(lines::Calibration::<'S'>::default().into()),
            optical: None,
            backscatter: Some(Correction { offset: 0.0, gain: 1.0 }),
        }
    }
}

impl Calibration {
    /// Takes in a header line, if it is a calibration.
    pub(crate) fn update(&mut self, record: &Record) {
        match record {
            // A block starts here, and may be one without these sensors.
            Record::Vehicle(_) => {
                self.optical = None;
                self.backscatter = Self::default().backscatter;
            }
            Record::PressureCalibration(line) => self.pressure = Stated::of(*line),
            Record::TemperatureCalibration(line) => self.temperature = Stated::of(*line),
            Record::SalinityCalibration(line) => self.salinity = Stated::of(*line),
            Record::OpticalCalibration(line) => self.optical = Some(line.into()),
            Record::BackscatterCalibration(line) => {
                self.backscatter =
                    Some(Correction { offset: line.lab_offset, gain: line.lab_gain });
            }
            _ => {}
        }
    }

    /// Takes in the tag of a damaged line.
    pub(crate) fn forget(&mut self, tag: &str) {
        match tag {
            "CP12" => self.pressure = Stated::Damaged,
            "CT22" => self.temperature = Stated::Damaged,
            "CS32" => self.salinity = Stated::Damaged,
            "CO44" => self.optical = None,
            "CD58" => self.backscatter = None,
            _ => {}
        }
    }

    /// Whether the file has had a line for each of pressure, temperature and salinity.
    pub(crate) fn is_stated(&self) -> bool {
        ![self.pressure, self.temperature, self.salinity]
            .iter()
            .any(|it| matches!(it, Stated::No(_)))
    }

    pub(crate) fn applied(&self, surface: Surface) -> impl Iterator<Item = AppliedScale> {
        let scales = [
            (&*PRESSURE, self.pressure.scale(), surface != Surface::NotSent),
            (&*TEMPERATURE, self.temperature.scale(), false),
            (&*SALINITY, self.salinity.scale(), false),
            (&*OPTICAL, self.optical, false),
        ];
        scales.into_iter().filter_map(|(variable, scale, is_zeroed_at_surface)| {
            Some(AppliedScale { variable, scale: scale?, is_zeroed_at_surface })
        })
    }

    /// The surface reading takes the place of the factory's offset.
    pub(crate) fn pressure_scale(&self, surface: Surface) -> Option<Scale> {
        let scale = self.pressure.scale()?;
        match surface {
            Surface::NotSent => Some(scale),
            Surface::Counts(surface) => {
                Some(Scale { offset: -scale.gain * f64::from(surface), ..scale })
            }
            Surface::Unreadable => None,
        }
    }
}
