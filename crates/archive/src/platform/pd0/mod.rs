//! An ADCP whose logger sends PD0: one frame, several or a whole file in a message.

use sbdshore_decode::Error;
use sbdshore_decode::join::{Incomplete, Measure};
use sbdshore_decode::pd0::{self, Ending, Fix, Reader, Reading};

use super::{Context, Decoded, Decoder, Identity, Registration};
use crate::{Fact, Position, Record};

pub(super) const REGISTRATION: Registration = Registration {
    name: "pd0",
    display_name: "ADCP",
    dives: false,
    sends_x_frames: false,
    takes_calibration: false,
    models: &[],
    decoder: &Pd0,
};

struct Pd0;

impl Decoder for Pd0 {
    fn measure(&self) -> &dyn Measure {
        &pd0::Messages
    }

    fn identify(&self, _message: &[u8]) -> Option<Identity> {
        Some(Identity::default())
    }

    fn decode(&self, message: &[u8], _context: &Context<'_>) -> Result<Decoded, Error> {
        let mut decoded = Decoded::default();
        let ending = Reader::read_all(message);
        if let Some(cause) = ending.tally.failure() {
            return Err(cause);
        }
        add(ending, &mut decoded);
        Ok(decoded)
    }

    /// A frame's checksum vouches for it wherever it lies.
    fn salvage(&self, pieces: &Incomplete, _context: &Context<'_>) -> Decoded {
        let mut decoded = Decoded::default();
        for stretch in &pieces.stretches {
            add(Reader::read_all(stretch), &mut decoded);
        }
        decoded
    }
}

fn add(Ending { readings, tally, .. }: Ending, decoded: &mut Decoded) {
    for reading in readings {
        if let Reading::Ensemble(ensemble) = &reading
            && let Some(Fix { time, latitude_deg, longitude_deg, .. }) = ensemble.fix()
        {
            decoded.facts.push(Fact::Position(Position { time, latitude_deg, longitude_deg }));
        }
        decoded.records.push(reading.into());
    }
    if tally.has_losses() {
        decoded.records.push(Record::note(tally.to_string()));
    }
}
