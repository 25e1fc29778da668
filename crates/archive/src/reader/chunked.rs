//! Reads an archive of any size a part at a time.
//!
//! A part always ends before a line that starts a record, so it reads as it does in the whole.

use std::collections::VecDeque;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use super::utf16::{Converted, unit_reader};
use super::{Place, ReadError, Reader, tag_of, trimmed};
use crate::Record;

const CHUNK_BYTES: u64 = 64 << 10;

/// Reads what a [`Reader`] does from a file, tells where each record is, and can go back to it.
///
/// It reads the input up to the length that it had at first, so a file may grow meanwhile. The
/// offsets of a file in UTF-16 count in its text as UTF-8.
#[derive(Debug)]
pub struct ChunkedReader<R> {
    input: R,
    /// Set if the input is in UTF-16.
    converted: Option<Converted>,
    length: u64,
}

/// A record or a damaged line, with its place.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    /// What a [`Reader`] gives for it.
    pub record: Result<Record, ReadError>,
    /// Its lines, with any blank or unknown ones before them.
    pub bytes: Range<u64>,
}

impl<R: Read + Seek> ChunkedReader<R> {
    /// Takes all of `input`, wherever it stands now. It fails only if the input does.
    pub fn new(mut input: R) -> io::Result<Self> {
        let length = input.seek(SeekFrom::End(0))?;
        let converted = unit_reader(&fetch(&mut input, 0..length.min(4))?)
            .map(|unit| Converted::new(unit, length, |bytes| fetch(&mut input, bytes)))
            .transpose()?;
        let length = converted.as_ref().map_or(length, Converted::text_bytes);
        Ok(Self { input, converted, length })
    }

    /// Starts at the head of the archive.
    pub fn entries(&mut self) -> Entries<'_, R> {
        Entries {
            parts: Parts::of(self),
            ready: VecDeque::new(),
            unknown_lines: 0,
            unfinished_line: None,
        }
    }

    /// Hands `read` a [`Reader`] for each part in turn, which it must read to its end. Lines are
    /// numbered as in the whole archive. It stops at the first error, of the input or of `read`.
    pub fn for_each_part<E: From<io::Error>>(
        &mut self,
        mut read: impl FnMut(&mut Reader<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut parts = Parts::of(self);
        while parts.has_more() {
            parts.read_next(&mut read)??;
        }
        Ok(())
    }

    /// The sound records from the start of one [`Entry`] to the end of the same or a later one.
    ///
    /// It fails if the input does, or no longer has those bytes.
    pub fn records_in(&mut self, bytes: Range<u64>) -> io::Result<Vec<Record>> {
        let text = self.read(bytes)?;
        // A record is large, so growing from none would copy much.
        let mut records = Vec::with_capacity(8);
        records.extend(Reader::of_text(text.into()).flatten());
        Ok(records)
    }

    fn read(&mut self, bytes: Range<u64>) -> io::Result<Vec<u8>> {
        if bytes.start > bytes.end || bytes.end > self.length {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        match &mut self.converted {
            Some(converted) => converted.read(bytes, |bytes| fetch(&mut self.input, bytes)),
            None => fetch(&mut self.input, bytes),
        }
    }
}

fn fetch(input: &mut (impl Read + Seek), bytes: Range<u64>) -> io::Result<Vec<u8>> {
    let mut text = vec![0; usize::try_from(bytes.end - bytes.start).map_err(io::Error::other)?];
    input.seek(SeekFrom::Start(bytes.start))?;
    input.read_exact(&mut text)?;
    Ok(text)
}

#[derive(Debug)]
struct Parts<'a, R> {
    archive: &'a mut ChunkedReader<R>,
    /// The text from `offset` on that has been fetched.
    unread: Vec<u8>,
    offset: u64,
    lines_read: usize,
}

impl<'a, R: Read + Seek> Parts<'a, R> {
    fn of(archive: &'a mut ChunkedReader<R>) -> Self {
        Self { archive, unread: Vec::new(), offset: 0, lines_read: 0 }
    }

    fn has_more(&self) -> bool {
        self.offset < self.archive.length
    }

    fn read_next<T>(&mut self, read: impl FnOnce(&mut Reader<'_>) -> T) -> io::Result<T> {
        let fetched = self.unread.len() as u64;
        let start = self.offset + fetched;
        // Doubling keeps the search for a record's end linear, however long the record is.
        let end = self.archive.length.min(start + CHUNK_BYTES.max(fetched));
        let more = self.archive.read(start..end);
        self.unread.extend(more.inspect_err(|_| self.offset = self.archive.length)?);
        let more_follows = end < self.archive.length;
        let length = if more_follows { last_record_start(&self.unread) } else { self.unread.len() };
        let mut reader = Reader {
            place: Place { offset: 0, lines_read: self.lines_read },
            more_follows,
            ..Reader::of_text(self.unread[..length].into())
        };
        let outcome = read(&mut reader);
        self.lines_read = reader.place.lines_read;
        self.unread.drain(..length);
        self.offset += length as u64;
        Ok(outcome)
    }
}

/// The entries of an archive, in order. It ends after an error of the input.
#[derive(Debug)]
pub struct Entries<'a, R> {
    parts: Parts<'a, R>,
    ready: VecDeque<Entry>,
    unknown_lines: usize,
    unfinished_line: Option<usize>,
}

