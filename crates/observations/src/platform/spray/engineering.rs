//! A Spray's engineering lines in physical units.

use sbdshore_archive::Record;
use sbdshore_archive::lines::obsolete::OldEngineering;

use crate::Reading;
use crate::geo::Displacement;

/// The dead reckoning of a line, unless it is by a magnetic compass and so not east and north.
pub(super) fn reckoning(record: &Record) -> Option<Displacement> {
    match record {
        Record::Navigation(line) if line.heading_reference.as_bytes() == b"T" => {
            Some(Displacement {
                east_m: line.dead_reckoning_east_m.into(),
                north_m: line.dead_reckoning_north_m.into(),
            })
        }
        _ => None,
    }
}

/// The readings that an `E` line has no field for, though today's lines have.
pub(super) fn lacking_in(line: &OldEngineering) -> Vec<&'static str> {
    let mut names = vec!["slow_s", "pump_overcurrents"];
    if line.exceptions.is_none() {
        // In older firmware the last fields are absent, or held other things.
        names.extend(["roll_error_deg", "sbd_time_counts", "surface_leave_s", "surface_end_s"]);
        names.extend(["exception_bits", "altimeter_intensity_db"]);
    }
    names
}

pub(super) fn readings(record: &Record) -> Vec<Reading> {
    let tens = |value: u8| f64::from(value) * 10.0;
    match record {
        Record::Communications(line) => vec![
            Reading::new("sbd_tries", line.tries),
            Reading::new("sbd_sent", line.sent),
            Reading::new("sbd_status", line.sbd_status),
            Reading::new("shore_command_status", line.shore_command_status),
            Reading::new("sbd_time_counts", line.sbd_time),
            Reading::new("sbd_wing", line.wing),
        ],
        Record::Flight(line) => vec![
            Reading::new("samples_averaged", line.samples_averaged),
            Reading::new("surface_pressure_counts", line.surface_pressure_counts),
            Reading::new("max_pressure_dbar", line.max_depth_dbar),
            Reading::new("pitch_deg", line.pitch_deg),
            Reading::new("altimeter_m", line.altimeter_m),
            Reading::new("altimeter_intensity_db", line.altimeter_intensity_db),
            Reading::new("roll_error_deg", line.roll_error_deg),
            Reading::new("exception_bits", line.exceptions),
        ],
        Record::Navigation(line) => vec![
            Reading::new("dead_reckoning_east_m", line.dead_reckoning_east_m),
            Reading::new("dead_reckoning_north_m", line.dead_reckoning_north_m),
            Reading::new("waypoint_latitude_deg", line.waypoint_latitude_deg),
            Reading::new("waypoint_longitude_deg", line.waypoint_longitude_deg),
            Reading::new("surface_leave_s", line.surface_leave_s),
            Reading::new("surface_end_s", line.surface_end_s),
            Reading::new("slow_s", line.slow_s),
            match line.heading_reference.as_bytes() {
                b"T" => Reading::new("heading_deg", line.heading_deg),
                b"M" => Reading::new("magnetic_heading_deg", line.heading_deg),
                _ => Reading::new("true_or_magnetic_heading_deg", line.heading_deg),
            },
        ],
        Record::Pump(line) => vec![
            Reading::new("max_pressure_dbar", line.max_depth_dbar),
            Reading::new("battery_v", line.battery_v),
            Reading::new("pump_current_a", line.current_a),
            Reading::new("pump_overcurrents", line.overcurrents),
            Reading::new("pump_peak_time_s", tens(line.peak_current_time_10s)),
            Reading::new("pump_peak_current_a", line.peak_current_a),
            Reading::new("vacuum_inhg", line.vacuum_inhg),
            Reading::new("pump_to_neutral_s", tens(line.pump_to_neutral_10s)),
            Reading::new("pump_after_neutral_s", tens(line.pump_after_neutral_10s)),
        ],
        _ => Vec::new(),
    }
}
