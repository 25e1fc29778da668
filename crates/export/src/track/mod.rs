//! Tracks, last fixes and waypoints, as GeoJSON and KML. Where the fixes end, the network's
//! estimates go on, in a track of their own.

mod geojson;
mod kml;

use std::io;

use chrono::TimeDelta;
use sbdshore_archive::Position;
use sbdshore_archive::lines::Waypoint;
use sbdshore_observations::geo::{is_on_earth, wrap_longitude};
use sbdshore_observations::scratch::List;
use sbdshore_observations::{Deployment, DiveStream, tidy};

pub(crate) use self::geojson::write_geojson;
pub(crate) use self::kml::write_kml;
use crate::{Error, Notes, catalogue};

/// Longitude and then latitude, as both formats have it.
type Point = [f64; 2];

/// Where the positions of a track come from, and so what it and its end are called.
struct Origin {
    is_estimate: bool,
    /// The `kind` in GeoJSON, and the style in KML.
    track_kind: &'static str,
    end_kind: &'static str,
    track_name: &'static str,
    end_name: &'static str,
    /// It follows the vehicle's name.
    mark: &'static str,
}

const FIXES: Origin = Origin {
    is_estimate: false,
    track_kind: "track",
    end_kind: "last_fix",
    track_name: "Track",
    end_name: "Last fix",
    mark: "",
};

const ESTIMATES: Origin = Origin {
    is_estimate: true,
    track_kind: "estimated_track",
    end_kind: "last_estimate",
    track_name: "Track by the network's estimates",
    end_name: "The network's last estimate, which may be many km off",
    mark: " (network's estimate)",
};

/// What is drawn for one vehicle.
struct Chart<'a> {
    deployment: &'a Deployment,
    fixes: &'a List<Position>,
    estimates: List<Position>,
    waypoints: Vec<&'a Waypoint>,
    last_commands: Option<&'a str>,
}

/// A track that has a position.
struct Track<'a> {
    origin: &'static Origin,
    positions: &'a List<Position>,
    first: Position,
    last: Position,
}

/// A step in drawing a track as lines that each stay on one side of the date line, and meet on it.
enum Stroke {
    Start(Point),
    To(Point),
}

fn charts<'a>(vehicles: &'a [DiveStream], notes: &mut Notes) -> Result<Vec<Chart<'a>>, Error> {
    let charts = vehicles.iter().map(Chart::of).collect::<io::Result<Vec<_>>>()?;
    let (blank, charts): (Vec<_>, Vec<_>) = charts.into_iter().partition(|chart| {
        chart.fixes.is_empty() && chart.estimates.is_empty() && chart.waypoints.is_empty()
    });
    if charts.is_empty() {
        return Err(catalogue::nothing("valid fix or waypoint", vehicles));
    }
    let names = blank.iter().map(|chart| chart.deployment.vehicle_name());
    notes.extend(names.map(|name| format!("{name} has no valid fix or waypoint")));
    Ok(charts)
}

impl<'a> Chart<'a> {
    fn of(dives: &'a DiveStream) -> io::Result<Self> {
        const GPS_HAS_FAILED_AFTER: TimeDelta = TimeDelta::hours(6);
        let (fixes, estimates) = (dives.track(), dives.estimated_track()?);
        // One missed fix is no reason to add to a vehicle's own track.
        let lasts = fixes.last()?.zip(estimates.last()?);
        let are_needless =
            lasts.is_some_and(|(fix, it)| it.time - fix.time <= GPS_HAS_FAILED_AFTER);
        let on_earth = |at: &&Waypoint| is_on_earth(at.latitude_deg, at.longitude_deg);
        Ok(Self {
            deployment: dives.deployment(),
            fixes,
            estimates: if are_needless { List::default() } else { estimates },
            waypoints: dives.summary().waypoints.iter().filter(on_earth).collect(),
            last_commands: dives.summary().last_commands.as_deref(),
        })
    }

    fn tracks(&self) -> io::Result<Vec<Track<'_>>> {
        let mut tracks = Vec::new();
        for (origin, positions) in [(&FIXES, self.fixes), (&ESTIMATES, &self.estimates)] {
            if let Some(last) = positions.last()? {
                tracks.push(Track { origin, positions, first: positions.get(0)?, last });
            }
        }
        Ok(tracks)
    }
}

impl Track<'_> {
    /// A lone position makes no line, and so no stroke.
    fn draw(&self, mut take: impl FnMut(Stroke) -> io::Result<()>) -> io::Result<()> {
        let mut from = point(&self.first);
        if self.positions.len() > 1 {
            take(Stroke::Start(from))?;
        }
        for position in self.positions.iter_from(1) {
            let to = point(&position?);
            if let Some([edge, latitude]) = crossing(from, to) {
                take(Stroke::To([edge, latitude]))?;
                take(Stroke::Start([-edge, latitude]))?;
            }
            take(Stroke::To(to))?;
            from = to;
        }
        Ok(())
    }
}

/// Where a step reaches the date line, if it crosses that.
fn crossing([from_longitude, from_latitude]: Point, [longitude, latitude]: Point) -> Option<Point> {
    ((longitude - from_longitude).abs() > 180.0).then(|| {
        let edge = 180.0_f64.copysign(from_longitude);
        let step = wrap_longitude(longitude - from_longitude);
        let share = if step == 0.0 { 0.0 } else { (edge - from_longitude) / step };
        [edge, tidy(from_latitude + share * (latitude - from_latitude))]
    })
}

fn point(position: &Position) -> Point {
    [position.longitude_deg, position.latitude_deg]
}

fn waypoint_name(waypoint: &Waypoint) -> String {
    match waypoint.index {
        0 => "HOME".to_owned(),
        index => format!("Waypoint {index}"),
    }
}
