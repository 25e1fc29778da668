//! What an ensemble has once. An instrument sends 0 for a sensor that it lacks, which is no value.

use sbdshore_decode::pd0::{Ensemble, Navigation, Nmea};

/// The bits of the `EZ` command.
const DEPTH: u8 = 0x20;
const COMPASS: u8 = 0x10;
const TILT: u8 = 0x0c;
const THERMOMETER: u8 = 0x01;
/// These claim a compass and tilts for their gyro input, whether or not it is wired.
const OCEAN_SURVEYOR_FIRMWARE: [u8; 2] = [14, 23];

/// A quantity that an ensemble has once.
pub struct Sensor {
    /// With its unit, as a CSV column.
    pub column: &'static str,
    pub value: fn(&Ensemble) -> Option<f64>,
}

/// The instrument's own. Without a compass, its heading is the ship's.
pub const SENSORS: [Sensor; 7] = [
    Sensor { column: "heading_deg", value: |it| heading_deg(it).or_else(|| ship_heading_deg(it)) },
    Sensor { column: "pitch_deg", value: |it| tilt_deg(it, it.variable.pitch_cdeg) },
    Sensor { column: "roll_deg", value: |it| tilt_deg(it, it.variable.roll_cdeg) },
    Sensor {
        column: "transducer_depth_m",
        value: |it| Some(measured(it, DEPTH, it.variable.depth_dm.into())? / 10.0),
    },
    Sensor {
        column: "pressure_dbar",
        value: |it| Some(measured(it, DEPTH, it.variable.pressure_dapa?)? / 1e3),
    },
    Sensor {
        column: "temperature_degc",
        value: |it| Some(measured(it, THERMOMETER, it.variable.temperature_cdegc.into())? / 100.0),
    },
    Sensor {
        column: "sound_speed_m_s",
        value: |it| Some(it.variable.sound_speed_m_s).filter(|&speed| speed != 0).map(f64::from),
    },
];

/// What is needed besides to turn beams into currents.
pub const GEOMETRY: [Sensor; 4] = [
    Sensor { column: "beam_angle_deg", value: |it| it.fixed.beam_angle_deg.map(f64::from) },
    Sensor { column: "ship_heading_deg", value: ship_heading_deg },
    Sensor { column: "ship_pitch_deg", value: |it| of_ship(it, |ship| ship.pitch_cdeg) },
    Sensor { column: "ship_roll_deg", value: |it| of_ship(it, |ship| ship.roll_cdeg) },
];

fn has_sensor(ensemble: &Ensemble, bits: u8) -> bool {
    let (fixed, variable) = (&ensemble.fixed, &ensemble.variable);
    let is_unwired = bits & (COMPASS | TILT) != 0
        && OCEAN_SURVEYOR_FIRMWARE.contains(&fixed.firmware_version)
        && (variable.heading_cdeg, variable.pitch_cdeg, variable.roll_cdeg) == (0, 0, 0);
    fixed.sensor_source_bits & !fixed.absent_sensor_bits & bits != 0 && !is_unwired
}

/// Any other value than 0 was given to the instrument, as a glider gives its own attitude.
fn measured(ensemble: &Ensemble, sensor: u8, stored: i32) -> Option<f64> {
    (stored != 0 || has_sensor(ensemble, sensor)).then_some(stored.into())
}

fn heading_deg(ensemble: &Ensemble) -> Option<f64> {
    Some(measured(ensemble, COMPASS, ensemble.variable.heading_cdeg.into())? / 100.0)
}

fn tilt_deg(ensemble: &Ensemble, cdeg: i16) -> Option<f64> {
    let is_level = (ensemble.variable.pitch_cdeg, ensemble.variable.roll_cdeg) == (0, 0);
    (!is_level || has_sensor(ensemble, TILT)).then(|| f64::from(cdeg) / 100.0)
}

fn of_ship(ensemble: &Ensemble, cdeg: fn(&Navigation) -> Option<i32>) -> Option<f64> {
    Some(f64::from(cdeg(ensemble.navigation.as_ref()?)?) / 100.0)
}

/// From VmDas, or else from WinRiver's last heading.
fn ship_heading_deg(ensemble: &Ensemble) -> Option<f64> {
    let from_gyro = |message: &Nmea| match message {
        Nmea::Hdt(heading) => heading.heading_deg,
        _ => None,
    };
    of_ship(ensemble, |ship| ship.heading_cdeg)
        .or_else(|| ensemble.nmea.iter().rev().find_map(from_gyro))
}
