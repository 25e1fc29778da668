//! Puts a vehicle's reports together into dives.
//!
//! A dive's number is not enough: its messages may be days apart, and numbers start again when a
//! vehicle is restarted. A run is the dives between two restarts.

use std::collections::HashMap;

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::vitals::FixPhase;
use sbdshore_decode::solo2::{Gains, Scale};

use super::{DiveVitals, Report};

/// Messages with one dive's number that are no further apart are of one surfacing.
const ONE_SURFACING: TimeDelta = TimeDelta::hours(2);

/// The dives that `reports` tell of, oldest first. The reports are in the order of their sending.
pub(crate) fn gather(reports: Vec<Report>) -> Vec<DiveVitals> {
    let mut runs = Runs { dives: Vec::with_capacity(reports.len()), ..Runs::default() };
    surfacings(reports).into_iter().for_each(|surfacing| runs.add(surfacing));
    let mut dives = runs.into_dated();
    // A plain stable sort would take room for a copy of the dives.
    dives.sort_by_cached_key(|dive| dive.time);
    scale_depths(&mut dives);
    dives
}

/// What was sent of each dive at each surfacing, with the time of its first message.
fn surfacings(reports: Vec<Report>) -> Vec<DiveVitals> {
    let mut surfacings: Vec<DiveVitals> = Vec::with_capacity(reports.len());
    let mut latest: HashMap<i32, usize> = HashMap::new();
    for Report { sent, vitals } in reports {
        let new = DiveVitals { time: sent, last_message: sent, vitals };
        let earlier = new.vitals.dive.and_then(|number| latest.get(&number).copied());
        match earlier.map(|place| &mut surfacings[place]) {
            Some(earlier) if sent - earlier.last_message <= ONE_SURFACING => absorb(earlier, new),
            _ => {
                latest.extend(new.vitals.dive.map(|number| (number, surfacings.len())));
                surfacings.push(new);
            }
        }
    }
    surfacings
}

fn absorb(dive: &mut DiveVitals, later: DiveVitals) {
    dive.last_message = dive.last_message.max(later.last_message);
    dive.vitals.absorb(later.vitals);
}

#[derive(Default)]
struct Runs {
    dives: Vec<DiveVitals>,
    /// The places at which the second and later runs begin.
    restarts: Vec<usize>,
    /// The place of the latest dive with each number.
    latest: HashMap<i32, usize>,
    /// The highest number in the last run.
    highest: Option<i32>,
    newest_fix: Option<DateTime<Utc>>,
}

impl Runs {
    fn add(&mut self, new: DiveVitals) {
        let Some(number) = new.vitals.dive else { return self.dives.push(new) };
        let own_fix = new.fixes().next_back().map(|fix| fix.time);
        let is_news = own_fix > self.newest_fix;
        self.newest_fix = self.newest_fix.max(own_fix);

        let run_start = self.restarts.last().copied().unwrap_or(0);
        let mut restarts = is_news && Some(number) < self.highest;
        if let Some(&place) = self.latest.get(&number) {
            let namesake = &mut self.dives[place];
            let is_ours = if place >= run_start {
                restarts |= end_apart(namesake, &new);
                !restarts
            } else {
                // A float may finish a dive from before its restart.
                let skips = self.highest.is_some_and(|highest| number > highest + 1);
                skips && !is_news && !end_apart(namesake, &new)
            };
            if is_ours || share_a_fix(namesake, &new) {
                return absorb(namesake, new);
            }
        }
        if restarts {
            self.restarts.push(self.dives.len());
            self.highest = None;
        }
        self.highest = self.highest.max(Some(number));
        self.latest.insert(number, self.dives.len());
        self.dives.push(new);
    }

    /// Gives each dive the time of its fix. One with none came up before the next of its run.
    fn into_dated(mut self) -> Vec<DiveVitals> {
        let starts = [&[0], &self.restarts[..]].concat();
        let ends = [&self.restarts[..], &[self.dives.len()]].concat();
        for (start, end) in starts.into_iter().zip(ends) {
            let run = &mut self.dives[start..end];
            run.sort_by_cached_key(|dive| dive.vitals.dive);
            let mut next = DateTime::<Utc>::MAX_UTC;
            for dive in run.iter_mut().rev() {
                dive.time = match surfacing_fix(dive) {
                    Some(time) => time,
                    None if dive.vitals.dive.is_none() => dive.time,
                    None => dive.time.min(next - TimeDelta::seconds(1)),
                };
                next = dive.time;
            }
        }
        self.dives
    }
}

fn surfacing_fix(dive: &DiveVitals) -> Option<DateTime<Utc>> {
    let other = || dive.fixes_of(FixPhase::Other).next();
    dive.end_fix().or_else(other).map(|fix| fix.time)
}

fn share_a_fix(one: &DiveVitals, other: &DiveVitals) -> bool {
    other.fixes().any(|fix| one.fixes().any(|own| own == fix))
}

/// Whether both came up, and at different times.
fn end_apart(one: &DiveVitals, other: &DiveVitals) -> bool {
    let end = |dive: &DiveVitals| {
        dive.vitals.fixes.iter().find(|fix| fix.phase == FixPhase::End).map(|fix| fix.time)
    };
    end(one).zip(end(other)).is_some_and(|(one, other)| (one - other).abs() > ONE_SURFACING)
}

/// Turns counts into depths. A dive whose scale is lost has that of the dive before it.
fn scale_depths(dives: &mut [DiveVitals]) {
    let mut scale = Gains::USUAL.pressure;
    for DiveVitals { vitals, .. } in dives {
        let counts = vitals.depth_counts;
        scale = counts.scale.and_then(|(gain, offset)| Scale::new(gain, offset)).unwrap_or(scale);
        // A profile that lacks parts may lack its deepest.
        let deepest = counts.profile.filter(|_| vitals.is_whole()).or(counts.ascent_start);
        vitals.depth_dbar = vitals.depth_dbar.or(deepest.map(|counts| scale.value(counts)));
    }
}
