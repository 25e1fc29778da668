//! Payloads of any other maker, kept as hex.

use sbdshore_decode::Error;
use sbdshore_decode::join::{Length, Measure};

use super::{Context, Decoded, Decoder, Identity, Registration};
use crate::Record;

pub(super) const REGISTRATION: Registration = Registration {
    name: "raw",
    display_name: "Vehicle",
    dives: false,
    sends_x_frames: false,
    takes_calibration: false,
    models: &[],
    decoder: &Raw,
};

pub(super) struct Raw;

impl Measure for Raw {
    fn length(&self, prefix: &[u8]) -> Length {
        Length::Exactly(prefix.len())
    }
}

impl Decoder for Raw {
    fn measure(&self) -> &dyn Measure {
        self
    }

    fn identify(&self, _message: &[u8]) -> Option<Identity> {
        Some(Identity::default())
    }

    fn decode(&self, message: &[u8], _context: &Context<'_>) -> Result<Decoded, Error> {
        Ok(Decoded { records: vec![Record::raw(message)], ..Decoded::default() })
    }
}
