//! An Arvor with an oxygen optode, which profiles from 1,000 dbar.

use chrono::{DateTime, DurationRound, TimeDelta, Utc};

use super::{NEVER_LATE, ROUND, Vehicle, imei_of};
use crate::arvor::{Cycle, Float, Sample};
use crate::gateway::{Modem, Session};
use crate::ocean::{Column, moved};

pub struct Profiler {
    serial: u16,
    modem: Modem,
    /// Set by its first dive.
    float: Option<Float>,
    cycle: u16,
    place_deg: [f64; 2],
    random: fastrand::Rng,
}

impl Profiler {
    pub fn new(serial: u16, place_deg: [f64; 2], seed: u64) -> Self {
        let modem = Modem::new(imei_of(serial));
        let random = fastrand::Rng::with_seed(seed);
        Self { serial, modem, float: None, cycle: 0, place_deg, random }
    }

    fn sample(&mut self, pressure_dbar: f64) -> Sample {
        let column = Column::at(self.place_deg);
        let temperature_degc = column.temperature_degc(pressure_dbar) + self.random.f64() / 100.0;
        // The phase grows as the oxygen falls.
        let c1_phase_deg = 62.0 - 1.6 * temperature_degc;
        Sample {
            pressure_dbar,
            temperature_degc,
            salinity_psu: column.salinity_psu(pressure_dbar) + self.random.f64() / 300.0,
            optode: Some([c1_phase_deg, 8.0 - temperature_degc / 50.0, temperature_degc]),
        }
    }
}

impl Vehicle for Profiler {
    fn table(&self) -> String {
        let Self { serial, modem, .. } = self;
        format!(
            "[[vehicle]]\nserial = {serial}\nplatform = \"arvor\"\nimei = \"{}\"\n{NEVER_LATE}",
            modem.imei
        )
    }

    fn dive(&mut self, time: DateTime<Utc>) -> Vec<Session> {
        let surfaced = time.duration_trunc(TimeDelta::minutes(1)).unwrap_or(time);
        let start = surfaced - ROUND + TimeDelta::minutes(10);
        let float = *self.float.get_or_insert(Float::new(start - TimeDelta::hours(1)));
        self.cycle += 1;
        let turn = f64::from(self.cycle) / 9.0;
        self.place_deg = moved(self.place_deg, [700.0 * turn.sin() - 300.0, 700.0 * turn.cos()]);
        let levels = (2..100).step_by(8).chain((100..=1000).step_by(60)).map(f64::from);
        let mut ascent: Vec<Sample> = levels.map(|dbar| self.sample(dbar)).collect();
        ascent.reverse();
        let cycle = Cycle {
            place_deg: Some(self.place_deg),
            battery_v: 10.6 - f64::from(self.cycle) / 4000.0,
            internal_pressure_mbar: self.random.u16(610..630),
            last_pumped: Some(self.sample(4.8)),
            drift: vec![self.sample(500.0)],
            ascent,
            ..Cycle::new(self.cycle, start, surfaced)
        };
        self.modem.send_all(time, self.place_deg, float.payloads(&float.packets(&cycle)))
    }
}
