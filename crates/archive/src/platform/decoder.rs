//! What a platform's module provides.

use std::ops::Range;

use sbdshore_decode::Error;
use sbdshore_decode::join::{Incomplete, Measure};

use super::command::{Command, CommandError};
use super::{Context, Cycle, CycleState, Decoded, Identity, Limits, PacketPlace, Progress, Role};
use crate::{Record, Settings};

/// The methods of [`super::Platform`] explain the fields.
pub(super) struct Registration {
    pub(super) name: &'static str,
    pub(super) display_name: &'static str,
    pub(super) dives: bool,
    pub(super) sends_x_frames: bool,
    pub(super) takes_calibration: bool,
    pub(super) models: &'static [&'static str],
    pub(super) decoder: &'static dyn Decoder,
}

/// The methods of [`super::Codec`] explain these.
pub(super) trait Decoder {
    fn measure(&self) -> &dyn Measure;
    fn identify(&self, message: &[u8]) -> Option<Identity>;
    fn decode(&self, message: &[u8], context: &Context<'_>) -> Result<Decoded, Error>;

    /// For a platform whose settings say how long its messages are.
    fn measure_with<'a>(&'a self, _settings: &'a Settings) -> &'a dyn Measure {
        self.measure()
    }

    fn is_float(&self) -> bool {
        false
    }

    fn flags(&self, _record: &Record) -> Vec<String> {
        Vec::new()
    }

    fn usual_limits(&self, _settings: &Settings) -> Limits {
        Limits::default()
    }

    fn write_command(&self, _text: &str, _settings: &Settings) -> Result<Vec<u8>, CommandError> {
        Err(CommandError::NoForm)
    }

    fn read_command(&self, bytes: &[u8], _settings: &Settings) -> Command {
        Command::opaque(bytes)
    }

    fn cycles(&self) -> Option<&dyn CycleDecoder> {
        None
    }

    fn header(&self, _settings: &Settings) -> Vec<Record> {
        Vec::new()
    }

    fn salvage(&self, _pieces: &Incomplete, _context: &Context<'_>) -> Decoded {
        Decoded::default()
    }

    fn role(&self, _message: &[u8]) -> Role {
        Role::Alone
    }

    fn progress(&self, _group: &[&[u8]]) -> Progress {
        Progress::Whole
    }

    fn assemble(&self, _group: &[&[u8]], _printed: usize) -> Vec<Record> {
        Vec::new()
    }
}

/// The methods of [`super::CycleCodec`] explain these.
pub(super) trait CycleDecoder {
    fn packets(&self, message: &[u8]) -> Result<Vec<Range<usize>>, Error>;

    fn place(&self, packet: &[u8], settings: &Settings) -> Option<PacketPlace>;

    fn admits(&self, cycle: &Cycle<'_>, packet: &[u8], settings: &Settings) -> bool;

    fn state(&self, cycle: &Cycle<'_>, settings: &Settings) -> CycleState;

    fn assemble(&self, cycle: &Cycle<'_>, settings: &Settings) -> Vec<Record>;
}
