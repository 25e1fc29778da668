//! The end of an archive, as a page shows it.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

const TAIL_BYTES: u64 = 256 << 10;
const TAIL_LINES: usize = 150;
const TAIL_ROWS: usize = 3;
const TAIL_COLUMNS: usize = 240;

pub(crate) struct Line {
    /// Where it starts in the file, which stays the same as the file grows.
    pub(crate) offset: u64,
    pub(crate) text: String,
}

fn is_row(line: &[u8]) -> bool {
    line.first().is_some_and(u8::is_ascii_lowercase)
}

/// The last whole lines, with long runs of rows and long lines cut short.
pub(crate) fn tail(path: &Path) -> io::Result<Vec<Line>> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    let start = file.metadata()?.len().saturating_sub(TAIL_BYTES);
    file.seek(SeekFrom::Start(start))?;
    file.take(TAIL_BYTES).read_to_end(&mut bytes)?;
    let (mut lines, mut offset) = (Vec::new(), start);
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        let is_whole = line.ends_with(b"\n") && (start == 0 || offset > start);
        lines.extend(is_whole.then_some((offset, line)));
        offset += line.len() as u64;
    }
    let mut shown = Vec::new();
    for run in lines.chunk_by(|one, next| is_row(one.1) && is_row(next.1)) {
        let count = if run.len() > TAIL_ROWS + 1 { TAIL_ROWS } else { run.len() };
        shown.extend(run[..count].iter().map(|&(offset, line)| Line { offset, text: cut(line) }));
        if let Some(&(offset, _)) = run.get(count) {
            shown.push(Line { offset, text: format!("  … and {} more", run.len() - count) });
        }
    }
    Ok(shown.split_off(shown.len().saturating_sub(TAIL_LINES)))
}

fn cut(line: &[u8]) -> String {
    let text = String::from_utf8_lossy(line.trim_ascii_end());
    match text.char_indices().nth(TAIL_COLUMNS) {
        Some((end, _)) => format!("{} …", &text[..end]),
        None => text.into_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tail_folds_rows_and_leaves_out_a_line_that_is_being_written() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, format!("D 1\r\n{}G 1\r\nG 2 +3", "p 1\r\n".repeat(9))).unwrap();
        let lines = tail(file.path()).unwrap();
        let texts: Vec<&str> = lines.iter().map(|line| &*line.text).collect();
        assert_eq!(texts, ["D 1", "p 1", "p 1", "p 1", "  … and 6 more", "G 1"]);
        assert_eq!(lines[5].offset, 50);
    }
}
