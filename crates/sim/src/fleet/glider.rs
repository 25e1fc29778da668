//! A Spray that flies south-west to 500 dbar and back.

use chrono::{DateTime, TimeDelta, Utc};

use super::{ROUND, Vehicle, imei_of};
use crate::frame::{frame, parcels};
use crate::gateway::{Modem, Session};
use crate::ocean::{Column, moved};
use crate::spray::{self, Engineering, Fix};

pub struct Glider {
    serial: u16,
    modem: Modem,
    dive: i16,
    place_deg: [f64; 2],
    scans: usize,
    in_parcels: bool,
    random: fastrand::Rng,
}

impl Glider {
    pub fn new(serial: u16, place_deg: [f64; 2], seed: u64) -> Self {
        Self {
            serial,
            modem: Modem::new(imei_of(serial)),
            dive: 0,
            place_deg,
            scans: 40,
            in_parcels: false,
            random: fastrand::Rng::with_seed(seed),
        }
    }

    /// Makes it carry a Doppler profiler, and send each dive as shuffled parcels.
    pub fn in_parcels(self) -> Self {
        Self { in_parcels: true, ..self }
    }

    pub fn with_scans(self, scans: usize) -> Self {
        Self { scans, ..self }
    }

    fn noise(&mut self, size: f64) -> f64 {
        (self.random.f64() - 0.5) * 2.0 * size
    }

    fn profile(&mut self) -> Vec<Vec<u8>> {
        let column = Column::at(self.place_deg);
        let depths: Vec<f64> = (0..self.scans)
            .map(|scan| 502.0 - 498.0 * scan as f64 / (self.scans - 1).max(1) as f64)
            .collect();
        let mut series = |id: u8, noise: f64, counts: &dyn Fn(f64) -> f64| {
            spray::series(
                id,
                &depths
                    .iter()
                    .map(|&dbar| (counts(dbar) + self.noise(noise)).round() as i32)
                    .collect::<Vec<_>>(),
            )
        };
        let mut blocks = vec![
            series(0x10, 4.0, &|dbar| (dbar + 10.0) / 0.04),
            series(0x20, 12.0, &|dbar| (column.temperature_degc(dbar) + 5.0) * 1000.0),
            series(0x30, 4.0, &|dbar| (column.salinity_psu(dbar) + 1.0) * 1000.0),
            series(0x40, 4.0, &|dbar| column.fluorescence_v(dbar) * 1000.0),
        ];
        let doppler = [
            series(0x50, 4.0, &|dbar| (dbar + 10.0) / 0.04),
            series(0x51, 10.0, &|dbar| 120.0 * (-dbar / 120.0).exp()),
            series(0x52, 10.0, &|dbar| -180.0 * (-dbar / 150.0).exp()),
        ];
        blocks.extend(doppler.into_iter().filter(|_| self.in_parcels));
        blocks
    }
}

impl Vehicle for Glider {
    fn table(&self) -> String {
        let framing = if self.in_parcels { "parcel" } else { "single" };
        format!(
            "[[vehicle]]\nserial = {}\nplatform = \"spray\"\nimei = \"{}\"\nframing = \"{framing}\"\ncalibration.optical = {{ sensor = \"FLUOR\" }}\n",
            self.serial, self.modem.imei
        )
    }

    fn dive(&mut self, time: DateTime<Utc>) -> Vec<Session> {
        self.dive += 1;
        let start = Fix::new(1, time - ROUND + TimeDelta::minutes(12), self.place_deg);
        let reckoned_m = [-2200.0 + self.noise(150.0), -1300.0 + self.noise(150.0)];
        let set = f64::from(self.dive) / 9.0;
        self.place_deg = moved(
            self.place_deg,
            [reckoned_m[0] + 500.0 * set.cos(), reckoned_m[1] + 900.0 * set.sin()],
        );
        let engineering = Engineering {
            battery_cv: 1480 - self.dive / 8 + self.noise(3.0) as i16,
            vacuum_cinhg: -1030 + self.noise(6.0) as i16,
            dead_reckoning_m: reckoned_m.map(|metres| metres as i16),
            ..Engineering::new(self.dive)
        };
        let mut blocks =
            vec![start.block(), Fix::new(2, time - TimeDelta::minutes(2), self.place_deg).block()];
        blocks.extend(self.profile());
        blocks.push(engineering.block());
        if self.dive == 1 {
            blocks.extend([
                spray::waypoints(&[[33.45, -117.72], [32.4, -119.95], engineering.waypoint_deg]),
                spray::route(&[1, 2]),
            ]);
        }
        let message = frame(self.serial, self.dive, 0, &blocks);
        let mut payloads =
            if self.in_parcels { parcels(self.dive as u16, &message) } else { vec![message] };
        self.random.shuffle(&mut payloads);
        let estimate = [self.noise(3000.0), self.noise(3000.0)];
        self.modem.send_all(time, moved(self.place_deg, estimate), payloads)
    }
}
