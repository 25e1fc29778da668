//! Archives that a Windows program has saved as UTF-16.

use std::io;
use std::ops::Range;

const PART_BYTES: u64 = 16 << 10;

/// Reads one unit in the file's byte order.
type ReadUnit = fn([u8; 2]) -> u16;

/// How to read UTF-16, if a text is in it: by its byte-order mark, or by the zeros beside its first
/// characters.
pub(super) fn unit_reader(bytes: &[u8]) -> Option<ReadUnit> {
    match bytes {
        [0xff, 0xfe, ..] | [1..0x80, 0, 1..0x80, 0, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..0x80, 0, 1..0x80, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

pub(super) fn from_utf16(bytes: &[u8]) -> Option<String> {
    unit_reader(bytes).map(|unit| convert(bytes, unit))
}

fn convert(bytes: &[u8], unit: ReadUnit) -> String {
    let characters = char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit));
    characters.map(|read| read.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// A file in UTF-16 as UTF-8, of which only one part is held.
#[derive(Debug)]
pub(super) struct Converted {
    unit: ReadUnit,
    parts: Vec<Part>,
    /// The place of a part, and its text.
    held: Option<(usize, String)>,
}

#[derive(Debug)]
struct Part {
    in_file: Range<u64>,
    in_text: Range<u64>,
}

impl Converted {
    /// Goes through the file once. `fetch` gives its bytes.
    pub(super) fn new(
        unit: ReadUnit,
        file_bytes: u64,
        mut fetch: impl FnMut(Range<u64>) -> io::Result<Vec<u8>>,
    ) -> io::Result<Self> {
        const FIRST_OF_A_PAIR: Range<u16> = 0xd800..0xdc00;
        let mut parts = Vec::new();
        let (mut file_start, mut text_start) = (0, 0);
        while file_start < file_bytes {
            let mut bytes = fetch(file_start..file_bytes.min(file_start + PART_BYTES))?;
            let is_cut = bytes.last_chunk().is_some_and(|&it| FIRST_OF_A_PAIR.contains(&unit(it)));
            if is_cut && file_start + PART_BYTES < file_bytes {
                bytes.truncate(bytes.len() - 2);
            }
            let file_end = file_start + bytes.len() as u64;
            let text_end = text_start + convert(&bytes, unit).len() as u64;
            parts.push(Part { in_file: file_start..file_end, in_text: text_start..text_end });
            (file_start, text_start) = (file_end, text_end);
        }
        Ok(Self { unit, parts, held: None })
    }

    pub(super) fn text_bytes(&self) -> u64 {
        self.parts.last().map_or(0, |part| part.in_text.end)
    }

    pub(super) fn read(
        &mut self,
        wanted: Range<u64>,
        mut fetch: impl FnMut(Range<u64>) -> io::Result<Vec<u8>>,
    ) -> io::Result<Vec<u8>> {
        let first = self.parts.partition_point(|part| part.in_text.end <= wanted.start);
        let end = self.parts.partition_point(|part| part.in_text.start < wanted.end);
        let mut text = Vec::new();
        for place in first..end {
            let Part { in_file, in_text } = &self.parts[place];
            let part = match self.held.take() {
                Some((held, part)) if held == place => part,
                _ => convert(&fetch(in_file.clone())?, self.unit),
            };
            let [from, to] = [wanted.start, wanted.end]
                .map(|offset| (offset.clamp(in_text.start, in_text.end) - in_text.start) as usize);
            text.extend(part.as_bytes().get(from..to).ok_or(io::ErrorKind::UnexpectedEof)?);
            self.held = Some((place, part));
        }
        Ok(text)
    }
}
