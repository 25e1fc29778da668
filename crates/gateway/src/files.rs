//! Mail in files: single emails, mbox files, Maildirs, bare `.sbd` attachments, and the saved
//! messages of other routes.
//!
//! Finding and reading are separate, so that a large folder can be put in order of session time
//! without holding its mail in memory.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use chrono::{DateTime, SubsecRound, Utc};

use crate::file_name::parse_file_name;
use crate::{Imei, MAX_EMAIL_BYTES, Receipt, ReceiptKind, Route, download};

#[derive(Debug, thiserror::Error)]
#[error("cannot read {path:?}: {cause}")]
pub struct FileError {
    path: PathBuf,
    cause: io::Error,
}

/// Where one email or bare attachment lies.
#[derive(Debug, Clone)]
pub struct Item {
    path: Arc<Path>,
    span: Range<u64>,
    /// What it is, unless it is a bare attachment.
    kind: ReceiptKind,
    bare: Option<BareName>,
    /// A row of RockBLOCK's table, which is not read from the file again.
    row: Option<Box<[u8]>>,
}

#[derive(Debug, Clone, Copy)]
struct BareName {
    imei: Imei,
    momsn: u16,
    modified: DateTime<Utc>,
}

impl Item {
    /// For a message of the table at `path`, from the modem `imei`.
    pub fn of_download(path: Arc<Path>, message: &download::Message, imei: Imei) -> Self {
        Self {
            path,
            span: 0..0,
            kind: ReceiptKind::Download,
            bare: None,
            row: Some(message.to_stored(imei).into()),
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// A bare attachment gets `bare_time` as its session time, or else its file's.
    pub fn read(&self, bare_time: Option<DateTime<Utc>>) -> Result<Receipt, FileError> {
        if let Some(row) = &self.row {
            return Ok(Receipt::read(self.kind, row.to_vec()));
        }
        let length = (self.span.end - self.span.start).min(MAX_EMAIL_BYTES as u64 + 1);
        let mut raw = Vec::with_capacity(length as usize);
        let read = File::open(&self.path).and_then(|mut file| {
            file.seek(SeekFrom::Start(self.span.start))?;
            file.take(length).read_to_end(&mut raw)
        });
        read.map_err(|cause| FileError { path: self.path.to_path_buf(), cause })?;
        let kind = match self.bare {
            Some(BareName { imei, momsn, modified }) if raw.len() <= MAX_EMAIL_BYTES => {
                ReceiptKind::Attachment { imei, momsn, time: bare_time.unwrap_or(modified) }
            }
            _ => self.kind,
        };
        Ok(Receipt::read(kind, raw))
    }
}

/// What lies under some paths.
#[derive(Debug, Default)]
pub struct Found {
    pub items: Vec<Item>,
    /// Files that are not mail.
    pub others: Vec<PathBuf>,
}

/// Finds mail by its content, at any depth.
pub fn find(paths: &[PathBuf]) -> Result<Found, FileError> {
    let mut found = Found::default();
    // A Maildir's `tmp` holds mail that is still being written.
    let unfinished = |path: &Path| path.ends_with("tmp") && path.with_file_name("cur").is_dir();
    for root in paths {
        let walk = walkdir::WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter();
        for entry in walk.filter_entry(|entry| entry.depth() == 0 || !unfinished(entry.path())) {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) if error.loop_ancestor().is_some() => continue,
                Err(error) => {
                    let path = error.path().unwrap_or(root).to_owned();
                    let cause =
                        error.into_io_error().unwrap_or_else(|| io::ErrorKind::Other.into());
                    return Err(FileError { path, cause });
                }
            };
            if entry.file_type().is_file() {
                match items_in(entry.path())
                    .map_err(|cause| FileError { path: entry.path().to_owned(), cause })?
                {
                    items if items.is_empty() => found.others.push(entry.into_path()),
                    items => found.items.extend(items),
                }
            } else if !entry.file_type().is_dir() {
                found.others.push(entry.into_path());
            }
        }
    }
    Ok(found)
}

