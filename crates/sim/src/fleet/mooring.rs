//! A buoy with an ADCP that looks down through a tide and a southward current.

use std::f64::consts::TAU;

use chrono::{DateTime, TimeDelta, Utc};

use super::{ROUND, Vehicle, imei_of};
use crate::frame::ATTACHMENT_BYTES;
use crate::gateway::{Modem, Session};
use crate::ocean::Column;
use crate::pd0::Ensemble;

const CELLS: u8 = 24;
/// The period of the principal lunar tide.
const TIDE_S: f64 = 44_714.0;

pub struct Mooring {
    serial: u16,
    modem: Modem,
    ensembles: u32,
    place_deg: [f64; 2],
    random: fastrand::Rng,
}

impl Mooring {
    pub fn new(serial: u16, place_deg: [f64; 2], seed: u64) -> Self {
        let random = fastrand::Rng::with_seed(seed);
        Self { serial, modem: Modem::new(imei_of(serial)), ensembles: 0, place_deg, random }
    }

    fn ensemble(&mut self, time: DateTime<Utc>) -> Ensemble {
        self.ensembles += 1;
        let (ebb, flood) = (time.timestamp() as f64 / TIDE_S * TAU).sin_cos();
        // The farthest cells give too faint an echo.
        let reach = CELLS - self.random.u8(0..3);
        let velocity = |cell: u8| {
            let shear = (-f64::from(cell) / 12.0).exp();
            let water = [60.0 * shear + 70.0 * flood, -220.0 * shear + 110.0 * ebb, 0.0, 0.0];
            let measured = water.map(|mm_s| mm_s as i16 + self.random.i16(-12..=12));
            if cell < reach { measured } else { [i16::MIN; 4] }
        };
        let profile = Ensemble::new(self.ensembles, time, (0..CELLS).map(velocity).collect());
        Ensemble {
            attitude_cdeg: [
                17_000 + (4000.0 * flood) as i32,
                self.random.i32(-150..150),
                self.random.i32(-150..150),
            ],
            temperature_cdegc: (100.0 * Column::at(self.place_deg).temperature_degc(5.0)
                + 20.0 * ebb) as i16,
            ..profile
        }
    }
}

impl Vehicle for Mooring {
    fn table(&self) -> String {
        format!(
            "[[vehicle]]\nserial = {}\nplatform = \"pd0\"\nimei = \"{}\"\nframing = \"momsn\"\n",
            self.serial, self.modem.imei
        )
    }

    /// The round's hourly ensembles, as one message.
    fn dive(&mut self, time: DateTime<Utc>) -> Vec<Session> {
        let hours_ago = (1..=ROUND.num_hours()).rev();
        let message: Vec<u8> = hours_ago
            .flat_map(|hours| self.ensemble(time - TimeDelta::hours(hours)).bytes())
            .collect();
        let pieces = message.chunks(ATTACHMENT_BYTES).map(<[u8]>::to_vec).collect();
        self.modem.send_all(time, self.place_deg, pieces)
    }
}
