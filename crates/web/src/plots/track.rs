//! What the map shows: fixes, the network's estimates, waypoints and currents.

use chrono::TimeDelta;
use sbdshore_archive::Position;
use sbdshore_observations::geo::{is_on_earth, wrap_longitude};
use sbdshore_observations::{Contents, Current, Dive, position_of};
use serde::Serialize;

use super::rounded;
use super::sampling::evenly;

/// A track has each of its latest positions, and an even sample of the earlier ones.
const LATEST_POSITIONS: usize = 2000;
const EARLIER_POSITIONS: usize = 4000;
/// A dive's map has this many of the mission's fixes on either side of it.
const NEARBY_POSITIONS: usize = 60;

/// Latitude and longitude.
pub(crate) type Place = [f64; 2];

pub(crate) fn place(position: &Position) -> Place {
    [position.latitude_deg, position.longitude_deg].map(rounded)
}

#[derive(Default, Serialize)]
pub(super) struct Track {
    track: Vec<Place>,
    /// The network's, from after the track ends.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    estimates: Vec<Place>,
    /// The mission's track around one dive.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    nearby_track: Vec<Place>,
    waypoints: Vec<Waypoint>,
}

#[derive(Serialize)]
struct Waypoint {
    index: usize,
    place: Place,
}

impl Track {
    pub(super) fn of_mission(contents: &Contents, notes: &mut Vec<String>) -> Self {
        let (track, estimates) = (thinned(&contents.track), thinned(&contents.estimated_track));
        if track.len() < contents.track.len() || estimates.len() < contents.estimated_track.len() {
            notes.push("The map thins the older part of the track. Downloads have all.".to_owned());
        }
        let waypoints = (contents.waypoints.iter())
            .filter(|at| is_on_earth(at.latitude_deg, at.longitude_deg))
            .map(|at| Waypoint { index: at.index, place: [at.latitude_deg, at.longitude_deg] });
        Self { track, estimates, nearby_track: Vec::new(), waypoints: waypoints.collect() }
    }

    pub(super) fn of_dive(dive: &Dive, contents: &Contents) -> Self {
        let mut own: Vec<Position> = dive.fixes.iter().filter_map(position_of).collect();
        if dive.fixes.is_empty() {
            own.extend(dive.at.position().filter(|position| !position.is_null()));
        }
        let is_news = |at: &Position| own.last().is_none_or(|fix| at.is_later_than_fix(fix));
        let estimate = dive.session.position().filter(is_news);
        let nearby = own.last().or(estimate.as_ref()).map_or(&[][..], |end| {
            let until = end.time + TimeDelta::seconds(1);
            let middle = contents.track.partition_point(|other| other.time < until);
            let last = contents.track.len().min(middle + NEARBY_POSITIONS);
            &contents.track[middle.saturating_sub(NEARBY_POSITIONS)..last]
        });
        Self {
            track: own.iter().map(place).collect(),
            estimates: estimate.iter().map(place).collect(),
            nearby_track: nearby.iter().map(place).collect(),
            waypoints: Vec::new(),
        }
    }
}

fn thinned(positions: &[Position]) -> Vec<Place> {
    let (earlier, latest) = positions.split_at(positions.len().saturating_sub(LATEST_POSITIONS));
    evenly(EARLIER_POSITIONS, earlier).chain(latest).map(place).collect()
}

/// A glider's depth-averaged current, in the middle of its dive.
#[derive(Serialize)]
pub(super) struct CurrentVector {
    dive: i32,
    place: Place,
    east_m_s: f64,
    north_m_s: f64,
}

impl CurrentVector {
    pub(super) fn of(dive: &Dive) -> Option<Self> {
        let Current { east_m_s, north_m_s, .. } = dive.current?;
        let mut fixes = dive.fixes.iter().filter_map(position_of);
        let (start, end) = (fixes.next()?, fixes.next_back()?);
        let half_east_deg = wrap_longitude(end.longitude_deg - start.longitude_deg) / 2.0;
        let middle = [
            f64::midpoint(start.latitude_deg, end.latitude_deg),
            wrap_longitude(start.longitude_deg + half_east_deg),
        ];
        Some(Self { dive: dive.number, place: middle.map(rounded), east_m_s, north_m_s })
    }
}

#[cfg(test)]
mod tests {
    use chrono::DateTime;

    use super::*;

    #[test]
    fn a_long_track_keeps_its_start_and_each_of_its_latest_fixes() {
        let fix = |step: u16| Position {
            time: DateTime::UNIX_EPOCH,
            latitude_deg: f64::from(step) / 1000.0,
            longitude_deg: 1.0,
        };
        let track = thinned(&Vec::from_iter((0..60_000).map(fix)));
        assert_eq!(track.len(), 6000);
        assert_eq!([0, 4000, 4001, 5999].map(|at| track[at][0]), [0.0, 58.0, 58.001, 59.999]);
    }
}
