//! One vehicle's archive as dives in physical units.

pub mod adcp;
mod assemble;
mod calibration;
mod current;
mod draft;
mod drops;
mod float;
mod profile;
mod quality;
mod reading;
mod restarts;
mod spray;
mod visits;

use chrono::{DateTime, Utc};
use sbdshore_archive::lines::{Fix, Waypoint};
use sbdshore_archive::{Platform, Position, ReadError, Reader, Record};

pub use adcp::{Adcp, Ping};
pub use current::Current;
pub use drops::Launch;
pub(crate) use quality::assess;
pub use quality::{Flag, Flags};
pub use reading::{Channel, Name, Reading, Series};

const START_OF_MISSION: u8 = 0;
const START_OF_DIVE: u8 = 1;
const END_OF_DIVE: u8 = 2;

/// What one archive holds: a vehicle on a mission.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Deployment {
    /// From the last `MD` line.
    pub mission: Option<Mission>,
    pub serial: Option<u32>,
    /// Told from the lines, and so unknown while a file has none that only one platform gives.
    pub platform: Option<Platform>,
    /// Such as `FLUOR` or `OBS`.
    pub optical_sensor: Option<String>,
    /// Oldest first, however late their mail came.
    pub dives: Vec<Dive>,
    /// An ADCP has no dives. Its ensembles are here, oldest first.
    pub adcp: Adcp,
    /// How many records were read. With none, the bytes were no archive.
    pub records: usize,
    /// Why something is missing above.
    pub problems: Vec<Problem>,
}

/// The `MD` line. Like all text here it is the user's, and may hold any character.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Mission {
    pub id: String,
    pub name: String,
    pub description: String,
}

/// A dive of a glider or float, or an XBT drop.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Dive {
    pub number: i32,
    /// How often the vehicle had restarted before. A number names a dive only together with this.
    pub restarts: u32,
    /// The profile's time and place: the valid end fix, else the last valid fix.
    pub position: Option<Position>,
    /// In order of time, with the invalid ones.
    pub fixes: Vec<Fix>,
    /// The profile, in the order in which it was sent.
    pub samples: Vec<Sample>,
    pub engineering: Vec<Reading>,
    /// Doppler and engineering series, and a float's.
    pub series: Vec<Series>,
    /// A glider's depth-averaged current.
    pub current: Option<Current>,
    /// The waypoint list, if one was sent with this dive.
    pub waypoints: Vec<Waypoint>,
    /// The shore commands that the vehicle echoed.
    pub commands: Vec<String>,
    /// Only an XBT drop has this.
    pub launch: Option<Launch>,
    /// The last of each kind of the dive's lines that are no fix, profile, series or echo.
    pub lines: Vec<Record>,
}

/// One level of a profile. What was not measured is `None`.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Sample {
    pub pressure_dbar: Option<f64>,
    /// Only an XBT gives a depth, and it gives no pressure.
    pub depth_m: Option<f64>,
    pub temperature_degc: Option<f64>,
    pub salinity_psu: Option<f64>,
    /// In the units of the `CO44` line's calibration.
    pub optical: Option<f64>,
    pub flags: Flags,
}

/// Something in an archive that its reader should be told of.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Problem {
    #[error("{0}, so it is left out, with any value that depends on it")]
    Damaged(ReadError),
    #[error("lines of an unknown kind are passed over: {0}")]
    UnknownLines(usize),
    #[error(
        "the file is unfinished from line {0} (no line end, or too few rows), so that is left out"
    )]
    Unfinished(usize),
    #[error("dive {0} has no calibration lines before it, so the usual coefficients are used")]
    UsualCalibration(i32),
    #[error("dive {0} has optical counts but no CO44 line before it, so they are left out")]
    NoOpticalCalibration(i32),
    #[error(
        "dive {0} lacks its own gains, so the usual ones are used and its profile is flagged 3"
    )]
    AssumedGains(i32),
}

