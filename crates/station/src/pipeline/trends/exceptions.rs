//! Exceptions of the last day, which a later dive has hidden.

use std::collections::BTreeSet;

use chrono::TimeDelta;

use super::Finding;
use crate::config::Trend;
use crate::format::stamp;
use crate::pipeline::vitals::DiveVitals;

const RECENT: TimeDelta = TimeDelta::hours(24);
/// These tell of the vehicle's surroundings or its routine, and are of no concern once past.
const ROUTINE: [&str; 3] = ["turned by the altimeter", "antenna toggled", "ice"];

pub(super) fn judge(dives: &[DiveVitals]) -> Vec<Finding> {
    let Some(last) = dives.last() else { return Vec::new() };
    let recent = &dives[dives.partition_point(|dive| last.time - dive.time > RECENT)..];
    let names: BTreeSet<&String> = recent.iter().flat_map(|dive| &dive.vitals.exceptions).collect();
    let finding = |name: &String| {
        let with_it = || recent.iter().filter(|dive| dive.vitals.exceptions.contains(name));
        let latest = with_it().next_back()?;
        let evidence = format!(
            "reported an exception on {} of its last {} dives: {name}, last on dive {} at {}",
            with_it().count(),
            recent.len(),
            latest.vitals.dive?,
            stamp(latest.time)
        );
        Some(Finding::new(Trend::RecentException, name, latest, evidence))
    };
    names.into_iter().filter(|name| !ROUTINE.contains(&name.as_str())).filter_map(finding).collect()
}