impl<R: Read + Seek> Entries<'_, R> {
    /// Once it has ended: how many lines of unknown kinds were passed over.
    pub fn unknown_lines(&self) -> usize {
        self.unknown_lines
    }

    /// Once it has ended: the number of the line from which the archive is unfinished.
    pub fn unfinished_line(&self) -> Option<usize> {
        self.unfinished_line
    }

    fn read_part(&mut self) -> io::Result<()> {
        let offset = self.parts.offset;
        self.parts.read_next(|reader| {
            let mut start = offset;
            while let Some(record) = reader.next() {
                let end = offset + reader.place.offset as u64;
                self.ready.push_back(Entry { record, bytes: start..end });
                start = end;
            }
            self.unknown_lines += reader.unknown_lines;
            self.unfinished_line = reader.unfinished_line;
        })
    }
}

impl<R: Read + Seek> Iterator for Entries<'_, R> {
    type Item = io::Result<Entry>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() && self.parts.has_more() {
            if let Err(error) = self.read_part() {
                return Some(Err(error));
            }
        }
        self.ready.pop_front().map(Ok)
    }
}

/// Where the last whole line starts that cannot belong to the record before it, or else 0.
fn last_record_start(text: &[u8]) -> usize {
    let last_line_end = |text: &[u8]| text.iter().rposition(|byte| matches!(byte, b'\r' | b'\n'));
    let mut end = last_line_end(text);
    while let Some(line_end) = end {
        end = last_line_end(&text[..line_end]);
        let start = end.map_or(0, |end| end + 1);
        let line = &text[trimmed(text, start..line_end)];
        if line.first().is_some_and(|&first| first != b'#') && !Record::is_row_tag(tag_of(line)) {
            return start;
        }
    }
    0
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    /// A sound record with a comment among its rows, an unknown line, and one short of a row.
    const LINES: &str = "D 1 2 npts\r\np 1 0 1 2 3 4\r\n# seen\r\n\r\np 1 0 5 6 7 8\r\r\nHX 1\r\
                         D 2 2 npts\np 2 0 1 2 3 4\nS 2 R 1;\r\n";

    fn assert_reads_as_a_whole(archive: &[u8]) {
        let mut whole = Reader::new(archive);
        let expected: Vec<_> = whole.by_ref().collect();
        let mut chunked = ChunkedReader::new(Cursor::new(archive)).unwrap();
        let mut entries = chunked.entries();
        let found: Vec<Entry> = entries.by_ref().map(Result::unwrap).collect();
        assert!(found.iter().map(|entry| &entry.record).eq(&expected));
        assert_eq!(entries.unknown_lines(), whole.unknown_lines());
        assert_eq!(entries.unfinished_line(), whole.unfinished_line());
        for Entry { record, bytes } in found {
            assert_eq!(chunked.records_in(bytes).unwrap(), Vec::from_iter(record));
        }
    }

    #[test]
    fn a_chunk_may_end_at_any_byte() {
        for into_lines in 0..=LINES.len() {
            let note = format!("#{}\n", "-".repeat(CHUNK_BYTES as usize - 2 - into_lines));
            assert_reads_as_a_whole(format!("{note}{LINES}{LINES}D 3 2 npts\np 3").as_bytes());
        }
    }

    #[test]
    fn a_record_may_be_longer_than_a_chunk_and_in_utf16() {
        let archive = format!("{LINES}D 3 20000 npts\n{}{LINES}", "p 3 0 1 2 3 4\n".repeat(20_000));
        assert_reads_as_a_whole(archive.as_bytes());
        assert_reads_as_a_whole(&Vec::from_iter(archive.encode_utf16().flat_map(u16::to_be_bytes)));
    }

    #[test]
    fn no_part_of_utf16_ends_within_a_character() {
        let archive = "S 1 \u{1f30a}\n".repeat(20_000);
        assert_reads_as_a_whole(&Vec::from_iter(archive.encode_utf16().flat_map(u16::to_le_bytes)));
    }

    #[test]
    fn an_input_that_shrinks_is_an_error() {
        let mut chunked = ChunkedReader::new(Cursor::new(Vec::from(LINES))).unwrap();
        chunked.input.get_mut().truncate(10);
        assert!(chunked.records_in(0..20).is_err());
        assert_eq!(Vec::from_iter(chunked.entries().map(|entry| entry.is_err())), [true]);
    }
}
