//! The lines of one cycle, in their order.

use sbdshore_decode::arvor::{Layout, Samples};

use super::gathered::Gathered;
use super::reading::wrong_model;
use super::{engineering, samples, times};
use crate::lines::Note;
use crate::lines::arvor::{self as lines, ArvorRecord, Extent};
use crate::{Cycle, Record};

/// A Deep's samples, read as an Arvor's, start near -2,000 dbar.
const LEAST_PRESSURE_DBAR: f64 = -100.0;
/// An Arvor's, read as a Deep's, are 10 too salty.
const GREATEST_SALINITY_PSU: f64 = 42.0;

pub(super) fn records(cycle: &Cycle<'_>, gathered: &Gathered<'_>) -> Vec<Record> {
    let head = |extent, remark: String| {
        let Cycle { number: dive, reset_by, .. } = *cycle;
        let line = lines::Cycle { dive, reset_by, extent, remark: remark.into() };
        Record::from(ArvorRecord::ArvorCycle(line))
    };
    let foreign = gathered.foreign().map(|foreign| foreign.cause.clone());
    if let Some(cause) = foreign.or_else(|| misfit(gathered)) {
        // Its report was printed when it came.
        let others = cycle.packets.iter().filter(|packet| packet.first() != Some(&0));
        let raw = others.map(|packet| Record::raw(packet));
        return [head(Extent::Undecoded, cause)].into_iter().chain(raw).collect();
    }

    let body = body(cycle, gathered);
    let head = match gathered.lacking() {
        Some(lacking) if gathered.is_confirmed() => {
            head(Extent::Incomplete, format!("it lacks {lacking}"))
        }
        Some(lacking) => head(
            Extent::Incomplete,
            format!("it lacks {lacking}, and no report has confirmed the float's model"),
        ),
        None if !cycle.was_whole => head(Extent::Whole, "as the float counted it".to_owned()),
        None if body.is_empty() => return Vec::new(),
        None => head(Extent::More, "of a cycle that is whole".to_owned()),
    };
    [head].into_iter().chain(body).collect()
}

fn body(cycle: &Cycle<'_>, gathered: &Gathered<'_>) -> Vec<Record> {
    let dive = cycle.number;
    let mut records: Vec<Record> = Vec::new();
    for summary in &gathered.own.summaries {
        records.push(ArvorRecord::ArvorSummary(engineering::summary(summary)).into());
        let incidents = engineering::incidents(summary, gathered.dive_report());
        records.extend(incidents.into_iter().map(|it| ArvorRecord::ArvorIncident(it).into()));
    }
    // A later session only repeats the times of the first.
    let report = gathered.own.reports.iter().find(|report| {
        report.start_date.is_some() && !(cycle.was_whole && report.is_later_session == Some(true))
    });
    let times = report.and_then(|report| times::of_phases(report, gathered));
    records.extend(times.map(|line| ArvorRecord::ArvorTimes(line).into()));
    for (settings, bytes) in &gathered.own.settings {
        match engineering::parameters(settings) {
            Some(line) => records.push(ArvorRecord::ArvorParameters(line).into()),
            None => records.extend([
                Record::note(
                    [Note::NOT_DECODED, "this firmware's packet type 5 is not known"].concat(),
                ),
                Record::raw(bytes),
            ]),
        }
    }
    records.extend(samples::records(dive, gathered));
    records
}

/// With no report to tell, whether the samples themselves show that the model is wrong.
fn misfit(gathered: &Gathered<'_>) -> Option<String> {
    if gathered.is_confirmed() {
        return None;
    }
    let samples = || gathered.own.samples.iter().flat_map(Samples::samples);
    if gathered.layout == Layout::Deep {
        let too_salty = samples().filter(|it| it.salinity_psu > GREATEST_SALINITY_PSU).count();
        (2 * too_salty > samples().count()).then(|| wrong_model("not a Deep Arvor's", "arvor"))
    } else {
        let is_above_the_sea = samples().any(|it| it.pressure_dbar < LEAST_PRESSURE_DBAR);
        is_above_the_sea.then(|| wrong_model("a Deep Arvor's", "deep"))
    }
}
