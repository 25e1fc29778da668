//! When and where a glider took each level of its profile. It reports neither, so both are estimates.

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::Position;

use crate::dive::{END_OF_DIVE, START_OF_DIVE};
use crate::geo::wrap_longitude;
use crate::{Dive, Place, Table};

/// Fixes that lie further apart are not those of one dive.
const LONGEST_DIVE: TimeDelta = TimeDelta::days(1);
const USUAL_RISE_DBAR_S: f64 = 0.1;

/// The second half of a dive.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ascent {
    pub start: DateTime<Utc>,
    pub end: DateTime<Utc>,
    /// Where the dive began and ended.
    places: Option<[Place; 2]>,
    /// Whether its place is only the Iridium network's, which may be tens of kilometres off.
    pub is_roughly_placed: bool,
}

impl Ascent {
    /// How it is found, for files that carry it.
    pub const METHOD: &str = "The levels' times and places are estimates: they are spread evenly \
        over the second half of the dive, between its fixes. Where a fix is lacking, the glider is \
        taken to sink and rise at 0.1 dbar/s.";

    /// `None` if nothing tells its time.
    pub fn of(dive: &Dive, profile: &Table) -> Option<Self> {
        let (first, last) = (dive.fix_at(START_OF_DIVE), dive.fix_at(END_OF_DIVE));
        let time_of =
            |fix: Option<Position>| Some(fix?.time).filter(|_| !profile.quality.time.is_suspect());
        let usual = usual_duration(profile);
        let after_start = || {
            let start = time_of(first.or(dive.at.position()))?;
            let sent = dive.session.time.filter(|&sent| sent > start);
            start.checked_add_signed(usual * 2).into_iter().chain(sent).min()
        };
        // Mail may wait for a later surfacing, so a session's time is only a bound.
        let end = time_of(last).or_else(after_start).or(dive.session.time)?;
        let whole = time_of(first).map(|start| end - start);
        let whole = whole.filter(|&whole| whole > TimeDelta::zero() && whole <= LONGEST_DIVE);

        let to = dive.at.place.or(dive.session.place);
        let from = first.filter(|_| whole.is_some()).map(Place::from).or(to);
        Some(Self {
            start: end.checked_sub_signed(whole.map_or(usual, |whole| whole / 2))?,
            end,
            places: from.zip(to).map(Into::into),
            is_roughly_placed: dive.at.place.is_none(),
        })
    }

    /// In seconds since 1970. `share` runs from 0 at its start to 1 at its end.
    pub fn time_s(&self, share: f64) -> f64 {
        let start_s = self.start.timestamp_millis() as f64 / 1e3;
        start_s + share * (self.end - self.start).as_seconds_f64()
    }

    pub fn place(&self, share: f64) -> Option<Place> {
        let [from, to] = self.places?;
        let remaining = (1.0 - share) / 2.0;
        let west_deg = wrap_longitude(from.longitude_deg - to.longitude_deg);
        Some(Place {
            latitude_deg: to.latitude_deg + remaining * (from.latitude_deg - to.latitude_deg),
            longitude_deg: wrap_longitude(to.longitude_deg + remaining * west_deg),
        })
    }
}

/// From a minute to half of the longest dive.
fn usual_duration(profile: &Table) -> TimeDelta {
    let pressures = profile.levels().into_iter().flat_map(|column| column.values.iter().flatten());
    let seconds = pressures.copied().fold(0.0, f64::max) / USUAL_RISE_DBAR_S;
    TimeDelta::seconds((seconds as i64).clamp(60, LONGEST_DIVE.num_seconds() / 2))
}
