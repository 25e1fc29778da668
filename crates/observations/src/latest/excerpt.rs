//! Some parts of a file, which are read as if nothing stood between them.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::rc::Rc;

#[derive(Clone)]
pub(super) struct Excerpt {
    file: Rc<File>,
    parts: Rc<[Part]>,
    length: u64,
    offset: u64,
}

struct Part {
    /// Where in the excerpt it starts.
    start: u64,
    in_file: Range<u64>,
}

impl Excerpt {
    pub(super) fn new(file: &Rc<File>, ranges: impl IntoIterator<Item = Range<u64>>) -> Self {
        let mut parts = Vec::new();
        let mut length = 0_u64;
        for in_file in ranges.into_iter().filter(|range| !range.is_empty()) {
            let start = length;
            length = start.saturating_add(in_file.end - in_file.start);
            parts.push(Part { start, in_file });
        }
        Self { file: file.clone(), parts: parts.into(), length, offset: 0 }
    }

    /// From the first of these bytes of the excerpt to the last.
    pub(super) fn in_file(&self, bytes: &Range<u64>) -> Range<u64> {
        let last = bytes.end.saturating_sub(1);
        self.rest_of_part(bytes.start).start..self.rest_of_part(last).start + 1
    }

    /// The file's bytes from this offset of the excerpt to the next gap.
    fn rest_of_part(&self, offset: u64) -> Range<u64> {
        let begun = &self.parts[..self.parts.partition_point(|part| part.start <= offset)];
        let Some(Part { start, in_file }) = begun.last() else { return 0..0 };
        in_file.start.saturating_add(offset - start).min(in_file.end)..in_file.end
    }

    pub(super) fn checksum(mut self) -> io::Result<u32> {
        let mut hasher = crc32fast::Hasher::new();
        let mut bytes = vec![0; 64 << 10];
        loop {
            match self.read(&mut bytes)? {
                0 => return Ok(hasher.finalize()),
                count => hasher.update(&bytes[..count]),
            }
        }
    }
}

impl Read for Excerpt {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let rest = self.rest_of_part(self.offset);
        let wanted = (rest.end - rest.start).min(bytes.len() as u64) as usize;
        let count = self.file.read_at(&mut bytes[..wanted], rest.start)?;
        self.offset += count as u64;
        Ok(count)
    }
}

impl Seek for Excerpt {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.offset = crate::scratch::sought(to, self.offset, self.length)?;
        Ok(self.offset)
    }
}
