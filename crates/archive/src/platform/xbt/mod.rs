//! A ship's XBT system: drops, and plain text on the same channel.

use sbdshore_decode::Error;
use sbdshore_decode::join::{Incomplete, Measure};
use sbdshore_decode::xbt::{self, Message, TxData};

use super::{Context, Decoded, Decoder, Identity, Registration};
use crate::lines::Note;
use crate::lines::xbt::{XbtRecord, XbtText};
use crate::{Fact, Position, Record};

pub(super) const REGISTRATION: Registration = Registration {
    name: "xbt",
    display_name: "XBT",
    dives: false,
    sends_x_frames: false,
    takes_calibration: false,
    models: &[],
    decoder: &Xbt,
};

struct Xbt;

impl Decoder for Xbt {
    fn measure(&self) -> &dyn Measure {
        &xbt::Messages
    }

    fn identify(&self, message: &[u8]) -> Option<Identity> {
        Some(Identity { dive: xbt::drop_number(message)?.into(), ..Identity::default() })
    }

    fn decode(&self, message: &[u8], context: &Context<'_>) -> Result<Decoded, Error> {
        let record = match xbt::decode(message, context.session_time)? {
            Message::Drop(drop) => return Ok(of_drop(&drop)),
            Message::Text(text) => XbtRecord::XbtText(XbtText { text: text.into() }).into(),
            _ => Record::raw(message),
        };
        Ok(Decoded { records: vec![record], ..Decoded::default() })
    }

    /// Part of a profile would pass for a shallow drop, so only its name is given.
    fn salvage(&self, pieces: &Incomplete, context: &Context<'_>) -> Decoded {
        let note = pieces.stretches.first().filter(|_| pieces.has_start).and_then(|start| {
            let cause = xbt::decode(start, context.session_time).err()?;
            let number = xbt::drop_number(start)?;
            Some(Record::note(format!("drop {number} {}{cause}", Note::NOT_PRINTED)))
        });
        Decoded { records: note.into_iter().collect(), ..Decoded::default() }
    }
}

fn of_drop(drop: &TxData) -> Decoded {
    let mut records = vec![XbtRecord::XbtDrop(drop.into()).into()];
    if drop.call_sign.eq_ignore_ascii_case(b"TEST") {
        records
            .push(Record::note(format!("drop {} is a test, by its call sign", drop.drop_number)));
    }
    let TxData { time, latitude_deg, longitude_deg, .. } = *drop;
    Decoded {
        records,
        facts: vec![Fact::Position(Position { time, latitude_deg, longitude_deg })],
        ..Decoded::default()
    }
}
