//! A frame's blocks, and their little-endian fields.

use std::borrow::Cow;

use super::scanner::HEADER_BYTES;
use crate::{Error, Fault};

/// A frame whose table of offsets and checksum are sound, without the checksum.
#[derive(Debug, Clone, Copy)]
pub(super) struct Frame<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) offset: u64,
}

impl<'a> Frame<'a> {
    /// Each block runs to the next higher offset, so the last may include two reserved bytes.
    pub(super) fn blocks(self) -> impl Iterator<Item = Block<'a>> {
        let table = &self.bytes[HEADER_BYTES..][..2 * usize::from(self.bytes[5])];
        let start_of = |entry: &[u8; 2]| usize::from(u16::from_le_bytes(*entry));
        let mut entries = Cow::Borrowed(table.as_chunks().0);
        if !entries.is_sorted_by(|one, next| start_of(one) < start_of(next)) {
            entries.to_mut().sort_unstable_by_key(start_of);
            entries.to_mut().dedup();
        }
        (0..entries.len()).map(move |place| {
            let start = start_of(&entries[place]);
            let end = entries.get(place + 1).map_or(self.bytes.len(), start_of);
            Block {
                id: u16::from_le_bytes([self.bytes[start], self.bytes[start + 1]]),
                bytes: &self.bytes[start..end],
                offset: self.place(start),
            }
        })
    }

    /// The error for a frame that lacks what `rule` names.
    pub(super) fn lacks(self, rule: &'static str) -> Error {
        Error::invalid("number of blocks", self.place(5), self.bytes[5], rule)
    }

    fn place(self, within: usize) -> usize {
        usize::try_from(self.offset + within as u64).unwrap_or(usize::MAX)
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Block<'a> {
    pub(super) id: u16,
    /// From the ID on.
    pub(super) bytes: &'a [u8],
    offset: usize,
}

impl Block<'_> {
    /// Where its byte `at` lies in the stream.
    pub(super) fn place(&self, at: usize) -> usize {
        self.offset.saturating_add(at)
    }

    pub(super) fn require(&self, name: &'static str, needed: usize) -> Result<(), Error> {
        let available = self.bytes.len();
        if available < needed {
            return Err(Error::new(name, self.offset, Fault::Truncated { needed, available }));
        }
        Ok(())
    }

    /// A field that only longer forms of the block have.
    #[inline]
    pub(super) fn optional<T: Field>(&self, at: usize) -> Option<T> {
        self.bytes.get(at..at + size_of::<T>()).map(T::read)
    }

    /// A field within the length that was required.
    #[inline]
    pub(super) fn get<T: Field + Default>(&self, at: usize) -> T {
        debug_assert!(at + size_of::<T>() <= self.bytes.len());
        self.optional(at).unwrap_or_default()
    }

    /// Up to `count` fields in a row.
    pub(super) fn list<T: Field>(&self, at: usize, count: usize) -> Vec<T> {
        let bytes = self.bytes.get(at..).unwrap_or_default();
        bytes.chunks_exact(size_of::<T>()).take(count).map(T::read).collect()
    }

    /// A compass heading. Rounding can give a full circle.
    pub(super) fn heading_cdeg(&self, at: usize) -> Result<u16, Error> {
        Error::unless_within("heading", self.place(at), self.get(at), 0..=36_000)
    }
}

/// A value that is stored in as many bytes as it has in memory.
pub(super) trait Field {
    fn read(bytes: &[u8]) -> Self;
}

macro_rules! fields {
    ($($number:ty),*) => {$(
        impl Field for $number {
            #[inline]
            fn read(bytes: &[u8]) -> Self {
                Self::from_le_bytes(bytes.try_into().unwrap_or_default())
            }
        }
    )*};
}

fields!(u8, u16, i16, u32, i32, u128, f32, f64);

impl<T: Field, const N: usize> Field for [T; N] {
    #[inline]
    fn read(bytes: &[u8]) -> Self {
        std::array::from_fn(|place| T::read(&bytes[place * size_of::<T>()..][..size_of::<T>()]))
    }
}
