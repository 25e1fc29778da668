//! The data lines that only a Spray gives.

use serde::Serialize;

use crate::Text;
use crate::columns::{
    Dec, Hex, Indent, Int, Rest, Rows, SignedDec, Word, ZeroInt, put, read_rows, require_count,
};
use crate::line::{Column, Fields, LINE_END, Line, Misread};

/// The bit of the exception word that says which altimeter is fitted, and so is no exception.
pub(crate) const DOPPLER_ALTIMETER: u16 = 0x4000;

line! {
    /// How the previous surfacing's communications went.
    Communications = "EC01" {
        dive: i32 = Int(4),
        tries: u8 = Int(2),
        sent: u8 = Int(2),
        sbd_status: u8 = Int(2),
        shore_command_status: u8 = Indent(1, Hex(2, 2)),
        /// The byte as sent: the specifications disagree on whether it counts seconds or tens of them.
        sbd_time: u16 = Int(3),
        wing: u8 = Indent(1, Int(1)),
    }
}

line! {
    /// How the dive was flown.
    Flight = "EF01" {
        dive: i32 = Int(4),
        samples_averaged: u8 = Int(2),
        surface_pressure_counts: i32 = Int(3),
        max_depth_dbar: i32 = Int(4),
        pitch_deg: i32 = Int(2),
        altimeter_m: i32 = Int(3),
        altimeter_intensity_db: i32 = Int(3),
        roll_error_deg: f64 = Dec(5, 1),
        exceptions: u16 = Hex(4, 4),
    }
}

line! {
    /// Where the glider meant to go, and reckons that it went.
    Navigation = "EN01" {
        dive: i32 = Int(4),
        dead_reckoning_east_m: i32 = Int(5),
        dead_reckoning_north_m: i32 = Int(5),
        waypoint_latitude_deg: f64 = Dec(9, 3),
        waypoint_longitude_deg: f64 = Dec(9, 3),
        surface_leave_s: u16 = Int(3),
        surface_end_s: u16 = Int(3),
        slow_s: u16 = Int(3),
        heading_deg: i32 = Int(3),
        /// `T` for true, `M` for magnetic.
        heading_reference: Text = Word(1),
    }
}

line! {
    /// The pump and the battery.
    Pump = "EP01" {
        dive: i32 = Int(4),
        max_depth_dbar: i32 = Int(4),
        battery_v: f64 = Dec(5, 2),
        current_a: f64 = Dec(4, 2),
        overcurrents: u8 = Int(2),
        peak_current_time_10s: u8 = Int(3),
        peak_current_a: f64 = Dec(4, 2),
        vacuum_inhg: f64 = Dec(5, 2),
        pump_to_neutral_10s: u8 = Int(3),
        pump_after_neutral_10s: u8 = Int(3),
    }
}

line! {
    /// How the Doppler profiler is set up.
    DopplerSettings = "B1" {
        dive: i32 = Int(4),
        cells: u8 = Int(1),
        cell_size_m: u8 = Int(1),
        pulse_length_m: u8 = Int(1),
        /// 255 turns the limit off.
        min_snr_counts: u8 = Int(3),
        first_cell_m: f64 = Indent(1, Dec(4, 1)),
        velocity_offset_bins: u8 = Int(2),
        backscatter_offset_bins: u8 = Int(2),
        amplitude_offset_bins: u8 = Int(2),
    }
}

impl Default for DopplerSettings {
    fn default() -> Self {
        Self {
            dive: 0,
            cells: 5,
            cell_size_m: 4,
            pulse_length_m: 8,
            min_snr_counts: 255,
            first_cell_m: 8.0,
            velocity_offset_bins: 0,
            backscatter_offset_bins: 1,
            amplitude_offset_bins: 4,
        }
    }
}

/// A Doppler (`'A'`) or engineering (`'E'`) series.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub struct Series<const KIND: char> {
    /// The two digits of the line's tag.
    pub sensor: u8,
    pub dive: i32,
    pub packet: u8,
    pub counts: Vec<i32>,
}

