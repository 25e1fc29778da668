use crate::columns::ROW_COUNT;
use crate::layout::{Fields, Misread};
use crate::lines::Note;
use crate::{Record, Text};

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
/// It takes CR LF or LF, any spacing, blank lines and a byte-order mark. A last line without its
/// end may still be growing, and a number cut short is a wrong number: so that line is left out,
/// as is a last header whose rows have not all come. [`Reader::unfinished_line`] tells of it.
#[derive(Debug, Clone)]
pub struct Reader<'a> {
    rest: &'a [u8],
    lines_read: usize,
    unknown_lines: usize,
    unfinished_line: Option<usize>,
}

impl<'a> Reader<'a> {
    /// Starts at the head of `archive`.
    pub fn new(archive: &'a [u8]) -> Self {
        let rest = archive.strip_prefix("\u{feff}".as_bytes()).unwrap_or(archive);
        Self { rest, lines_read: 0, unknown_lines: 0, unfinished_line: None }
    }

    /// How many lines of unknown kinds have been passed over so far.
    pub fn unknown_lines(&self) -> usize {
        self.unknown_lines
    }

    /// Once the reader has ended: the number of the line from which the archive is unfinished.
    pub fn unfinished_line(&self) -> Option<usize> {
        self.unfinished_line
    }

    /// The next line that is not blank.
    fn line(&mut self) -> Option<&'a [u8]> {
        loop {
            let (line, rest) =
                self.rest.split_at(self.rest.iter().position(|&byte| byte == b'\n')? + 1);
            self.rest = rest;
            self.lines_read += 1;
            if !line.trim_ascii().is_empty() {
                return Some(line.trim_ascii());
            }
        }
    }

    /// The rows that follow, and their line numbers. A comment may stand between them.
    fn rows(&mut self, tag: &str) -> (Vec<&'a [u8]>, Vec<usize>) {
        let (mut rows, mut numbers, mut ahead) = (Vec::new(), Vec::new(), self.clone());
        while let Some(line) = ahead.line() {
            if Fields::new(line, &[]).tag == tag {
                rows.push(line);
                numbers.push(ahead.lines_read);
                *self = ahead.clone();
            } else if !line.starts_with(b"#") {
                break;
            }
        }
        (rows, numbers)
    }
}

impl Iterator for Reader<'_> {
    type Item = Result<Record, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        while let Some(line) = self.line() {
            if let Some(text) = line.strip_prefix(b"#") {
                return Some(Ok(Record::Note(Note { text: Text::unescape(text) })));
            }
            let (number, tag) = (self.lines_read, Fields::new(line, &[]).tag);
            let error = |line, tag: &str, Misread { field, found, .. }| {
                Some(Err(ReadError {
                    line,
                    tag: tag.to_owned(),
                    field,
                    found: Text::from(found).to_string(),
                }))
            };
            let Some(kind) = Record::kind_of(tag) else {
                if Record::is_row_tag(tag) {
                    self.rows(tag);
                    return error(number, tag, Misread::new("header", ""));
                }
                self.unknown_lines += 1;
                continue;
            };
            let (rows, numbers) = kind.row_tag.map(|tag| self.rows(tag)).unwrap_or_default();
            return match (kind.read)(Fields::new(line, &rows)) {
                Ok(record) => Some(Ok(record)),
                Err(misread) if misread.field == ROW_COUNT && self.clone().line().is_none() => {
                    self.unfinished_line = Some(number);
                    None
                }
                Err(misread) => match misread.row.checked_sub(1) {
                    Some(row) => error(numbers[row], kind.row_tag.unwrap_or(tag), misread),
                    None => error(number, tag, misread),
                },
            };
        }
        if !self.rest.trim_ascii().is_empty() {
            self.unfinished_line.get_or_insert(self.lines_read + 1);
        }
        None
    }
}
