//! Finds the frames in a row of symbols.
//!
//! A candidate that fails is left by one symbol, never by the length that it claims. Candidates
//! may then overlap without end, so those inside a failed one take their checksums from running
//! sums, and the time stays linear. No more is held than twice the longest frame and one input.

use super::encoding::{Encoding, Sieve};
use crate::{Error, Fault};

/// The bytes before the table of block offsets.
pub(super) const HEADER_BYTES: usize = 6;
pub(super) const WAVES_ID: u8 = 0x79;
const ENSEMBLE_ID: u8 = 0x7f;
/// The first block follows the table, which has at most 256 places.
const LATEST_FIRST_BLOCK: usize = HEADER_BYTES + 2 * 256;

/// What the symbols at some place may be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Header {
    Impossible,
    /// It is possible as far as it goes.
    Unfinished,
    /// It is whole, and claims so many bytes before the checksum.
    Claims(usize),
}

impl Header {
    pub(super) fn of(encoding: Encoding, symbols: &[u8]) -> Self {
        let available = encoding.bytes_in(symbols.len() as u64) as usize;
        let byte = |index| (index < available).then(|| encoding.byte(symbols, index));
        match (byte(0), byte(1), byte(5)) {
            (None, ..) if symbols.iter().all(|&first| first == encoding.first_symbol()) => {
                Self::Unfinished
            }
            (Some(0x7f), None | Some(ENSEMBLE_ID | WAVES_ID), None) => Self::Unfinished,
            (Some(0x7f), Some(ENSEMBLE_ID | WAVES_ID), Some(blocks @ 1..)) => {
                let length = usize::from(encoding.u16(symbols, 2));
                let (table_end, mut first) = (HEADER_BYTES + 2 * usize::from(blocks), usize::MAX);
                for entry in (HEADER_BYTES..table_end).step_by(2) {
                    if entry + 2 > available {
                        return Self::Unfinished;
                    }
                    let offset = usize::from(encoding.u16(symbols, entry));
                    if offset < table_end || offset + 2 > length {
                        return Self::Impossible;
                    }
                    first = first.min(offset);
                }
                if first <= LATEST_FIRST_BLOCK { Self::Claims(length) } else { Self::Impossible }
            }
            _ => Self::Impossible,
        }
    }
}

/// What a scanner has passed over, in bytes as they are after decoding any text.
#[derive(Debug, Clone, Default)]
pub(super) struct Skipped {
    pub(super) bytes: u64,
    pub(super) stretches: u64,
    /// Why the first candidate with a sound header failed.
    pub(super) first_cause: Option<Error>,
}

#[derive(Debug, Clone)]
pub(super) struct Scanner {
    encoding: Encoding,
    sieve: Sieve,
    symbols: Vec<u8>,
    /// How many symbols came before those that are held.
    dropped: u64,
    /// The place in `symbols` of the next candidate.
    next: usize,
    /// Where the last frame ended with its padding, counted from the very first symbol.
    framed_until: u64,
    /// The place in `symbols` up to which a checksum has been summed in vain.
    failed_until: usize,
    /// For each place, the sum of the groups of bytes that lead up to it in its own phase.
    sums: Vec<u16>,
    decoded: Vec<u8>,
    pub(super) frames: u64,
    pub(super) skipped: Skipped,
}

impl Scanner {
    pub(super) fn new(encoding: Encoding) -> Self {
        Self {
            encoding,
            sieve: Sieve::new(encoding),
            symbols: Vec::new(),
            dropped: 0,
            next: 0,
            framed_until: 0,
            failed_until: 0,
            sums: Vec::new(),
            decoded: Vec::new(),
            frames: 0,
            skipped: Skipped::default(),
        }
    }

    pub(super) fn push(&mut self, input: &[u8]) {
        if self.next >= self.symbols.len() / 2 {
            let used = std::mem::take(&mut self.next);
            self.symbols.drain(..used);
            self.sums.drain(..used.min(self.sums.len()));
            self.failed_until = self.failed_until.saturating_sub(used);
            self.dropped += used as u64;
        }
        self.sieve.push(input, &mut self.symbols);
    }

    /// Takes the last word of a text as it stands.
    pub(super) fn flush(&mut self) {
        self.sieve.finish(&mut self.symbols);
    }

    /// The symbols that are neither in a frame nor passed over.
    pub(super) fn waiting(&self) -> &[u8] {
        &self.symbols[self.next..]
    }

    /// Whether the last symbol so far is the last of a frame.
    pub(super) fn ends_on_a_frame(&self) -> bool {
        self.framed_until == self.dropped + self.symbols.len() as u64
    }

