//! Checksums of the configuration, which the store keeps to tell when it has changed.
//!
//! The text behind them is a stored format, so it is written out here and follows no type. A new
//! setting is appended, and only where it is not at its default.

use chrono::{DateTime, SecondsFormat, Utc};
use sbdshore_archive::lines::{BackscatterCalibration, Calibration, DopplerSettings};
use sbdshore_archive::{Dialect, Optical, Settings};
use sbdshore_decode::join::Framing;

use super::{Config, Vehicle};

impl Vehicle {
    /// Changes whenever the same mail might give other lines.
    pub(crate) fn fingerprint(&self) -> u32 {
        let mut text = format!(
            "{} {} {} {} {} {}",
            self.mission_line(),
            self.platform,
            framing(self.framing),
            self.join_within,
            self.settle,
            settings(&self.settings)
        );
        if let Some(model) = self.settings.model
            && Some(&model.name()) != self.platform.models().first()
        {
            text += &format!(" model {}", model.name());
        }
        if let Some(layout) = &self.settings.layout {
            text += &format!(" layout {:08x}", layout.digest());
        }
        crc32fast::hash(text.as_bytes())
    }
}

impl Config {
    /// Changes whenever a session might be routed elsewhere.
    pub(crate) fn routing_fingerprint(&self) -> String {
        let mut hasher = crc32fast::Hasher::new();
        for vehicle in self.vehicles() {
            hasher.update(claim(vehicle).as_bytes());
        }
        format!("{:08x} {}", hasher.finalize(), self.max_unassigned_modems)
    }

    /// Changes whenever a header's key is written or removed, which matters to a file that was
    /// taken over even where the key has its default value.
    pub(crate) fn written_keys_fingerprint(&self) -> String {
        let mut hasher = crc32fast::Hasher::new();
        for vehicle in self.vehicles().iter().filter(|it| it.platform.takes_calibration()) {
            hasher.update(vehicle.label().as_bytes());
            let left_out = vehicle.written.left_out(&vehicle.settings);
            left_out.keys().for_each(|key| hasher.update(key.as_bytes()));
        }
        format!("{:08x}", hasher.finalize())
    }
}

fn claim(vehicle: &Vehicle) -> String {
    let file = optional(vehicle.mission.as_ref(), |mission| {
        format!("Vehicle {{ mission: {:?}, serial: {} }}", mission.key, vehicle.serial())
    });
    let time = |time: DateTime<Utc>| time.to_rfc3339_opts(SecondsFormat::AutoSi, true);
    format!(
        "{file} {} {} {} {} {}",
        vehicle.platform,
        optional(vehicle.imei, |imei| format!("Imei({})", i64::from(imei))),
        framing(vehicle.framing),
        optional(vehicle.start, time),
        optional(vehicle.end, time)
    )
}

fn optional<T>(value: Option<T>, text: impl FnOnce(T) -> String) -> String {
    value.map_or_else(|| "None".to_owned(), |value| format!("Some({})", text(value)))
}

fn framing(framing: Framing) -> &'static str {
    match framing {
        Framing::Parcel => "Parcel",
        Framing::Momsn => "Momsn",
        _ => "Single",
    }
}

fn settings(settings: &Settings) -> String {
    let dialect = match settings.dialect {
        Dialect::Scripps2019 => "Scripps2019",
        _ => "Scripps2007",
    };
    format!(
        "Settings {{ serial: {}, dialect: {dialect}, firmware: {}, argos_id: {}, pressure: {}, \
         temperature: {}, salinity: {}, optical: {}, backscatter: {}, doppler: {}, \
         engineering_series: {} }}",
        settings.serial,
        settings.firmware,
        optional(settings.argos_id, |id| id.to_string()),
        calibration(&settings.pressure),
        calibration(&settings.temperature),
        calibration(&settings.salinity),
        optional(settings.optical.as_ref(), optical),
        optional(settings.backscatter.as_ref(), backscatter),
        optional(settings.doppler.as_ref(), doppler),
        optional(settings.engineering_series, |id| id.to_string()),
    )
}

fn calibration<const SENSOR: char>(line: &Calibration<SENSOR>) -> String {
    format!(
        "Calibration {{ offset: {:?}, gain: {:?}, lab_offset: {:?}, lab_gain: {:?} }}",
        line.offset, line.gain, line.lab_offset, line.lab_gain
    )
}

fn optical(Optical { sensor, calibration: line, .. }: &Optical) -> String {
    format!(
        "Optical {{ sensor: {sensor:?}, calibration: OpticalCalibration {{ offset: {:?}, \
         gain: {:?}, hardware_gain: {}, units_per_volt: {:?}, lab_offset: {:?}, lab_gain: {:?} }} }}",
        line.offset,
        line.gain,
        line.hardware_gain,
        line.units_per_volt,
        line.lab_offset,
        line.lab_gain
    )
}

fn backscatter(line: &BackscatterCalibration) -> String {
    format!(
        "BackscatterCalibration {{ first_bin: {}, last_bin: {}, lab_offset: {:?}, lab_gain: {:?}, \
         blanking_m: {:?}, absorption_db_per_m: {:?} }}",
        line.first_bin,
        line.last_bin,
        line.lab_offset,
        line.lab_gain,
        line.blanking_m,
        line.absorption_db_per_m
    )
}

fn doppler(line: &DopplerSettings) -> String {
    format!(
        "DopplerSettings {{ dive: 0, cells: {}, cell_size_m: {}, pulse_length_m: {}, \
         min_snr_counts: {}, first_cell_m: {:?}, velocity_offset_bins: {}, \
         backscatter_offset_bins: {}, amplitude_offset_bins: {} }}",
        line.cells,
        line.cell_size_m,
        line.pulse_length_m,
        line.min_snr_counts,
        line.first_cell_m,
        line.velocity_offset_bins,
        line.backscatter_offset_bins,
        line.amplitude_offset_bins
    )
}
