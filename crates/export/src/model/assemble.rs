//! Puts each visit with its dive.

use std::collections::BTreeMap;

use sbdshore_archive::{Platform, Record};

use super::draft::Draft;
use super::restarts::Restarts;
use super::visits::{self, Visit};
use super::{Deployment, Problem, START_OF_MISSION};

/// The dives between two restarts, by number.
type Run = BTreeMap<i32, Draft>;

pub(super) fn deployment(archive: &[u8]) -> Deployment {
    let (mut deployment, visits) = visits::read(archive);
    let is_float = deployment.platform == Some(Platform::Solo2);
    deployment.problems.extend(calibration_problems(&visits));
    let restarts = Restarts::find(&visits, is_float);
    // Within a run that the fixes show, there may be restarts that only the file's order shows.
    let mut runs: Vec<Vec<Run>> = (0..restarts.runs()).map(|_| Vec::new()).collect();
    let mut at = 0;
    for visit in visits {
        at = restarts.run_of(&visit).unwrap_or(at);
        if runs[at].last().is_none_or(|run| !is_float && restarts_untimed(run, &visit)) {
            runs[at].push(Run::new());
        }
        if let Some(run) = runs[at].last_mut() {
            run.entry(visit.dive).or_default().add(visit);
        }
    }
    for (run, restarts) in runs.into_iter().flatten().zip(0..) {
        let dives = run
            .into_iter()
            .map(|(number, draft)| draft.finish(number, restarts, &mut deployment.problems));
        deployment.dives.extend(dives);
    }
    deployment
}

/// Whether a glider's visit shows a restart that no valid fix dates.
fn restarts_untimed(run: &Run, visit: &Visit) -> bool {
    if let Some(start) = visit.fixes().find(|fix| fix.phase == START_OF_MISSION) {
        let is_older = |draft: &Draft| {
            !draft.packets.is_empty() && draft.dive.fixes.iter().all(|fix| fix.time < start.time)
        };
        return run.range(visit.dive..).any(|(_, draft)| is_older(draft));
    }
    let Some(draft) = run.get(&visit.dive) else { return false };
    let is_dated = |draft: &Draft| draft.dive.fixes.iter().any(|fix| fix.valid);
    visit.dive <= 1
        && run.keys().next_back().is_some_and(|&highest| highest > visit.dive)
        && !(is_dated(draft) && visit.fixes().any(|fix| fix.valid))
        && visit.records.iter().any(|record| {
            matches!(record, Record::Profile(profile) if draft.packets.contradicts(profile))
        })
}

fn calibration_problems(visits: &[Visit]) -> impl Iterator<Item = Problem> {
    let profiles = || {
        visits.iter().flat_map(|visit| {
            visit.records.iter().filter_map(|record| match record {
                Record::Profile(profile) => Some((&visit.scales, profile)),
                _ => None,
            })
        })
    };
    let usual = profiles().find(|(scales, _)| !scales.are_stated());
    let optical = profiles().find(|(scales, profile)| {
        scales.optical.is_none() && profile.scans.iter().any(|scan| scan.optical_counts != 0)
    });
    let usual = usual.map(|(_, profile)| Problem::UsualCalibration(profile.dive));
    usual.into_iter().chain(optical.map(|(_, profile)| Problem::NoOpticalCalibration(profile.dive)))
}
