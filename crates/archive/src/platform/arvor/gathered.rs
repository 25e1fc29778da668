//! The packets of one cycle by their kinds, and how much of the cycle they are.

use std::cmp::Reverse;

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_decode::arvor::{
    Count, Firmware, Hydraulics, Layout, Leg, Packet, Report, Samples, Settings, Summary,
};

use super::reading::{Foreign, Reading};
use crate::{Cycle, CycleState};

/// How far outside its cycle a sample's time may be, since the clock is set at the surface.
const CLOCK_SLACK: TimeDelta = TimeDelta::hours(6);

/// Each list is in an order that does not depend on how the mail came.
#[derive(Default)]
pub(super) struct Packets<'a> {
    /// Oldest first.
    pub(super) reports: Vec<Report>,
    pub(super) foreign: Option<Foreign>,
    /// The one that counts most is first.
    pub(super) summaries: Vec<Summary>,
    /// Oldest first, each with its bytes.
    pub(super) settings: Vec<(Settings, &'a [u8])>,
    /// In order of time.
    pub(super) samples: Vec<Samples>,
    pub(super) hydraulics: Vec<Hydraulics>,
}

pub(super) struct Gathered<'a> {
    pub(super) layout: Layout,
    pub(super) own: Packets<'a>,
    context: Packets<'a>,
    number: i32,
    was_whole: bool,
    firmware: Option<Firmware>,
}

impl<'a> Packets<'a> {
    fn of(packets: &[&'a [u8]], layout: Layout, firmware: Option<Firmware>) -> Self {
        let mut in_order = packets.to_vec();
        in_order.sort_unstable();
        let mut all = Self::default();
        for bytes in in_order {
            match Reading::of(bytes, layout, firmware) {
                Ok(Reading::Foreign(it)) => all.foreign = Some(it),
                Ok(Reading::Own(Packet::Report(it))) => all.reports.push(it),
                Ok(Reading::Own(Packet::Summary(it))) => all.summaries.push(it),
                Ok(Reading::Own(Packet::Settings(it))) => all.settings.push((it, bytes)),
                Ok(Reading::Own(Packet::Samples(it))) => all.samples.push(it),
                Ok(Reading::Own(Packet::Hydraulics(it))) => all.hydraulics.push(it),
                // It was printed as hex when it came.
                _ => {}
            }
        }
        all.reports.sort_by_key(|report| report.clock);
        all.summaries.sort_by_key(|summary| Reverse(summary.total_count()));
        all.settings.sort_by_key(|(settings, _)| (settings.clock, settings.kind));
        all.samples.sort_by_key(|samples| samples.since_day_zero);
        all
    }
}

impl<'a> Gathered<'a> {
    pub(super) fn of(cycle: &Cycle<'a>, layout: Layout) -> Self {
        let mut known = cycle.packets.iter().chain(cycle.context);
        let firmware = known.find_map(|packet| match Reading::of(packet, layout, None) {
            Ok(Reading::Own(Packet::Report(report))) => report.firmware,
            _ => None,
        });
        Self {
            layout,
            own: Packets::of(cycle.packets, layout, firmware),
            context: Packets::of(cycle.context, layout, firmware),
            number: cycle.number,
            was_whole: cycle.was_whole,
            firmware,
        }
    }

    /// Whether a report has shown that the float is what its settings say.
    pub(super) fn is_confirmed(&self) -> bool {
        self.firmware.is_some()
    }

    /// Why the cycle cannot be decoded, by its own report or else by the latest before it.
    pub(super) fn foreign(&self) -> Option<&Foreign> {
        if self.was_whole || !self.own.reports.is_empty() {
            return None;
        }
        let is_latest = |foreign: &&Foreign| {
            let since = i32::from(foreign.cycle) + 1..=self.number;
            self.context.reports.iter().all(|report| !since.contains(&report.cycle.into()))
        };
        self.own.foreign.as_ref().or(self.context.foreign.as_ref().filter(is_latest))
    }

    /// The cycle's first report that tells of a dive.
    pub(super) fn dive_report(&self) -> Option<&Report> {
        let mut reports = self.own.reports.iter().chain(&self.context.reports);
        reports.find(|it| i32::from(it.cycle) == self.number && it.start_date.is_some())
    }