impl<const KIND: char> Series<KIND> {
    const VALUES_PER_ROW: usize = 12;

    fn sensor_in(tag: &str) -> Option<u8> {
        tag.strip_prefix(KIND)?.strip_prefix('T').filter(|digits| digits.len() == 2)?.parse().ok()
    }
}

impl<const KIND: char> Line for Series<KIND> {
    const ROW_TAG: Option<&'static str> = Some(if KIND == 'A' { "a" } else { "e" });

    fn has_tag(tag: &str) -> bool {
        Self::sensor_in(tag).is_some()
    }

    fn write(&self, out: &mut String) {
        let Self { sensor, dive, packet, counts } = self;
        put(
            out,
            format_args!(
                "{KIND}T{sensor:02} {dive:4} {:4} {:4} {packet:4}{LINE_END}",
                counts.len(),
                Self::VALUES_PER_ROW
            ),
        );
        for row in counts.chunks(Self::VALUES_PER_ROW) {
            out.push(KIND.to_ascii_lowercase());
            row.iter().for_each(|value| Int(4).write(value, out));
            out.push_str(LINE_END);
        }
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Misread> {
        let sensor =
            Self::sensor_in(fields.tag).ok_or_else(|| Misread::new("sensor", fields.tag))?;
        let (dive, count) = (Int(0).read("dive", fields)?, Int(0).read("count", fields)?);
        let _values_per_row: usize = Int(0).read("values a row", fields)?;
        let packet = Int(0).read("packet", fields)?;
        let mut counts = Vec::with_capacity(fields.rows.len() * Self::VALUES_PER_ROW);
        read_rows(fields, |mut row| {
            while !row.is_done() {
                counts.push(Int(0).read("value", &mut row)?);
            }
            Ok(())
        })?;
        require_count(count, counts.len())?;
        Ok(Self { sensor, dive, packet, counts })
    }
}

line! {
    /// The waypoint list.
    Waypoints = "W" {
        dive: i32 = Int(4),
        waypoints: Vec<Waypoint> = Rows(2),
    }
}

line! {
    /// One waypoint. Index 0 is HOME.
    Waypoint = "w" {
        index: usize = Int(2),
        latitude_deg: f64 = SignedDec(8, 3),
        longitude_deg: f64 = SignedDec(8, 3),
    }
}

line! {
    /// The route and the steering modes.
    Route = "R" {
        dive: i32 = Int(4),
        entries: Vec<RouteEntry> = Rows(2),
        current_entry: u8 = Int(2),
        /// 0 go home, 1 repeat, 2 reverse, 3 stay, 4 abort.
        end_action: u8 = Int(2),
        direction: i8 = Int(2),
        current_bucking: u8 = Indent(5, Int(2)),
        crossing_angle_deg: i16 = Int(5),
        crossing_until_dive: i16 = Int(4),
        /// -1 is off, -2 circles.
        manual_heading_deg: i16 = Int(5),
        manual_until_dive: i16 = Int(4),
        steering_point_km: i16 = Int(5),
        steering_until_dive: i16 = Int(4),
        min_correction_deg: i16 = Int(5),
        max_correction_deg: i16 = Int(4),
    }
}

line! {
    /// One leg of a route.
    RouteEntry = "r" {
        waypoint: u8 = Int(2),
        detect_mode: u8 = Int(2),
        watch_radius_km: u8 = Int(3),
        approach_deg: i16 = Int(4),
    }
}

line! {
    /// The parameters that shore can set.
    Parameters = "X" {
        dive: i32 = Int(4),
        version: u16 = ZeroInt(4),
        parameters: Vec<Parameter> = Rows(3),
    }
}

line! {
    /// One parameter.
    Parameter = "x" {
        address: u8 = Int(3),
        value: i32 = Int(6),
    }
}

line! {
    /// The shore commands that the glider received.
    CommandEcho = "S" {
        dive: i32 = Int(4),
        commands: Text = Rest,
    }
}
