//! The end of an archive, as a page shows it.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

const TAIL_BYTES: u64 = 256 << 10;
const TAIL_LINES: usize = 150;
const TAIL_ROWS: usize = 3;
const TAIL_COLUMNS: usize = 240;

fn is_row(line: &[u8]) -> bool {
    line.first().is_some_and(u8::is_ascii_lowercase)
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
    fn the_tail_folds_rows_and_leaves_out_a_line_that_is_being_written() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, format!("D 1\r\n{}G 1\r\nG 2 +3", "p 1\r\n".repeat(9))).unwrap();
        assert_eq!(tail(file.path()).unwrap(), "D 1\np 1\np 1\np 1\n  … and 6 more\nG 1");
    }
}
