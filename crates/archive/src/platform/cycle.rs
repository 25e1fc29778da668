//! Platforms whose messages are a stream of small packets, each of some cycle.
//!
//! A message may hold packets of several cycles. Cycle numbers start again at each reset of the
//! vehicle, so a cycle is known by its number and the reset before it.

use std::ops::Range;

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_decode::Error;

use super::decoder::CycleDecoder;
use crate::{Record, Settings};

/// Where a packet belongs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct PacketPlace {
    /// The cycle's number.
    pub cycle: i32,
    /// What it tells of the reset before that cycle.
    pub dating: Dating,
    /// Whether the cycle's own counts include it, so that no whole cycle gets another such.
    pub is_counted: bool,
    /// Set if the latest packet on this topic is needed to read later cycles, as settings are.
    pub topic: Option<u8>,
}

/// What a packet tells of the reset before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dating {
    /// It names the reset.
    Reset(DateTime<Utc>),
    /// It was made at this time, by the vehicle's clock.
    Clock(DateTime<Utc>),
    /// It was made at least this long after the reset.
    Age(TimeDelta),
}

impl Dating {
    /// The latest that the reset can have been, for a packet that was sent at `session_time`.
    pub fn reset_by(self, session_time: DateTime<Utc>) -> DateTime<Utc> {
        match self {
            // A clock that is in the future would stay the latest for ever.
            Self::Clock(time) if time - session_time > TimeDelta::days(1) => session_time,
            Self::Reset(time) | Self::Clock(time) => time,
            Self::Age(age) => session_time.checked_sub_signed(age).unwrap_or(session_time),
        }
    }
}

/// The packets that have come of one cycle.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Cycle<'a> {
    /// Its number.
    pub number: i32,
    /// The reset before it was no later than this.
    pub reset_by: DateTime<Utc>,
    /// No two are alike. They may be in any order.
    pub packets: &'a [&'a [u8]],
    /// The latest packet on each [topic](PacketPlace::topic) from before this cycle, or else from
    /// any since the same reset.
    pub context: &'a [&'a [u8]],
    /// Set if the cycle was whole and printed before `packets` came.
    pub was_whole: bool,
}

impl<'a> Cycle<'a> {
    /// A cycle with no context, that has not been printed whole.
    pub fn new(number: i32, reset_by: DateTime<Utc>, packets: &'a [&'a [u8]]) -> Self {
        Self { number, reset_by, packets, context: &[], was_whole: false }
    }
}

/// How much of a cycle has come.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum CycleState {
    /// Nothing more is to be waited for.
    Whole,
    /// What is missing, in words.
    Lacks(String),
    /// Its vehicle is not one that can be decoded, so waiting is of no use.
    Unreadable,
}

/// What a station asks about the packets of one vehicle. [`super::Codec::cycles`] gives it.
#[derive(Clone, Copy)]
pub struct CycleCodec<'a> {
    pub(super) decoder: &'static dyn CycleDecoder,
    pub(super) settings: &'a Settings,
}

impl CycleCodec<'_> {
    /// Where the packets of `message` lie, without its padding. Each decodes as a message does.
    ///
    /// # Errors
    /// If the message is not made of whole packets.
    pub fn packets(self, message: &[u8]) -> Result<Vec<Range<usize>>, Error> {
        self.decoder.packets(message)
    }

    /// `None` for a packet whose cycle cannot be told.
    pub fn place(self, packet: &[u8]) -> Option<PacketPlace> {
        self.decoder.place(packet, self.settings)
    }

    /// False if `packet` has the cycle's number, but cannot be of it.
    pub fn admits(self, cycle: &Cycle<'_>, packet: &[u8]) -> bool {
        self.decoder.admits(cycle, packet, self.settings)
    }

    /// How much of `cycle` has come.
    pub fn state(self, cycle: &Cycle<'_>) -> CycleState {
        self.decoder.state(cycle, self.settings)
    }

    /// The lines of a cycle, whole or not, beyond those that decoding gives for each packet.
    pub fn assemble(self, cycle: &Cycle<'_>) -> Vec<Record> {
        self.decoder.assemble(cycle, self.settings)
    }
}
