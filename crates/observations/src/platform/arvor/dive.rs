//! One cycle of an NKE float.
//!
//! A cycle that is printed while it lacks packets is printed again in full when more come. So its
//! samples are taken from its best printing alone, with what came on top of a whole one.

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::lines::arvor::{ArvorRecord, Cycle, Extent, Phase};
use sbdshore_archive::{Platform, Record};

use super::{engineering, lines_of, tables};
use crate::platform::{DiveBuilder, Segment};
use crate::{Dive, Problem, TimeAndPlace, plain, position_of};

/// An older fix than this does not tell where a descent began.
const FIX_BEFORE_DESCENT: TimeDelta = TimeDelta::days(2);

pub(super) fn build(mut segments: Vec<Segment>, builder: &mut DiveBuilder) {
    segments.iter_mut().for_each(refine_fix);
    builder.add_fixes_and_commands(&segments);
    builder.dive.has_bare_fixes = true;
    builder.problems.extend(shortfall(&segments, &builder.dive));

    let best = best_printing(&segments);
    let additions = segments.iter().filter(|segment| extent(segment) == Some(Extent::More));
    let printed: Vec<&Segment> = best.into_iter().chain(additions).collect();
    let time_of = |phase| phase_time(&segments, phase);

    let dive = &mut builder.dive;
    let first_fix = dive.fixes.iter().find_map(position_of);
    let first_report = dive.fixes.first().map(|fix| fix.time);
    dive.at = TimeAndPlace {
        time: time_of(Phase::AscentEnd).or(first_report),
        place: first_fix.map(Into::into),
    };
    let descent_start = time_of(Phase::Descent);
    let fix_before = builder.previous_fix.filter(|fix| {
        descent_start.is_some_and(|start| (start - fix.time).abs() <= FIX_BEFORE_DESCENT)
    });
    let descent_at = TimeAndPlace { time: descent_start, place: fix_before.map(Into::into) };

    dive.profiles.extend(best.and_then(tables::ascent));
    dive.profiles.push(tables::descent(&printed, descent_at));
    dive.series = tables::series(&printed);
    dive.series.extend(engineering::reports(&segments));
    dive.engineering = engineering::readings(&segments);
    let records = segments.into_iter().flat_map(|segment| segment.records);
    builder.add_exceptions(Platform::Arvor, records);
    builder.dive.exceptions.sort();
}

/// A `G` line is rounded to the minute and to four decimals, and the report before it is not.
fn refine_fix(segment: &mut Segment) {
    if let [Record::Arvor(ArvorRecord::ArvorReport(report)), Record::Fix(fix), ..] =
        &mut segment.records[..]
    {
        fix.time = report.time;
        fix.latitude_deg = report.latitude_deg.unwrap_or(fix.latitude_deg);
        fix.longitude_deg = report.longitude_deg.unwrap_or(fix.longitude_deg);
    }
}

fn head(segment: &Segment) -> Option<&Cycle> {
    match segment.records.first()? {
        Record::Arvor(ArvorRecord::ArvorCycle(line)) => Some(line),
        _ => None,
    }
}

fn extent(segment: &Segment) -> Option<Extent> {
    head(segment).map(|head| head.extent)
}

/// A whole one, or else the one with the most samples, and the latest among equals.
fn best_printing(segments: &[Segment]) -> Option<&Segment> {
    let samples = |segment: &Segment| {
        let ascent: usize = segment.profiles().map(|profile| profile.scans.len()).sum();
        ascent + lines_of!(ArvorSeries in [segment]).map(|it| it.samples.len()).sum::<usize>()
    };
    // A printing whose head is damaged still has its samples.
    let is_printing = |segment: &&Segment| match extent(segment) {
        Some(extent) => extent != Extent::More,
        None => samples(segment) > 0,
    };
    let printings = segments.iter().filter(is_printing);
    printings.max_by_key(|segment| (extent(segment) == Some(Extent::Whole), samples(segment)))
}

/// What the cycle's tables lack.
fn shortfall(segments: &[Segment], dive: &Dive) -> Option<Problem> {
    let heads = || segments.iter().filter_map(head).filter(|head| head.extent != Extent::More);
    let is_whole = heads().any(|head| head.extent == Extent::Whole);
    let lacking = match best_printing(segments).map(head) {
        None => "its packets have not all come, and it is not printed yet".to_owned(),
        Some(_) if is_whole && heads().next_back()?.extent != Extent::Whole => {
            "further packets have its number but do not fit it, and are left out".to_owned()
        }
        Some(Some(head)) if head.extent == Extent::Undecoded => {
            format!("it is kept as hex, since {}", plain(&head.remark))
        }
        Some(Some(head)) if head.extent == Extent::Incomplete => plain(&head.remark),
        Some(_) => return None,
    };
    Some(Problem::Incomplete { noun: "cycle", dive: dive.number, lacking })
}

/// By the cycle's first report, since a later one may be too late to tell the day.
fn phase_time(segments: &[Segment], phase: Phase) -> Option<DateTime<Utc>> {
    let told = lines_of!(ArvorTimes in segments).filter_map(|times| {
        Some((times.reported, times.phases.iter().find(|it| it.phase == phase)?.time))
    });
    told.min().map(|(_, time)| time)
}
