//! The four lines of an engineering block.

use sbdshore_decode::spray::{Altimeter, Engineering};

use crate::Record;
use crate::columns::as_printed;
use crate::lines::{Communications, Flight, Navigation, Pump};

pub(super) fn records(block: &Engineering) -> [Record; 4] {
    let dive = block.dive.into();
    let max_depth_dbar = block.max_depth_dbar.into();
    let hundredths = |value: i32| f64::from(value) / 100.0;
    // Halves go to the even neighbour, as in C's `%.0f`.
    let rounded = |value: f64| value.round_ties_even() as i32;
    let (altimeter_m, altimeter_intensity_db) = match block.altimeter {
        Altimeter::Doppler { range_m, intensity_counts } => {
            (range_m.into(), rounded(f64::from(intensity_counts) * 0.43))
        }
        Altimeter::Tritech { counts } => (rounded(f64::from(counts) * 0.02), 0),
    };
    [
        Record::Communications(Communications {
            dive,
            tries: block.sbd_tries,
            sent: block.sbd_sent,
            sbd_status: block.sbd_status,
            shore_command_status: block.shore_command_status,
            sbd_time: block.sbd_time.into(),
            wing: block.sbd_wing,
        }),
        Record::Flight(Flight {
            dive,
            samples_averaged: block.samples_averaged,
            surface_pressure_counts: block.surface_pressure_counts.into(),
            max_depth_dbar,
            pitch_deg: block.pitch_deg.into(),
            altimeter_m,
            altimeter_intensity_db,
            roll_error_deg: as_printed(f64::from(block.roll_error_counts) / 1.92, 1),
            exceptions: block.exceptions,
        }),
        Record::Navigation(Navigation {
            dive,
            dead_reckoning_east_m: block.dead_reckoning_east_m.into(),
            dead_reckoning_north_m: block.dead_reckoning_north_m.into(),
            waypoint_latitude_deg: block.waypoint.latitude_deg,
            waypoint_longitude_deg: block.waypoint.longitude_deg,
            surface_leave_s: block.surface_leave_s,
            surface_end_s: block.surface_end_s,
            slow_s: 0,
            heading_deg: block.heading_deg.into(),
            heading_reference: "T".into(),
        }),
        Record::Pump(Pump {
            dive,
            max_depth_dbar,
            battery_v: hundredths(block.battery_cv.into()),
            current_a: hundredths(block.pump_current_ca.into()),
            overcurrents: block.overcurrents,
            peak_current_time_10s: block.peak_current_time_10s,
            peak_current_a: hundredths(i32::from(block.peak_current_counts) * 2),
            vacuum_inhg: hundredths(-i32::from(block.vacuum_cinhg)),
            pump_to_neutral_10s: block.pump_to_neutral_10s,
            pump_after_neutral_10s: block.pump_after_neutral_10s,
        }),
    ]
}
