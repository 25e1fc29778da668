//! Puts each visit with its dive, and finishes the dives once all their lines are in.

use std::collections::BTreeMap;
use std::mem::discriminant;

use sbdshore_archive::{Platform, Record};

use super::calibration::Surface;
use super::profile::Packets;
use super::restarts::Restarts;
use super::visits::{self, Visit};
use super::{
    Current, Deployment, Dive, END_OF_DIVE, Problem, START_OF_MISSION, plain, position_of, spray,
};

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
        let dives = run.into_iter().map(|(number, draft)| draft.finish(number, restarts));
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

/// A dive whose lines are still coming. Counts wait, since the surface pressure may come last.
#[derive(Debug, Default)]
struct Draft {
    dive: Dive,
    surface: Surface,
    packets: Packets,
    doppler: spray::Counts<'A'>,
    flight: spray::Counts<'E'>,
}

impl Draft {
    fn add(&mut self, visit: Visit) {
        let dive = &mut self.dive;
        if visit.lost_surface && self.surface == Surface::NotSent {
            self.surface = Surface::Unreadable;
        }
        for record in visit.records {
            match record {
                Record::Fix(fix) => {
                    dive.fixes.retain(|old| (old.phase, old.time) != (fix.phase, fix.time));
                    dive.fixes.push(fix);
                }
                Record::Profile(profile) => self.packets.add(&profile, visit.scales),
                Record::Doppler(series) => self.doppler.add(series, visit.scales),
                Record::EngineeringSeries(series) => self.flight.add(series, visit.scales),
                Record::Waypoints(list) => dive.waypoints = list.waypoints,
                Record::CommandEcho(echo) => dive.commands.push(plain(&echo.commands)),
                line => {
                    if let Record::Flight(flight) = &line {
                        self.surface = Surface::Counts(flight.surface_pressure_counts);
                    }
                    match dive
                        .lines
                        .iter_mut()
                        .find(|old| discriminant(*old) == discriminant(&line))
                    {
                        Some(old) => *old = line,
                        None => dive.lines.push(line),
                    }
                }
            }
        }
    }

    fn finish(self, number: i32, restarts: u32) -> Dive {
        let mut dive = Dive { number, restarts, ..self.dive };
        dive.fixes.sort_by_key(|fix| fix.time);
        dive.position = dive.fix_at(END_OF_DIVE).or(dive.fixes.iter().rev().find_map(position_of));
        dive.samples = self.packets.samples(self.surface);
        dive.series.extend(self.doppler.series(self.surface));
        dive.series.extend(self.flight.series(self.surface));
        for reading in dive.lines.iter().flat_map(spray::readings) {
            if dive.engineering.iter().all(|old| old.name != reading.name) {
                dive.engineering.push(reading);
            }
        }
        let reckoned = dive.lines.iter().find_map(spray::reckoning);
        dive.current = reckoned.and_then(|reckoned| Current::of(&dive, reckoned));
        dive
    }
}
