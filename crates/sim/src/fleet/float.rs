//! A SOLO-II that drifts with the California Current and profiles from 1,000 dbar.

use chrono::{DateTime, TimeDelta, Utc};

use super::{NEVER_LATE, ROUND, Vehicle, imei_of};
use crate::gateway::{Modem, Session};
use crate::ocean::{Column, moved};
use crate::solo2::{self, Engineering, Packing, USUAL_GAINS};

pub struct Float {
    serial: u16,
    modem: Modem,
    dive: i16,
    place_deg: [f64; 2],
    random: fastrand::Rng,
}

impl Float {
    pub fn new(serial: u16, place_deg: [f64; 2], seed: u64) -> Self {
        let (modem, random) = (Modem::new(imei_of(serial)), fastrand::Rng::with_seed(seed));
        Self { serial, modem, dive: 0, place_deg, random }
    }

    /// Bins of 2 dbar down to 200, and of 10 below.
    fn profile(&mut self) -> Vec<Vec<u8>> {
        let column = Column::at(self.place_deg);
        let bins = || (2..200).step_by(2).chain((200..=1000).step_by(10)).map(f64::from);
        let mut series = |id, noise: i32, counts: &dyn Fn(f64) -> f64| {
            let noisy = |dbar| counts(dbar).round() as i32 + self.random.i32(-noise..=noise);
            Packing::FirstDifference(7).blocks(id, &bins().map(noisy).collect::<Vec<_>>())
        };
        [
            series(0x10, 1, &|dbar| pressure_counts(dbar).into()),
            series(0x20, 6, &|dbar| (column.temperature_degc(dbar) + 5.0) * 1000.0),
            series(0x30, 2, &|dbar| (column.salinity_psu(dbar) + 1.0) * 1000.0),
        ]
        .concat()
    }
}

fn pressure_counts(dbar: f64) -> i32 {
    ((dbar + 10.0) * 25.0).round() as i32
}

/// An even passage between two pressures, read every ten minutes.
fn passage(from_dbar: f64, to_dbar: f64, readings: i32) -> Vec<[i32; 2]> {
    let dbar = |step| from_dbar + (to_dbar - from_dbar) * f64::from(step) / f64::from(readings);
    (0..=readings).map(|step| [600 * step, pressure_counts(dbar(step))]).collect()
}

impl Vehicle for Float {
    fn table(&self) -> String {
        let Self { serial, modem, .. } = self;
        format!(
            "[[vehicle]]\nserial = {serial}\nplatform = \"solo2\"\nimei = \"{}\"\n{NEVER_LATE}",
            modem.imei
        )
    }

    fn dive(&mut self, time: DateTime<Utc>) -> Vec<Session> {
        self.dive += 1;
        let left = time - ROUND + TimeDelta::minutes(12);
        let start = solo2::fix(1, left, self.place_deg);
        let turn = f64::from(self.dive) / 7.0;
        let drift_m = [350.0 + 900.0 * turn.cos(), -600.0 + 900.0 * turn.sin()];
        self.place_deg = moved(self.place_deg, drift_m);
        let engineering = Engineering {
            battery_cv: 1450 - i32::from(self.dive) / 10 + self.random.i32(-2..=2),
            vacuum_cinhg: 980 + self.random.i32(-5..=5),
            ..Engineering::default()
        };
        let run =
            |dbar, seconds, ma| [pressure_counts(dbar), seconds, engineering.battery_cv - 110, ma];
        let mut blocks = vec![
            start,
            solo2::fix(2, time - TimeDelta::minutes(2), self.place_deg),
            solo2::mission(USUAL_GAINS),
            solo2::timed(0x40, left, &passage(0.0, 500.0, 4)),
            solo2::timed(0x50, time - TimeDelta::minutes(95), &passage(1000.0, 0.0, 9)),
            solo2::pump(&[run(1000.0, 180, 810), run(400.0, 130, 470), run(0.0, 95, 260)]),
        ];
        blocks.extend(self.profile());
        let mut packets = solo2::dive(self.serial, self.dive, &engineering, &solo2::filled(blocks));
        // As real floats do, it sends its newest packet first.
        packets.reverse();
        self.modem.send_all(time, self.place_deg, packets)
    }
}
