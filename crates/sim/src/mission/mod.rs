//! Seeded missions with a real one's noise, into which faults can be put.

mod faults;
mod mail;

use std::f64::consts::TAU;

use chrono::{DateTime, TimeDelta, Utc};

pub use faults::Fault;

/// A Spray's exception for a turn that its altimeter called for.
pub const TURNED_BY_ALTIMETER: u16 = 0x0010;

/// What one dive will report.
#[derive(Debug, Clone, PartialEq)]
pub struct Dive {
    pub number: i16,
    pub surfaced: DateTime<Utc>,
    pub depth_dbar: f64,
    pub battery_v: f64,
    pub vacuum_inhg: f64,
    pub surface_degc: f64,
    /// As shares of a sound pump's.
    pub pump_current: f64,
    pub pump_time: f64,
    /// How long its fixes take at the start and at the end. `None` for one that fails.
    pub fixes_s: [Option<f64>; 2],
    pub salinity: Salinity,
    pub waypoint_deg: [f64; 2],
    /// How far it gets towards the waypoint, before the tide is added.
    pub headway_m: f64,
    /// East and north.
    pub tide_m: [f64; 2],
    pub exceptions: u16,
    pub has_engineering: bool,
    pub is_lost: bool,
    /// A command that it echoes after this dive.
    pub echo: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Salinity {
    Measured,
    Absent,
    Stuck,
}

#[derive(Debug, Clone)]
pub struct Mission {
    pub serial: u16,
    pub start_deg: [f64; 2],
    pub interval: TimeDelta,
    pub dives: Vec<Dive>,
}

struct Noise(fastrand::Rng);

impl Noise {
    fn within(&mut self, least: f64, greatest: f64) -> f64 {
        least + (greatest - least) * self.0.f64()
    }

    fn normal(&mut self, deviation: f64) -> f64 {
        deviation * (-2.0 * (1.0 - self.0.f64()).ln()).sqrt() * (TAU * self.0.f64()).cos()
    }

    fn happens(&mut self, chance: f64) -> bool {
        self.0.f64() < chance
    }

    /// Normal, but one in a hundred is ten times as far out.
    fn with_outliers(&mut self, deviation: f64) -> f64 {
        let scale = if self.happens(0.01) { 10.0 } else { 1.0 };
        self.normal(deviation * scale)
    }
}

impl Mission {
    /// A sound vehicle that dives to 505 dbar every `interval` after `launch`. The seed also sets
    /// how noisy it is, how its battery settles, and how the water's temperature swings.
    pub fn healthy(
        serial: u16,
        seed: u64,
        launch: DateTime<Utc>,
        interval: TimeDelta,
        dives: i16,
    ) -> Self {
        let mut noise = Noise(fastrand::Rng::with_seed(seed));
        let roughness = noise.within(0.3, 1.5);
        let (early_drop_v, settling_dives) = (noise.within(0.0, 0.7), noise.within(2.0, 12.0));
        let (swing_degc, swing_dives) = (noise.within(0.0, 4.0), noise.within(8.0, 90.0));
        let swing_phase = noise.within(0.0, TAU);
        let hours = interval.as_seconds_f64() / 3600.0;
        let wear_v = noise.within(0.0003, 0.001) * hours.min(6.0);
        let tide = |hours: f64| (hours / 12.42 * TAU).sin_cos();
        let dive = |number: i16| {
            let count = f64::from(number);
            let warming_degc = swing_degc * (count / swing_dives * TAU + swing_phase).sin();
            let jitter = TimeDelta::seconds(noise.normal(240.0) as i64);
            let (now, before) = (tide(count * hours), tide((count - 1.0) * hours));
            Dive {
                number,
                surfaced: launch + interval * number.into() + jitter,
                depth_dbar: 505.0 + noise.with_outliers(8.0 * roughness),
                battery_v: 14.3 + early_drop_v * (-count / settling_dives).exp() - wear_v * count
                    + noise.with_outliers(0.05 * roughness),
                vacuum_inhg: 10.3 - 0.065 * warming_degc + noise.with_outliers(0.06 * roughness),
                surface_degc: 17.0 + warming_degc,
                pump_current: 1.0 + noise.with_outliers(0.035 * roughness),
                pump_time: 1.0 + 0.01 * warming_degc + noise.with_outliers(0.04 * roughness),
                fixes_s: [(); 2].map(|()| {
                    let took_s = 50.0 * noise.normal(0.3 * roughness).exp();
                    (!noise.happens(0.04)).then_some(took_s)
                }),
                salinity: if noise.happens(0.01) { Salinity::Absent } else { Salinity::Measured },
                waypoint_deg: [28.5, -126.0],
                headway_m: hours.min(8.0) * (800.0 + noise.normal(200.0 * roughness)),
                tide_m: [1500.0 * (now.0 - before.0), 1000.0 * (now.1 - before.1)],
                exceptions: 0,
                has_engineering: !noise.happens(0.03),
                is_lost: noise.happens(0.03),
                echo: None,
            }
        };
        Self { serial, start_deg: [32.8, -118.5], interval, dives: (1..=dives).map(dive).collect() }
    }

    /// Makes every message of it come, with every block.
    pub fn without_losses(mut self) -> Self {
        for dive in &mut self.dives {
            dive.is_lost = false;
            dive.has_engineering = true;
            dive.salinity = Salinity::Measured;
            dive.fixes_s = dive.fixes_s.map(|took_s| took_s.or(Some(50.0)));
        }
        self
    }

    /// The dives with these numbers.
    pub fn numbered(&mut self, numbers: std::ops::Range<i16>) -> impl Iterator<Item = &mut Dive> {
        self.dives.iter_mut().filter(move |dive| numbers.contains(&dive.number))
    }
}
