//! A cycle that lacks packets.

use chrono::{DateTime, Utc};
use sbdshore_archive::{Cycle, CycleCodec, CycleState, Record};
use serde::{Deserialize, Serialize};

use super::packet::{self, Packet};
use crate::error::Result;
use crate::pipeline::{History, Waiting, guarded};

/// What it takes to read a cycle's packets again.
#[derive(Clone, Copy)]
pub(in crate::pipeline) struct Reading<'a> {
    pub(in crate::pipeline) history: &'a dyn History,
    pub(in crate::pipeline) codec: CycleCodec<'a>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct OpenCycle {
    pub(super) number: i32,
    pub(super) packets: Vec<Packet>,
    /// What the platform needs of other cycles, one packet on each topic.
    pub(super) context: Vec<Packet>,
    pub(super) last_session: DateTime<Utc>,
    /// False from each new packet until the file has the cycle's lines as they stand.
    pub(super) is_printed: bool,
    /// What the platform says is missing.
    pub(super) lacks: String,
    /// Set only for a moment, to print a packet on top of a whole cycle.
    #[serde(skip)]
    pub(super) was_whole: bool,
}

impl OpenCycle {
    pub(super) fn new(number: i32, session_time: DateTime<Utc>) -> Self {
        Self {
            number,
            packets: Vec::new(),
            context: Vec::new(),
            last_session: session_time,
            is_printed: false,
            lacks: String::new(),
            was_whole: false,
        }
    }

    pub(super) fn reset_by(&self) -> DateTime<Utc> {
        self.packets.iter().map(|packet| packet.reset_by).min().unwrap_or(self.last_session)
    }

    /// Keeps the best packet on each topic: the latest from before this cycle, or else the latest.
    pub(super) fn choose_context(&mut self, mut candidates: Vec<Packet>) {
        candidates.sort_by_key(|packet| {
            std::cmp::Reverse((packet.topic, packet.cycle < self.number, packet.reset_by))
        });
        candidates.dedup_by_key(|packet| packet.topic);
        self.context = candidates;
    }

    /// Puts a question about the cycle to its platform. The error is a fault in the decoder.
    fn ask<T>(
        &self,
        history: &dyn History,
        question: impl FnOnce(&Cycle<'_>) -> T,
    ) -> Result<Result<T, String>> {
        let packets = packet::load(history, &self.packets)?;
        let packets: Vec<&[u8]> = packets.iter().map(Vec::as_slice).collect();
        let context = packet::load(history, &self.context)?;
        let context: Vec<&[u8]> = context.iter().map(Vec::as_slice).collect();
        let mut cycle = Cycle::new(self.number, self.reset_by(), &packets);
        cycle.context = &context;
        cycle.was_whole = self.was_whole;
        Ok(guarded(|| Ok(question(&cycle))))
    }

    pub(super) fn admits(&self, reading: Reading<'_>, packet: &[u8]) -> Result<bool> {
        let answer = self.ask(reading.history, |cycle| reading.codec.admits(cycle, packet))?;
        Ok(answer.unwrap_or(false))
    }

    pub(super) fn state(&self, reading: Reading<'_>) -> Result<CycleState> {
        let answer = self.ask(reading.history, |cycle| reading.codec.state(cycle))?;
        Ok(answer.unwrap_or_else(CycleState::Lacks))
    }

    /// The lines that it owes the file, whole or not.
    pub(super) fn print(&mut self, reading: Reading<'_>) -> Result<Vec<Record>> {
        if self.is_printed {
            return Ok(Vec::new());
        }
        self.is_printed = true;
        let lines = self.ask(reading.history, |cycle| reading.codec.assemble(cycle))?;
        Ok(lines.unwrap_or_else(|cause| vec![Record::note(cause)]))
    }

    pub(super) fn waiting(&self) -> Option<Waiting> {
        Some(Waiting {
            missing: self.lacks.clone(),
            pieces: self.packets.len(),
            last_session: self.last_session,
            settled: self.is_printed,
            newest_piece: self.packets.last()?.session,
        })
    }
}
