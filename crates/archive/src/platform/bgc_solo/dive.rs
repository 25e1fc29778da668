//! The lines that follow from a dive's packets together.

use sbdshore_decode::bgc_solo::{Content, Message, Series};

use super::{engineering, progress, sensors, shared};
use crate::Record;
use crate::lines::bgc_solo::{BgcRecord, Cycle, Extent};
use crate::platform::solo2;

pub(super) struct Dive<'a> {
    pub(super) number: i32,
    /// In order.
    pub(super) packets: &'a [Message],
    pub(super) series: Vec<Series<'a>>,
}

impl<'a> Dive<'a> {
    pub(super) fn of(packets: &'a [Message]) -> Self {
        let parts =
            packets.iter().flat_map(|message| &message.blocks).filter_map(|block| match block {
                Content::Part(part) => Some(part),
                _ => None,
            });
        let series = Series::join(&parts.collect::<Vec<_>>());
        Self { number: packets.first().map_or(0, |message| message.dive.into()), packets, series }
    }

    pub(super) fn blocks(&self) -> impl Iterator<Item = &'a Content> + use<'a> {
        self.packets.iter().flat_map(|message| &message.blocks)
    }

    /// Its lines, but for those that the file has had from `before`. More packets come than the
    /// float counts, so even a dive whose mail is in order may print in several steps.
    pub(super) fn records_beyond(&self, before: &Dive<'_>) -> Vec<Record> {
        let printed = before.sections();
        let new = self.sections().into_iter().filter(|section| !printed.contains(section));
        let lines: Vec<Record> = new.flatten().collect();
        let head = self.head();
        let was_incomplete = !before.packets.is_empty() && progress::lacking(before).is_some();
        if lines.is_empty() && head.extent == Extent::Whole && !was_incomplete {
            return Vec::new();
        }
        std::iter::once(BgcRecord::BgcCycle(head).into()).chain(lines).collect()
    }

    fn head(&self) -> Cycle {
        let (extent, remark) = match progress::lacking(self) {
            Some(lacking) => (Extent::Incomplete, format!("it lacks {lacking}")),
            None => {
                let last = self.packets.last().map_or(0, |message| message.packet);
                (Extent::Whole, format!("up to packet {last}"))
            }
        };
        Cycle { dive: self.number, extent, remark: remark.into() }
    }

    /// Runs of lines that print together, as counts do with their gains.
    fn sections(&self) -> Vec<Vec<Record>> {
        let ctd =
            solo2::dive::Dive::of_bgc(self.number, self.blocks().filter_map(shared).collect());
        let mut sections = vec![ctd.measurements_with(engineering::series(self))];
        sections.extend(self.series.iter().map(|series| sensors::records(self.number, series)));
        sections.push(ctd.parameters());
        sections
    }
}
