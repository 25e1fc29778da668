use std::fmt;

use serde::{Serialize, Serializer};

/// Free text from a vehicle, a mail or a mission file.
///
/// In a line, the backslash and each byte outside printable ASCII are written as `\xNN`, so no
/// text can start a line of its own. It displays in that form too.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Text(Vec<u8>);

impl Text {
    /// The text as it was given.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// Undoes the escapes. Another program's bare backslash stays as it is.
    pub(crate) fn unescape(mut line: &[u8]) -> Self {
        let mut bytes = Vec::with_capacity(line.len());
        while let [first, rest @ ..] = line {
            let mut byte = [*first];
            line = match line {
                [b'\\', b'x', high, low, after @ ..]
                    if hex::decode_to_slice([*high, *low], &mut byte).is_ok() =>
                {
                    after
                }
                _ => rest,
            };
            bytes.extend(byte);
        }
        Self(bytes)
    }
}

impl<T: Into<Vec<u8>>> From<T> for Text {
    fn from(text: T) -> Self {
        Self(text.into())
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|&byte| match byte {
            0x20..=0x7e if byte != b'\\' => fmt::Write::write_char(f, byte.into()),
            _ => write!(f, "\\x{byte:02x}"),
        })
    }
}

/// Serialises as the text itself where that is UTF-8, and with escapes otherwise.
impl Serialize for Text {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match str::from_utf8(&self.0) {
            Ok(text) => serializer.serialize_str(text),
            Err(_) => serializer.collect_str(self),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_survives_as_printable_ascii() {
        let text = Text::from((0..=255).chain(*b"\\x41").collect::<Vec<u8>>());
        let line = text.to_string();
        assert!(line.bytes().all(|byte| (0x20..=0x7e).contains(&byte)));
        assert_eq!(Text::unescape(line.as_bytes()), text);
        assert_eq!(Text::unescape(br"C:\xyz\x4").as_bytes(), br"C:\xyz\x4");
    }
}
