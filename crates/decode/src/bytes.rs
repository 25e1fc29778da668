//! A big-endian cursor whose errors name the field and its place in the whole message.

use std::ops::RangeInclusive;

use crate::{Error, Fault};

#[derive(Debug, Clone)]
pub(crate) struct Cursor<'a> {
    rest: &'a [u8],
    offset: usize,
}

impl<'a> Cursor<'a> {
    /// `offset` is where `bytes` start in the message.
    pub(crate) fn new(bytes: &'a [u8], offset: usize) -> Self {
        Self { rest: bytes, offset }
    }

    pub(crate) fn offset(&self) -> usize {
        self.offset
    }

    pub(crate) fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub(crate) fn take(&mut self, field: &'static str, count: usize) -> Result<&'a [u8], Error> {
        let truncated = Fault::Truncated { needed: count, available: self.rest.len() };
        let (head, rest) =
            self.rest.split_at_checked(count).ok_or(Error::new(field, self.offset, truncated))?;
        self.rest = rest;
        self.offset += count;
        Ok(head)
    }

    pub(crate) fn array<const N: usize>(&mut self, field: &'static str) -> Result<[u8; N], Error> {
        let mut array = [0; N];
        array.copy_from_slice(self.take(field, N)?);
        Ok(array)
    }

    pub(crate) fn u8(&mut self, field: &'static str) -> Result<u8, Error> {
        self.array(field).map(u8::from_be_bytes)
    }

    pub(crate) fn i8(&mut self, field: &'static str) -> Result<i8, Error> {
        self.array(field).map(i8::from_be_bytes)
    }

    pub(crate) fn u16(&mut self, field: &'static str) -> Result<u16, Error> {
        self.array(field).map(u16::from_be_bytes)
    }

    pub(crate) fn i16(&mut self, field: &'static str) -> Result<i16, Error> {
        self.array(field).map(i16::from_be_bytes)
    }

    pub(crate) fn u24(&mut self, field: &'static str) -> Result<i32, Error> {
        self.array(field).map(|[high, middle, low]| i32::from_be_bytes([0, high, middle, low]))
    }

    pub(crate) fn i24(&mut self, field: &'static str) -> Result<i32, Error> {
        self.u24(field).map(|value| value << 8 >> 8)
    }

    pub(crate) fn u8_within(
        &mut self,
        field: &'static str,
        range: RangeInclusive<u8>,
    ) -> Result<u8, Error> {
        let offset = self.offset;
        Error::unless_within(field, offset, self.u8(field)?, range)
    }

    pub(crate) fn marker(&mut self, field: &'static str, expected: u8) -> Result<(), Error> {
        let offset = self.offset;
        match self.u8(field)? {
            value if value == expected => Ok(()),
            value => Err(Error::new(
                field,
                offset,
                Fault::Mismatch { value: value.into(), expected: expected.into() },
            )),
        }
    }
}
