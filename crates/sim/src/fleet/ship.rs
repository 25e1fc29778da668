//! A ship that steams out along a line and back, and drops an XBT each round.

use chrono::{DateTime, TimeDelta, Utc};

use super::{Vehicle, imei_of};
use crate::frame::parcels;
use crate::gateway::{Modem, Session};
use crate::ocean::{Column, moved};
use crate::xbt::TxData;

const DROPS_PER_LEG: u32 = 12;
/// East and north, from one drop to the next on the way out.
const STEP_M: [f64; 2] = [-24_000.0, -14_000.0];

pub struct Ship {
    serial: u16,
    modem: Modem,
    drops: u32,
    start_deg: [f64; 2],
    random: fastrand::Rng,
}

impl Ship {
    /// Its line runs some 330 km south-west from `start_deg`.
    pub fn new(serial: u16, start_deg: [f64; 2], seed: u64) -> Self {
        let random = fastrand::Rng::with_seed(seed);
        Self { serial, modem: Modem::new(imei_of(serial)), drops: 0, start_deg, random }
    }
}

impl Vehicle for Ship {
    fn table(&self) -> String {
        let Self { serial, modem: Modem { imei, .. }, .. } = self;
        format!(
            "[[vehicle]]\nserial = {serial}\nplatform = \"xbt\"\nimei = \"{imei}\"\nframing = \"parcel\"\n"
        )
    }

    fn dive(&mut self, time: DateTime<Utc>) -> Vec<Session> {
        let station = DROPS_PER_LEG - (self.drops % (2 * DROPS_PER_LEG)).abs_diff(DROPS_PER_LEG);
        self.drops += 1;
        let place_deg = moved(self.start_deg, STEP_M.map(|metres| metres * f64::from(station)));
        let column = Column::at(place_deg);
        let points = (0..127)
            .map(|point| 4.0 + 6.0 * f64::from(point))
            .map(|depth_m| [depth_m, column.temperature_degc(depth_m) + 0.03 * self.random.f64()]);
        let launch = time - TimeDelta::minutes(4);
        let drop = TxData::new(self.drops as u8, launch, place_deg, points.collect());
        // Made-up data must never be passed on to the GTS.
        let mut payloads = parcels(self.drops as u16, &TxData { gts: false, ..drop }.bytes());
        self.random.shuffle(&mut payloads);
        if self.drops.is_multiple_of(DROPS_PER_LEG) {
            payloads.push(b"Last probe of this case is used".to_vec());
        }
        self.modem.send_all(time, place_deg, payloads)
    }
}
