use std::borrow::Cow;

use chrono::{DateTime, Utc};
use sbdshore_archive::Position;
use sbdshore_archive::lines::{Fix, Waypoint};

use crate::geo::is_on_earth;
use crate::{Current, Table, Variable, tidy};

/// The phases of a fix.
pub(crate) const START_OF_MISSION: u8 = 0;
pub(crate) const START_OF_DIVE: u8 = 1;
pub(crate) const END_OF_DIVE: u8 = 2;
pub(crate) const SELF_TEST: u8 = 5;

/// A dive of a glider or float, or an XBT drop.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Dive {
    pub number: i32,
    /// How often the vehicle had restarted before. A number names a dive only together with this.
    pub restarts: u32,
    /// A number that no other dive of its archive has: after a restart that repeats numbers, it
    /// counts on. Only a dive with a profile has one, and a float's test before launch has none.
    pub running_number: Option<i32>,
    /// The last valid fix of the dives before it.
    pub previous_fix: Option<Position>,
    /// It holds for each table that has none of its own.
    pub at: TimeAndPlace,
    /// When its first mail was received, if the file says.
    pub received: Option<DateTime<Utc>>,
    /// When it was sent, and from where by the network's estimate, if the file says.
    pub session: TimeAndPlace,
    /// In order of time, with the invalid ones.
    pub fixes: Vec<Fix>,
    /// Set if the vehicle sends no satellite count, signal or HDOP, so that its fixes have zeros.
    pub has_bare_fixes: bool,
    /// Each has its levels in the order in which they were sent. The main one is named
    /// [`PROFILES`](crate::PROFILES).
    pub profiles: Vec<Table>,
    pub series: Vec<Table>,
    pub engineering: Vec<Reading>,
    /// What the vehicle's exception and status bits say, in words.
    pub exceptions: Vec<String>,
    /// A glider's depth-averaged current.
    pub current: Option<Current>,
    /// The waypoint list, if one was sent with this dive.
    pub waypoints: Vec<Waypoint>,
    /// The shore commands that the vehicle echoed.
    pub commands: Vec<String>,
    /// Only an XBT drop has this.
    pub launch: Option<Launch>,
}

/// A vehicle with a clock and no fix has a time alone.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct TimeAndPlace {
    pub time: Option<DateTime<Utc>>,
    pub place: Option<Place>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Place {
    pub latitude_deg: f64,
    pub longitude_deg: f64,
}

/// One engineering value of a dive.
#[derive(Debug, Clone, PartialEq)]
pub struct Reading {
    pub variable: Variable,
    pub value: f64,
}

/// What an XBT drop has besides its profile.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Launch {
    /// Empty in the BOM formats.
    pub call_sign: String,
    /// WMO table 1770.
    pub probe_code: Option<u16>,
    /// WMO table 4770.
    pub recorder_code: Option<u16>,
    /// Whether the ship asks for the drop to be sent on to the GTS.
    pub gts: bool,
    /// Whether the ship kept only the points that give the profile's shape.
    pub is_thinned: bool,
}

impl Dive {
    pub fn profile(&self, name: &str) -> Option<&Table> {
        self.profiles.iter().find(|table| table.name == name)
    }

    /// The time and place of one of its tables.
    pub fn at_of(&self, table: &Table) -> TimeAndPlace {
        table.at.unwrap_or(self.at)
    }

    /// The engineering value of this name, such as `battery_v`.
    pub fn reading(&self, name: &str) -> Option<f64> {
        let found = self.engineering.iter().find(|reading| reading.variable.name == name);
        found.map(|reading| reading.value)
    }

    /// Without the exception bits: `exceptions` has those in words, and some are no exception.
    pub fn engineering_for_people(&self) -> impl Iterator<Item = &Reading> {
        self.engineering.iter().filter(|reading| reading.variable.name != "exception_bits")
    }

    /// The last valid fix of a phase.
    pub(crate) fn fix_at(&self, phase: u8) -> Option<Position> {
        self.fixes.iter().rev().filter(|fix| fix.phase == phase).find_map(position_of)
    }

    pub(crate) fn last_valid_fix(&self) -> Option<Position> {
        self.fixes.iter().rev().find_map(position_of)
    }
}

impl TimeAndPlace {
    /// Both together, if both are known.
    pub fn position(self) -> Option<Position> {
        let Place { latitude_deg, longitude_deg } = self.place?;
        Some(Position { time: self.time?, latitude_deg, longitude_deg })
    }
}

impl From<Option<Position>> for TimeAndPlace {
    fn from(position: Option<Position>) -> Self {
        Self { time: position.map(|position| position.time), place: position.map(Place::from) }
    }
}

impl From<Position> for Place {
    fn from(Position { latitude_deg, longitude_deg, .. }: Position) -> Self {
        Self { latitude_deg, longitude_deg }
    }
}

impl Reading {
    /// `name` ends in its unit.
    pub fn new(name: impl Into<Cow<'static, str>>, value: impl Into<f64>) -> Self {
        Self { variable: Variable::named(name), value: tidy(value.into()) }
    }

    pub fn with_unit(&self) -> String {
        match &*self.variable.unit.symbol {
            "bits" => format!("{:#06x}", self.value as u32),
            symbol => format!("{} {symbol}", self.value),
        }
    }
}

/// When in a dive a fix was taken, in words.
pub fn phase_of(fix: &Fix) -> &'static str {
    let phases = [
        "start of mission",
        "start of dive",
        "end of dive",
        "ABORT",
        "end of operation",
        "self-test",
    ];
    phases.get(usize::from(fix.phase)).unwrap_or(&"fix")
}

/// Where a fix puts the vehicle, if it is valid and on the Earth.
pub fn position_of(fix: &Fix) -> Option<Position> {
    let Fix { time, latitude_deg, longitude_deg, .. } = *fix;
    let is_usable = fix.valid && is_on_earth(latitude_deg, longitude_deg);
    is_usable.then_some(Position { time, latitude_deg, longitude_deg })
}
