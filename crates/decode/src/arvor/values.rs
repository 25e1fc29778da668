//! Reads the fields of a packet, at the offsets of its layout.

use chrono::{DateTime, NaiveDate, Utc};

use super::{Layout, PACKET_BYTES};
use crate::Error;

/// The offset of a field that a layout lacks. Byte 0 is the type, and never a field.
pub(super) const ABSENT: usize = 0;

/// A counter or a setting.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Value {
    /// It ends in the unit, if there is one.
    pub name: &'static str,
    /// In that unit.
    pub value: f64,
}

#[derive(Clone, Copy)]
pub(super) enum Number {
    U8,
    I8,
    U16,
    I16,
}

/// A fraction, so that a scaled value is the nearest to its decimal form.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub(super) times: i32,
    pub(super) over: i32,
}

pub(super) struct Field {
    name: &'static str,
    arvor: usize,
    deep: usize,
    number: Number,
    scale: Scale,
}

pub(super) const fn field(
    name: &'static str,
    arvor: usize,
    deep: usize,
    number: Number,
    scale: Scale,
) -> Field {
    assert!(arvor + 2 <= PACKET_BYTES && deep + 2 <= PACKET_BYTES);
    Field { name, arvor, deep, number, scale }
}

/// A whole packet. Every offset that it is asked for is a constant that lies within it.
#[derive(Clone, Copy)]
pub(super) struct Bytes<'a> {
    bytes: &'a [u8; PACKET_BYTES],
    pub(super) layout: Layout,
}

impl<'a> Bytes<'a> {
    pub(super) fn new(packet: &'a [u8], layout: Layout) -> Result<Self, Error> {
        let wrong_length = |_| Error::invalid("packet length", 0, packet.len(), "it must be 100");
        Ok(Self { bytes: packet.try_into().map_err(wrong_length)?, layout })
    }

    pub(super) fn packet_type(self) -> u8 {
        self.bytes[0]
    }

    /// The offset for this layout.
    pub(super) fn at(self, arvor: usize, deep: usize) -> usize {
        match self.layout {
            Layout::Arvor => arvor,
            Layout::Deep => deep,
        }
    }

    pub(super) fn u8(self, offset: usize) -> u8 {
        self.bytes[offset]
    }

    pub(super) fn u16(self, offset: usize) -> u16 {
        u16::from_be_bytes([self.bytes[offset], self.bytes[offset + 1]])
    }

    pub(super) fn i16(self, offset: usize) -> i16 {
        self.u16(offset).cast_signed()
    }

    pub(super) fn is_zero(self, offset: usize, length: usize) -> bool {
        self.bytes[offset..offset + length].iter().all(|&byte| byte == 0)
    }

    /// Whether a later session of the same surfacing sent it. A Deep does not say.
    pub(super) fn is_later_session(self) -> Option<bool> {
        (self.layout == Layout::Arvor).then(|| self.u8(3) != 0)
    }

    /// Day, month, and years since 2000.
    pub(super) fn date(self, offset: usize) -> Option<NaiveDate> {
        let [day, month, year] = [0, 1, 2].map(|place| self.u8(offset + place));
        NaiveDate::from_ymd_opt(2000 + i32::from(year), month.into(), day.into())
    }

    /// Hour, minute and second, and then a date.
    pub(super) fn stamp(self, field: &'static str, offset: usize) -> Result<DateTime<Utc>, Error> {
        let [hour, minute, second] = [0, 1, 2].map(|place| self.u8(offset + place).into());
        let time = self.date(offset + 3).and_then(|date| date.and_hms_opt(hour, minute, second));
        time.map(|time| time.and_utc()).ok_or_else(|| {
            let bytes = self.bytes[offset..offset + 6].iter();
            let value = bytes.fold(0, |value, &byte| value << 8 | i64::from(byte));
            Error::invalid(field, offset, value, "its six bytes are no time and date")
        })
    }

    /// Those of `fields` that this layout has.
    pub(super) fn values(self, fields: &[Field]) -> Vec<Value> {
        fields.iter().filter_map(|field| self.value(field)).collect()
    }

    fn value(self, field: &Field) -> Option<Value> {
        let offset = Some(self.at(field.arvor, field.deep)).filter(|&offset| offset != ABSENT)?;
        let raw: i32 = match field.number {
            Number::U8 => self.u8(offset).into(),
            Number::I8 => self.u8(offset).cast_signed().into(),
            Number::U16 => self.u16(offset).into(),
            Number::I16 => self.i16(offset).into(),
        };
        let value = f64::from(raw * field.scale.times) / f64::from(field.scale.over);
        Some(Value { name: field.name, value })
    }
}
