//! A Spray's dive. Counts wait until all its lines are in, since what scales them may come last.

use sbdshore_archive::lines::obsolete::ObsoleteRecord;
use sbdshore_archive::{Platform, Record};

use super::engineering;
use super::series::Counts;
use crate::Current;
use crate::calibration::Surface;
use crate::platform::builder::keep_latest;
use crate::platform::{DiveBuilder, Segment, packets};

/// The lines that give the pressure at the surface.
const SURFACE_TAGS: [&str; 2] = ["EF01", "E"];

pub(super) fn build(segments: &[Segment], builder: &mut DiveBuilder) {
    builder.add_fixes_and_commands(segments);
    let dive = &mut builder.dive;
    let mut doppler = Counts::default();
    let mut flight = Counts::default();
    let mut lines = Vec::new();
    let mut old_engineering = None;
    for segment in segments {
        for record in &segment.records {
            match record {
                Record::Fix(_) | Record::Profile(_) | Record::CommandEcho(_) => {}
                Record::Doppler(_) | Record::EngineeringSeries(_) if builder.only_profiles => {}
                Record::Doppler(line) => doppler.add(line.clone(), segment.calibration.clone()),
                Record::EngineeringSeries(line) => {
                    flight.add(line.clone(), segment.calibration.clone());
                }
                Record::Waypoints(list) => dive.waypoints.clone_from(&list.waypoints),
                Record::Obsolete(ObsoleteRecord::OldEngineering(line)) => {
                    old_engineering = Some((line, segment.firmware));
                }
                line => keep_latest(&mut lines, line.clone()),
            }
        }
    }
    let mut lacking = Vec::new();
    if let Some((old, firmware)) = old_engineering.filter(|_| surface_counts(&lines).is_none()) {
        old.in_todays_form(firmware).into_iter().for_each(|line| keep_latest(&mut lines, line));
        lacking = engineering::lacking_in(old);
    }

    let surface = surface(&lines, segments);
    dive.profiles.push(packets::profile(segments, surface));
    if builder.only_profiles {
        return;
    }
    dive.series.extend(doppler.series(surface));
    dive.series.extend(flight.series(surface));
    for reading in lines.iter().flat_map(engineering::readings) {
        let name = &*reading.variable.name;
        if !lacking.contains(&name) && dive.reading(name).is_none() {
            dive.engineering.push(reading);
        }
    }
    let reckoned = lines.iter().find_map(engineering::reckoning);
    dive.current = reckoned.and_then(|reckoned| Current::of(dive, reckoned));
    builder.add_exceptions(Platform::Spray, lines);
}

fn surface_counts(lines: &[Record]) -> Option<i32> {
    lines.iter().find_map(|record| match record {
        Record::Flight(line) => Some(line.surface_pressure_counts),
        _ => None,
    })
}

fn surface(lines: &[Record], segments: &[Segment]) -> Surface {
    let mut damaged_tags = segments.iter().flat_map(|segment| &segment.damaged_tags);
    let is_lost = damaged_tags.any(|tag| SURFACE_TAGS.contains(&tag.as_str()));
    match surface_counts(lines) {
        Some(counts) => Surface::Counts(counts),
        None if is_lost => Surface::Unreadable,
        None => Surface::NotSent,
    }
}
