//! The checksums that a message may hold.

use crc::{CRC_16_IBM_3740, Crc};

use super::cursor::ByteOrder;

static CRC_16: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Checksum {
    Sum8,
    Xor8,
    Fletcher8,
    Crc16(ByteOrder),
}

impl Checksum {
    pub(super) fn bytes(self) -> u64 {
        match self {
            Self::Sum8 | Self::Xor8 => 1,
            Self::Fletcher8 | Self::Crc16(_) => 2,
        }
    }

    /// The number that its bytes in a payload make.
    pub(super) fn stated(self, bytes: &[u8]) -> u16 {
        let append = |word: u16, &byte: &u8| word << 8 | u16::from(byte);
        match self {
            Self::Crc16(ByteOrder::Little) => bytes.iter().rfold(0, append),
            _ => bytes.iter().fold(0, append),
        }
    }
}

/// Every checksum of a payload's first bytes. They are carried on, so that a checksum in each
/// pass of a group does not read the payload again.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sums {
    covered: usize,
    sum: u8,
    sum_of_sums: u8,
    xor: u8,
    crc: u16,
}

impl Sums {
    pub(super) const NONE: Self =
        Self { covered: 0, sum: 0, sum_of_sums: 0, xor: 0, crc: CRC_16_IBM_3740.init };

    /// `earlier` starts with the bytes of the last call.
    pub(super) fn compute(&mut self, checksum: Checksum, earlier: &[u8]) -> u16 {
        let fresh = earlier.get(self.covered..).unwrap_or_default();
        self.covered = earlier.len();
        for &byte in fresh {
            self.sum = self.sum.wrapping_add(byte);
            self.sum_of_sums = self.sum_of_sums.wrapping_add(self.sum);
            self.xor ^= byte;
        }
        let mut digest = CRC_16.digest_with_initial(self.crc);
        digest.update(fresh);
        self.crc = digest.finalize();
        match checksum {
            Checksum::Sum8 => self.sum.into(),
            Checksum::Xor8 => self.xor.into(),
            Checksum::Fletcher8 => u16::from_be_bytes([self.sum, self.sum_of_sums]),
            Checksum::Crc16(_) => self.crc,
        }
    }
}
