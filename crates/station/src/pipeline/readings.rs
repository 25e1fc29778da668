//! The latest numbers of a device that has a layout.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use sbdshore_archive::lines::layout::LayoutRecord;
use sbdshore_archive::vitals::Vitals;
use sbdshore_archive::{Decoded, Fact, Record};
use sbdshore_decode::join::Whole;
use sbdshore_decode::layout::{self, Value};
use serde::{Deserialize, Serialize};

use super::joiners::framing_advice;
use super::{Assembler, Printed, Stored, Taken};
use crate::error::Result;

/// What one field held in the message that has its newest record.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reading {
    /// When that message was sent.
    #[serde(with = "chrono::serde::ts_seconds")]
    pub(crate) sent: DateTime<Utc>,
    /// The time of that record.
    #[serde(with = "chrono::serde::ts_seconds")]
    pub(crate) time: DateTime<Utc>,
    /// `None` for a list.
    pub(crate) latest: Option<f64>,
    /// Among all the message's records.
    pub(crate) least: f64,
    pub(crate) greatest: f64,
}

impl Reading {
    /// `None` unless the value has a number.
    fn of(value: &Value, time: DateTime<Utc>, sent: DateTime<Utc>) -> Option<Self> {
        let numbers = || value.items().iter().filter_map(Value::number);
        let (least, greatest) = (numbers().reduce(f64::min)?, numbers().reduce(f64::max)?);
        Some(Self { sent, time, latest: value.number(), least, greatest })
    }

    fn widen(&mut self, other: Self) {
        let newer = if other.time >= self.time { other } else { *self };
        *self = Self {
            least: self.least.min(other.least),
            greatest: self.greatest.max(other.greatest),
            ..newer
        };
    }
}

/// By the field's name.
pub(crate) type Readings = BTreeMap<String, Reading>;

impl Assembler<'_> {
    /// Takes in what a layout has made of a message.
    pub(super) fn described(
        &mut self,
        mut decoded: Decoded,
        whole: &Whole,
        stored: &Stored,
        taken: &mut Taken,
    ) -> Result<()> {
        let message = &whole.bytes[..];
        if let Some(cause) = decoded.refusal {
            taken.refuse(cause + &framing_advice(message, self.vehicle), message);
            return Ok(());
        }
        // The same bytes are a new measurement if they take their time from the session.
        let times = records_in(&decoded).flat_map(|record| record.time().timestamp().to_be_bytes());
        let dated: Vec<u8> = times.chain(message.iter().copied()).collect();
        if !self.is_new(Printed::of(0, &dated))? {
            taken.records.push(Record::note("this message was sent again; its lines are above"));
            return Ok(());
        }
        let sent = self.sent_at(whole, stored)?;
        self.note_vitals(vec![Vitals::of_facts(&decoded.facts)], stored, sent);
        let health = &mut self.summary.health;
        let battery_before = health.readings.get("battery").copied();
        absorb(&mut health.readings, &decoded, stored.counts_at);
        // A device may send its backlog after newer records.
        if health.readings.get("battery").copied() == battery_before {
            decoded.facts.retain(|fact| !matches!(fact, Fact::BatteryV(_)));
        }
        health.absorb(stored.counts_at, 0, decoded.facts);
        // The 0 only stood in: such a device counts no dives.
        health.dive = None;
        taken.records.extend(decoded.records);
        Ok(())
    }
}

fn records_in(decoded: &Decoded) -> impl Iterator<Item = &layout::Record> {
    decoded.records.iter().filter_map(|record| match record {
        Record::Layout(LayoutRecord::Values(record)) => Some(record),
        _ => None,
    })
}

fn absorb(readings: &mut Readings, decoded: &Decoded, sent: DateTime<Utc>) {
    let mut fresh: BTreeMap<&str, Reading> = BTreeMap::new();
    for record in records_in(decoded) {
        for (name, value) in record.values() {
            let Some(reading) = Reading::of(value, record.time(), sent) else { continue };
            fresh.entry(name).or_insert(reading).widen(reading);
        }
    }
    for (name, reading) in fresh {
        if readings.get(name).is_none_or(|old| (old.time, old.sent) <= (reading.time, sent)) {
            readings.insert(name.to_owned(), reading);
        }
    }
}
