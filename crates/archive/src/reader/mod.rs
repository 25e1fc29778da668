mod chunked;
mod utf16;

use std::borrow::Cow;
use std::ops::Range;

pub use self::chunked::{ChunkedReader, Entries, Entry};
use self::utf16::from_utf16;
use crate::columns::ROW_COUNT;
use crate::line::{Fields, Kind, Line, Misread};
use crate::lines::{self, Note};
use crate::{Record, Text};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
/// Some Windows programs still end a file with it.
const CONTROL_Z: &[u8] = b"\x1a";

/// A line that cannot be read.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: the {field} of this {tag} line is {}", if found.is_empty() { "missing" } else { found })]
#[non_exhaustive]
pub struct ReadError {
    /// The line's number, from 1.
    pub line: usize,
    /// Its first word.
    pub tag: String,
    /// The field that is absent or unreadable.
    pub field: &'static str,
    /// What stands in the field's place, with escapes.
    pub found: String,
}

/// Reads an archive's records, and goes on after a damaged line.
///
/// It takes what an editor may make of a file: CR LF, LF or CR, any spacing, blank lines, a
/// byte-order mark, and UTF-16. A last line without its end may still be growing, and a number cut
/// short is a wrong number: so that line is left out unless its columns show it to be whole, as is
/// a last header whose rows have not all come. [`Reader::unfinished_line`] tells of it.
#[derive(Debug, Clone)]
pub struct Reader<'a> {
    text: Cow<'a, [u8]>,
    place: Place,
    skipped: Vec<Range<usize>>,
    unknown_lines: usize,
    unfinished_line: Option<usize>,
    /// Whether the text is a part of an archive, and a record stands after it.
    more_follows: bool,
}

/// How far the text has been read.
#[derive(Debug, Clone, Copy, Default)]
struct Place {
    offset: usize,
    lines_read: usize,
}

/// A line that is not blank, without the spaces around it.
struct Span {
    number: usize,
    bytes: Range<usize>,
}

impl<'a> Reader<'a> {
    /// Starts at the head of `archive`.
    pub fn new(archive: &'a [u8]) -> Self {
        Self::of_text(from_utf16(archive).map_or(archive.into(), |text| text.into_bytes().into()))
    }

    fn of_text(text: Cow<'a, [u8]>) -> Self {
        Self {
            text,
            place: Place::default(),
            skipped: Vec::new(),
            unknown_lines: 0,
            unfinished_line: None,
            more_follows: false,
        }
    }

    /// How many lines of unknown kinds have been passed over so far.
    pub fn unknown_lines(&self) -> usize {
        self.unknown_lines
    }

    /// Once the reader has ended: the number of the line from which the archive is unfinished.
    pub fn unfinished_line(&self) -> Option<usize> {
        self.unfinished_line
    }

    /// The lines that the latest call of `next` read but put in no record: those of unknown kinds,
    /// comments among rows, and all of a damaged or unfinished record.
    pub fn skipped(&self) -> impl Iterator<Item = &[u8]> {
        self.skipped.iter().map(|bytes| &self.text[bytes.clone()])
    }

    /// Reads the record that starts with `line`, or gives `None` if it is unfinished.
    fn record(&mut self, line: Span, kind: Option<Kind>) -> Option<Result<Record, ReadError>> {
        let text = &*self.text;
        let tag = tag_of(&text[line.bytes.clone()]);
        let row_tag = kind.as_ref().map_or(Some(tag), |kind| kind.row_tag);
        let following = row_tag.map(|tag| self.place.rows(text, tag)).unwrap_or_default();
        let is_comment = |line: &&Span| text[line.bytes.start] == b'#';
        let rows = || following.iter().filter(|line| !is_comment(line));
        let mut row_texts = Vec::with_capacity(following.len());
        row_texts.extend(rows().map(|row| &text[row.bytes.clone()]));
        let read = match kind {
            Some(kind) => (kind.read)(Fields::new(&text[line.bytes.clone()], &row_texts)),
            None => Err(Misread::new("header", "")),
        };
        let Misread { row, field, found } = match read {
            Ok(record) => {
                let comments = following.iter().filter(is_comment);
                self.skipped.extend(comments.map(|comment| comment.bytes.clone()));
                return Some(Ok(record));
            }
            Err(misread) => misread,
        };
        self.skipped.extend([&line].into_iter().chain(&following).map(|line| line.bytes.clone()));
        if field == ROW_COUNT && !self.more_follows && { self.place }.line(text).is_none() {
            self.unfinished_line = Some(line.number);
            return None;
        }
        let culprit = row.checked_sub(1).and_then(|row| rows().nth(row)).unwrap_or(&line);
        Some(Err(ReadError {
            line: culprit.number,
            tag: tag_of(&text[culprit.bytes.clone()]).to_owned(),
            field,
            found: Text::from(found).to_string(),
        }))
    }
}

