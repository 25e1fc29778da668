//! What a message says of one dive, in terms that let dives of any platform be compared.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use crate::{Fact, Position};

/// How one dive went, as far as one message tells. [`Self::absorb`] adds what another tells.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Vitals {
    /// `None` for a vehicle that does not dive. A real dive's number is above 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dive: Option<i32>,
    /// The greatest pressure that it reached.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depth_dbar: Option<f64>,
    /// The same, where it takes several messages to tell it.
    #[serde(skip_serializing_if = "is_default")]
    pub depth_counts: DepthCounts,
    /// The pressure that it was set to reach.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub commanded_depth_dbar: Option<f64>,
    /// Whether the bottom, or an altimeter's warning of it, ended the descent.
    #[serde(skip_serializing_if = "is_default")]
    pub met_bottom: bool,
    /// As in [`Fact::BatteryV`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub battery_v: Option<f64>,
    /// As in [`Fact::VacuumInHg`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vacuum_inhg: Option<f64>,
    /// The warmest water of its profile, which warms the air in the hull.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub warmest_degc: Option<f64>,
    /// The buoyancy pump's mean current.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pump_current_a: Option<f64>,
    /// How long that pump ran.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pump_time_s: Option<f64>,
    /// Its tries for a GPS fix, oldest first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fixes: Vec<FixAttempt>,
    /// Where it was steering.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub course: Option<Course>,
    /// The sensors that gave data on the ascent.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub sensors: BTreeMap<Sensor, Samples>,
    /// Which parts of the dive have come. The numbers only tell them apart.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub parts: BTreeSet<u32>,
    /// How many parts it has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parts_in_dive: Option<usize>,
    /// The exceptions that it reported, in words.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub exceptions: BTreeSet<String>,
    /// What else went wrong, in words, such as an abort or a grounding.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub incidents: BTreeSet<String>,
    /// What it was set to do on the dives that follow.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub orders: Vec<Order>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// A dive's greatest pressure in its sensor's counts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct DepthCounts {
    /// In the parts of the profile that have come.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub profile: Option<i32>,
    /// At the start of the ascent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ascent_start: Option<i32>,
    /// The gain and the offset: decibars are `counts / gain - offset`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scale: Option<(u16, i16)>,
}

/// When in a dive a fix was tried for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FixPhase {
    /// Before it left the surface.
    Start,
    /// When it came up.
    End,
    /// At any other time, as in an abort.
    Other,
}

/// One try for a GPS fix.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FixAttempt {
    /// When in the dive it was made.
    pub phase: FixPhase,
    /// If it failed, this may be wrong.
    #[serde(with = "chrono::serde::ts_seconds")]
    pub time: DateTime<Utc>,
    /// Latitude and longitude, unless it failed.
    pub place_deg: Option<[f64; 2]>,
    /// How long it took, if that is told.
    pub took_s: Option<u16>,
}

impl FixAttempt {
    /// `phase` is that of a `G` line.
    pub(crate) fn new(phase: u8, place: Position, is_valid: bool, took_s: Option<u16>) -> Self {
        let to_a_metre = |degrees: f64| (degrees * 1e5).round() / 1e5;
        let place_deg = [place.latitude_deg, place.longitude_deg].map(to_a_metre);
        Self {
            phase: match phase {
                1 => FixPhase::Start,
                2 => FixPhase::End,
                _ => FixPhase::Other,
            },
            time: place.time,
            place_deg: (is_valid && !place.is_null()).then_some(place_deg),
            took_s,
        }
    }

    /// `None` if it failed.
    pub fn position(&self) -> Option<Position> {
        let [latitude_deg, longitude_deg] = self.place_deg?;
        Some(Position { time: self.time, latitude_deg, longitude_deg })
    }
}

/// Where a glider was going.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Course {
    /// Latitude and longitude.
    pub waypoint_deg: [f64; 2],
    /// The true heading that it steered.
    pub heading_deg: i16,
}

/// A sensor that a profile has data of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Sensor {
    Pressure,
    Temperature,
    Salinity,
    Optical,
    Doppler,
    Oxygen,
    Ph,
    Radiometer,
    Nitrate,
}

impl Sensor {
    /// Its name within a sentence.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pressure => "pressure",
            Self::Temperature => "temperature",
            Self::Salinity => "salinity",
            Self::Optical => "optical",
            Self::Doppler => "Doppler",
            Self::Oxygen => "oxygen",
            Self::Ph => "pH",
            Self::Radiometer => "radiometer",
            Self::Nitrate => "nitrate",
        }
    }
}

/// How many samples a sensor gave, and the least and the greatest of them in its own counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Samples(usize, i32, i32);

impl Samples {
    /// How many there are.
    pub fn count(self) -> usize {
        self.0
    }

    /// Whether they all have one value.
    pub fn are_alike(self) -> bool {
        self.1 == self.2
    }

    fn with(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1.min(other.1), self.2.max(other.2))
    }
}

