//! A modem's sessions, which every vehicle has whatever it sends.

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::Position;

use crate::Place;
use crate::geo::is_on_earth;

/// How well the year-day of an `SBD` line gives a time.
const YEAR_DAY_STEP: TimeDelta = TimeDelta::seconds(9);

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
    fn is_line_of(&self, stored: &Self) -> bool {
        self.imei == stored.imei
            && self.bytes == stored.bytes
            && self.momsn.is_none_or(|momsn| stored.momsn == Some(momsn))
    }
}

/// The estimated positions of `sessions` that come after the vehicle's `last_fix`, oldest first.
pub(crate) fn estimated_track<'a>(
    sessions: impl Iterator<Item = &'a Session>,
    last_fix: Option<&Position>,
) -> Vec<Position> {
    let is_news = |at: &Position| last_fix.is_none_or(|fix| at.is_later_than_fix(fix));
    sessions.filter_map(Session::estimated_position).filter(is_news).collect()
}

/// Puts each of `stored` in the place of its own line's session. The `sessions` are in order of
/// time, and those that a store does not have stay as they are.
pub(crate) fn complete(mut sessions: Vec<&mut Session>, stored: Vec<Session>) {
    let times: Vec<_> = sessions.iter().map(|session| session.time).collect();
    let mut is_complete = vec![false; sessions.len()];
    for exact in stored {
        let Some(time) = exact.time else { continue };
        // The line of a row from a table has the row's time until the file is rebuilt.
        let within = YEAR_DAY_STEP + TimeDelta::minutes(2);
        let first = times.partition_point(|&other| other < Some(time - within));
        let end = times.partition_point(|&other| other <= Some(time + within));
        let lines = (first..end).filter(|&at| !is_complete[at] && sessions[at].is_line_of(&exact));
        if let Some(at) = lines.min_by_key(|&at| times[at].map(|other| (other - time).abs())) {
            *sessions[at] = Session { dive: sessions[at].dive, ..exact };
            is_complete[at] = true;
        }
    }
}
