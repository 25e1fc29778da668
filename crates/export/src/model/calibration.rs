//! From counts to physical values.

use sbdshore_archive::Record;
use sbdshore_archive::lines::solo2::{self, Solo2Record};
use sbdshore_archive::lines::{Calibration, OpticalCalibration};

use super::tidy;

/// `offset + gain * counts`, then the lab's correction.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Scale {
    offset: f64,
    gain: f64,
    lab_offset: f64,
    lab_gain: f64,
}

impl Scale {
    /// A count of 0 is no value.
    pub(super) fn apply(self, counts: i32) -> Option<f64> {
        let factory = self.offset + self.gain * f64::from(counts);
        let value = tidy(self.lab_offset + self.lab_gain * factory);
        (counts != 0 && value.is_finite()).then_some(value)
    }
}

impl<const SENSOR: char> From<Calibration<SENSOR>> for Scale {
    fn from(line: Calibration<SENSOR>) -> Self {
        let Calibration { offset, gain, lab_offset, lab_gain, .. } = line;
        Self { offset, gain, lab_offset, lab_gain }
    }
}

impl From<&OpticalCalibration> for Scale {
    fn from(line: &OpticalCalibration) -> Self {
        let OpticalCalibration { offset, gain, lab_offset, .. } = *line;
        Self { offset, gain, lab_offset, lab_gain: line.lab_gain * line.units_per_volt }
    }
}

impl From<solo2::Scale> for Scale {
    fn from(pair: solo2::Scale) -> Self {
        let (offset, gain) = (-f64::from(pair.offset()), f64::from(pair.gain()).recip());
        Self { offset, gain, lab_offset: 0.0, lab_gain: 1.0 }
    }
}

/// What a glider's pressure sensor read at the surface before a dive.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) enum Surface {
    #[default]
    NotSent,
    Counts(i32),
    /// Its line is damaged. The calibration's offset in its place would be a wrong pressure.
    Unreadable,
}

/// The calibration in force at one place in a file. A sensor whose line is damaged has none.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Scales {
    pub(super) pressure: Option<Scale>,
    pub(super) temperature: Option<Scale>,
    pub(super) salinity: Option<Scale>,
    pub(super) optical: Option<Scale>,
    /// The lab's correction of backscatter in dB.
    pub(super) backscatter: Option<Correction>,
    /// Whether the file has stated the calibration of pressure, temperature and salinity.
    stated: [bool; 3],
}

/// `offset + gain * value`
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Correction {
    pub(super) offset: f64,
    pub(super) gain: f64,
}

impl Default for Scales {
    fn default() -> Self {
        Self {
            pressure: Some(Calibration::<'P'>::default().into()),
            temperature: Some(Calibration::<'T'>::default().into()),
            salinity: Some(Calibration::<'S'>::default().into()),
            optical: None,
            backscatter: Some(Correction { offset: 0.0, gain: 1.0 }),
            stated: [false; 3],
        }
    }
}

impl Scales {
    /// Takes in a line, if it is a calibration.
    pub(super) fn update(&mut self, record: &Record) {
        match record {
            // A block starts here, and may be one without these sensors.
            Record::Vehicle(_) => {
                (self.optical, self.backscatter) = (None, Self::default().backscatter);
            }
            Record::PressureCalibration(line) => {
                (self.pressure, self.stated[0]) = (Some((*line).into()), true);
            }
            Record::TemperatureCalibration(line) => {
                (self.temperature, self.stated[1]) = (Some((*line).into()), true);
            }
            Record::SalinityCalibration(line) => {
                (self.salinity, self.stated[2]) = (Some((*line).into()), true);
            }
            Record::Solo2(Solo2Record::FloatGains(line)) => {
                [self.pressure, self.temperature, self.salinity] =
                    [line.pressure, line.temperature, line.salinity].map(|pair| Some(pair.into()));
                self.stated = [true; 3];
            }
            Record::OpticalCalibration(line) => self.optical = Some(line.into()),
            Record::BackscatterCalibration(line) => {
                self.backscatter =
                    Some(Correction { offset: line.lab_offset, gain: line.lab_gain });
            }
            _ => {}
        }
    }

    /// Takes in the tag of a damaged line.
    pub(super) fn forget(&mut self, tag: &str) {
        match tag {
            "CP12" => (self.pressure, self.stated[0]) = (None, true),
            "CT22" => (self.temperature, self.stated[1]) = (None, true),
            "CS32" => (self.salinity, self.stated[2]) = (None, true),
            "FG" => ["CP12", "CT22", "CS32"].into_iter().for_each(|tag| self.forget(tag)),
            "CO44" => self.optical = None,
            "CD58" => self.backscatter = None,
            _ => {}
        }
    }

    pub(super) fn are_stated(&self) -> bool {
        self.stated == [true; 3]
    }

    /// The surface reading takes the place of the factory's offset.
    pub(super) fn pressure_dbar(&self, counts: i32, surface: Surface) -> Option<f64> {
        let scale = self.pressure?;
        match surface {
            Surface::NotSent => scale.apply(counts),
            Surface::Counts(surface) => {
                Scale { offset: -scale.gain * f64::from(surface), ..scale }.apply(counts)
            }
            Surface::Unreadable => None,
        }
    }
}