    /// Gives each frame, without its checksum, and its offset. Unless the input `has_ended`, it
    /// stops at a candidate that needs more.
    pub(super) fn scan(&mut self, has_ended: bool, mut found: impl FnMut(&[u8], u64)) {
        let encoding = self.encoding;
        while let Some(distance) = memchr::memchr(encoding.first_symbol(), self.waiting()) {
            self.next += distance;
            let available = self.waiting().len();
            match Header::of(encoding, self.waiting()) {
                Header::Claims(length) if encoding.symbols_for(length + 2) <= available => {
                    if self.checksum_holds(length) {
                        self.take_frame(length, &mut found);
                        continue;
                    }
                }
                Header::Impossible => {}
                _ if !has_ended => return,
                Header::Claims(length) => {
                    let available = encoding.bytes_in(available as u64) as usize;
                    self.blame("frame", 0, Fault::Truncated { needed: length + 2, available });
                }
                Header::Unfinished => {}
            }
            self.next += 1;
        }
        self.next = self.symbols.len();
        if has_ended {
            self.count_skipped();
        }
    }

    fn offset(&self) -> u64 {
        self.encoding.bytes_in(self.dropped + self.next as u64)
    }

    fn blame(&mut self, field: &'static str, within_frame: usize, fault: Fault) {
        let offset = usize::try_from(self.offset() + within_frame as u64).unwrap_or(usize::MAX);
        self.skipped.first_cause.get_or_insert(Error::new(field, offset, fault));
    }

    fn count_skipped(&mut self) {
        let symbols = (self.dropped + self.next as u64).saturating_sub(self.framed_until);
        let bytes = self.encoding.bytes_in(symbols);
        self.skipped.bytes += bytes;
        self.skipped.stretches += u64::from(bytes > 0);
    }

    fn take_frame(&mut self, length: usize, found: &mut impl FnMut(&[u8], u64)) {
        let (encoding, offset) = (self.encoding, self.offset());
        self.count_skipped();
        let symbols = &self.symbols[self.next..];
        if encoding == Encoding::Binary {
            found(&symbols[..length], offset);
        } else {
            self.decoded.clear();
            self.decoded.extend((0..length).map(|index| encoding.byte(symbols, index)));
            found(&self.decoded, offset);
        }
        let padded = encoding.symbols_for((length + 2).next_multiple_of(encoding.group_bytes()));
        self.framed_until = self.dropped + (self.next + padded) as u64;
        self.next += encoding.symbols_for(length + 2);
        self.frames += 1;
    }

    fn checksum_holds(&mut self, length: usize) -> bool {
        let expected = if self.next < self.failed_until {
            self.running_sum(length)
        } else {
            self.encoding.sum(self.waiting(), 0..length)
        };
        let value = self.encoding.u16(self.waiting(), length);
        if value != expected {
            self.failed_until =
                self.failed_until.max(self.next + self.encoding.symbols_for(length));
            let fault = Fault::Mismatch { value: value.into(), expected: expected.into() };
            self.blame("checksum", length, fault);
        }
        value == expected
    }

    fn running_sum(&mut self, length: usize) -> u16 {
        let (encoding, group_bytes) = (self.encoding, self.encoding.group_bytes());
        let (stride, groups) = (encoding.symbols_for(group_bytes), length / group_bytes);
        let end = self.next + groups * stride;
        // Only differences count, so the places already passed need no sums.
        self.sums.resize(self.sums.len().max(self.next), 0);
        for place in self.sums.len()..=end {
            self.sums.push(place.checked_sub(stride).map_or(0, |group| {
                self.sums[group].wrapping_add(encoding.sum(&self.symbols[group..], 0..group_bytes))
            }));
        }
        let rest = encoding.sum(self.waiting(), groups * group_bytes..length);
        self.sums[end].wrapping_sub(self.sums[self.next]).wrapping_add(rest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn endless_overlapping_candidates_are_held_in_bounded_memory() {
        // Every eighth byte starts a sound header that claims 60,000 bytes.
        let input = [0x7f, 0x7f, 0x60, 0xea, 0, 1, 8, 0].repeat(512);
        let mut scanner = Scanner::new(Encoding::Binary);
        for _ in 0..500 {
            scanner.push(&input);
            scanner.scan(false, |_, _| panic!("there is no frame"));
            assert!(scanner.symbols.len().max(scanner.sums.len()) <= 2 * 60_002 + input.len());
        }
        scanner.scan(true, |_, _| panic!("there is no frame"));
        assert_eq!(scanner.skipped.bytes, 500 * 4096);
    }
}