    /// The days are not counted before the first dive.
    pub(super) fn day_zero(&self) -> Option<DateTime<Utc>> {
        let mut reports = self.own.reports.iter().chain(&self.context.reports);
        reports.find_map(Report::day_zero).filter(|_| self.number > 0)
    }

    /// A mission setting that governed the cycle.
    pub(super) fn setting(&self, name: &str) -> Option<f64> {
        let mut known = self.context.settings.iter().map(|(settings, _)| settings);
        known.find(|settings| i32::from(settings.cycle) < self.number)?.value(name)
    }

    /// The summary that says how much the cycle has. That of a later session counts nothing, and
    /// only an Arvor says which session it is.
    pub(super) fn counting_summary(&self) -> Option<&Summary> {
        self.own.summaries.first().filter(|summary| is_counting(summary))
    }

    pub(super) fn packets_of(&self, leg: Leg) -> impl Iterator<Item = &Samples> {
        self.own.samples.iter().filter(move |samples| samples.leg == leg)
    }

    /// How many more of what `count` counts are to come.
    fn missing(&self, leg: Leg, count: Count) -> usize {
        let present = match count {
            Count::Packets(_) => self.packets_of(leg).count(),
            Count::Samples(_) => self.packets_of(leg).flat_map(Samples::samples).count(),
        };
        usize::from(count.number()).saturating_sub(present)
    }

    /// A packet that waited in the float through a reset may have the number of a later cycle.
    pub(super) fn admits(&self, samples: &Samples) -> bool {
        let counts = self.counting_summary().into_iter().flat_map(|summary| summary.counts);
        let mut counts = counts.filter(|&(leg, _)| leg == samples.leg);
        let has_room = counts.all(|(leg, count)| self.missing(leg, count) > 0);
        let is_in_time = self.dive_report().and_then(|report| {
            let time = report.day_zero()? + samples.since_day_zero;
            let span = report.start_midnight()? - CLOCK_SLACK..=report.clock + CLOCK_SLACK;
            Some(span.contains(&time))
        });
        has_room && is_in_time.unwrap_or(true)
    }

    pub(super) fn state(&self) -> CycleState {
        // While its own report may yet prove readable, the cycle waits for that.
        let is_settled = |foreign: &Foreign| {
            i32::from(foreign.cycle) == self.number || self.context.reports.is_empty()
        };
        if self.foreign().is_some_and(is_settled) {
            return CycleState::Unreadable;
        }
        match self.lacking() {
            Some(lacking) => CycleState::Lacks(format!("cycle {} lacks {lacking}", self.number)),
            None => CycleState::Whole,
        }
    }

    /// What has not come, in words.
    pub(super) fn lacking(&self) -> Option<String> {
        if self.was_whole {
            return None;
        }
        let mut parts = Vec::new();
        if self.own.reports.is_empty() {
            parts.push("its report (packet type 0)".to_owned());
        }
        let Some(summary) = self.counting_summary() else {
            parts.push("its counts (packet type 4)".to_owned());
            return Some(parts.join(" and "));
        };
        for (leg, count) in summary.counts {
            let missing = self.missing(leg, count);
            let noun = if matches!(count, Count::Packets(_)) { "packets" } else { "samples" };
            if missing > 0 {
                parts.push(format!("{missing} of {} {} {noun}", count.number(), leg_name(leg)));
            }
        }
        let has_rbr_ctd = self.firmware.is_some_and(Firmware::has_rbr_ctd);
        let cause = if has_rbr_ctd { " (an RBR CTD's samples are kept as hex)" } else { "" };
        (!parts.is_empty()).then(|| parts.join(" and ") + cause)
    }
}

pub(super) fn is_counting(summary: &Summary) -> bool {
    summary.total_count() > 0 || summary.cycle == 0 || summary.is_later_session == Some(false)
}

fn leg_name(leg: Leg) -> &'static str {
    match leg {
        Leg::Descent => "descent",
        Leg::Drift => "drift",
        Leg::Ascent => "ascent",
        Leg::NearSurface => "near-surface",
        Leg::InAir => "in-air",
    }
}
