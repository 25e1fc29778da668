//! What a BGC-SOLO adds to the dive of a SOLO float.

mod sensors;
mod timed;

use std::collections::BTreeMap;

use sbdshore_archive::lines::bgc_solo::{BgcRecord, Extent, Stage};
use sbdshore_archive::{Platform, Record};

use super::DiveBuilder;
use super::solo2::engineering::numbers_in;
use super::solo2::gains::Gains;
use crate::{Problem, plain};

pub(super) fn dive_of(record: &BgcRecord) -> Option<i32> {
    use BgcRecord::*;
    Some(match record {
        BgcEngineering(line) => line.dive,
        BgcCycle(line) => line.dive,
        BgcOxygen(line) => line.dive,
        BgcPh(line) => line.dive,
        BgcOptics(line) => line.dive,
        BgcRadiometer(line) => line.dive,
        BgcNitrate(line) => line.dive,
        BgcTimed(line) => line.dive,
        BgcPump(line) => line.dive,
        _ => return None,
    })
}

/// Takes the dive's `lines` in the file's order, where a later one replaces one of its kind.
pub(super) fn add(lines: Vec<BgcRecord>, gains: Gains, builder: &mut DiveBuilder) {
    let mut tables = BTreeMap::new();
    let (mut engineering, mut head) = (None, None);
    for line in &lines {
        match line {
            BgcRecord::BgcEngineering(_) => engineering = Some(line),
            BgcRecord::BgcCycle(line) => head = Some(line),
            _ => tables.extend(sensors::table(line).map(|it| (it.1.name.clone(), it))),
        }
    }
    let dive = &mut builder.dive;
    dive.series.extend(timed::tables(&lines, gains));
    for (stage, table) in tables.into_values() {
        if stage == Stage::Profile {
            dive.profiles.push(table);
        } else {
            dive.series.push(table);
        }
    }
    if let Some(head) = head.filter(|head| head.extent == Extent::Incomplete) {
        let lacking = plain(&head.remark);
        builder.problems.push(Problem::Incomplete { noun: "dive", dive: dive.number, lacking });
    }
    if let Some(line) = engineering {
        dive.engineering.extend(numbers_in(serde_json::to_value(line).unwrap_or_default(), ""));
        builder.add_exceptions(Platform::BgcSolo, [Record::from(line.clone())]);
    }
}
