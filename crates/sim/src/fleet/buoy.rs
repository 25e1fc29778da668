//! A drifting buoy that speaks DBCP's format #000, for which there is a built-in layout.

use std::f64::consts::TAU;

use chrono::{DateTime, Datelike, TimeDelta, Timelike, Utc};

use super::{Vehicle, imei_of};
use crate::gateway::{Modem, Session};
use crate::ocean::Column;

/// The period of inertial circles near 32 degrees of latitude.
const INERTIAL_S: f64 = 81_000.0;
const WEATHER_S: f64 = 5.3 * 86_400.0;

pub struct Buoy {
    serial: u16,
    modem: Modem,
    place_deg: [f64; 2],
    battery_v: f64,
    random: fastrand::Rng,
}

impl Buoy {
    pub fn new(serial: u16, place_deg: [f64; 2], seed: u64) -> Self {
        let random = fastrand::Rng::with_seed(seed);
        Self { serial, modem: Modem::new(imei_of(serial)), place_deg, battery_v: 14.0, random }
    }

    /// Drifts on, and reports what it measures at `time`.
    pub fn report(&mut self, time: DateTime<Utc>) -> Vec<u8> {
        let wave = |period_s: f64| (time.timestamp() as f64 / period_s * TAU).sin_cos();
        let (north, east) = wave(INERTIAL_S);
        let (pressure, tendency) = wave(WEATHER_S);
        self.place_deg[0] += 0.012 * north - 0.002;
        self.place_deg[1] += 0.014 * east - 0.001;
        self.battery_v = (self.battery_v - 0.002).max(12.0);
        let sea_degc = Column::at(self.place_deg).temperature_degc(0.0) + 0.3 * wave(86_400.0).0;
        let counts =
            |value: f64, scale: f64, offset: f64| ((value - offset) / scale).round() as u32;
        pack(&[
            (8, 0),
            (7, time.year_ce().1.saturating_sub(2000)),
            (4, time.month()),
            (6, time.day()),
            (5, time.hour()),
            (6, time.minute()),
            (11, counts(1015.0 + 6.0 * pressure, 0.1, 850.0)),
            (12, counts(sea_degc, 0.01, -5.0)),
            (9, counts(0.9 * tendency, 0.1, -25.5)),
            (6, self.random.u32(5..15)),
            (6, counts(self.battery_v, 0.2, 5.0)),
            (8, self.random.u32(8..30)),
            (8, 1),
            (12, 0),
            (20, counts(self.place_deg[0], 0.0002, -90.0)),
            (21, counts(self.place_deg[1], 0.0002, -180.0)),
            (7, self.random.u32(10..30)),
            (4, self.random.u32(7..12)),
        ])
    }
}

/// Each value in so many bits, highest first.
fn pack(fields: &[(u32, u32)]) -> Vec<u8> {
    let bits_of =
        |&(width, value): &(u32, u32)| (0..width).rev().map(move |bit| (value >> bit & 1) as u8);
    let bits: Vec<u8> = fields.iter().flat_map(bits_of).collect();
    bits.chunks(8).map(|byte| byte.iter().fold(0, |sum, bit| sum << 1 | bit)).collect()
}

impl Vehicle for Buoy {
    fn table(&self) -> String {
        format!(
            "[[vehicle]]\nserial = {}\nplatform = \"layout\"\nlayout = \"dbcp\"\nimei = \"{}\"\n",
            self.serial, self.modem.imei
        )
    }

    fn dive(&mut self, time: DateTime<Utc>) -> Vec<Session> {
        let report = self.report(time - TimeDelta::minutes(1));
        self.modem.send_all(time, self.place_deg, vec![report])
    }
}
