//! A pump that draws more current, or runs for longer, than it did at the same depth.

use super::Finding;
use super::rise::{Margin, Rise};
use super::series::{Reading, readings};
use crate::config::Trend;
use crate::pipeline::vitals::DiveVitals;

const CURRENT_A: Margin = Margin { share: 0.18, least: 0.05, are_alike: are_as_deep };
/// The time also follows the water's density.
const TIME_S: Margin = Margin { share: 0.23, least: 30.0, are_alike: are_as_deep };
const AS_DEEP_WITHIN: f64 = 0.12;

pub(super) fn judge(dives: &[DiveVitals]) -> impl Iterator<Item = Finding> {
    let current = CURRENT_A.rise_in(&readings(dives, |vitals| vitals.pump_current_a));
    let time = TIME_S.rise_in(&readings(dives, |vitals| vitals.pump_time_s));
    let finding = |which: &str, unit: &str, decimals: usize, rise: Rise<'_>| {
        let Rise { episode, latest, usual } = rise;
        let evidence = format!(
            "has a rising pump {which}: {:.decimals$} {unit} against its usual {usual:.decimals$} {unit}, and high {}",
            latest.value,
            episode.extent()
        );
        Finding::new(Trend::Pump, which, latest.dive, evidence)
    };
    let current = current.map(|rise| finding("current", "A", 2, rise));
    current.into_iter().chain(time.map(|rise| finding("time", "s", 0, rise)))
}

fn are_as_deep(one: &Reading<'_>, other: &Reading<'_>) -> bool {
    match (one.dive.vitals.depth_dbar, other.dive.vitals.depth_dbar) {
        (Some(one), Some(other)) => (one - other).abs() <= AS_DEEP_WITHIN * other.abs(),
        (one, other) => one == other,
    }
}
