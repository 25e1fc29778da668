//! XBT launchers, whose drops are their dives.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use sbdshore_archive::lines::xbt::{XbtDrop, XbtRecord};
use sbdshore_archive::{Platform, Position, Record};

use super::{Claim, DiveBuilder, Group, Grouper, Interpreter, Segment, VehicleKind};
use crate::geo::is_on_earth;
use crate::variable::{DEPTH, TEMPERATURE};
use crate::{Column, Launch, PROFILES, Problem, Table, plain};

pub(super) struct Xbt;

impl Interpreter for Xbt {
    fn platform(&self) -> Platform {
        Platform::Xbt
    }

    fn kind(&self) -> VehicleKind {
        VehicleKind::Xbt
    }

    fn noun(&self) -> &'static str {
        "drop"
    }

    fn has_shared_lines(&self) -> bool {
        false
    }

    fn claim(&self, record: &Record) -> Option<Claim> {
        match record {
            Record::Xbt(XbtRecord::XbtDrop(line)) => Some(Claim::OpensSegment(line.drop.into())),
            Record::Xbt(XbtRecord::XbtText(_)) => Some(Claim::Vehicle),
            _ => None,
        }
    }

    fn grouper(&self) -> Box<dyn Grouper> {
        Box::<DropGrouper>::default()
    }

    fn build(&self, segments: Vec<Segment>, builder: &mut DiveBuilder) {
        let Some(line) = segments.last().and_then(drop_in) else { return };
        let XbtDrop { time, latitude_deg, longitude_deg, ref points, .. } = *line;
        let depths = Column::new(DEPTH.clone(), points.iter().map(|it| Some(it.depth_m)));
        let temperatures =
            Column::new(TEMPERATURE.clone(), points.iter().map(|it| Some(it.temperature_degc)));
        let mut profile = Table::new(PROFILES, vec![depths, temperatures]);
        profile.assess();

        let position = Position { time, latitude_deg, longitude_deg };
        let dive = &mut builder.dive;
        builder.problems.extend(position.is_null().then_some(Problem::DropWithoutFix(dive.number)));
        dive.at = is_on_earth(latitude_deg, longitude_deg).then_some(position).into();
        dive.profiles.push(profile);
        dive.launch = Some(Launch {
            call_sign: plain(&line.call_sign),
            probe_code: Some(line.probe_code),
            recorder_code: Some(line.recorder_code.into()),
            gts: line.gts,
            is_thinned: true,
        });
    }
}

fn drop_in(segment: &Segment) -> Option<&XbtDrop> {
    match segment.records.first()? {
        Record::Xbt(XbtRecord::XbtDrop(line)) => Some(line),
        _ => None,
    }
}

/// Drop numbers wrap and start again, so a drop replaces only one of the same time too.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct DropKey {
    time: DateTime<Utc>,
    number: i32,
    call_sign: String,
}

#[derive(Default)]
struct DropGrouper {
    /// The place of each drop's last segment.
    drops: BTreeMap<DropKey, usize>,
    segments_seen: usize,
}

impl Grouper for DropGrouper {
    fn note(&mut self, segment: &Segment) {
        if let Some(line) = drop_in(segment) {
            let call_sign = plain(&line.call_sign);
            let key = DropKey { time: line.time, number: segment.dive, call_sign };
            self.drops.insert(key, self.segments_seen);
        }
        self.segments_seen += 1;
    }

    fn finish(self: Box<Self>, _problems: &mut Vec<Problem>) -> Vec<Group> {
        let group = |(key, place): (DropKey, usize)| Group {
            number: key.number,
            restarts: 0,
            segments: vec![place],
        };
        self.drops.into_iter().map(group).collect()
    }
}
