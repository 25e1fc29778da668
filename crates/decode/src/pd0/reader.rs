//! The streaming reader.

use std::fmt;

use super::block::Frame;
use super::encoding::Encoding;
use super::scanner::{Header, Scanner, WAVES_ID};
use super::{Ensemble, Reading, waves};
use crate::Error;

/// How much input is taken at a time, however much is pushed.
const STEP_BYTES: usize = 64 << 10;

/// Reads a stream of any length, in memory that does not grow with it, and finds its way again
/// after damage.
///
/// The first sound frame settles the encoding. In text, offsets and counts of bytes are those
/// after decoding, and time stamps and line ends do not count.
#[derive(Debug, Clone)]
pub struct Reader {
    /// One for each encoding that the stream may still have.
    scanners: Vec<Scanner>,
    tally: Tally,
}

/// What a stream held besides its readings. It displays as its losses, in words.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// Frames that gave readings.
    pub decoded_frames: u64,
    /// Frames with a good checksum and impossible content.
    pub refused_frames: u64,
    /// Why the first of them was refused.
    pub first_refusal: Option<Error>,
    /// Bytes that belong to no sound frame.
    pub skipped_bytes: u64,
    /// In how many stretches they lie.
    pub skipped_stretches: u64,
    /// What was wrong with the first of them that began like a frame.
    pub first_damage: Option<Error>,
}

/// What is left when a stream ends.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Ending {
    /// Readings that had to wait for the end, as those behind a damaged length do.
    pub readings: Vec<Reading>,
    /// The counts of the whole stream.
    pub tally: Tally,
}

impl Default for Reader {
    fn default() -> Self {
        Self::new()
    }
}

impl Reader {
    /// A reader at the start of a stream.
    pub fn new() -> Self {
        Self { scanners: Encoding::ALL.map(Scanner::new).into(), tally: Tally::default() }
    }

    /// Reads a stream that is all at hand.
    pub fn read_all(bytes: &[u8]) -> Ending {
        let mut reader = Self::new();
        let mut readings = reader.push(bytes);
        let ending = reader.finish();
        readings.extend(ending.readings);
        Ending { readings, ..ending }
    }

    /// Takes the next bytes, cut anywhere, and gives the readings that they complete.
    #[must_use]
    pub fn push(&mut self, bytes: &[u8]) -> Vec<Reading> {
        let mut readings = Vec::new();
        self.push_each(bytes, |reading, _| readings.push(reading));
        readings
    }

    /// The same, but hands `take` each reading with its frame, in binary and without the checksum.
    pub fn push_each(&mut self, bytes: &[u8], mut take: impl FnMut(Reading, &[u8])) {
        for step in bytes.chunks(STEP_BYTES) {
            self.advance(Some(step), &mut take);
        }
    }

    /// Ends the stream.
    #[must_use]
    pub fn finish(self) -> Ending {
        let mut readings = Vec::new();
        let tally = self.finish_each(|reading, _| readings.push(reading));
        Ending { readings, tally }
    }

    /// Ends the stream, and hands over the last readings as [`Reader::push_each`] does.
    pub fn finish_each(mut self, mut take: impl FnMut(Reading, &[u8])) -> Tally {
        self.advance(None, &mut take);
        // With no sound frame, a damaged one is the best sign of the encoding.
        let likeliest = self.scanners.into_iter().min_by_key(|it| it.skipped.first_cause.is_none());
        let skipped = likeliest.map(|scanner| scanner.skipped).unwrap_or_default();
        Tally {
            skipped_bytes: skipped.bytes,
            skipped_stretches: skipped.stretches,
            first_damage: skipped.first_cause,
            ..self.tally
        }
    }

    /// `None` is the end of the input.
    fn advance(&mut self, input: Option<&[u8]>, take: &mut impl FnMut(Reading, &[u8])) {
        let tally = &mut self.tally;
        let fitting = self.scanners.iter_mut().position(|scanner| {
            match input {
                Some(bytes) => scanner.push(bytes),
                None => scanner.flush(),
            }
            scanner.scan(input.is_none(), |bytes, offset| {
                match decode(Frame { bytes, offset }, take) {
                    Ok(()) => tally.decoded_frames += 1,
                    Err(cause) => {
                        tally.refused_frames += 1;
                        tally.first_refusal.get_or_insert(cause);
                    }
                }
            });
            scanner.frames > 0
        });
        if let Some(place) = fitting {
            self.scanners.swap(0, place);
            self.scanners.truncate(1);
        }
    }
}

fn decode(frame: Frame<'_>, take: &mut impl FnMut(Reading, &[u8])) -> Result<(), Error> {
    if frame.bytes[1] == WAVES_ID {
        let mut readings = Vec::new();
        waves::decode(frame, &mut readings)?;
        readings.into_iter().for_each(|reading| take(reading, frame.bytes));
    } else {
        take(Reading::Ensemble(Ensemble::decode(frame)?), frame.bytes);
    }
    Ok(())
}

impl Ensemble {
    /// Decodes again a frame that [`Reader::push_each`] gave with an ensemble, at the offset 0.
    /// `None` for other bytes.
    pub fn of_frame(bytes: &[u8]) -> Option<Box<Self>> {
        let is_whole = Header::of(Encoding::Binary, bytes) == Header::Claims(bytes.len());
        let frame = (is_whole && bytes[1] != WAVES_ID).then_some(Frame { bytes, offset: 0 })?;
        Self::decode(frame).ok()
    }
}

impl Tally {
    /// Whether any byte was skipped or any frame refused.
    pub fn has_losses(&self) -> bool {
        self.skipped_bytes > 0 || self.refused_frames > 0
    }

    /// Why there are no readings, if there are none.
    pub fn failure(&self) -> Option<Error> {
        let none_found = || {
            let rule = "none of the bytes start a PD0 frame in binary, hex text or PD15";
            Error::invalid("length of the input", 0, self.skipped_bytes, rule)
        };
        let cause = self.first_refusal.as_ref().or(self.first_damage.as_ref());
        (self.decoded_frames == 0).then(|| cause.cloned().unwrap_or_else(none_found))
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = |number: u64, noun: &str| {
            format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
        };
        let first = |cause: &Option<Error>| {
            cause.as_ref().map(|cause| format!(" (first: {cause})")).unwrap_or_default()
        };
        write!(f, "{} decoded", count(self.decoded_frames, "frame"))?;
        if self.refused_frames > 0 {
            write!(f, ", {} refused{}", self.refused_frames, first(&self.first_refusal))?;
        }
        if self.skipped_bytes > 0 {
            let (bytes, places) =
                (count(self.skipped_bytes, "byte"), count(self.skipped_stretches, "place"));
            write!(f, ", {bytes} skipped in {places}{}", first(&self.first_damage))?;
        }
        Ok(())
    }
}
