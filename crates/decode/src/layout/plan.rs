//! A compiled message: the steps that read it, and the slots that their values go to.

use std::ops::Range;
use std::sync::Arc;

use super::Value;
use super::checksum::Checksum;
use super::clock::{Clock, PARTS, TimeFormat};
use super::cursor::ByteOrder;
use super::extent::Extent;
use super::record::Names;
use super::scaling::Scaling;

#[derive(Debug)]
pub(super) struct Message {
    pub(super) name: String,
    pub(super) separator: u8,
    pub(super) steps: Vec<Step>,
    pub(super) slots: Vec<Slot>,
    /// The record of the values outside the groups.
    pub(super) alone: Form,
    /// The record of a pass of each group.
    pub(super) groups: Vec<Form>,
}

/// Holds one named value, or one part of the time, while a payload is read.
#[derive(Debug)]
pub(super) struct Slot {
    pub(super) name: Arc<str>,
    pub(super) unit: Option<String>,
    pub(super) field_type: Type,
    pub(super) is_list: bool,
    /// The outermost group that it is in.
    pub(super) group: Option<usize>,
    pub(super) line: usize,
}

impl Slot {
    /// The time and its parts make the record's time, and are not among its values.
    pub(super) fn is_kept(&self) -> bool {
        &*self.name != "time" && !PARTS.contains(&&*self.name)
    }

    pub(super) fn is_text(&self) -> bool {
        matches!(self.field_type, Type::Text(_))
    }
}

/// How one kind of record is made from the slots.
#[derive(Debug)]
pub(super) struct Form {
    pub(super) names: Arc<Names>,
    /// The slot of each name.
    pub(super) kept: Vec<usize>,
    /// The slots that no other record shares.
    pub(super) own: Range<usize>,
    pub(super) clock: Clock,
}

#[derive(Debug)]
pub(super) struct Step {
    /// Its name, or what it is.
    pub(super) label: String,
    pub(super) action: Action,
}

#[derive(Debug)]
pub(super) enum Action {
    Read(Field),
    Literal(Vec<u8>),
    Skip(u64),
    /// Skips all but the room for the later steps.
    SkipRest(Extent),
    Time(TimeFormat),
    Check(Checksum),
    Repeat(Repeat),
}

#[derive(Debug)]
pub(super) struct Field {
    pub(super) field_type: Type,
    pub(super) slot: Option<usize>,
    pub(super) equals: Option<i128>,
    pub(super) missing: Vec<Value>,
    pub(super) scale_slot: Option<usize>,
    pub(super) scaling: Option<Scaling>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Type {
    Binary(Binary, ByteOrder),
    /// A column, or so many bytes.
    Text(Option<u64>),
    Number(Option<u64>),
    Nmea,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Binary {
    Unsigned(u32),
    Signed(u32),
    F16,
    F32,
    F64,
    Gfp2,
}

impl Binary {
    pub(super) fn bits(self) -> u32 {
        match self {
            Self::Unsigned(bits) | Self::Signed(bits) => bits,
            Self::F16 | Self::Gfp2 => 16,
            Self::F32 => 32,
            Self::F64 => 64,
        }
    }

    #[inline]
    pub(super) fn value(self, word: u64) -> Value {
        let sign = if word & 0x8000 == 0 { 1.0 } else { -1.0 };
        match self {
            Self::Unsigned(_) => Value::Integer(word.into()),
            Self::Signed(bits) => {
                Value::Integer(((word << (64 - bits)).cast_signed() >> (64 - bits)).into())
            }
            Self::F32 => Value::of_float(f32::from_bits(word as u32).into()),
            Self::F64 => Value::of_float(f64::from_bits(word)),
            Self::F16 => {
                // In units of the least float, which is 2 to the power of -24.
                let units = match (word >> 10 & 0x1f, word & 0x3ff) {
                    (31, _) => return Value::Missing,
                    (0, fraction) => fraction,
                    (exponent, fraction) => (0x400 | fraction) << (exponent - 1),
                };
                Value::of_float(sign * units as f64 / f64::from(1 << 24))
            }
            Self::Gfp2 if word & 0x1fff >= 8190 => Value::Missing,
            Self::Gfp2 => {
                let divisor = [1000.0, 100.0, 10.0, 1.0][(word >> 13 & 3) as usize];
                Value::of_float(sign * (word & 0x1fff) as f64 / divisor)
            }
        }
    }
}

#[derive(Debug)]
pub(super) struct Repeat {
    pub(super) count: Count,
    pub(super) steps: Vec<Step>,
    pub(super) slots: Range<usize>,
    /// Set if each pass gives a record. Otherwise each of the slots is a list.
    pub(super) group: Option<usize>,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Count {
    Fixed(u64),
    InSlot(usize),
    /// `pass` is `None` where its size varies. `later` is the room for the later steps.
    Rest {
        pass: Option<Extent>,
        later: Extent,
    },
}
