//! A modem's sessions, which every vehicle has whatever it sends.

use chrono::{DateTime, Utc};
use sbdshore_archive::Position;

use crate::Place;
use crate::geo::is_on_earth;

/// The name of the table that every vehicle has.
pub const SESSIONS: &str = "sessions";

/// One session with the satellites. What is not known of it is `None`.
#[derive(Debug, Clone, PartialEq)]
pub struct Session {
    /// That of the message which it completed, or else of the last one before it.
    pub dive: Option<i32>,
    pub time: Option<DateTime<Utc>>,
    pub imei: Option<u64>,
    pub momsn: Option<u16>,
    /// The gateway's code. Up to 2, the session succeeded.
    pub status: Option<u8>,
    /// Whether it succeeded, and its payload came undamaged.
    pub is_sound: bool,
    pub bytes: usize,
    pub payload: Option<Vec<u8>>,
    pub estimate: Option<Estimate>,
}

/// Where the network puts a modem. It may be many kilometres off.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    pub place: Place,
    /// The network's own measure of its error.
    pub cep_radius_km: Option<u32>,
}

impl Estimate {
    /// `None` for no place on the Earth, and for the zeros that stand for no estimate.
    pub fn new(latitude_deg: f64, longitude_deg: f64, cep_radius_km: Option<u32>) -> Option<Self> {
        let is_null = latitude_deg == 0.0 && longitude_deg == 0.0;
        let place = Place { latitude_deg, longitude_deg };
        (is_on_earth(latitude_deg, longitude_deg) && !is_null)
            .then_some(Self { place, cep_radius_km })
    }
}

impl Session {
    pub fn estimated_position(&self) -> Option<Position> {
        let Place { latitude_deg, longitude_deg } = self.estimate?.place;
        Some(Position { time: self.time?, latitude_deg, longitude_deg })
    }

    /// Whether this, from an archive's line, can be the session that a store has as `stored`.
    pub(crate) fn is_line_of(&self, stored: &Self) -> bool {
        self.imei == stored.imei
            && self.bytes == stored.bytes
            && self.momsn.is_none_or(|momsn| stored.momsn == Some(momsn))
    }
}
