//! The trends that a vehicle is watched for, and `ignore_trends`.

use serde::{Deserialize, Serialize};

use super::Config;
use super::values::{OneOrMore, choice};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Trend {
    Vacuum,
    Battery,
    Shallow,
    Pump,
    Gps,
    Sensor,
    NoProgress,
    Late,
    RecentException,
}

impl Trend {
    /// By the kinds of their concerns.
    pub(crate) const NAMED: [(&str, Self); 9] = [
        ("vacuum_trend", Self::Vacuum),
        ("battery_trend", Self::Battery),
        ("shallow", Self::Shallow),
        ("pump_trend", Self::Pump),
        ("gps", Self::Gps),
        ("sensor", Self::Sensor),
        ("no_progress", Self::NoProgress),
        ("late", Self::Late),
        ("recent_exception", Self::RecentException),
    ];
}

pub(super) fn ignored(names: Option<OneOrMore>) -> Result<Vec<Trend>, String> {
    let names = names.into_iter().flat_map(OneOrMore::into_list);
    names.map(|name| choice("trend", name.trim(), &Trend::NAMED)).collect()
}

impl Config {
    /// Changes whenever the same dives might show other trends.
    pub(crate) fn trend_fingerprint(&self) -> String {
        let mut hasher = crc32fast::Hasher::new();
        // Another release may judge otherwise.
        hasher.update(env!("CARGO_PKG_VERSION").as_bytes());
        for vehicle in self.vehicles() {
            let end = vehicle.end.map(|end| end.timestamp());
            let least_v = vehicle.thresholds.min_battery_v;
            hasher.update(
                format!("{} {} {end:?} {least_v:?}", vehicle.label(), vehicle.platform).as_bytes(),
            );
        }
        format!("{:08x}", hasher.finalize())
    }
}
