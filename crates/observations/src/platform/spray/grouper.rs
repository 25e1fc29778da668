//! Finds a glider's restarts: by its fixes, and then by the order of the file.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::ops::RangeInclusive;

use chrono::{DateTime, Utc};
use sbdshore_archive::lines::{Fix, Scan};

use crate::dive::{END_OF_DIVE, START_OF_DIVE, START_OF_MISSION};
use crate::platform::builder::add_fix;
use crate::platform::packets::{CalibrationCheck, packets_of};
use crate::platform::restarts::{Timeline, ValidFix};
use crate::platform::segment::InRun;
use crate::platform::{Grouper, Member, Segment};
use crate::scratch::List;
use crate::{Problem, packed};

/// The numbers that a count begins with.
const FIRST_DIVES: RangeInclusive<i32> = -1..=1;

#[derive(Default)]
pub(super) struct GliderGrouper {
    timeline: Timeline,
    /// For each segment.
    outlines: List<Outline>,
    /// For the segments of [`FIRST_DIVES`], by their places.
    details: BTreeMap<usize, Details>,
    calibration: CalibrationCheck,
}

packed! {
    /// Of a segment, with its invalid fixes too.
    struct Outline {
        mission_start: Option<DateTime<Utc>>,
        latest_fix: Option<DateTime<Utc>>,
        has_scans: bool,
    }
}

/// Of a segment or a dive.
#[derive(Default)]
struct Details {
    fixes: Vec<Fix>,
    /// A digest of each packet's rows.
    packets: Vec<(u8, u64)>,
}

impl Grouper for GliderGrouper {
    fn note(&mut self, segment: &Segment, place: usize) -> io::Result<()> {
        self.timeline.note(segment, place)?;
        self.calibration.note(segment);
        if FIRST_DIVES.contains(&segment.dive) {
            self.details.insert(place, Details::of(segment));
        }
        let start = segment.fixes().find(|fix| fix.phase == START_OF_MISSION);
        self.outlines.push(&Outline {
            mission_start: start.map(|fix| fix.time),
            latest_fix: segment.fixes().map(|fix| fix.time).max(),
            has_scans: segment.profiles().any(|profile| !profile.scans.is_empty()),
        })
    }

    fn finish(self: Box<Self>, problems: &mut Vec<Problem>) -> io::Result<List<Member>> {
        problems.extend(self.calibration.problems());
        let dated = self.timeline.into_runs(is_restart)?;
        let pairs = dated.iter().zip(self.outlines.iter());
        let mut segments = List::collect(pairs.map(|(segment, outline)| Ok((segment?, outline?))))?;
        segments.sort_by_key(|(segment, _)| segment.run)?;

        let mut placed = List::default();
        let mut run = Run::default();
        for pair in segments.iter() {
            let (segment, outline) = pair?;
            let details = self.details.get(&segment.place);
            let ([dated, _], [dated_before, undated_restarts]) = (segment.run, run.name);
            if dated != dated_before {
                run = Run { name: segment.run, ..Run::default() };
            } else if run.is_restarted_by(segment.dive, &outline, details) {
                run = Run { name: [dated, undated_restarts + 1], ..Run::default() };
            }
            run.add(segment.dive, &outline, details);
            placed.push(&InRun { run: run.name, ..segment })?;
        }
        InRun::members(placed)
    }
}

impl Details {
    fn of(segment: &Segment) -> Self {
        let packets = segment.profiles().flat_map(packets_of);
        Self {
            fixes: segment.fixes().copied().collect(),
            packets: packets.map(|(packet, scans)| (packet, digest(&scans))).collect(),
        }
    }

    fn add(&mut self, segment: &Self) {
        segment.fixes.iter().for_each(|&fix| add_fix(&mut self.fixes, fix));
        for &(packet, rows) in &segment.packets {
            self.packets.retain(|&(old, _)| old != packet);
            self.packets.push((packet, rows));
        }
    }

    /// Whether it has other rows for the same packet, and fixes cannot say why.
    fn is_contradicted_by(&self, segment: &Self) -> bool {
        let is_dated = |it: &Self| it.fixes.iter().any(|fix| fix.valid);
        let differs = |&(packet, rows): &(u8, u64)| {
            self.packets.iter().any(|&(old, old_rows)| old == packet && old_rows != rows)
        };
        !(is_dated(self) && is_dated(segment)) && segment.packets.iter().any(differs)
    }
}

fn digest(scans: &[&Scan]) -> u64 {
    let mut hasher = DefaultHasher::new();
    for scan in scans {
        [scan.pressure_counts, scan.temperature_counts, scan.salinity_counts, scan.optical_counts]
            .hash(&mut hasher);
    }
    hasher.finish()
}

fn is_restart(before: ValidFix, fix: ValidFix) -> bool {
    let starts_mission = fix.phase == START_OF_MISSION && before.phase != START_OF_MISSION;
    let starts_again =
        fix.dive == before.dive && before.phase == END_OF_DIVE && fix.phase == START_OF_DIVE;
    fix.dive < before.dive || starts_mission || starts_again
}

/// The dives since the last restart.
#[derive(Default)]
struct Run {
    /// The restarts that the fixes show, and since the last of those, the ones that only the
    /// file's order shows.
    name: [usize; 2],
    dives: BTreeMap<i32, DiveSoFar>,
    first_dives: BTreeMap<i32, Details>,
}

#[derive(Default)]
struct DiveSoFar {
    latest_fix: Option<DateTime<Utc>>,
    has_scans: bool,
}

impl Run {
    fn add(&mut self, number: i32, segment: &Outline, details: Option<&Details>) {
        let dive = self.dives.entry(number).or_default();
        dive.latest_fix = dive.latest_fix.max(segment.latest_fix);
        dive.has_scans |= segment.has_scans;
        if let Some(details) = details {
            self.first_dives.entry(number).or_default().add(details);
        }
    }

    fn is_restarted_by(&self, number: i32, segment: &Outline, details: Option<&Details>) -> bool {
        if segment.mission_start.is_some() {
            let is_older =
                |dive: &DiveSoFar| dive.has_scans && dive.latest_fix < segment.mission_start;
            return self.dives.range(number..).any(|(_, dive)| is_older(dive));
        }
        let Some((dive, details)) = self.first_dives.get(&number).zip(details) else {
            return false;
        };
        let goes_back = self.dives.keys().next_back().is_some_and(|&last| last > number);
        goes_back && dive.is_contradicted_by(details)
    }
}
