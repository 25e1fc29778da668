//! A Spray that dives to 500 dbar, and flies south-west until it is sent a waypoint.

use chrono::{DateTime, TimeDelta, Utc};

use super::{LEAK_DIVES, ROUND, Vehicle, imei_of};
use crate::frame::{block, frame, parcels};
use crate::gateway::{Modem, Session};
use crate::ocean::{Column, bearing_rad, moved};
use crate::spray::{self, Engineering, Fix};
use crate::uplink::Queued;

const DIVE_DISTANCE_M: f64 = 2550.0;
/// East and north, between the fix that ends a dive and the one that starts the next.
const SURFACE_DRIFT_M: [f64; 2] = [130.0, -90.0];
const LEAK_CINHG_PER_DIVE: i16 = 45;

pub struct Glider {
    serial: u16,
    modem: Modem,
    dive: i16,
    place_deg: [f64; 2],
    scans: usize,
    in_parcels: bool,
    is_steered: bool,
    drifts: bool,
    waypoint_deg: Option<[f64; 2]>,
    first_leaking_dive: Option<u16>,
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
            is_steered: false,
            drifts: false,
            waypoint_deg: None,
            first_leaking_dive: None,
            random: fastrand::Rng::with_seed(seed),
        }
    }

    /// Makes it carry a Doppler profiler, and send each dive as shuffled parcels.
    pub fn in_parcels(self) -> Self {
        Self { in_parcels: true, ..self }
    }

    /// Makes it fly to and fro where it is. On its usual course it would pass the pole in 3 years.
    pub fn holding_station(self) -> Self {
        Self { waypoint_deg: Some(self.place_deg), ..self }
    }

    /// Makes it take text commands.
    pub fn steered(self) -> Self {
        Self { is_steered: true, ..self }
    }

    /// Makes the wind move it while it is at the surface.
    pub fn drifting(self) -> Self {
        Self { drifts: true, ..self }
    }

    /// Makes its vacuum fall for some dives.
    pub fn leaking_from(self, first_dive: u16) -> Self {
        Self { first_leaking_dive: Some(first_dive), ..self }
    }

    fn lost_vacuum_cinhg(&self) -> i16 {
        let dives = self.first_leaking_dive.map_or(0, |first| self.dive + 1 - first.cast_signed());
        LEAK_CINHG_PER_DIVE * dives.clamp(0, LEAK_DIVES.cast_signed())
    }

    /// How far east and north it means to fly in one dive.
    fn course_m(&self) -> [f64; 2] {
        let Some(waypoint_deg) = self.waypoint_deg else { return [-2200.0, -1300.0] };
        let bearing = bearing_rad(self.place_deg, waypoint_deg);
        [bearing.sin(), bearing.cos()].map(|share| share * DIVE_DISTANCE_M)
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
        let steering = if self.is_steered { "unconfirmed_command_frame = true\n" } else { "" };
        format!(
            "[[vehicle]]\nserial = {}\nplatform = \"spray\"\nimei = \"{}\"\nframing = \"{framing}\"\ncalibration.optical = {{ sensor = \"FLUOR\" }}\n{steering}",
            self.serial, self.modem.imei
        )
    }

    fn dive(&mut self, time: DateTime<Utc>) -> Vec<Session> {
        self.dive += 1;
        if self.drifts {
            self.place_deg = moved(self.place_deg, SURFACE_DRIFT_M);
        }
        let start = Fix::new(1, time - ROUND + TimeDelta::minutes(12), self.place_deg);
        let reckoned_m = self.course_m().map(|metres| metres + self.noise(150.0));
        let set = f64::from(self.dive) / 9.0;
        self.place_deg = moved(
            self.place_deg,
            [reckoned_m[0] + 500.0 * set.cos(), reckoned_m[1] + 900.0 * set.sin()],
        );
        let mut engineering = Engineering {
            battery_cv: 1480 - self.dive / 8 + self.noise(3.0) as i16,
            vacuum_cinhg: -1030 + self.lost_vacuum_cinhg() + self.noise(6.0) as i16,
            dead_reckoning_m: reckoned_m.map(|metres| metres as i16),
            ..Engineering::new(self.dive)
        };
        if let Some(waypoint_deg) = self.waypoint_deg {
            engineering.waypoint_deg = waypoint_deg;
            engineering.heading_deg =
                reckoned_m[0].atan2(reckoned_m[1]).to_degrees().rem_euclid(360.0) as i16;
        }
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

    /// It takes the message in a mailbox check, and echoes it if its frame is sound.
    fn fetch(&mut self, time: DateTime<Utc>, message: &Queued) -> Vec<Session> {
        if message.imei != self.modem.imei || !self.is_steered {
            return Vec::new();
        }
        let check = Session { mtmsn: message.mtmsn, ..self.modem.send(time, Vec::new()) };
        let text = message.payload.get(8..message.payload.len().saturating_sub(4));
        let is_sound = |text: &&[u8]| frame(self.serial, 0, 0, &[text.to_vec()]) == message.payload;
        let Some(text) = text.filter(is_sound) else { return vec![check] };
        let last_waypoint = String::from_utf8_lossy(text).rsplit(';').find_map(waypoint_in);
        self.waypoint_deg = last_waypoint.or(self.waypoint_deg);
        let echo = frame(self.serial, self.dive, 1, &[block(0xde, text)]);
        vec![check, self.modem.send(time + TimeDelta::seconds(20), echo)]
    }
}

fn waypoint_in(command: &str) -> Option<[f64; 2]> {
    let ["3", _, north, east] = command.split_whitespace().collect::<Vec<_>>()[..] else {
        return None;
    };
    Some([north.parse().ok()?, east.parse().ok()?])
}
