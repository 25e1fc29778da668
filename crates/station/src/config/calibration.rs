//! A Spray's `[vehicle.calibration]` and `[vehicle.doppler]` tables. What they leave out is usual,
//! or as a file that was taken over has it.

use std::collections::BTreeMap;

use sbdshore_archive::Settings;
use sbdshore_archive::lines::{BackscatterCalibration, Calibration, DopplerSettings};
use serde::Deserialize;

use super::Vehicle;
use super::values::{Given, Plain};

/// Values as a mission file spells them, by dotted key, such as `calibration.salinity.gain`.
pub(crate) type Keys = BTreeMap<String, String>;

/// Defines a table of optional keys, which are the fields of the same names in its target.
macro_rules! table {
    ($name:ident $(<$sensor:ident>)? fills $target:ty { $($key:ident: $type:ty,)* } $($other:ident: $other_type:ty)?) => {
        #[derive(Debug, Clone, Default, PartialEq, Deserialize)]
        #[serde(deny_unknown_fields)]
        pub(super) struct $name {
            $($key: Option<Plain<$type>>,)*
            $($other: $other_type,)?
        }

        impl $(<const $sensor: char>)? Table<$target> for $name {
            fn fill(&self, target: &mut $target) {
                $(target.$key = self.$key.or_use(target.$key);)*
            }

            fn left_out(&self, target: &$target) -> Vec<(&'static str, String)> {
                let values = [$(self.$key.is_none().then(|| (stringify!($key), format!("{:?}", target.$key))),)*];
                values.into_iter().flatten().collect()
            }
        }
    };
}

trait Table<Target>: Clone + Default {
    fn fill(&self, target: &mut Target);
    /// The keys that the table does not have, with their values in `target`.
    fn left_out(&self, target: &Target) -> Vec<(&'static str, String)>;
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

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct CalibrationTable {
    pressure: Option<LinearTable>,
    temperature: Option<LinearTable>,
    salinity: Option<LinearTable>,
    optical: Option<OpticalTable>,
    backscatter: Option<BackscatterTable>,
}

/// What a mission file itself says of a vehicle's header. A value that is written counts, even
/// where it is the default.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct WrittenHeader {
    pub(super) firmware: Option<u16>,
    pub(super) argos_id: Option<u32>,
    pub(super) calibration: Option<Box<CalibrationTable>>,
}

impl WrittenHeader {
    /// Sets the values that are written, and leaves the rest.
    pub(crate) fn apply(&self, settings: &mut Settings) {
        settings.firmware = self.firmware.unwrap_or(settings.firmware);
        settings.argos_id = self.argos_id.or(settings.argos_id);
        let Some(tables) = &self.calibration else { return };
        tables.pressure.iter().for_each(|table| table.fill(&mut settings.pressure));
        tables.temperature.iter().for_each(|table| table.fill(&mut settings.temperature));
        tables.salinity.iter().for_each(|table| table.fill(&mut settings.salinity));
        if let Some(table) = &tables.backscatter {
            table.fill(settings.backscatter.get_or_insert_default());
        }
        if let Some(table) = &tables.optical {
            let optical = settings.optical.get_or_insert_default();
            table.fill(&mut optical.calibration);
            optical.sensor = table.sensor.clone().or_use(optical.sensor.clone());
        }
    }

    /// The keys that are not written, with their values in `settings`.
    pub(super) fn left_out(&self, settings: &Settings) -> Keys {
        let tables = self.calibration.as_deref().cloned().unwrap_or_default();
        let optical = settings.optical.as_ref();
        let mut keys = Keys::new();
        add_left_out(&mut keys, "pressure", &tables.pressure, Some(&settings.pressure));
        add_left_out(&mut keys, "temperature", &tables.temperature, Some(&settings.temperature));
        add_left_out(&mut keys, "salinity", &tables.salinity, Some(&settings.salinity));
        add_left_out(&mut keys, "optical", &tables.optical, optical.map(|it| &it.calibration));
        add_left_out(&mut keys, "backscatter", &tables.backscatter, settings.backscatter.as_ref());
        if let Some(optical) = optical
            && tables.optical.is_none_or(|table| table.sensor.is_none())
        {
            keys.insert("calibration.optical.sensor".to_owned(), optical.sensor.clone());
        }
        if self.firmware.is_none() {
            keys.insert("firmware".to_owned(), format!("{:04}", settings.firmware));
        }
        if let (None, Some(id)) = (self.argos_id, settings.argos_id) {
            keys.insert("argos_id".to_owned(), id.to_string());
        }
        keys
    }
}

fn add_left_out<Target>(
    keys: &mut Keys,
    sensor: &str,
    table: &Option<impl Table<Target>>,
    target: Option<&Target>,
) {
    let Some(target) = target else { return };
    let values = table.clone().unwrap_or_default().left_out(target).into_iter();
    keys.extend(values.map(|(key, value)| (format!("calibration.{sensor}.{key}"), value)));
}

pub(super) fn require_gains(settings: &Settings) -> Result<(), String> {
    let Settings { pressure, temperature, salinity, optical, .. } = settings;
    let optical = optical.as_ref().map(|optical| &optical.calibration);
    let gains = [
        ("pressure", pressure.gain * pressure.lab_gain),
        ("temperature", temperature.gain * temperature.lab_gain),
        ("salinity", salinity.gain * salinity.lab_gain),
        (
            "optical",
            optical.map_or(1.0, |optical| optical.gain * optical.lab_gain * optical.units_per_volt),
        ),
    ];
    match gains.iter().find(|(_, gain)| *gain == 0.0) {
        Some((sensor, _)) => Err(format!(
            "the {sensor} calibration has a gain of 0, which would erase its values; for no correction `lab_gain` is 1"
        )),
        None => Ok(()),
    }
}

impl Vehicle {
    /// The keys that its table would need, to keep what it leaves unsaid as `earlier` has it.
    pub(crate) fn keys_to_keep(&self, earlier: &Settings) -> Keys {
        let own = self.written.left_out(&self.settings);
        let mut keys = self.written.left_out(earlier);
        keys.retain(|key, value| own.get(key) != Some(value));
        keys
    }
}
