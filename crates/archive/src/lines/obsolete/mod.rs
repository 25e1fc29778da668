//! The lines of older programs. They are read, and never made from a message.

use super::{Communications, DOPPLER_ALTIMETER, Flight, Navigation, Pump};
use crate::columns::{Dec, Hex, Int, SignedDec, Trailing, Word, as_printed};
use crate::{Record, Text};

/// From this firmware on, a Spray's heading is true and not magnetic.
const FIRST_TRUE_HEADING: u16 = 608;

records! {
    /// A line of older programs.
    ObsoleteRecord {
        /// `E`
        OldEngineering(OldEngineering),
        /// `M`
        OldMission(OldMission),
    }
}

line! {
    /// All of a Spray's engineering. Firmware before 0608 lacks the last fields.
    OldEngineering = "E" {
        dive: i32 = Int(4),
        max_depth_dbar: i32 = Int(4),
        battery_v: f64 = Dec(5, 2),
        current_a: f64 = Dec(4, 2),
        /// Metres. From a Doppler altimeter, the decimals seem to be the echo's intensity in counts.
        altimeter: f64 = Dec(7, 3),
        heading_deg: i32 = Int(3),
        pitch_deg: i32 = Int(2),
        dead_reckoning_east_m: i32 = Int(5),
        dead_reckoning_north_m: i32 = Int(5),
        waypoint_latitude_deg: f64 = SignedDec(7, 3),
        waypoint_longitude_deg: f64 = SignedDec(8, 3),
        tries: u8 = Int(1),
        sent: u8 = Int(1),
        samples_averaged: u8 = Int(1),
        wing: u8 = Int(1),
        sbd_status: u8 = Int(1),
        shore_command_status: u8 = Hex(2, 2),
        surface_pressure_counts: i32 = Int(3),
        pump_to_neutral_10s: u8 = Int(2),
        pump_after_neutral_10s: u8 = Int(2),
        /// Hundredths of an inHg, and negative.
        vacuum_cinhg: i16 = Int(5),
        peak_current_time_10s: u8 = Int(1),
        /// 0.02 A each.
        peak_current_counts: u8 = Int(2),
        /// 1.92 to a degree.
        roll_error_counts: Option<i16> = Trailing(Int(2)),
        sbd_time: Option<u16> = Trailing(Int(2)),
        surface_leave_s: Option<u16> = Trailing(Int(3)),
        surface_end_s: Option<u16> = Trailing(Int(3)),
        exceptions: Option<u16> = Trailing(Hex(4, 4)),
    }
}

line! {
    /// The mission ID that is set in a Spray.
    OldMission = "M" {
        dive: i32 = Int(4),
        /// `yy/mm:nn`
        id: Text = Word(0),
    }
}

impl OldEngineering {
    /// The `EC01`, `EF01`, `EN01` and `EP01` lines that say the same, with 0 for what this one lacks.
    ///
    /// `firmware` is that of the file's `VN` line, and tells a true heading from a magnetic one.
    pub fn in_todays_form(&self, firmware: Option<u16>) -> [Record; 4] {
        let Self { dive, max_depth_dbar, .. } = *self;
        let exceptions = self.exceptions.unwrap_or(0);
        let (altimeter_m, intensity_db) = match exceptions & DOPPLER_ALTIMETER {
            0 => (self.altimeter.round_ties_even(), 0.0),
            _ => (self.altimeter.trunc(), (self.altimeter.fract() * 1000.0).round() * 0.43),
        };
        // The exception word came with the same firmware as the true heading.
        let is_true =
            self.exceptions.is_some() && firmware.is_none_or(|it| it >= FIRST_TRUE_HEADING);
        [
            Record::Communications(Communications {
                dive,
                tries: self.tries,
                sent: self.sent,
                sbd_status: self.sbd_status,
                shore_command_status: self.shore_command_status,
                sbd_time: self.sbd_time.unwrap_or(0),
                wing: self.wing,
            }),
            Record::Flight(Flight {
                dive,
                samples_averaged: self.samples_averaged,
                surface_pressure_counts: self.surface_pressure_counts,
                max_depth_dbar,
                pitch_deg: self.pitch_deg,
                altimeter_m: altimeter_m as i32,
                altimeter_intensity_db: intensity_db.round_ties_even() as i32,
                roll_error_deg: as_printed(
                    f64::from(self.roll_error_counts.unwrap_or(0)) / 1.92,
                    1,
                ),
                exceptions,
            }),
            Record::Navigation(Navigation {
                dive,
                dead_reckoning_east_m: self.dead_reckoning_east_m,
                dead_reckoning_north_m: self.dead_reckoning_north_m,
                waypoint_latitude_deg: self.waypoint_latitude_deg,
                waypoint_longitude_deg: self.waypoint_longitude_deg,
                surface_leave_s: self.surface_leave_s.unwrap_or(0),
                surface_end_s: self.surface_end_s.unwrap_or(0),
                slow_s: 0,
                heading_deg: self.heading_deg,
                heading_reference: if is_true { "T" } else { "M" }.into(),
            }),
            Record::Pump(Pump {
                dive,
                max_depth_dbar,
                battery_v: self.battery_v,
                current_a: self.current_a,
                overcurrents: 0,
                peak_current_time_10s: self.peak_current_time_10s,
                peak_current_a: f64::from(self.peak_current_counts) / 50.0,
                vacuum_inhg: f64::from(-i32::from(self.vacuum_cinhg)) / 100.0,
                pump_to_neutral_10s: self.pump_to_neutral_10s,
                pump_after_neutral_10s: self.pump_after_neutral_10s,
            }),
        ]
    }
}
