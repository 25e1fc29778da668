//! What a good pilot would notice in a vehicle's dives, before any limit is crossed.
//!
//! The findings follow from the dives alone, and not from earlier findings. So they are the same
//! whether mail came a dive at a time, all at once, or in a rebuild.

mod battery;
mod depth;
mod episode;
mod exceptions;
mod gps;
mod progress;
mod pump;
mod rhythm;
mod rise;
mod sensors;
mod series;
#[cfg(test)]
mod tests;
mod vacuum;

use chrono::{DateTime, TimeDelta, Utc};
use serde::{Deserialize, Serialize};

pub(crate) use rhythm::Rhythm;

use super::vitals::DiveVitals;
use crate::config::{Trend, Vehicle};

/// A vehicle that restarts after so long a break may have been serviced, so its past is no guide.
const SERVICE_BREAK: TimeDelta = TimeDelta::days(2);

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Trends {
    pub(crate) findings: Vec<Finding>,
    /// Only a float has one.
    pub(crate) rhythm: Option<Rhythm>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Finding {
    pub(crate) trend: Trend,
    /// It tells several of one trend apart.
    pub(crate) which: String,
    /// When the latest dive that shows it was sent.
    pub(crate) as_of: DateTime<Utc>,
    /// It follows the vehicle's name.
    pub(crate) evidence: String,
}

impl Finding {
    fn new(trend: Trend, which: &str, latest: &DiveVitals, evidence: String) -> Self {
        Self { trend, which: which.to_owned(), as_of: latest.last_message, evidence }
    }
}

impl Trends {
    /// `dives` are oldest first.
    pub(crate) fn of(vehicle: &Vehicle, dives: &[DiveVitals]) -> Self {
        let dives = since_service(dives);
        let mut findings = Vec::from_iter(battery::judge(vehicle, dives));
        findings.extend(vacuum::judge(dives));
        findings.extend(depth::judge(dives));
        findings.extend(pump::judge(dives));
        findings.extend(gps::judge(dives));
        findings.extend(sensors::judge(dives));
        findings.extend(progress::judge(dives));
        findings.extend(exceptions::judge(dives));
        let rhythm = vehicle.platform.is_float().then(|| Rhythm::of(dives)).flatten();
        Self { findings, rhythm }
    }
}

fn since_service(dives: &[DiveVitals]) -> &[DiveVitals] {
    let mut start = 0;
    for (place, pair) in dives.windows(2).enumerate() {
        let (before, after) = (&pair[0], &dives[place + 1..]);
        if before.is_dive() && pair[1].vitals.dive <= before.vitals.dive {
            let resumed = after.iter().find(|dive| dive.is_dive()).or(after.last());
            if resumed.is_some_and(|dive| dive.time - before.time > SERVICE_BREAK) {
                start = place + 1;
            }
        }
    }
    &dives[start..]
}
