//! Any device whose messages a layout describes.

use sbdshore_decode::Error;
use sbdshore_decode::join::Measure;
use sbdshore_decode::layout::Reading;

use super::raw::Raw;
use super::{Context, Decoded, Decoder, Identity, Registration};
use crate::lines::Note;
use crate::lines::layout::{LayoutDigest, LayoutRecord, Unit};
use crate::{Fact, Position, Record, Settings};

pub(super) const REGISTRATION: Registration = Registration {
    name: "layout",
    display_name: "Device",
    dives: false,
    sends_x_frames: false,
    takes_calibration: false,
    models: &[],
    decoder: &Described,
};

struct Described;

impl Decoder for Described {
    fn measure(&self) -> &dyn Measure {
        &Raw
    }

    fn measure_with<'a>(&'a self, settings: &'a Settings) -> &'a dyn Measure {
        settings.layout.as_ref().map_or(self.measure(), |layout| layout)
    }

    fn identify(&self, _message: &[u8]) -> Option<Identity> {
        Some(Identity::default())
    }

    fn header(&self, settings: &Settings) -> Vec<Record> {
        let Some(layout) = &settings.layout else { return Vec::new() };
        let mut lines = vec![LayoutRecord::Layout(LayoutDigest { digest: layout.digest() })];
        lines.extend(layout.fields().filter_map(|field| {
            let unit = field.unit?.into();
            Some(LayoutRecord::Unit(Unit {
                message: field.message.into(),
                field: field.name.into(),
                unit,
            }))
        }));
        lines.into_iter().map(Record::from).collect()
    }

    fn decode(&self, message: &[u8], context: &Context<'_>) -> Result<Decoded, Error> {
        let cause = match &context.settings.layout {
            None => "the vehicle has no layout".to_owned(),
            Some(layout) => match layout.read(message, context.session_time) {
                Ok(reading) => return Ok(of_reading(reading)),
                Err(misfit) => misfit.to_string(),
            },
        };
        let records =
            vec![Record::note(format!("{}{cause}", Note::NOT_DECODED)), Record::raw(message)];
        Ok(Decoded { records, refusal: Some(cause), ..Decoded::default() })
    }
}

fn of_reading(Reading { records, note, .. }: Reading) -> Decoded {
    let mut fixes: Vec<Position> = records.iter().filter_map(Position::of_record).collect();
    fixes.sort_by_key(|fix| fix.time);
    let batteries = records.iter().filter_map(|it| Some((it.time(), it.get("battery")?.number()?)));
    let battery = batteries.max_by_key(|&(time, _)| time).map(|(_, volts)| Fact::BatteryV(volts));
    let lines = records.into_iter().map(|record| LayoutRecord::Values(record).into());
    Decoded {
        records: note.map(Record::note).into_iter().chain(lines).collect(),
        facts: fixes.into_iter().map(Fact::Position).chain(battery).collect(),
        ..Decoded::default()
    }
}
