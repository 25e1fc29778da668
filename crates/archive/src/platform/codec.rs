//! A platform with one vehicle's settings.

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_decode::Error;
use sbdshore_decode::join::{Incomplete, Length, Measure};

use super::command::{Command, CommandError};
use super::{Context, CycleCodec, Decoded, Identity, Platform, Progress, Role};
use crate::{Position, Record, Settings};

/// All that a station asks about one vehicle's messages.
#[derive(Debug, Clone, Copy)]
pub struct Codec<'a> {
    platform: Platform,
    settings: &'a Settings,
}

/// When a vehicle of some kind is in trouble, if its operator has not said.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    /// The longest time between two messages of a sound vehicle.
    pub silence: Option<TimeDelta>,
    /// The least vacuum in a sound hull.
    pub min_vacuum_inhg: Option<f64>,
}

impl<'a> Codec<'a> {
    /// For a vehicle of `platform` that has these `settings`.
    pub fn new(platform: Platform, settings: &'a Settings) -> Self {
        Self { platform, settings }
    }

    fn measure(self) -> &'a dyn Measure {
        self.platform.decoder().measure_with(self.settings)
    }

    /// The limits that suit the vehicle.
    pub fn usual_limits(self) -> Limits {
        self.platform.decoder().usual_limits(self.settings)
    }

    /// The lines that follow `MD` at the head of its file.
    pub fn header(self) -> Vec<Record> {
        self.platform.header(self.settings)
    }

    /// Whose `message` is, or `None` if it is too damaged to say.
    pub fn identify(self, message: &[u8]) -> Option<Identity> {
        self.platform.identify(message)
    }

    /// The lines and facts that follow from one whole message, which was sent at `session_time`
    /// from somewhere `near`.
    ///
    /// # Errors
    /// If nothing in the message can be trusted. Lesser damage gives a note among the records.
    pub fn decode(
        self,
        message: &[u8],
        session_time: DateTime<Utc>,
        near: Option<Position>,
    ) -> Result<Decoded, Error> {
        self.platform.decode(message, &Context { settings: self.settings, session_time, near })
    }

    /// What can be decoded with certainty from a message that lacks pieces.
    pub fn salvage(
        self,
        pieces: &Incomplete,
        session_time: DateTime<Utc>,
        near: Option<Position>,
    ) -> Decoded {
        self.platform.salvage(pieces, &Context { settings: self.settings, session_time, near })
    }

    /// Puts `text` in the form that the vehicle takes from shore.
    ///
    /// # Errors
    /// If that form is not known, or the text breaks its rules.
    pub fn write_command(self, text: &str) -> Result<Command, CommandError> {
        let bytes = self.platform.decoder().write_command(text, self.settings)?;
        Ok(self.read_command(&bytes))
    }

    /// What the vehicle would make of `bytes` from shore, as far as that is known.
    pub fn read_command(self, bytes: &[u8]) -> Command {
        self.platform.decoder().read_command(bytes, self.settings)
    }

    /// `None` unless its messages are a stream of packets.
    pub fn cycles(self) -> Option<CycleCodec<'a>> {
        Some(CycleCodec { decoder: self.platform.decoder().cycles()?, settings: self.settings })
    }

    /// What `message` is to the vehicle's other messages.
    pub fn role(self, message: &[u8]) -> Role {
        self.platform.role(message)
    }

    /// How much of their group these messages are.
    pub fn progress(self, group: &[&[u8]]) -> Progress {
        self.platform.progress(group)
    }

    /// The lines that follow from a group, as [`Platform::assemble`] gives them.
    pub fn assemble(self, group: &[&[u8]], printed: usize) -> Vec<Record> {
        self.platform.assemble(group, printed)
    }
}

impl Measure for Codec<'_> {
    fn length(&self, prefix: &[u8]) -> Length {
        self.measure().length(prefix)
    }

    fn proves_itself(&self, message: &[u8]) -> bool {
        self.measure().proves_itself(message)
    }

    fn proves_its_pieces(&self, message: &[u8]) -> bool {
        self.measure().proves_its_pieces(message)
    }

    fn stands_alone(&self, attachment: &[u8]) -> bool {
        self.measure().stands_alone(attachment)
    }
}
