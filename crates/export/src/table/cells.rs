//! CSV, written a cell at a time.

use std::fmt::Write as _;
use std::io::{self, Write};

/// Cells, each followed by a comma. Those that many rows share are formatted once.
#[derive(Default)]
pub(super) struct Cells(String);

impl Cells {
    pub(super) fn add(&mut self, value: impl Cell) {
        value.write(&mut self.0);
        self.0.push(',');
    }

    pub(super) fn add_all(&mut self, values: impl IntoIterator<Item = impl Cell>) {
        values.into_iter().for_each(|value| self.add(value));
    }

    pub(super) fn append(&mut self, other: &Self) {
        self.0.push_str(&other.0);
    }

    /// Writes the cells as a row, and starts another.
    pub(super) fn end_row(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.0.pop();
        self.0.push('\n');
        out.write_all(self.0.as_bytes())?;
        self.0.clear();
        Ok(())
    }
}

pub(super) trait Cell {
    fn write(self, out: &mut String);
}

/// No value is an empty cell.
impl<T: Cell> Cell for Option<T> {
    fn write(self, out: &mut String) {
        if let Some(value) = self {
            value.write(out);
        }
    }
}

impl Cell for &str {
    fn write(self, out: &mut String) {
        if self.contains([',', '"', '\r', '\n']) {
            out.extend(["\"", &self.replace('"', "\"\""), "\""]);
        } else {
            out.push_str(self);
        }
    }
}

impl Cell for String {
    fn write(self, out: &mut String) {
        self.as_str().write(out);
    }
}

macro_rules! integer_cells {
    ($($type:ty),*) => {
        $(impl Cell for $type {
            fn write(self, out: &mut String) {
                out.push_str(itoa::Buffer::new().format(self));
            }
        })*
    };
}

integer_cells!(u8, u16, u32, i32, usize);

/// As `Display` writes it. That would take most of an export's time, and nearly every value is a
/// whole number of millionths: with 15 digits at most, those are its shortest form.
impl Cell for f64 {
    fn write(self, out: &mut String) {
        const MILLION: u64 = 1_000_000;
        let size = self.abs();
        let millionths = (size * 1e6 + 0.5) as u64;
        if size >= 1e9 || millionths as f64 / 1e6 != size {
            // Writing to a string cannot fail.
            let _ = write!(out, "{self}");
            return;
        }
        let mut digits = itoa::Buffer::new();
        if self.is_sign_negative() {
            out.push('-');
        }
        out.push_str(digits.format(millionths / MILLION));
        if !millionths.is_multiple_of(MILLION) {
            // A leading 1 keeps the zeros after the point.
            let decimals = &digits.format(MILLION + millionths % MILLION)[1..];
            out.push('.');
            out.push_str(decimals.trim_end_matches('0'));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text_of(value: impl Cell) -> String {
        let mut text = String::new();
        value.write(&mut text);
        text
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
