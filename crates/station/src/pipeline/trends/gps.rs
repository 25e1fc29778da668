//! Fixes that fail, or that take much longer than they did.

use sbdshore_archive::vitals::{FixPhase, Vitals};

use super::Finding;
use super::episode::{Episode, is_half_amiss, score_of};
use super::rise::{Margin, Rise};
use super::series::readings;
use crate::config::Trend;
use crate::format::stamp;
use crate::pipeline::vitals::{DiveVitals, median};

const SLOW_S: Margin = Margin { share: 1.0, least: 80.0, are_alike: |_, _| true };
/// A dive that has some fix is amiss only if the same one of its fixes has failed so many times.
const SAME_FAILURES: usize = 3;

pub(super) fn judge(dives: &[DiveVitals]) -> impl Iterator<Item = Finding> {
    failing(dives).into_iter().chain(slow(dives))
}

fn failing(all: &[DiveVitals]) -> Option<Finding> {
    let first_try = all.iter().position(|dive| !dive.vitals.fixes.is_empty())?;
    // The fixes of a dive that lacks parts may be in those.
    let tells = |dive: &&DiveVitals| !dive.vitals.fixes.is_empty() || dive.vitals.is_whole();
    let dives: Vec<_> = all[first_try..].iter().filter(|it| it.is_dive()).filter(tells).collect();
    let is_amiss = |place: usize| {
        let row = dives[..=place].last_chunk::<SAME_FAILURES>();
        let fails = |phase| row.is_some_and(|row| row.iter().all(|it| failed(&it.vitals, phase)));
        has_no_fix(dives[place]) || fails(FixPhase::Start) || fails(FixPhase::End)
    };
    let score = |place| score_of(is_amiss(place));
    let episode = Episode::among_or_when(dives.len(), score, is_half_amiss)?;

    let without = dives.iter().rev().take_while(|dive| has_no_fix(dive)).count();
    let evidence = if without > 1 {
        let last_fix = all.iter().flat_map(DiveVitals::fixes).map(|fix| fix.time).max();
        let since = last_fix.map(|time| format!(": its last was at {}", stamp(time)));
        format!("has had no valid GPS fix on its last {without} dives{}", since.unwrap_or_default())
    } else {
        let tries = || dives[episode.first..].iter().flat_map(|dive| &dive.vitals.fixes);
        let failures = tries().filter(|fix| fix.place_deg.is_none()).count();
        format!(
            "has a failing GPS: {failures} of {} fixes failed on its last {} dives",
            tries().count(),
            episode.dives
        )
    };
    Some(Finding::new(Trend::Gps, "failing", dives[episode.latest], evidence))
}

fn has_no_fix(dive: &DiveVitals) -> bool {
    dive.fixes().next().is_none()
}

fn failed(vitals: &Vitals, phase: FixPhase) -> bool {
    vitals.fixes.iter().any(|fix| fix.phase == phase && fix.place_deg.is_none())
}

fn slow(dives: &[DiveVitals]) -> Option<Finding> {
    let took_s = |vitals: &Vitals| {
        let valid = vitals.fixes.iter().filter(|fix| fix.place_deg.is_some());
        median(valid.filter_map(|fix| fix.took_s).map(f64::from))
    };
    let Rise { episode, latest, usual } = SLOW_S.rise_in(&readings(dives, took_s))?;
    let evidence = format!(
        "has slow GPS fixes: {:.0} s against its usual {usual:.0} s, and slow {}",
        latest.value,
        episode.extent()
    );
    Some(Finding::new(Trend::Gps, "slow", latest.dive, evidence))
}
