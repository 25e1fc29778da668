//! One try of one message on one payload.

mod records;
mod repeat;

use std::ops::Range;

use super::checksum::{Checksum, Sums};
use super::cursor::{ByteOrder, Cursor};
use super::extent::Extent;
use super::misfit::{Reason, Stop};
use super::plan::{Action, Field, Message, Step, Type};
use super::{Value, column};

/// Passes may read nothing, and each record copies the values outside its group. So a message is
/// held to this many values, and so many more for each byte of the payload.
const VALUES_ALLOWED: usize = 100_000;
const VALUES_PER_BYTE: usize = 64;

/// What a step has read, for `explain`.
pub(super) struct Traced<'a> {
    pub(super) step: &'a Step,
    pub(super) bits: Range<u64>,
    pub(super) raw: Value,
    pub(super) value: Value,
}

pub(super) struct Run<'a> {
    message: &'a Message,
    pub(super) cursor: Cursor<'a>,
    sums: Sums,
    slots: Vec<Value>,
    /// The group of each pass so far, and what the passes' slots held, end to end.
    passes: Vec<usize>,
    pass_values: Vec<Value>,
    values_left: usize,
    /// Whether an `equals` has held.
    pub(super) has_met_marker: bool,
    /// Whether what has been read depends on where the payload ends.
    pub(super) has_met_end: bool,
    pub(super) trace: Option<Vec<Traced<'a>>>,
}

impl<'a> Run<'a> {
    pub(super) fn new(message: &'a Message, payload: &'a [u8]) -> Self {
        Self {
            message,
            cursor: Cursor::new(payload),
            sums: Sums::NONE,
            slots: vec![Value::Missing; message.slots.len()],
            passes: Vec::new(),
            pass_values: Vec::new(),
            values_left: values_allowed(payload),
            has_met_marker: false,
            has_met_end: false,
            trace: None,
        }
    }