/// The emails in one file, or the file itself if it is a bare attachment with a gateway's name.
pub fn items_in(path: &Path) -> io::Result<Vec<Item>> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    let path: Arc<Path> = path.into();
    let item =
        |span, bare| Item { path: path.clone(), span, kind: ReceiptKind::Email, bare, row: None };
    let mut reader = BufReader::with_capacity(64 << 10, file);
    let head = reader.fill_buf()?;
    let bare_name = path.file_name().and_then(|name| parse_file_name(name.to_str()?));
    // A payload may hold anything, so one with a gateway's name is never taken for another route's.
    if let Some(kind) = Route::kind_of_file(&path, head).filter(|_| bare_name.is_none()) {
        return Ok(vec![Item { kind, ..item(0..metadata.len(), None) }]);
    }
    if let Some(span) = crate::emlx::email_span(head, starts_with_headers) {
        return Ok(vec![item(span, None)]);
    }
    let head = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head).trim_ascii_start();
    if is_postmark(head.split(|&byte| byte == b'\n').next().unwrap_or_default()) {
        return Ok(mbox_spans(reader)?.into_iter().map(|span| item(span, None)).collect());
    }
    if starts_with_headers(head) {
        return Ok(vec![item(0..metadata.len(), None)]);
    }
    let Some((imei, momsn)) = bare_name else {
        return Ok(Vec::new());
    };
    let modified = DateTime::<Utc>::from(metadata.modified()?).trunc_subsecs(0);
    Ok(vec![item(0..metadata.len(), Some(BareName { imei, momsn, modified }))])
}

/// An mbox's `From sender date` line. The clock tells it from a sentence that starts so.
fn is_postmark(line: &[u8]) -> bool {
    line.starts_with(b"From ")
        && line.windows(5).any(|clock| {
            clock[2] == b':' && [0, 1, 3, 4].iter().all(|&place| clock[place].is_ascii_digit())
        })
}

fn starts_with_headers(head: &[u8]) -> bool {
    let lines = head.split(|&byte| byte == b'\n').take_while(|line| !line.trim_ascii().is_empty());
    let names = lines.filter(|line| !line[0].is_ascii_whitespace()).map_while(|line| {
        Some(&line[..memchr::memchr(b':', line)?])
            .filter(|name| name.iter().all(u8::is_ascii_graphic))
    });
    names.into_iter().any(|name| {
        [&b"from"[..], b"subject", b"received"].iter().any(|known| name.eq_ignore_ascii_case(known))
    })
}

pub(crate) fn mbox_spans(mut reader: impl BufRead) -> io::Result<Vec<Range<u64>>> {
    const MAX_LINE_BYTES: u64 = 4096;
    let (mut spans, mut line) = (Vec::new(), Vec::new());
    let (mut start, mut offset, mut at_line_start, mut has_content) = (0, 0, true, false);
    while reader.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut line)? > 0 {
        if at_line_start && has_content && is_postmark(&line) {
            spans.push(start..offset);
            start = offset;
        }
        offset += line.len() as u64;
        at_line_start = line.ends_with(b"\n");
        has_content |= !line.trim_ascii().is_empty();
        line.clear();
    }
    spans.push(start..offset);
    Ok(spans)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn finds_mail_by_content_at_any_depth() {
        let folder = tempfile::tempdir().unwrap();
        let write = |name: &str, content: &str| {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, content).unwrap();
        };
        write("a/b/letter.txt", "\u{feff}X-Any: 1\r\n  folded\r\nSubject: one\r\n\r\n");
        write(
            "box",
            "From a Sat Jul  3 05:45:04 2021\nSubject: two\n\nFrom here on\n\nFrom - Sat Jul  3 05:46:00 2021\nSubject: three\n\n",
        );
        write("dir/cur/1:2,S", "Subject: four\n\n");
        write("dir/tmp/2", "Subject: half writ");
        write("notes.toml", "name = \"x\"\n");
        write("z/300124010600070_000007.SBD", "X:");
        let found = find(&[folder.path().to_owned()]).unwrap();
        let subjects: Vec<_> =
            found.items.iter().map(|item| item.read(None).unwrap().subject).collect();
        assert_eq!(subjects, ["one", "two", "three", "four", "300124010600070_000007.sbd"]);
        assert_eq!(found.others, [folder.path().join("notes.toml")]);
    }

    #[test]
    fn a_missing_path_is_named() {
        assert!(find(&["no/such/mail".into()]).unwrap_err().to_string().contains("no/such/mail"));
    }
}
