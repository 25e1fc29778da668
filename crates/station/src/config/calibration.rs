//! A Spray's `[vehicle.calibration]` and `[vehicle.doppler]` tables. What they leave out is usual.

use sbdshore_archive::lines::{BackscatterCalibration, Calibration, DopplerSettings};
use sbdshore_archive::{Optical, Settings};
use serde::Deserialize;

use super::values::{Given, Plain};

/// Defines a table of optional keys, and `fill`, which sets the fields of the same names.
macro_rules! table {
    ($name:ident $(<$sensor:ident>)? fills $target:ty { $($key:ident: $type:ty,)* } $($other:ident: $other_type:ty)?) => {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        pub(super) struct $name {
            $($key: Option<Plain<$type>>,)*
            $($other: $other_type,)?
        }

        impl $name {
            fn fill $(<const $sensor: char>)? (&self, target: &mut $target) {
                $(target.$key = self.$key.or_use(target.$key);)*
            }
        }
    };
}

table!(LinearTable<SENSOR> fills Calibration<SENSOR> { offset: f64, gain: f64, lab_offset: f64, lab_gain: f64, });

table!(OpticalTable fills sbdshore_archive::lines::OpticalCalibration {
    offset: f64, gain: f64, hardware_gain: u16, units_per_volt: f64, lab_offset: f64, lab_gain: f64,
} sensor: Option<Plain<String>>);

table!(BackscatterTable fills BackscatterCalibration {
    first_bin: u16, last_bin: u16, lab_offset: f64, lab_gain: f64, blanking_m: f64, absorption_db_per_m: f64,
});

table!(DopplerTable fills DopplerSettings {
    cells: u8, cell_size_m: u8, pulse_length_m: u8, min_snr_counts: u8, first_cell_m: f64,
    velocity_offset_bins: u8, backscatter_offset_bins: u8, amplitude_offset_bins: u8,
});

impl DopplerTable {
    pub(super) fn build(self) -> DopplerSettings {
        let mut settings = DopplerSettings::default();
        self.fill(&mut settings);
        settings
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct CalibrationTable {
    pressure: Option<LinearTable>,
    temperature: Option<LinearTable>,
    salinity: Option<LinearTable>,
    optical: Option<OpticalTable>,
    backscatter: Option<BackscatterTable>,
}

impl CalibrationTable {
    pub(super) fn apply(self, settings: &mut Settings) -> Result<(), String> {
        self.pressure.iter().for_each(|table| table.fill(&mut settings.pressure));
        self.temperature.iter().for_each(|table| table.fill(&mut settings.temperature));
        self.salinity.iter().for_each(|table| table.fill(&mut settings.salinity));
        self.backscatter
            .iter()
            .for_each(|table| table.fill(settings.backscatter.insert(Default::default())));
        if let Some(table) = self.optical {
            let optical = settings.optical.insert(Optical::default());
            table.fill(&mut optical.calibration);
            optical.sensor = table.sensor.or_use(optical.sensor.clone());
        }
        let Settings { pressure, temperature, salinity, optical, .. } = settings;
        let optical = optical.as_ref().map(|optical| &optical.calibration);
        let gains = [
            ("pressure", pressure.gain * pressure.lab_gain),
            ("temperature", temperature.gain * temperature.lab_gain),
            ("salinity", salinity.gain * salinity.lab_gain),
            (
                "optical",
                optical.map_or(1.0, |optical| {
                    optical.gain * optical.lab_gain * optical.units_per_volt
                }),
            ),
        ];
        match gains.iter().find(|(_, gain)| *gain == 0.0) {
            Some((sensor, _)) => Err(format!(
                "the {sensor} calibration has a gain of 0, which would erase its values; for no correction `lab_gain` is 1"
            )),
            None => Ok(()),
        }
    }
}