impl Iterator for Reader<'_> {
    type Item = Result<Record, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.skipped.clear();
        while let Some(line) = self.place.line(&self.text) {
            let text = &self.text[line.bytes.clone()];
            if let Some(text) = text.strip_prefix(b"#") {
                return Some(Ok(Record::Note(Note { text: Text::unescape(text) })));
            }
            let tag = tag_of(text);
            let kind = Record::kind_of(tag);
            if kind.is_none() && !Record::is_row_tag(tag) {
                self.unknown_lines += 1;
                self.skipped.push(line.bytes);
            } else if let Some(item) = self.record(line, kind) {
                return Some(item);
            }
        }
        let rest = trimmed(&self.text, self.place.offset..self.text.len());
        if !rest.is_empty() {
            self.unfinished_line.get_or_insert(self.place.lines_read + 1);
            self.skipped.push(rest);
        }
        None
    }
}

impl Place {
    /// The next line that is whole and not blank.
    #[inline]
    fn line(&mut self, text: &[u8]) -> Option<Span> {
        loop {
            let rest = &text[self.offset..];
            let length = match memchr::memchr2(b'\r', b'\n', rest) {
                Some(length) => length,
                None if is_plainly_whole(rest) => rest.len(),
                None => return None,
            };
            // CR CR LF is what a second conversion to Windows' line ends makes of CR LF.
            let end = match rest[length..] {
                [b'\r', b'\r', b'\n', ..] => 3,
                [b'\r', b'\n', ..] => 2,
                [_, ..] => 1,
                [] => 0,
            };
            let bytes = trimmed(text, self.offset..self.offset + length);
            self.offset += length + end;
            self.lines_read += 1;
            if !bytes.is_empty() {
                return Some(Span { number: self.lines_read, bytes });
            }
        }
    }

    /// The rows that follow, with any comments between them.
    fn rows(&mut self, text: &[u8], tag: &str) -> Vec<Span> {
        const USUAL_ROWS: usize = 40;
        let (mut lines, mut taken, mut ahead) = (Vec::with_capacity(USUAL_ROWS), 0, *self);
        while let Some(line) = ahead.line(text) {
            if has_tag(&text[line.bytes.clone()], tag) {
                (*self, taken) = (ahead, lines.len() + 1);
            } else if text[line.bytes.start] != b'#' {
                break;
            }
            lines.push(line);
        }
        lines.truncate(taken);
        lines
    }
}

fn tag_of(line: &[u8]) -> &str {
    Fields::new(line, &[]).tag
}

fn has_tag(line: &[u8], tag: &str) -> bool {
    // A row's tag is a letter or two, too few to be worth a call of `memcmp`.
    let starts_so = line.len() >= tag.len() && tag.bytes().zip(line).all(|(own, &it)| own == it);
    starts_so && line.get(tag.len()).is_none_or(u8::is_ascii_whitespace)
}

/// Any line may have a byte-order mark, since files get joined.
#[inline]
fn trimmed(text: &[u8], bytes: Range<usize>) -> Range<usize> {
    let line = &text[bytes.clone()];
    let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line).trim_ascii_start();
    let start = bytes.end - line.len();
    start..start + line.strip_suffix(CONTROL_Z).unwrap_or(line).trim_ascii_end().len()
}

/// Whether a line is of a kind whose last field never outgrows its column, and fills that column.
fn is_plainly_whole(line: &[u8]) -> bool {
    fn as_written<L: Line>(line: &[u8]) -> bool {
        let (fields, mut written) = (Fields::new(line, &[]), String::new());
        L::has_tag(fields.tag)
            && fields.read_all::<L>().is_ok_and(|read| {
                read.write(&mut written);
                written.trim_end().as_bytes() == line
            })
    }
    as_written::<lines::Scan>(line)
        || as_written::<lines::Fix>(line)
        || as_written::<lines::Pump>(line)
        || as_written::<lines::Waypoint>(line)
        || as_written::<lines::xbt::Point>(line)
}
