//! A SOLO float's dive.

use std::collections::BTreeMap;

use sbdshore_archive::lines::solo2::{GainSource, Leg, Solo2Record};
use sbdshore_archive::{Platform, Record};

use super::gains::Gains;
use super::{engineering, series};
use crate::calibration::Surface;
use crate::platform::builder::keep_latest;
use crate::platform::{DiveBuilder, Segment, bgc_solo, packets};
use crate::{Flag, Problem, Table};

pub(super) fn build(segments: Vec<Segment>, builder: &mut DiveBuilder) {
    builder.add_fixes_and_commands(&segments);
    let mut profile = packets::profile(&segments, Surface::NotSent);
    let mut lines = Vec::new();
    let mut bgc_lines = Vec::new();
    let mut series_parts: BTreeMap<&str, BTreeMap<u8, Solo2Record>> = BTreeMap::new();
    for record in segments.into_iter().flat_map(|segment| segment.records) {
        let line = match record {
            Record::Solo2(line) => line,
            Record::BgcSolo(line) => {
                bgc_lines.push(line);
                continue;
            }
            _ => continue,
        };
        match series::part_of(&line) {
            Some((name, part)) => drop(series_parts.entry(name).or_default().insert(part, line)),
            None => keep_latest(&mut lines, line),
        }
    }

    let gains = DiveGains::of(&lines);
    let dive = &mut builder.dive;
    if gains.are_assumed {
        builder.problems.push(Problem::AssumedGains(dive.number));
        for column in &mut profile.columns {
            (0..column.values.len()).for_each(|row| column.raise_flag(row, Flag::ProbablyBad));
        }
    }
    dive.profiles.push(profile);
    dive.engineering
        .extend(lines.iter().flat_map(|line| engineering::readings(line, gains.submerged)));
    for (name, parts) in series_parts {
        let mut table = Table::new(name, Vec::new());
        parts.values().for_each(|part| series::add_rows(&mut table, part, gains.for_part(part)));
        if table.rows() > 0 {
            dive.series.push(table);
        }
    }
    builder.add_exceptions(Platform::Solo2, lines.into_iter().map(Record::from));
    bgc_solo::add(bgc_lines, gains.submerged, builder);
}

#[derive(Default)]
struct DiveGains {
    submerged: Gains,
    surface: Gains,
    are_assumed: bool,
}

impl DiveGains {
    fn of(lines: &[Solo2Record]) -> Self {
        let mut gains = Self::default();
        for line in lines {
            match line {
                Solo2Record::FloatGains(it) => {
                    gains.submerged = Gains(Some([it.pressure, it.temperature, it.salinity]));
                    gains.are_assumed = it.source == GainSource::Assumed;
                }
                Solo2Record::FloatSurfaceGains(it) => {
                    gains.surface = Gains(Some([it.pressure, it.temperature, it.salinity]));
                }
                _ => {}
            }
        }
        gains
    }

    fn for_part(&self, part: &Solo2Record) -> Gains {
        match part {
            Solo2Record::FloatTimed(line) if line.leg == Leg::Surface => self.surface,
            _ => self.submerged,
        }
    }
}
