//! The X frame that Spray gliders and SOLO floats share: `X nn mm dd p <blocks> $ cc >`.
//!
//! Everything is walked by lengths, since `;` and `>` also occur in data and checksums.

use crate::bytes::Cursor;
use crate::length::Length;
use crate::{Error, Fault};

const HEADER_BYTES: usize = 8;
const TRAILER_BYTES: usize = 4;
/// What the count `nn` leaves out: `X`, itself and the trailer.
const UNCOUNTED_BYTES: usize = 3 + TRAILER_BYTES;

/// An X frame whose length, markers and checksum hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame<'a> {
    /// The vehicle's serial number.
    pub serial: u16,
    /// The dive number. A float counts its start-up as -1.
    pub dive: i16,
    /// The packet's place in its dive, from 0.
    pub packet: u8,
    blocks: &'a [u8],
}

impl<'a> Frame<'a> {
    /// Checks the frame that fills `message`.
    ///
    /// # Errors
    /// If a marker, the length or the checksum is wrong.
    pub fn parse(message: &'a [u8]) -> Result<Self, Error> {
        Self::parse_marked(message, b'X')
    }

    /// The same for a frame whose first byte is `start`.
    pub(crate) fn parse_marked(message: &'a [u8], start: u8) -> Result<Self, Error> {
        let mut data = Cursor::new(message, 0);
        data.marker("frame start", start)?;
        let count =
            Error::unless_within("frame length", 1, data.u16("frame length")?, 5..=u16::MAX)?;
        let needed = usize::from(count) + UNCOUNTED_BYTES;
        if message.len() < needed {
            return Err(Error::new(
                "frame",
                0,
                Fault::Truncated { needed, available: message.len() },
            ));
        }
        if message.len() > needed {
            return Err(Error::invalid("frame length", 1, count, "more bytes follow the frame"));
        }
        let (serial, dive, packet) = (data.u16("serial")?, data.i16("dive")?, data.u8("packet")?);
        let blocks = data.take("blocks", needed - HEADER_BYTES - TRAILER_BYTES)?;
        let expected =
            message[..data.offset()].iter().fold(0u8, |sum, &byte| sum.wrapping_add(byte));
        data.marker("checksum mark", b'$')?;
        let offset = data.offset();
        let high = data.u8_within("checksum digit", 0x30..=0x3f)?;
        let value = high << 4 | data.u8_within("checksum digit", 0x30..=0x3f)? & 0xf;
        if value != expected {
            return Err(Error::new(
                "checksum",
                offset,
                Fault::Mismatch { value: value.into(), expected: expected.into() },
            ));
        }
        data.marker("frame end", b'>')?;
        Ok(Self { serial, dive, packet, blocks })
    }

    /// Cuts the frame into blocks. Each platform reads the length field in its own way, so
    /// `length_of` gets the ID, that field, and the bytes from the ID on.
    pub(crate) fn blocks(
        &self,
        length_of: impl Fn(u8, u16, &[u8]) -> usize,
    ) -> Result<Vec<Block<'a>>, Error> {
        let mut data = Cursor::new(self.blocks, HEADER_BYTES);
        let mut blocks = Vec::new();
        while !data.rest().is_empty() {
            let (offset, from_id) = (data.offset(), data.rest());
            let id = data.u8("block ID")?;
            let length = length_of(id, data.u16("block length")?, from_id);
            let too_short =
                Error::invalid("block length", offset + 1, length, "a block has at least 4 bytes");
            data.take("block", length.checked_sub(4).ok_or(too_short)?)?;
            data.marker("block end", b';')?;
            blocks.push(Block { id, offset, bytes: &from_id[..length], header_bytes: 3 });
        }
        Ok(blocks)
    }
}

/// How long the frame is that starts with `prefix`.
pub fn length(prefix: &[u8]) -> Length {
    length_marked(prefix, b"X")
}

/// The same for a frame whose first byte is one of `starts`.
pub(crate) fn length_marked(prefix: &[u8], starts: &[u8]) -> Length {
    match *prefix {
        [start, high, low, ..] if starts.contains(&start) => {
            Length::Exactly(usize::from(u16::from_be_bytes([high, low])) + UNCOUNTED_BYTES)
        }
        [start, ..] if starts.contains(&start) => Length::NeedsMore,
        _ => Length::NotAStart,
    }
}

/// One block of a frame, from its ID to its `;`. It has at least 4 bytes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Block<'a> {
    pub(crate) id: u8,
    pub(crate) offset: usize,
    pub(crate) bytes: &'a [u8],
    header_bytes: usize,
}

impl<'a> Block<'a> {
    /// The same block, for a platform whose headers go on after the length field. `None` if it is
    /// too short for that.
    pub(crate) fn with_header(self, header_bytes: usize) -> Option<Self> {
        (self.bytes.len() > header_bytes).then_some(Self { header_bytes, ..self })
    }

    /// The bytes between the header and the `;`.
    pub(crate) fn payload(&self) -> Cursor<'a> {
        let start = self.header_bytes;
        Cursor::new(&self.bytes[start..self.bytes.len() - 1], self.offset + start)
    }

    /// Refuses the block unless its length `fits` the `rule`.
    pub(crate) fn require_length(&self, fits: bool, rule: &'static str) -> Result<(), Error> {
        if fits {
            Ok(())
        } else {
            Err(Error::invalid("block length", self.offset + 1, self.bytes.len(), rule))
        }
    }

    pub(crate) fn undecoded(&self, cause: Option<Error>) -> UndecodedBlock {
        UndecodedBlock { id: self.id, bytes: self.bytes.to_vec(), cause }
    }
}

/// A block that is kept as it came. The rest of its message is still decoded.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct UndecodedBlock {
    /// The block's ID.
    pub id: u8,
    /// The whole block, from its ID to its `;`.
    pub bytes: Vec<u8>,
    /// What is wrong with it, or `None` if its layout is not known.
    pub cause: Option<Error>,
}

#[cfg(test)]
mod tests {
    use super::*;

    const ECHO: &[u8] = b"X\x00\x0d\x00\x0c\x00\x8a\x01\xde\x00\x08R 1;;$?;>";

    #[test]
    fn reads_the_header() {
        let frame = Frame::parse(ECHO).unwrap();
        assert_eq!((frame.serial, frame.dive, frame.packet), (12, 138, 1));
        assert_eq!(length(&ECHO[..3]), Length::Exactly(ECHO.len()));
    }

    #[test]
    fn any_changed_byte_or_length_is_refused() {
        for place in 0..ECHO.len() {
            for flip in 1..=255 {
                let mut bytes = ECHO.to_vec();
                bytes[place] ^= flip;
                assert!(Frame::parse(&bytes).is_err(), "byte {place} ^ {flip}");
            }
            assert!(Frame::parse(&ECHO[..place]).is_err());
        }
        assert_eq!(Frame::parse(&[ECHO, b"\0"].concat()).unwrap_err().field, "frame length");
    }

    #[test]
    fn a_bad_checksum_is_named_with_both_values() {
        let mut bytes = ECHO.to_vec();
        bytes[11] += 1;
        assert_eq!(
            Frame::parse(&bytes).unwrap_err().to_string(),
            "checksum at byte 17 is 0xfb, not 0xfc"
        );
    }
}
