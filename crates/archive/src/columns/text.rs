//! Text and bytes.

use super::put;
use crate::Text;
use crate::line::{Column, Fields, Misread};

/// `%Ns`, or `%-Ns` for a negative width. A space in the text is escaped; no text is `-`.
pub(crate) struct Word(pub(crate) isize);

impl Column<Text> for Word {
    fn write(&self, value: &Text, out: &mut String) {
        let word = match value.as_bytes() {
            b"" => "-".to_owned(),
            b"-" => r"\x2d".to_owned(),
            _ => value.to_string().replace(' ', r"\x20"),
        };
        match self.0.unsigned_abs() {
            width if self.0 < 0 => put(out, format_args!(" {word:<width$}")),
            width => put(out, format_args!(" {word:>width$}")),
        }
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<Text, Misread> {
        fields
            .word(name)
            .map(|word| if word == "-" { Text::default() } else { Text::unescape(word.as_bytes()) })
    }
}

/// `%s` to the end of the line.
pub(crate) struct Rest;

impl Column<Text> for Rest {
    fn write(&self, value: &Text, out: &mut String) {
        put(out, format_args!(" {value}"));
    }

    fn read(&self, _name: &'static str, fields: &mut Fields<'_>) -> Result<Text, Misread> {
        Ok(Text::unescape(fields.remainder()))
    }
}

/// Bytes as lower-case hex, to the end of the line.
pub(crate) struct Bytes;

impl Column<Vec<u8>> for Bytes {
    fn write(&self, value: &Vec<u8>, out: &mut String) {
        out.push(' ');
        let mut digits = vec![0; 2 * value.len()];
        // The length is right, and the digits are ASCII.
        let _ = hex::encode_to_slice(value, &mut digits);
        out.push_str(str::from_utf8(&digits).unwrap_or_default());
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<Vec<u8>, Misread> {
        let digits = fields.remainder();
        hex::decode(digits).map_err(|_| Misread::new(name, String::from_utf8_lossy(digits)))
    }
}

/// An enum from `words!`, padded on the right to this width.
pub(crate) struct Choice(pub(crate) usize);
