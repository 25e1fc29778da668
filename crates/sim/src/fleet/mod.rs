//! A small fleet that sends believable dives. The same seed gives the same mail.

pub mod arvor;
pub mod buoy;
pub mod float;
mod glider;
pub mod mooring;
pub mod ship;

use chrono::{DateTime, TimeDelta, Utc};

pub use glider::Glider;

use crate::gateway::Session;
use crate::uplink::Queued;

/// The time from one round of dives to the next.
pub const ROUND: TimeDelta = TimeDelta::hours(3);

/// The glider that is set up for commands.
pub const STEERED_GLIDER: u16 = 12;

/// The glider that can spring a leak, and the number of dives over which its vacuum then falls.
pub const LEAKING_GLIDER: u16 = 13;
pub const LEAK_DIVES: u16 = 6;

/// A simulated float's dives lie in the past, which must not look like lateness.
const NEVER_LATE: &str = "ignore_trends = \"late\"\n";

pub trait Vehicle {
    /// Its `[[vehicle]]` table for a mission file.
    fn table(&self) -> String;
    /// The sessions of its next dive, which ends at `time`.
    fn dive(&mut self, time: DateTime<Utc>) -> Vec<Session>;
    /// The sessions in which it takes `message` at `time`, and answers. None if it does not.
    fn fetch(&mut self, _time: DateTime<Utc>, _message: &Queued) -> Vec<Session> {
        Vec::new()
    }
}

pub struct Fleet {
    vehicles: Vec<Box<dyn Vehicle + Send>>,
}

impl Fleet {
    pub fn new(seed: u64) -> Self {
        Self::with_gliders(seed, Self::gliders(seed))
    }

    /// The same fleet. Its gliders drift at the surface, and one leaks from `first_leaking_dive`.
    pub fn for_demo(seed: u64, first_leaking_dive: u16) -> Self {
        let [steered, leaking] = Self::gliders(seed).map(Glider::drifting);
        Self::with_gliders(seed, [steered, leaking.leaking_from(first_leaking_dive)])
    }

    fn gliders(seed: u64) -> [Glider; 2] {
        [
            Glider::new(STEERED_GLIDER, [33.35, -117.85], seed).steered(),
            Glider::new(LEAKING_GLIDER, [32.65, -119.35], seed + 1).in_parcels(),
        ]
    }

    fn with_gliders(seed: u64, [steered, leaking]: [Glider; 2]) -> Self {
        Self {
            vehicles: vec![
                Box::new(steered),
                Box::new(leaking),
                Box::new(float::Float::new(8123, [32.2, -120.4], seed + 2)),
                Box::new(ship::Ship::new(201, [33.45, -118.0], seed + 3)),
                Box::new(mooring::Mooring::new(301, [33.53, -119.0], seed + 4)),
                Box::new(arvor::Profiler::new(6901, [31.9, -119.2], seed + 5)),
                Box::new(buoy::Buoy::new(401, [32.8, -120.1], seed + 7)),
            ],
        }
    }

    pub fn mission_file(&self) -> String {
        let tables: Vec<String> = self.vehicles.iter().map(|vehicle| vehicle.table()).collect();
        format!(
            "name = \"DEMO\"\nid = \"07/01:01\"\ndescription = \"Simulated data, not measurements\"\n\n{}",
            tables.join("\n")
        )
    }

    /// The sessions of one dive by each vehicle.
    pub fn round(&mut self, time: DateTime<Utc>) -> Vec<Session> {
        self.vehicles.iter_mut().flat_map(|vehicle| vehicle.dive(time)).collect()
    }

    /// The sessions in which the vehicles that surfaced at `time` take what is in the `queue` for them.
    pub fn fetch(&mut self, mut time: DateTime<Utc>, queue: &mut Vec<Queued>) -> Vec<Session> {
        let mut sessions = Vec::new();
        queue.retain(|message| {
            time += TimeDelta::minutes(1);
            let before = sessions.len();
            sessions
                .extend(self.vehicles.iter_mut().flat_map(|vehicle| vehicle.fetch(time, message)));
            sessions.len() == before
        });
        sessions
    }
}

/// A made-up IMEI that follows from the serial number.
pub fn imei_of(serial: u16) -> u64 {
    300_000_000_000_000 + u64::from(serial) * 10
}