/// A setting that a vehicle has taken from shore.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Order {
    /// How deep to dive, or at the least, if that can be read.
    DepthDbar(Option<f64>),
    /// How long to take from one surfacing to the next, or at the most, if that can be read.
    PeriodHours(Option<f64>),
    /// To steer a course that need not lead to its waypoint, up to this dive.
    SteerByHandUntil(i32),
    /// To steer for its waypoint.
    SteerForWaypoint,
    /// How to run a sensor, which may be not at all.
    Sensor(Sensor),
}

impl Vitals {
    /// What `facts` tell, for a vehicle that does not dive.
    pub fn of_facts(facts: &[Fact]) -> Self {
        let latest = facts.iter().rev().find_map(|fact| match fact {
            Fact::Position(place) => Some(FixAttempt::new(0, *place, true, None)),
            _ => None,
        });
        Self { dive: None, fixes: Vec::from_iter(latest), ..Self::of_dive(0, facts) }
    }

    /// What `facts` tell of a dive, but for its fixes.
    pub(crate) fn of_dive(dive: i32, facts: &[Fact]) -> Self {
        let mut vitals = Self { dive: Some(dive), ..Self::default() };
        for fact in facts {
            match fact {
                Fact::BatteryV(volts) => vitals.battery_v = Some(*volts),
                Fact::VacuumInHg(inches) => vitals.vacuum_inhg = Some(*inches),
                Fact::Exceptions(names) => vitals.exceptions.extend(names.iter().cloned()),
                Fact::Exception { name, holds: true } => {
                    vitals.exceptions.insert((*name).to_owned());
                }
                _ => vitals.incidents.extend(incident(fact)),
            }
        }
        vitals
    }

    /// Returns the greatest of `counts`.
    pub(crate) fn add_samples(
        &mut self,
        sensor: Sensor,
        counts: impl IntoIterator<Item = i32>,
    ) -> Option<i32> {
        let each = counts.into_iter().map(|counts| Samples(1, counts, counts));
        let samples = each.reduce(Samples::with)?;
        self.note_samples(sensor, samples);
        Some(samples.2)
    }

    fn note_samples(&mut self, sensor: Sensor, samples: Samples) {
        self.sensors.entry(sensor).and_modify(|own| *own = own.with(samples)).or_insert(samples);
    }

    pub(crate) fn add_temperature(&mut self, degc: Option<f64>) {
        let to_a_tenth = degc.map(|degc| (degc * 10.0).round() / 10.0);
        self.warmest_degc = greater(self.warmest_degc, to_a_tenth);
    }

    /// Whether every part has come, so that a sensor with no data gave none.
    pub fn is_whole(&self) -> bool {
        self.parts_in_dive.is_some_and(|count| self.parts.len() >= count)
    }

    /// Adds what a later message tells of the same dive. Where both have a reading, the first stays.
    pub fn absorb(&mut self, later: Self) {
        let (own, other) = (self.depth_counts, later.depth_counts);
        self.depth_counts = DepthCounts {
            profile: own.profile.max(other.profile),
            ascent_start: own.ascent_start.or(other.ascent_start),
            scale: own.scale.or(other.scale),
        };
        self.depth_dbar = greater(self.depth_dbar, later.depth_dbar);
        self.warmest_degc = greater(self.warmest_degc, later.warmest_degc);
        self.commanded_depth_dbar = self.commanded_depth_dbar.or(later.commanded_depth_dbar);
        self.met_bottom |= later.met_bottom;
        self.battery_v = self.battery_v.or(later.battery_v);
        self.vacuum_inhg = self.vacuum_inhg.or(later.vacuum_inhg);
        self.pump_current_a = self.pump_current_a.or(later.pump_current_a);
        self.pump_time_s = self.pump_time_s.or(later.pump_time_s);
        self.course = self.course.or(later.course);
        self.parts_in_dive = self.parts_in_dive.or(later.parts_in_dive);
        self.parts.extend(later.parts);
        self.exceptions.extend(later.exceptions);
        self.incidents.extend(later.incidents);
        self.orders.extend(later.orders);
        for (sensor, samples) in later.sensors {
            self.note_samples(sensor, samples);
        }
        self.fixes.extend(later.fixes);
        self.fixes.sort_by_key(|fix| (fix.time, fix.phase));
        self.fixes.dedup();
    }
}

fn greater(one: Option<f64>, other: Option<f64>) -> Option<f64> {
    one.into_iter().chain(other).reduce(f64::max)
}

fn incident(fact: &Fact) -> Option<String> {
    Some(match fact {
        Fact::Aborted(reason) => format!("abort ({reason})"),
        Fact::WeightDropped(true) => "drop weight released".to_owned(),
        Fact::SelfTestFailed(true) => "self-test failed".to_owned(),
        Fact::CommandRejected(reason) => format!("shore command rejected ({reason})"),
        Fact::Grounded(Some(place)) => format!("grounded ({place})"),
        Fact::EmergencyAscent(Some(place)) => format!("emergency ascent ({place})"),
        _ => return None,
    })
}
