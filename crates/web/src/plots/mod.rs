//! What a vehicle's map and plots are drawn from.

mod adcp;
mod dives;
mod messages;
mod profile;

use sbdshore_archive::Position;
use sbdshore_observations::variable::SIGMA0;
use sbdshore_observations::{Dives, Error, Variable};
use serde::Serialize;

use profile::Profile;

const LATEST_PROFILES: usize = 6;
const SECTION_COLUMNS: usize = 400;
const TREND_POINTS: usize = 4000;
const PROBLEMS: usize = 5;

/// Latitude and longitude.
pub(crate) type Place = [f64; 2];

pub(crate) fn place(position: &Position) -> Place {
    [position.latitude_deg, position.longitude_deg].map(rounded)
}

#[derive(Serialize)]
pub(crate) struct Plots {
    track: Vec<Place>,
    /// The network's, from after the track ends.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    estimates: Vec<Place>,
    waypoints: Vec<Waypoint>,
    #[serde(flatten)]
    measured: Measured,
}

#[derive(Serialize)]
struct Waypoint {
    index: usize,
    place: Place,
}

#[derive(Serialize)]
struct Measured {
    /// What the vehicle calls a dive.
    noun: &'static str,
    level: Quantity,
    section_step: f64,
    sensors: Vec<Sensor>,
    /// In metres, at the pressures of the latest profile.
    #[serde(skip_serializing_if = "Option::is_none")]
    depths: Option<Profile>,
    dives: Vec<i64>,
    times: Vec<i64>,
    trends: Vec<Trend>,
    notes: Vec<String>,
    /// Whether the sections leave dives out.
    #[serde(skip)]
    sampled: bool,
}

#[derive(Serialize)]
struct Quantity {
    name: String,
    label: String,
    unit: String,
    /// Sections are most of a page's weight, so of the derived values only one has them.
    #[serde(skip)]
    has_section: bool,
}

impl Quantity {
    fn of(variable: &Variable) -> Self {
        let Variable { name, unit, .. } = variable;
        Self {
            name: name.to_string(),
            label: variable.label(),
            unit: unit.symbol.to_string(),
            has_section: !variable.is_derived || *name == SIGMA0.name,
        }
    }

    fn named(name: &'static str) -> Self {
        Self::of(&Variable::named(name))
    }
}

#[derive(Serialize)]
struct Sensor {
    #[serde(flatten)]
    quantity: Quantity,
    profiles: Vec<Profile>,
    section: Vec<profile::Column>,
}

impl Sensor {
    /// `None` if it has measured nothing.
    fn of(
        quantity: Quantity,
        latest: impl Iterator<Item = Profile>,
        columns: impl Iterator<Item = Profile>,
        section_step: f64,
    ) -> Option<Self> {
        let profiles: Vec<_> = latest.filter(Profile::has_values).collect();
        let columns = columns.take_while(|_| quantity.has_section);
        let section: Vec<_> = columns.filter_map(|profile| profile.gridded(section_step)).collect();
        (profiles.len() + section.len() > 0).then_some(Self { quantity, profiles, section })
    }
}

#[derive(Serialize)]
struct Trend {
    #[serde(flatten)]
    quantity: Quantity,
    values: Vec<Option<f64>>,
}

impl Plots {
    pub(crate) fn of(dives: &mut Dives) -> Result<Self, Error> {
        let mut measured = match dives.contents().ensembles.last() {
            Some(&latest_system) => adcp::measured(dives, latest_system)?,
            None if !dives.contents().messages.is_empty() => messages::measured(dives)?,
            None => dives::measured(dives)?,
        };
        let problems = dives.problems();
        let notes = &mut measured.notes;
        if measured.sampled {
            let noun = measured.noun;
            notes.push(format!("The sections show an even sample of {noun}s. Downloads have all."));
        }
        notes.extend(problems.iter().take(PROBLEMS).map(ToString::to_string));
        if problems.len() > PROBLEMS {
            notes.push(format!("and {} more such problems", problems.len() - PROBLEMS));
        }
        let waypoints = dives.contents().waypoints.iter().map(|waypoint| Waypoint {
            index: waypoint.index,
            place: [waypoint.latitude_deg, waypoint.longitude_deg],
        });
        let track = dives.contents().track.iter().map(place).collect();
        let estimates = dives.contents().estimated_track.iter().map(place).collect();
        Ok(Self { track, estimates, waypoints: waypoints.collect(), measured })
    }
}

fn last<T>(count: usize, items: &[T]) -> &[T] {
    &items[items.len().saturating_sub(count)..]
}

/// As many as a section has columns, evenly picked, with the last among them.
fn columns<T: Copy>(items: &[T]) -> Vec<T> {
    let stride = items.len().div_ceil(SECTION_COLUMNS).max(1);
    items.iter().skip(items.len().saturating_sub(1) % stride).step_by(stride).copied().collect()
}

/// Finer than a plot or a map can show, and short in JSON.
fn rounded(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}
