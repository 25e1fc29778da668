use chrono::{DateTime, TimeDelta, Utc};
use serde::{Deserialize, Serialize};

/// What a message says of its vehicle's state, in terms that hold for every platform.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Fact {
    /// It was here, by its own valid fix.
    Position(Position),
    /// The voltage of the battery that drives the pump.
    BatteryV(f64),
    /// The vacuum in the hull, as a positive number that falls with a leak.
    VacuumInHg(f64),
    /// The exceptions that it now reports, in words, but for those that have a fact of their own.
    Exceptions(Vec<String>),
    /// It has aborted its mission, for this reason.
    Aborted(String),
    /// It is diving as usual.
    Diving,
    /// Whether it has released its drop weight.
    WeightDropped(bool),
    /// Whether its self-test failed.
    SelfTestFailed(bool),
    /// It accepted the last shore command.
    CommandAccepted,
    /// It rejected the last shore command, for this reason.
    CommandRejected(String),
    /// The mission ID that is set in it, as `yy/mm:nn`.
    MissionId(String),
    /// Where it touched the bottom on its last dive, in words, if it did.
    Grounded(Option<String>),
    /// Where it broke off its last dive to come up, in words, if it did.
    EmergencyAscent(Option<String>),
    /// Whether one exception holds. It says nothing of the others.
    Exception {
        /// The exception, in words.
        name: &'static str,
        /// False if it is over, or never was.
        holds: bool,
    },
    /// Why it cannot be decoded under its settings, or `None` if it shows that it can.
    Unreadable(Option<String>),
    /// It repeats the shore commands that it has received.
    CommandEcho(String),
}

/// A place at a time.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the names carry their units")]
pub struct Position {
    pub time: DateTime<Utc>,
    pub latitude_deg: f64,
    pub longitude_deg: f64,
}

impl Position {
    /// Whether it is exactly 0 N, 0 E, which a receiver with no fix may send as valid.
    pub fn is_null(&self) -> bool {
        self.latitude_deg == 0.0 && self.longitude_deg == 0.0
    }

    /// Whether this estimate of the network's is too late to be of the surfacing that gave `fix`.
    pub fn is_later_than_fix(&self, fix: &Self) -> bool {
        self.time - fix.time > TimeDelta::minutes(30)
    }

    /// Whether it is dated over a day after the session that brought it, and so wrongly.
    pub fn is_from_the_future(&self, session_time: DateTime<Utc>) -> bool {
        self.time - session_time > TimeDelta::days(1)
    }
}

/// The names of the bits that are set in `word`. A bit with no name gets its value.
pub(crate) fn bit_names(word: u16, names: &[(u16, &str)]) -> Vec<String> {
    let name = |bit: u16| match names.iter().find(|&&(mask, _)| mask == bit) {
        Some((_, name)) => (*name).to_owned(),
        None => format!("undocumented bit {bit:#06x}"),
    };
    (0..16).map(|place| 1 << place).filter(|bit| word & bit != 0).map(name).collect()
}
