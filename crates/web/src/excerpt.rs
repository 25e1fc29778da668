//! As much of an archive as a page can show, so that a long mission costs no more than a short one.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

/// About this much of a file's profiles and series is read: more than a section has pixels for.
const ROW_BYTES: u64 = 6 << 20;
/// The end of a file is read whole, for the latest profiles.
const RECENT_BYTES: u64 = 512 << 10;
const TAIL_BYTES: u64 = 256 << 10;
const TAIL_LINES: usize = 150;
const TAIL_ROWS: usize = 3;
const TAIL_COLUMNS: usize = 240;

pub(crate) struct Thinned {
    pub(crate) archive: Vec<u8>,
    /// Of the older dives, only each that is a multiple of this has its profile.
    pub(crate) every: u64,
}

/// A vehicle has no file until its first mail.
pub(crate) fn thinned(path: &Path) -> io::Result<Thinned> {
    let file = match File::open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            return Ok(Thinned { archive: Vec::new(), every: 1 });
        }
        opened => opened?,
    };
    let length = file.metadata()?.len();
    let every = length.div_ceil(ROW_BYTES).max(1);
    let archive = thin(BufReader::new(file), length.saturating_sub(RECENT_BYTES), every)?;
    Ok(Thinned { archive, every })
}

/// Blanks the headers and rows of most dives before `until`. Blank lines keep the numbers of the
/// others, by which damage is named.
fn thin(mut file: impl BufRead, until: u64, every: u64) -> io::Result<Vec<u8>> {
    let (mut kept, mut line, mut read) = (Vec::new(), Vec::new(), 0);
    // Where the last line that is no row starts, while its rows are still to come.
    let (mut header, mut dropping) = (None, false);
    while file.read_until(b'\n', &mut line)? > 0 {
        read += line.len() as u64;
        // Waypoints are few, and the map needs the last list however old it is.
        if !is_row(&line) || line[0] == b'w' {
            // A Waves ping has no rows, but there are thousands of them and none is drawn.
            (header, dropping) = (Some(kept.len()), line.starts_with(b"PW "));
        } else if let Some(start) = header.take() {
            let is_spare = |dive: i64| !dive.unsigned_abs().is_multiple_of(every);
            dropping = read < until && dive_of(&kept[start..]).is_some_and(is_spare);
            if dropping {
                kept.truncate(start);
                kept.push(b'\n');
            }
        }
        kept.extend(if dropping { &b"\n"[..] } else { &line });
        line.clear();
    }
    Ok(kept)
}

fn is_row(line: &[u8]) -> bool {
    line.first().is_some_and(u8::is_ascii_lowercase)
}

fn dive_of(header: &[u8]) -> Option<i64> {
    str::from_utf8(header).ok()?.split_whitespace().nth(1)?.parse().ok()
}

/// The last whole lines, with long runs of rows and long lines cut short.
pub(crate) fn tail(path: &Path) -> io::Result<String> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    let start = file.metadata()?.len().saturating_sub(TAIL_BYTES);
    file.seek(SeekFrom::Start(start))?;
    file.take(TAIL_BYTES).read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes);
    let whole = text.rsplit_once('\n').map_or("", |(whole, _)| whole);
    let lines: Vec<&str> = whole.lines().skip(usize::from(start > 0)).map(str::trim_end).collect();
    let mut shown = Vec::new();
    for run in lines.chunk_by(|one, next| is_row(one.as_bytes()) && is_row(next.as_bytes())) {
        let count = if run.len() > TAIL_ROWS + 1 { TAIL_ROWS } else { run.len() };
        shown.extend(run[..count].iter().map(|line| match line.char_indices().nth(TAIL_COLUMNS) {
            Some((end, _)) => format!("{} …", &line[..end]),
            None => (*line).to_owned(),
        }));
        shown.extend((count < run.len()).then(|| format!("  … and {} more", run.len() - count)));
    }
    Ok(shown[shown.len().saturating_sub(TAIL_LINES)..].join("\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_older_rows_are_thinned_and_lines_keep_their_numbers() {
        let old = "G 1\nD 1 2\np 1\np 1\nW 1 1\nw 0\nD 2 1\np 2\n";
        let archive = format!("{old}D 3 1\np 3\nG 4");
        let kept = thin(archive.as_bytes(), old.len() as u64, 2).unwrap();
        assert_eq!(str::from_utf8(&kept), Ok("G 1\n\n\n\nW 1 1\nw 0\nD 2 1\np 2\nD 3 1\np 3\nG 4"));
    }

    #[test]
    fn the_tail_folds_rows_and_leaves_out_a_line_that_is_being_written() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, format!("D 1\r\n{}G 1\r\nG 2 +3", "p 1\r\n".repeat(9))).unwrap();
        assert_eq!(tail(file.path()).unwrap(), "D 1\np 1\np 1\np 1\n  … and 6 more\nG 1");
    }
}
