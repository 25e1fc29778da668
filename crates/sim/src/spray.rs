//! The blocks of a Spray glider.

use chrono::{DateTime, Timelike, Utc};

use crate::frame::{block, first_differences};

/// Whole weeks since the GPS epoch, and the day of the week.
pub fn gps_week_and_day(time: DateTime<Utc>) -> (u16, u8) {
    let days = (time.timestamp() - 315_964_800) / 86_400;
    ((days / 7) as u16, (days % 7) as u8)
}

#[derive(Debug, Clone, Copy)]
pub struct Fix {
    pub phase: u8,
    pub valid: bool,
    pub time: DateTime<Utc>,
    /// Latitude and longitude.
    pub place_deg: [f64; 2],
    pub health: u8,
    pub satellites: u8,
    pub took_s: u16,
}

impl Fix {
    pub fn new(phase: u8, time: DateTime<Utc>, place_deg: [f64; 2]) -> Self {
        Self { phase, valid: true, time, place_deg, health: 0, satellites: 7, took_s: 50 }
    }

    pub fn block(&self) -> Vec<u8> {
        let [[north, north_minutes, north_hundredths], east] = self.place_deg.map(|degrees| {
            let hundredths = (degrees.abs() * 6000.0).round() as u32;
            [hundredths / 6000, hundredths / 100 % 60, hundredths % 100].map(|part| part as u8)
        });
        let [north_sign, east_sign] =
            self.place_deg.map(|degrees| if degrees < 0.0 { 0xff } else { 1u8 });
        let (week, day) = gps_week_and_day(self.time);
        let place = [
            east_sign * u8::from(self.valid),
            north.wrapping_mul(north_sign),
            north_minutes,
            north_hundredths,
        ];
        let rest = [
            day,
            self.time.hour() as u8,
            self.time.minute() as u8,
            (self.took_s / 10).min(255) as u8,
            self.health << 4 | self.satellites,
            22,
            37,
            48,
            14,
        ];
        block(self.phase, &[&place[..], &east, &[0], &(week % 1024).to_be_bytes(), &rest].concat())
    }
}

pub fn series(id: u8, counts: &[i32]) -> Vec<u8> {
    block(id, &first_differences(counts, 20).0)
}

fn shorts(values: &[i16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_be_bytes()).collect()
}

fn waypoint(place_deg: [f64; 2]) -> Vec<u8> {
    let thousandths = place_deg.map(|degrees| (degrees * 1000.0).round() as i32);
    thousandths
        .iter()
        .flat_map(|value| shorts(&[(value / 1000) as i16, (value.abs() % 1000) as i16]))
        .collect()
}

#[derive(Debug, Clone, Copy)]
pub struct Engineering {
    pub dive: i16,
    pub max_depth_dbar: i16,
    pub battery_cv: i16,
    pub vacuum_cinhg: i16,
    pub pump_current_ca: i16,
    /// Before and after it is neutral.
    pub pump_10s: [u8; 2],
    pub surface_pressure_counts: i16,
    pub heading_deg: i16,
    /// East and north.
    pub dead_reckoning_m: [i16; 2],
    pub waypoint_deg: [f64; 2],
    pub mission_id: u16,
    pub shore_command_status: u8,
    pub exceptions: u16,
}

impl Engineering {
    /// A healthy glider's dive.
    pub fn new(dive: i16) -> Self {
        Self {
            dive,
            max_depth_dbar: 506,
            battery_cv: 1429,
            vacuum_cinhg: -1032,
            pump_current_ca: 105,
            pump_10s: [15, 25],
            surface_pressure_counts: 250,
            heading_deg: 235,
            dead_reckoning_m: [-2296, -1608],
            waypoint_deg: [31.084, -122.662],
            mission_id: 0x0711,
            shore_command_status: 0,
            exceptions: 0x4000,
        }
    }

    pub fn block(&self) -> Vec<u8> {
        let [east_m, north_m] = self.dead_reckoning_m;
        let parts = [
            shorts(&[
                self.max_depth_dbar,
                80,
                self.battery_cv,
                self.pump_current_ca,
                self.surface_pressure_counts,
                17,
                self.heading_deg,
                east_m,
                north_m,
            ]),
            waypoint(self.waypoint_deg),
            vec![0, 5, self.pump_10s[0], self.pump_10s[1]],
            shorts(&[self.vacuum_cinhg, self.dive, self.mission_id as i16]),
            vec![0, 59, 0xfc, 26, 2, 1, 0x11, self.shore_command_status],
            shorts(&[self.exceptions as i16, 0x0a1d]),
        ];
        block(0xe5, &parts.concat())
    }
}

pub fn waypoints(places_deg: &[[f64; 2]]) -> Vec<u8> {
    block(
        0xd2,
        &[vec![places_deg.len() as u8], places_deg.iter().copied().flat_map(waypoint).collect()]
            .concat(),
    )
}

/// A route that visits these waypoints in turn, with no steering mode on.
pub fn route(waypoints: &[u8]) -> Vec<u8> {
    let entries = waypoints.iter().flat_map(|&index| [index, 1, 3, 0, 0]).collect();
    block(
        0xd1,
        &[vec![waypoints.len() as u8, 1, 2, 1, 0], shorts(&[0, 0, -1, 0, 0, 0, -30, 30]), entries]
            .concat(),
    )
}

pub fn parameters(version: u16, entries: &[(u8, i16)]) -> Vec<u8> {
    let entries = entries
        .iter()
        .flat_map(|&(address, value)| [vec![address], shorts(&[value])].concat())
        .collect();
    block(0xd3, &[version.to_be_bytes().to_vec(), entries].concat())
}
