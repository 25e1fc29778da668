//! CSV, written a cell at a time.

use std::io::{self, Write};

use super::number::short_decimal;

/// Cells, each followed by a comma, after any whole rows. Those that many rows share are formatted
/// once.
#[derive(Default)]
pub(super) struct Cells(Vec<u8>);

impl Cells {
    #[inline]
    pub(super) fn add(&mut self, value: impl Cell) {
        value.write(&mut self.0);
    }

    pub(super) fn add_all(&mut self, values: impl IntoIterator<Item = impl Cell>) {
        values.into_iter().for_each(|value| self.add(value));
    }

    pub(super) fn append(&mut self, other: &Self) {
        self.0.extend_from_slice(&other.0);
    }

    /// Ends a row of at least one cell.
    pub(super) fn end_row(&mut self) {
        self.0.pop();
        self.0.push(b'\n');
    }

    /// Writes the rows so far, and forgets them.
    pub(super) fn write_rows(&mut self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(&self.0)?;
        self.0.clear();
        Ok(())
    }

    pub(super) fn write_as_row(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.end_row();
        self.write_rows(out)
    }
}

pub(super) trait Cell {
    /// With the comma after it.
    fn write(self, out: &mut Vec<u8>);
}

fn write_plain(text: &str, out: &mut Vec<u8>) {
    out.extend_from_slice(text.as_bytes());
    out.push(b',');
}

/// No value is an empty cell.
impl<T: Cell> Cell for Option<T> {
    #[inline]
    fn write(self, out: &mut Vec<u8>) {
        match self {
            Some(value) => value.write(out),
            None => out.push(b','),
        }
    }
}

impl Cell for &str {
    fn write(self, out: &mut Vec<u8>) {
        if self.contains([',', '"', '\r', '\n']) {
            write_plain(&format!("\"{}\"", self.replace('"', "\"\"")), out);
        } else {
            write_plain(self, out);
        }
    }
}

impl Cell for String {
    fn write(self, out: &mut Vec<u8>) {
        self.as_str().write(out);
    }
}

macro_rules! integer_cells {
    ($($type:ty),*) => {
        $(impl Cell for $type {
            #[inline]
            fn write(self, out: &mut Vec<u8>) {
                match self {
                    0..=9 => out.extend_from_slice(&[b'0' + self as u8, b',']),
                    _ => write_plain(itoa::Buffer::new().format(self), out),
                }
            }
        })*
    };
}

integer_cells!(u8, u16, u32, i32, usize);

/// As `Display` writes it.
impl Cell for f64 {
    #[inline]
    fn write(self, out: &mut Vec<u8>) {
        let Some([whole, fraction]) = short_decimal(self) else {
            return write_plain(&self.to_string(), out);
        };
        // Writing whole words and taking some back is quicker than copying a few bytes.
        let start = out.len();
        out.extend_from_slice(&[0; 16]);
        let room = &mut out[start..][..16];
        room[..8].copy_from_slice(&whole.characters);
        room[whole.length..][..8].copy_from_slice(&fraction.characters);
        room[whole.length + fraction.length] = b',';
        out.truncate(start + whole.length + fraction.length + 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text_of(value: impl Cell) -> String {
        let mut text = Vec::new();
        value.write(&mut text);
        String::from_utf8(text).unwrap().strip_suffix(',').unwrap().to_owned()
    }

    #[test]
    fn a_number_is_written_as_display_writes_it() {
        let odd = [0.0, 1e-7, 0.1 + 0.2, 999_999_999.999_999, 1e9, 1e300, f64::INFINITY, f64::NAN];
        let decimals = (0..20_000_u64).flat_map(|step| {
            [1.0, 1e2, 1e3, 1e6, 1e7].map(|scale| (step * step * step * 7 + step) as f64 / scale)
        });
        for value in odd.into_iter().chain(decimals).flat_map(|value| [value, -value]) {
            assert_eq!(text_of(value), value.to_string());
        }
    }

    #[test]
    fn text_is_quoted_only_where_it_must_be() {
        assert_eq!(
            ["a b", "a,b", "a\"b", "a\nb"].map(text_of),
            ["a b", "\"a,b\"", "\"a\"\"b\"", "\"a\nb\""]
        );
    }
}
