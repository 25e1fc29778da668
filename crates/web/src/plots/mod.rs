//! What the map and the plots of a vehicle or a dive are drawn from.
//!
//! Each part has a bound that does not depend on the archive's size, and is built from one dive
//! at a time.

mod adcp;
mod casts;
mod dive;
mod messages;
mod mission;
mod profile;
mod sampling;
mod sensor;
mod series;
mod track;
mod trends;
mod ts;
mod waves;

use sbdshore_observations::{Dives, Error, Variable};
use serde::Serialize;

use self::profile::Profile;
use self::sensor::Sensor;
use self::series::Series;
use self::track::{CurrentVector, Track};
pub(crate) use self::track::{Place, place};
use self::trends::Trends;
use self::ts::TsDiagram;
use self::waves::Waves;

const LATEST_PROFILES: usize = 6;
const TREND_POINTS: usize = 4000;
const PROBLEMS: usize = 5;

#[derive(Serialize)]
pub(crate) struct Plots {
    #[serde(flatten)]
    track: Track,
    #[serde(flatten)]
    measured: Measured,
    #[serde(skip_serializing_if = "Option::is_none")]
    waves: Option<Waves>,
}

#[derive(Default, Serialize)]
struct Measured {
    /// What the vehicle calls a dive.
    noun: &'static str,
    level: Quantity,
    section_step: f64,
    /// The dive whose profiles are drawn in bold.
    #[serde(skip_serializing_if = "Option::is_none")]
    latest: Option<Stamp>,
    sensors: Vec<Sensor>,
    /// In metres, at the pressures of the latest profile.
    #[serde(skip_serializing_if = "Option::is_none")]
    depths: Option<Profile>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ts: Option<TsDiagram>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    currents: Vec<CurrentVector>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    series: Vec<Series>,
    #[serde(flatten)]
    trends: Trends,
    notes: Vec<String>,
}

/// Which dive, ensemble or record some values are of.
#[derive(Clone, Copy, Serialize)]
struct Stamp {
    dive: i64,
    /// Unix seconds.
    time: Option<i64>,
}

#[derive(Clone, Default, Serialize)]
struct Quantity {
    name: String,
    label: String,
    unit: String,
}

impl Quantity {
    fn of(variable: &Variable) -> Self {
        let Variable { name, unit, .. } = variable;
        Self { name: name.to_string(), label: variable.label(), unit: unit.symbol.to_string() }
    }

    fn named(name: &'static str) -> Self {
        Self::of(&Variable::named(name))
    }

    /// Tells it from the same quantity in another table.
    fn in_table(self, table: &str) -> Self {
        let name = format!("{table}.{}", self.name);
        let label = format!("{}: {}", table.replace('_', " "), self.label);
        Self { name, label, ..self }
    }
}

impl Plots {
    pub(crate) fn of_mission(dives: &mut Dives) -> Result<Self, Error> {
        let mut measured = match dives.contents().ensembles.last() {
            Some(&latest_system) => adcp::measured(dives, latest_system)?,
            None if !dives.contents().messages.is_empty() => messages::measured(dives)?,
            None => mission::measured(dives)?,
        };
        let notes = &mut measured.notes;
        let waves = Waves::of(dives, notes)?;
        let track = Track::of_mission(dives.contents(), notes);
        let problems = dives.problems();
        notes.extend(problems.iter().take(PROBLEMS).map(ToString::to_string));
        if problems.len() > PROBLEMS {
            notes.push(format!("and {} more such problems", problems.len() - PROBLEMS));
        }
        Ok(Self { track, measured, waves })
    }

    /// Of the dive at this place in the archive's contents.
    pub(crate) fn of_dive(dives: &mut Dives, place: usize) -> Result<Self, Error> {
        let dive = dives.get(place)?;
        let track = Track::of_dive(&dive, dives.contents());
        Ok(Self { track, measured: dive::measured(dives, place, dive)?, waves: None })
    }
}

/// Finer than a plot or a map can show, and short in JSON.
fn rounded(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}
