//! Gathers a stream of packets into cycles.
//!
//! A cycle is known by its number and the reset before it. Few packets name that reset, so the
//! others go by the latest that they can have followed, and are placed again if a later one comes
//! to light. A cycle that lacks packets waits for any length of time. Of a whole one only its
//! number is kept.

mod open;
mod packet;
mod resets;

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::{CycleState, Record};
use serde::{Deserialize, Serialize};

use open::OpenCycle;
pub(super) use open::Reading;
pub(super) use packet::Packet;
use resets::{Resets, Run};

use super::Waiting;
use crate::error::Result;

const MAX_OPEN: usize = 64;
/// The packets of one report are made a few seconds apart.
const ONE_REPORT_WITHIN: TimeDelta = TimeDelta::seconds(30);
/// Enough for a cycle that is overtaken by the next two.
const KEPT_ON_EACH_TOPIC: usize = 3;

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Cycles {
    resets: Resets,
    /// In the order in which they began.
    open: Vec<OpenCycle>,
    /// The latest packets on each topic, oldest first.
    recent: Vec<Packet>,
}

/// A packet that the file has not had before.
pub(super) struct Arrival<'a> {
    pub(super) packet: Packet,
    /// Its bytes, if the cycle's own counts include it.
    pub(super) counted: Option<&'a [u8]>,
    pub(super) session_time: DateTime<Utc>,
}

impl Cycles {
    pub(super) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    fn run_of(&self, packet: &Packet) -> Run {
        self.resets.run_at(packet.reset_by)
    }

    /// Whether nothing that has come is newer, so that it tells the vehicle's present state.
    pub(super) fn is_newest(&self, packet: &Packet) -> bool {
        let order = |packet: &Packet| (self.run_of(packet), packet.cycle);
        self.recent.iter().all(|other| match packet.topic {
            Some(_) => other.reset_by <= packet.reset_by + ONE_REPORT_WITHIN,
            None => order(other) <= order(packet),
        })
    }

    /// Takes note of a reset, and moves the packets that were made after it to their own cycles.
    pub(super) fn add_reset(
        &mut self,
        reading: Reading<'_>,
        reset: DateTime<Utc>,
        session_time: DateTime<Utc>,
    ) -> Result<Vec<Record>> {
        if !self.resets.add(reset) {
            return Ok(Vec::new());
        }
        let resets = &self.resets;
        let follows = |packet: &Packet| {
            packet.topic.is_some() && resets.run_at(packet.reset_by) == Some(reset)
        };
        let mut moved: Vec<Packet> = self.recent.iter().filter(|it| follows(it)).cloned().collect();
        for cycle in self.open.iter_mut().filter(|cycle| cycle.reset_by() < reset) {
            moved.extend(cycle.packets.extract_if(.., |packet| follows(packet)));
        }
        let mut records = Vec::new();
        for packet in moved {
            if self.open.iter().all(|cycle| !cycle.packets.contains(&packet)) {
                records
                    .extend(self.gather(reading, Arrival { packet, counted: None, session_time })?);
            }
        }
        Ok(records)
    }

    /// Returns the lines that are due: those of its cycle, if that is whole.
    pub(super) fn add(
        &mut self,
        reading: Reading<'_>,
        arrival: Arrival<'_>,
    ) -> Result<Vec<Record>> {
        if arrival.packet.topic.is_some() {
            self.remember(arrival.packet.clone());
        }
        let mut records = self.gather(reading, arrival)?;
        if self.open.len() > MAX_OPEN {
            let mut oldest = self.open.remove(0);
            records.extend(oldest.print(reading)?);
            let note = format!(
                "over {MAX_OPEN} cycles lack packets: cycle {} waits no longer",
                oldest.number
            );
            records.push(Record::note(note));
        }
        Ok(records)
    }

    fn remember(&mut self, packet: Packet) {
        let topic = packet.topic;
        let place = self.recent.partition_point(|other| other.reset_by <= packet.reset_by);
        self.recent.insert(place, packet);
        let on_topic = |other: &Packet| other.topic == topic;
        if self.recent.iter().filter(|other| on_topic(other)).count() > KEPT_ON_EACH_TOPIC
            && let Some(oldest) = self.recent.iter().position(on_topic)
        {
            self.recent.remove(oldest);
        }
    }

    fn gather(&mut self, reading: Reading<'_>, arrival: Arrival<'_>) -> Result<Vec<Record>> {
        let Arrival { packet, counted, session_time } = arrival;
        let was_whole = counted.is_none() && self.resets.is_whole(packet.reset_by, packet.cycle);
        let home = if was_whole { None } else { self.home_of(reading, &packet, counted)? };
        let mut cycle = match home {
            Some(place) => self.open.remove(place),
            None => OpenCycle { was_whole, ..OpenCycle::new(packet.cycle, session_time) },
        };
        cycle.packets.push(packet);
        cycle.last_session = cycle.last_session.max(session_time);
        cycle.is_printed = false;

        let run = self.resets.run_at(cycle.reset_by());
        let known = cycle.context.iter().chain(&self.recent);
        cycle.choose_context(known.filter(|other| self.run_of(other) == run).cloned().collect());

        match cycle.state(reading)? {
            CycleState::Lacks(what) => {
                cycle.lacks = what;
                self.open.insert(home.unwrap_or(self.open.len()), cycle);
                return Ok(Vec::new());
            }
            CycleState::Whole => self.resets.mark_whole(cycle.reset_by(), cycle.number),
            _ => {}
        }
        cycle.print(reading)
    }

    /// The place of the open cycle that `packet` is of.
    fn home_of(
        &self,
        reading: Reading<'_>,
        packet: &Packet,
        counted: Option<&[u8]>,
    ) -> Result<Option<usize>> {
        for (place, cycle) in self.open.iter().enumerate() {
            let is_named = cycle.number == packet.cycle
                && self.resets.run_at(cycle.reset_by()) == self.run_of(packet);
            if is_named && counted.map_or(Ok(true), |bytes| cycle.admits(reading, bytes))? {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }

    pub(super) fn waiting(&self) -> impl Iterator<Item = Waiting> {
        self.open.iter().filter_map(OpenCycle::waiting)
    }

    /// Prints the cycles that have had no new packet for `wait` by `now`.
    pub(super) fn settle(
        &mut self,
        reading: Reading<'_>,
        now: DateTime<Utc>,
        wait: TimeDelta,
    ) -> Result<Vec<Record>> {
        let mut records = Vec::new();
        for cycle in self.open.iter_mut().filter(|cycle| cycle.last_session + wait <= now) {
            records.extend(cycle.print(reading)?);
        }
        Ok(records)
    }
}
