use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use super::block::{BLOCK_BYTES, Block};

/// Bytes that are added at the end, and read from anywhere.
#[derive(Debug, Default)]
pub struct Spool {
    blocks: Vec<Block>,
    /// Shorter than a block.
    tail: Vec<u8>,
}

impl Spool {
    pub fn of(bytes: &[u8]) -> io::Result<Self> {
        let mut spool = Self::default();
        spool.append(bytes)?;
        Ok(spool)
    }

    pub fn len(&self) -> u64 {
        self.blocks.len() as u64 * BLOCK_BYTES as u64 + self.tail.len() as u64
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.append_with(|tail| tail.extend_from_slice(bytes))
    }

    /// `extend` may only add to the bytes that it is given.
    #[inline]
    pub(super) fn append_with(&mut self, extend: impl FnOnce(&mut Vec<u8>)) -> io::Result<()> {
        extend(&mut self.tail);
        if self.tail.len() < BLOCK_BYTES { Ok(()) } else { self.store_blocks() }
    }

    fn store_blocks(&mut self) -> io::Result<()> {
        let (whole, rest) = self.tail.as_chunks();
        let stored_bytes = self.tail.len() - rest.len();
        let blocks: Vec<Block> = whole.iter().map(Block::new).collect::<io::Result<_>>()?;
        self.blocks.extend(blocks);
        self.tail.drain(..stored_bytes);
        Ok(())
    }

    /// It fails if the range reaches past the end.
    pub fn read(&self, range: Range<u64>) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; range.end.saturating_sub(range.start) as usize];
        self.read_at(range.start, &mut bytes)?;
        Ok(bytes)
    }

    fn read_at(&self, mut offset: u64, mut bytes: &mut [u8]) -> io::Result<()> {
        if offset + bytes.len() as u64 > self.len() {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        while !bytes.is_empty() {
            let start = (offset % BLOCK_BYTES as u64) as usize;
            let (part, rest) = bytes.split_at_mut(bytes.len().min(BLOCK_BYTES - start));
            match self.blocks.get((offset / BLOCK_BYTES as u64) as usize) {
                Some(block) => block.read_at(start, part)?,
                None => part.copy_from_slice(&self.tail[start..start + part.len()]),
            }
            offset += part.len() as u64;
            bytes = rest;
        }
        Ok(())
    }

    /// Each block's room is free once it is written.
    pub fn write_to(self, out: &mut dyn Write) -> io::Result<()> {
        let mut bytes = vec![0; if self.blocks.is_empty() { 0 } else { BLOCK_BYTES }];
        for block in self.blocks {
            block.read_at(0, &mut bytes)?;
            out.write_all(&bytes)?;
        }
        out.write_all(&self.tail)
    }

    pub fn into_reader(self) -> SpoolReader {
        SpoolReader { spool: self, offset: 0 }
    }
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let taken = &bytes[..bytes.len().min(BLOCK_BYTES)];
        self.append(taken).map(|()| taken.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A spool that is read like a file.
#[derive(Debug)]
pub struct SpoolReader {
    spool: Spool,
    offset: u64,
}

impl Read for SpoolReader {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let start = self.offset.min(self.spool.len());
        let count = (self.spool.len() - start).min(bytes.len() as u64);
        self.spool.read_at(start, &mut bytes[..count as usize])?;
        self.offset += count;
        Ok(count as usize)
    }
}

impl Seek for SpoolReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.offset = sought(to, self.offset, self.spool.len())?;
        Ok(self.offset)
    }
}

/// Where a reader of `length` bytes stands after a seek from `offset`.
pub(crate) fn sought(to: SeekFrom, offset: u64, length: u64) -> io::Result<u64> {
    let offset = match to {
        SeekFrom::Start(offset) => Some(offset),
        SeekFrom::End(step) => length.checked_add_signed(step),
        SeekFrom::Current(step) => offset.checked_add_signed(step),
    };
    offset.ok_or(io::ErrorKind::InvalidInput.into())
}