    /// Reads the whole payload.
    pub(super) fn fit(&mut self) -> Result<(), Stop<'a>> {
        self.steps(&self.message.steps)?;
        let end = self.cursor.place.next_whole_byte();
        let outcome = match (self.cursor.total_bits() - end) / 8 {
            0 => self.spend(self.shared_values().saturating_mul(self.passes.len())),
            bytes => Err(Reason::Unread { bytes }),
        };
        outcome.map_err(|reason| self.stop("its end", end, reason))
    }

    fn stop(&self, field: &'a str, bit: u64, reason: Reason<'a>) -> Stop<'a> {
        Stop { message: &self.message.name, field, bit, reason }
    }

    fn spend(&mut self, values: usize) -> Result<(), Reason<'a>> {
        let too_many = || Reason::TooManyValues { most: values_allowed(self.cursor.payload()) };
        self.values_left = self.values_left.checked_sub(values).ok_or_else(too_many)?;
        Ok(())
    }

    fn steps(&mut self, steps: &'a [Step]) -> Result<(), Stop<'a>> {
        for step in steps {
            let is_read = self.read_if_plain(step);
            if is_read {
                continue;
            }
            let start = match order_of(step) {
                Some(order) => self.cursor.place.start_in(order),
                None => self.cursor.place.next_whole_byte(),
            };
            let outcome = match &step.action {
                Action::Repeat(repeat) => {
                    self.repeat(step, repeat)?;
                    continue;
                }
                Action::Read(field) => self.field(step, field, start),
                Action::Literal(expected) => self.literal(expected),
                Action::Skip(bytes) => self.bytes(*bytes).map(drop),
                Action::SkipRest(later) => self.skip_rest(*later),
                Action::Check(checksum) => self.check(*checksum),
                Action::Time(format) => self.text(None).and_then(|found| {
                    let read = format.read(column::trimmed(found), &mut self.slots);
                    read.ok_or(Reason::Unreadable { found, expected: "a time in that format" })
                }),
            };
            outcome.map_err(|reason| self.stop(&step.label, start, reason))?;
            if !matches!(step.action, Action::Read(_)) {
                self.note(step, start, &Value::Missing, &Value::Missing);
            }
        }
        Ok(())
    }

    /// Nearly every step is a binary field that can fail only at the payload's end. This spares
    /// those the making ready of a stop and a trace, and leaves any other step unread.
    #[inline]
    fn read_if_plain(&mut self, step: &Step) -> bool {
        let (Action::Read(field), None) = (&step.action, &self.trace) else { return false };
        let (Type::Binary(binary, order), None) = (field.field_type, field.equals) else {
            return false;
        };
        let Some(word) = self.cursor.bits(binary.bits(), order) else { return false };
        let raw = binary.value(word);
        let value = self.scaled(field, &raw).unwrap_or(raw);
        self.store(field, value);
        true
    }

    #[inline]
    fn store(&mut self, field: &Field, value: Value) {
        match field.slot.map(|slot| &mut self.slots[slot]) {
            Some(Value::List(items)) => items.push(value),
            Some(single) => *single = value,
            None => {}
        }
    }

    fn note(&mut self, step: &'a Step, start: u64, raw: &Value, value: &Value) {
        if let Some(trace) = &mut self.trace {
            let bits = start..self.cursor.place.bit;
            trace.push(Traced { step, bits, raw: raw.clone(), value: value.clone() });
        }
    }

    fn field(&mut self, step: &'a Step, field: &Field, start: u64) -> Result<(), Reason<'a>> {
        let raw = self.raw(field.field_type)?;
        if let Some(expected) = field.equals {
            if !is_same_number(&raw, &Value::Integer(expected)) {
                return Err(Reason::OtherValue { found: raw, expected });
            }
            self.has_met_marker = true;
        }
        let scaled = self.scaled(field, &raw);
        self.note(step, start, &raw, scaled.as_ref().unwrap_or(&raw));
        self.store(field, scaled.unwrap_or(raw));
        Ok(())
    }

    fn raw(&mut self, field_type: Type) -> Result<Value, Reason<'a>> {
        match field_type {
            Type::Binary(binary, order) => {
                let word = self.cursor.bits(binary.bits(), order);
                word.map(|word| binary.value(word)).ok_or_else(|| self.ends_early())
            }
            Type::Text(bytes) => self.text(bytes).map(column::text),
            Type::Number(bytes) => {
                let found = self.text(bytes)?;
                column::number(found).ok_or(Reason::Unreadable { found, expected: "a number" })
            }
            Type::Nmea => {
                let start = self.cursor.offset();
                let angle = self.text(None)?;
                let hemisphere_start = self.cursor.offset();
                let hemisphere = self.text(None)?;
                let found = &self.cursor.payload()[start..hemisphere_start + hemisphere.len()];
                let expected = "degrees and minutes with a hemisphere";
                column::nmea(angle, hemisphere).ok_or(Reason::Unreadable { found, expected })
            }
        }
    }

    /// `None` if the raw value stands as it is.
    #[inline]
    fn scaled(&self, field: &Field, raw: &Value) -> Option<Value> {
        if field.missing.iter().any(|missing| is_same_number(raw, missing)) {
            return Some(Value::Missing);
        }
        let product = field.scale_slot.map(|slot| {
            let factors = raw.number().zip(self.slots[slot].number());
            factors.map_or(Value::Missing, |(raw, scale)| Value::of_float(raw * scale))
        });
        match &field.scaling {
            Some(scaling) => Some(scaling.apply(product.as_ref().unwrap_or(raw))),
            None => product,
        }
    }

    /// So many bytes, or else a column.
    fn text(&mut self, bytes: Option<u64>) -> Result<&'a [u8], Reason<'a>> {
        if let Some(count) = bytes {
            return self.bytes(count);
        }
        let column = self.cursor.column(self.message.separator);
        self.has_met_end |= self.cursor.offset() == self.cursor.payload().len();
        column.ok_or_else(|| self.ends_early())
    }

    fn bytes(&mut self, count: u64) -> Result<&'a [u8], Reason<'a>> {
        self.cursor.bytes(count).ok_or_else(|| self.ends_early())
    }

    fn ends_early(&self) -> Reason<'a> {
        Reason::EndsEarly { payload_bytes: self.cursor.payload().len() }
    }

    fn literal(&mut self, expected: &'a [u8]) -> Result<(), Reason<'a>> {
        let rest = &self.cursor.payload()[self.cursor.offset()..];
        let found = &rest[..rest.len().min(expected.len())];
        if !expected.starts_with(found) {
            return Err(Reason::OtherBytes { found, expected });
        }
        self.bytes(expected.len() as u64)?;
        self.has_met_marker = true;
        if expected.last() == Some(&self.message.separator) {
            self.cursor.note_separator();
        }
        Ok(())
    }

    fn skip_rest(&mut self, later: Extent) -> Result<(), Reason<'a>> {
        self.has_met_end = true;
        let left = self.cursor.payload().len() - self.cursor.offset();
        self.bytes((left as u64).saturating_sub(later.bytes())).map(drop)
    }

    fn check(&mut self, checksum: Checksum) -> Result<(), Reason<'a>> {
        let earlier = &self.cursor.payload()[..self.cursor.offset()];
        let stated = checksum.stated(self.bytes(checksum.bytes())?);
        let computed = self.sums.compute(checksum, earlier);
        if stated == computed { Ok(()) } else { Err(Reason::Checksum { stated, computed }) }
    }
}

fn values_allowed(payload: &[u8]) -> usize {
    VALUES_ALLOWED.saturating_add(payload.len().saturating_mul(VALUES_PER_BYTE))
}

/// `None` for a step that does not read bits.
pub(super) fn order_of(step: &Step) -> Option<ByteOrder> {
    match step.action {
        Action::Read(Field { field_type: Type::Binary(_, order), .. }) => Some(order),
        _ => None,
    }
}

fn is_same_number(raw: &Value, given: &Value) -> bool {
    match (raw, given) {
        (Value::Integer(raw), Value::Integer(given)) => raw == given,
        _ => raw.number() == given.number(),
    }
}
