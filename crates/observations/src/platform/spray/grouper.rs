//! Finds a glider's restarts: by its fixes, and then by the order of the file.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use sbdshore_archive::lines::{Fix, Scan};

use crate::Problem;
use crate::dive::{END_OF_DIVE, START_OF_DIVE, START_OF_MISSION};
use crate::platform::builder::add_fix;
use crate::platform::packets::{CalibrationCheck, packets_of};
use crate::platform::restarts::{Dated, Timeline};
use crate::platform::{Group, Grouper, Segment};

#[derive(Default)]
pub(super) struct GliderGrouper {
    timeline: Timeline,
    /// For each segment.
    packets: Vec<Box<[PacketDigest]>>,
    calibration: CalibrationCheck,
}

/// Enough of a profile's packet to tell whether another has the same rows.
#[derive(Clone, Copy)]
struct PacketDigest {
    packet: u8,
    rows: u64,
}

impl Grouper for GliderGrouper {
    fn note(&mut self, segment: &Segment) {
        self.timeline.note(segment);
        self.calibration.note(segment);
        let packets = segment.profiles().flat_map(packets_of);
        let digests = packets.map(|(packet, scans)| PacketDigest { packet, rows: digest(&scans) });
        self.packets.push(digests.collect());
    }

    fn finish(self: Box<Self>, problems: &mut Vec<Problem>) -> Vec<Group> {
        problems.extend(self.calibration.problems());
        let mut runs: BTreeMap<usize, DatedRun> = BTreeMap::new();
        let mut places = Vec::new();
        let segments = self.timeline.segments.iter().zip(&self.packets);
        for ((segment, packets), dated_run) in segments.zip(self.timeline.runs(is_restart)) {
            let run = runs.entry(dated_run).or_default();
            if run.is_restarted_by(segment, packets) {
                run.undated_restarts += 1;
                run.dives.clear();
            }
            run.add(segment, packets);
            places.push(((dated_run, run.undated_restarts), segment.dive));
        }
        Group::by_run(places)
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

fn is_restart(before: &Fix, fix: &Fix) -> bool {
    let starts_mission = fix.phase == START_OF_MISSION && before.phase != START_OF_MISSION;
    let starts_again =
        fix.dive == before.dive && before.phase == END_OF_DIVE && fix.phase == START_OF_DIVE;
    fix.dive < before.dive || starts_mission || starts_again
}

/// A run that the fixes show. Within it there may be restarts that only the file's order shows.
#[derive(Default)]
struct DatedRun {
    undated_restarts: usize,
    /// Since the last of those.
    dives: BTreeMap<i32, DiveSoFar>,
}

#[derive(Default)]
struct DiveSoFar {
    fixes: Vec<Fix>,
    packets: Vec<PacketDigest>,
}

impl DatedRun {
    fn add(&mut self, segment: &Dated, packets: &[PacketDigest]) {
        let dive = self.dives.entry(segment.dive).or_default();
        segment.fixes.iter().for_each(|&fix| add_fix(&mut dive.fixes, fix));
        for &new in packets {
            dive.packets.retain(|old| old.packet != new.packet);
            dive.packets.push(new);
        }
    }

    fn is_restarted_by(&self, segment: &Dated, packets: &[PacketDigest]) -> bool {
        if let Some(start) = segment.fixes.iter().find(|fix| fix.phase == START_OF_MISSION) {
            let is_older = |dive: &DiveSoFar| {
                !dive.packets.is_empty() && dive.fixes.iter().all(|fix| fix.time < start.time)
            };
            return self.dives.range(segment.dive..).any(|(_, dive)| is_older(dive));
        }
        let Some(dive) = self.dives.get(&segment.dive) else { return false };
        let goes_back = self.dives.keys().next_back().is_some_and(|&last| last > segment.dive);
        let both_dated =
            dive.fixes.iter().any(|fix| fix.valid) && segment.valid_fixes().count() > 0;
        let contradicts = |new: &PacketDigest| {
            dive.packets.iter().any(|old| old.packet == new.packet && old.rows != new.rows)
        };
        segment.dive <= 1 && goes_back && !both_dated && packets.iter().any(contradicts)
    }
}
