use std::ops::RangeInclusive;

/// A field that could not be decoded: which one, where, and what it held.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{field} at byte {offset} {fault}")]
#[non_exhaustive]
pub struct Error {
    /// The field's name.
    pub field: &'static str,
    /// Bytes from the start of the message.
    pub offset: usize,
    /// What is wrong with the field.
    pub fault: Fault,
}

/// What is wrong with a field.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Fault {
    /// The bytes end before the field does.
    #[error("is cut short: it needs {needed} bytes and has {available}")]
    Truncated { needed: usize, available: usize },
    /// A marker or a checksum is not the one expected.
    #[error("is {value:#04x}, not {expected:#04x}")]
    Mismatch { value: u32, expected: u32 },
    /// A number lies outside what the format allows.
    #[error("is {value}, outside {least} to {greatest}")]
    OutOfRange { value: i64, least: i64, greatest: i64 },
    /// A value breaks another rule of the format.
    #[error("is {value}, but {rule}")]
    Invalid { value: i64, rule: &'static str },
}

impl Error {
    pub(crate) fn new(field: &'static str, offset: usize, fault: Fault) -> Self {
        Self { field, offset, fault }
    }

    pub(crate) fn invalid(
        field: &'static str,
        offset: usize,
        value: impl TryInto<i64>,
        rule: &'static str,
    ) -> Self {
        Self::new(
            field,
            offset,
            Fault::Invalid { value: value.try_into().unwrap_or(i64::MAX), rule },
        )
    }

    /// Passes `value` on if it lies in `range`.
    pub(crate) fn unless_within<T: Copy + PartialOrd + Into<i64>>(
        field: &'static str,
        offset: usize,
        value: T,
        range: RangeInclusive<T>,
    ) -> Result<T, Self> {
        if range.contains(&value) {
            return Ok(value);
        }
        let (least, greatest) = ((*range.start()).into(), (*range.end()).into());
        Err(Self::new(field, offset, Fault::OutOfRange { value: value.into(), least, greatest }))
    }
}
