//! TxData as four Argos packets, which the transmitter repeats in a cycle.
//!
//! ```
//! use sbdshore_decode::xbt::argos::{Joiner, PACKET_BYTES};
//!
//! let mut packet = [0; PACKET_BYTES];
//! packet[..20].copy_from_slice(b"\x6d\x2d\x20B3\x13\x85\x60\x06\x27\x98\x94\x23\xcf\x83\x1c\x2a\xc7\xb0\x7b");
//! let mut joiner = Joiner::default();
//! assert!(joiner.push(&packet)?.is_some_and(|message| message.starts_with(b"B3")));
//! assert_eq!(joiner.push(&packet)?, None);
//! packet[9] ^= 1;
//! assert!(joiner.push(&packet).is_err());
//! # Ok::<(), sbdshore_decode::Error>(())
//! ```

use std::collections::VecDeque;
use std::fmt;

use super::tx_data::stated_length;
use crate::length::Length;
use crate::{Error, Fault};

/// The length of every packet.
pub const PACKET_BYTES: usize = 32;
const HEADER_BYTES: usize = 3;
/// CRC-16/CCITT-FALSE, under its catalogue name.
const CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_IBM_3740);
/// Sequence numbers come round after 64 messages, so a group must be closed well before that.
const OPEN_GROUPS: usize = 16;

/// Joins the packets of one transmitter, taken in the order of their reception.
#[derive(Debug, Clone, Default)]
pub struct Joiner {
    groups: VecDeque<Group>,
    closed: Vec<Unfinished>,
}

#[derive(Debug, Clone)]
struct Group {
    sequence: u8,
    packets: [Option<[u8; PACKET_BYTES]>; 4],
    delivered: bool,
}

/// A message that lacks packets. It displays as that, in words.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unfinished {
    /// Its sequence number, 0 to 63.
    pub sequence: u8,
    /// The packets that did not come, counted from 0.
    pub missing: Vec<u8>,
}

impl Joiner {
    /// Returns the message, with its padding, when this packet is the last that it needs.
    ///
    /// # Errors
    /// If the packet fails its CRC. It is then left out.
    pub fn push(&mut self, packet: &[u8; PACKET_BYTES]) -> Result<Option<Vec<u8>>, Error> {
        let (value, expected) =
            (u16::from_be_bytes([packet[0], packet[1]]), CRC.checksum(&packet[2..]));
        if value != expected {
            let fault = Fault::Mismatch { value: value.into(), expected: expected.into() };
            return Err(Error::new("Argos CRC", 0, fault));
        }
        let (sequence, number) = (packet[2] >> 2, usize::from(packet[2] & 3));
        let known = self.groups.iter().position(|group| group.sequence == sequence);
        let mut group = Group { sequence, packets: [None; 4], delivered: false };
        match known.and_then(|place| self.groups.remove(place)) {
            Some(old) if old.packets[number].is_none_or(|held| held == *packet) => group = old,
            // Other bytes in a filled place: the number has been used again.
            Some(old) => self.closed.extend(old.unfinished()),
            None => {}
        }
        group.packets[number] = Some(*packet);
        let message = group.message().filter(|_| !group.delivered);
        group.delivered |= message.is_some();
        self.groups.push_back(group);
        if self.groups.len() > OPEN_GROUPS {
            self.closed.extend(self.groups.pop_front().and_then(|old| old.unfinished()));
        }
        Ok(message)
    }

    /// Ends the input, and names the messages that never became whole.
    pub fn finish(mut self) -> Vec<Unfinished> {
        self.closed.extend(self.groups.iter().filter_map(Group::unfinished));
        self.closed
    }
}

impl Group {
    /// Packets that can hold only padding are not waited for.
    fn message(&self) -> Option<Vec<u8>> {
        let leading = self.packets.iter().map_while(Option::as_ref);
        let bytes: Vec<u8> = leading.flat_map(|packet| &packet[HEADER_BYTES..]).copied().collect();
        let enough =
            matches!(stated_length(&bytes), Length::Exactly(length) if length <= bytes.len());
        (enough || self.packets.iter().all(Option::is_some)).then_some(bytes)
    }

    fn unfinished(&self) -> Option<Unfinished> {
        let missing = (0..4).filter(|&number| self.packets[usize::from(number)].is_none());
        (!self.delivered)
            .then(|| Unfinished { sequence: self.sequence, missing: missing.collect() })
    }
}

impl fmt::Display for Unfinished {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let missing: Vec<_> = self.missing.iter().map(u8::to_string).collect();
        write!(
            f,
            "Argos sequence {} is missing packet {} of 0 to 3",
            self.sequence,
            missing.join(", ")
        )
    }
}
