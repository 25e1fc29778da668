//! The parameter dump, 0xd0 to 0xd3: one text of `name=value|` entries, cut anywhere.

use crate::frame::Block;

/// One block's share of the text.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub struct DumpPart {
    /// From 0 to 3.
    pub number: u8,
    pub text: String,
}

impl DumpPart {
    /// An ALAMO sends binary under the same IDs.
    pub(crate) fn decode(block: &Block<'_>) -> Option<Self> {
        let text = str::from_utf8(block.payload().rest()).ok()?;
        let is_text = text.chars().all(|each| each.is_ascii_graphic() || is_padding(each));
        is_text.then(|| Self { number: block.id & 0xf, text: text.to_owned() })
    }
}

/// One of the float's settings.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub struct Parameter {
    pub name: String,
    pub value: i32,
}

/// A dump, as far as its parts settle it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameters {
    /// The whole entries, in order.
    pub entries: Vec<Parameter>,
    /// Text beside a lost part, or that is no entry.
    pub scraps: Vec<String>,
}

impl Parameters {
    /// Joins a dive's `parts`, which may be in any order and repeated.
    pub fn join(parts: &[&DumpPart]) -> Self {
        let mut parts = parts.to_vec();
        parts.sort_by_key(|part| part.number);
        parts.dedup();
        let mut dump = Self::default();
        for run in parts.chunk_by(|part, next| part.number + 1 == next.number) {
            let text: String = run.iter().map(|part| part.text.as_str()).collect();
            for (place, piece) in text.split_inclusive('|').enumerate() {
                // The tail of a name would pass for a name, and the head of a number for a number.
                let has_head = place > 0 || run[0].number == 0;
                match piece.strip_suffix('|').filter(|_| has_head).and_then(entry) {
                    Some(entry) => dump.entries.push(entry),
                    None if piece.chars().all(|each| each == '|' || is_padding(each)) => {}
                    None => dump.scraps.push(piece.to_owned()),
                }
            }
        }
        dump
    }
}

fn entry(text: &str) -> Option<Parameter> {
    let (name, value) = text.split_once('=')?;
    let (name, value) = (name.trim_matches(is_padding), value.trim_matches(is_padding));
    Some(Parameter { name: name.to_owned(), value: value.parse().ok()? })
}

fn is_padding(each: char) -> bool {
    matches!(each, ' ' | '\0' | '\r' | '\n')
}
