//! XBT launchers, whose drops are their dives.

use std::io;

use chrono::{DateTime, Utc};
use sbdshore_archive::lines::xbt::{XbtDrop, XbtRecord};
use sbdshore_archive::{Platform, Position, Record};

use super::{Claim, DiveBuilder, Grouper, Interpreter, Member, Segment, VehicleKind};
use crate::geo::is_on_earth;
use crate::scratch::List;
use crate::variable::{DEPTH, TEMPERATURE};
use crate::{Column, Launch, PROFILES, Problem, Table, packed, plain};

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

packed! {
    /// Drop numbers wrap and start again, so a drop replaces only one of the same time too.
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
    struct DropKey {
        time: DateTime<Utc>,
        number: i32,
        /// Padded with zeros. No format sends one so long.
        call_sign: [u8; 16],
    }
}

/// It has each drop's key, and the place of its segment.
#[derive(Default)]
struct DropGrouper(List<(DropKey, usize)>);

impl Grouper for DropGrouper {
    fn note(&mut self, segment: &Segment, place: usize) -> io::Result<()> {
        let Some(line) = drop_in(segment) else { return Ok(()) };
        let letter = |at| line.call_sign.as_bytes().get(at).copied().unwrap_or(0);
        let call_sign = std::array::from_fn(letter);
        self.0.push(&(DropKey { time: line.time, number: segment.dive, call_sign }, place))
    }

    fn finish(mut self: Box<Self>, _problems: &mut Vec<Problem>) -> io::Result<List<Member>> {
        self.0.sort_by_key(|&(key, _)| key)?;
        let mut members = List::default();
        let mut following = self.0.iter_from(1);
        for drop in self.0.iter() {
            let (key, place) = drop?;
            let is_replaced = following.next().transpose()?.is_some_and(|(next, _)| next == key);
            if !is_replaced {
                members.push(&Member { place, restarts: 0, is_last: true })?;
            }
        }
        Ok(members)
    }
}