impl Problem {
    /// What a reader has to tell once it has ended.
    pub(crate) fn at_end(reader: &Reader<'_>) -> impl Iterator<Item = Self> {
        let unknown = Some(reader.unknown_lines()).filter(|&count| count > 0);
        unknown
            .map(Self::UnknownLines)
            .into_iter()
            .chain(reader.unfinished_line().map(Self::Unfinished))
    }
}

impl Deployment {
    /// Reads an archive. Damage stops nothing: it is listed in `problems`.
    pub fn read(archive: &[u8]) -> Self {
        assemble::deployment(archive)
    }

    /// Such as `Spray 12`. It holds none of the user's text.
    pub fn vehicle_name(&self) -> String {
        let kind = match self.platform {
            Some(Platform::Spray) => "Spray",
            Some(Platform::Solo2) => "SOLO",
            Some(Platform::Xbt) => "XBT",
            Some(Platform::Pd0) => "ADCP",
            _ => "Vehicle",
        };
        self.serial.map_or_else(|| kind.to_owned(), |serial| format!("{kind} {serial}"))
    }

    /// The mission's name, or nothing.
    pub fn mission_name(&self) -> &str {
        self.mission.as_ref().map_or("", |mission| &mission.name)
    }

    /// The latest dive with this number.
    pub fn dive(&self, number: i32) -> Option<&Dive> {
        self.dives.iter().rfind(|dive| dive.number == number)
    }

    /// Every valid fix and drop position, oldest first, each once.
    pub fn track(&self) -> Vec<Position> {
        let fixes = self.dives.iter().flat_map(|dive| &dive.fixes).filter_map(position_of);
        let drops = self.dives.iter().filter(|dive| dive.fixes.is_empty());
        let mut track: Vec<_> = fixes.chain(drops.filter_map(|dive| dive.position)).collect();
        track.extend(self.adcp.ensembles.iter().filter_map(adcp::fix_of));
        track.sort_by_key(|position| position.time);
        track.dedup();
        track
    }

    /// The latest waypoint list. Index 0 is HOME.
    pub fn waypoints(&self) -> &[Waypoint] {
        self.dives
            .iter()
            .rfind(|dive| !dive.waypoints.is_empty())
            .map_or(&[], |dive| &dive.waypoints)
    }
}

impl Dive {
    pub fn time(&self) -> Option<DateTime<Utc>> {
        self.position.map(|position| position.time)
    }

    /// The engineering value of this name, such as `battery_v`.
    pub fn reading(&self, name: &str) -> Option<f64> {
        let found = self.engineering.iter().find(|reading| reading.name.as_str() == name);
        found.map(|reading| reading.value)
    }

    /// The last valid fix of a phase.
    fn fix_at(&self, phase: u8) -> Option<Position> {
        self.fixes.iter().rev().filter(|fix| fix.phase == phase).find_map(position_of)
    }
}

impl Sample {
    /// The pressure in dbar, or an XBT's depth in metres.
    pub fn level(&self) -> Option<f64> {
        self.pressure_dbar.or(self.depth_m)
    }

    pub fn pressure_flag(&self) -> Flag {
        self.pressure_dbar.map_or(Flag::Missing, |_| self.flags.level)
    }

    pub fn depth_flag(&self) -> Flag {
        self.depth_m.map_or(Flag::Missing, |_| self.flags.level)
    }
}

/// Where a fix puts the vehicle, if it is valid and on the Earth.
pub fn position_of(fix: &Fix) -> Option<Position> {
    let Fix { time, latitude_deg, longitude_deg, .. } = *fix;
    (fix.valid && crate::geo::is_on_earth(latitude_deg, longitude_deg)).then_some(Position {
        time,
        latitude_deg,
        longitude_deg,
    })
}

/// Rids a computed value of the noise of binary fractions, far below any sensor's resolution.
pub(crate) fn tidy(value: f64) -> f64 {
    // Adding 0 turns -0 into 0.
    (value * 1e6).round() / 1e6 + 0.0
}

fn plain(text: &sbdshore_archive::Text) -> String {
    str::from_utf8(text.as_bytes()).map_or_else(|_| text.to_string(), str::to_owned)
}
