//! Base64 as lists and filters leave it: several runs joined, and a banner or a footer around them.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

/// A part's bytes, with its transfer encoding undone.
#[derive(Debug, Default)]
pub(super) struct Content<'a> {
    /// If the encoding is broken, what precedes the break.
    pub(super) bytes: Cow<'a, [u8]>,
    /// The lengths at which the sender's own bytes may end. What follows one is a footer, or more.
    pub(super) ends: Vec<usize>,
}

impl<'a> Content<'a> {
    pub(super) fn whole(bytes: impl Into<Cow<'a, [u8]>>) -> Self {
        let bytes = bytes.into();
        Self { ends: vec![bytes.len()], bytes }
    }

    pub(super) fn into_owned(self) -> Content<'static> {
        Content { bytes: self.bytes.into_owned().into(), ends: self.ends }
    }

    /// The sender's bytes, if they can be of the size that is stated for them.
    pub(super) fn of_size(&self, size: usize) -> Option<&[u8]> {
        self.bytes.get(..size).filter(|_| self.ends.contains(&size))
    }

    /// Decodes and clears `digits`. Returns whether they were a whole run.
    fn end_run(&mut self, digits: &mut Vec<u8>) -> bool {
        let Ok(run) = BASE64.decode(&digits) else {
            self.break_off(digits);
            return false;
        };
        self.bytes.to_mut().extend(run);
        self.ends.push(self.bytes.len());
        digits.clear();
        true
    }

    /// Keeps what is certain of a broken run.
    fn break_off(&mut self, digits: &[u8]) {
        let sound = digits.iter().take_while(|&&byte| byte != b'=' && is_digit(byte)).count();
        self.bytes.to_mut().extend(BASE64.decode(&digits[..sound / 4 * 4]).unwrap_or_default());
    }
}

fn is_digit(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"+/=".contains(&byte)
}

pub(super) fn is_all_digits(line: &[u8]) -> bool {
    line.iter().all(|&byte| is_digit(byte))
}

pub(super) fn decode(body: &[u8]) -> Content<'static> {
    let lines = body.trim_ascii().split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let digits: Vec<u8> = body.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
    let Ok(bytes) = BASE64.decode(&digits) else { return decode_runs(lines) };
    let mut content = Content::whole(bytes);
    // A footer of nothing but letters decodes too.
    if lines.clone().any(|line| line.is_empty() || memchr::memchr(b' ', line).is_some()) {
        let runs = decode_runs(lines);
        let first_end = runs.ends.first();
        content
            .ends
            .extend(first_end.filter(|&&end| content.bytes.starts_with(&runs.bytes[..end])));
    }
    content
}

/// Reads from the first line of base64 up to the first line that is anything else.
fn decode_runs<'a>(lines: impl Iterator<Item = &'a [u8]>) -> Content<'static> {
    let mut content = Content::default();
    let mut digits = Vec::new();
    let lines = lines.skip_while(|line| line.is_empty() || !is_all_digits(line));
    for line in lines.take_while(|line| is_all_digits(line)) {
        // Runs may be joined within a line, where padding meets the next digit.
        for piece in line.chunk_by(|&one, &next| one != b'=' || next == b'=') {
            digits.extend_from_slice(piece);
            let is_padded = piece.ends_with(b"=") && digits.len() % 4 == 0;
            let is_sound = !is_padded || content.end_run(&mut digits);
            if !is_sound {
                return content;
            }
        }
        let is_sound = !line.is_empty() || digits.is_empty() || content.end_run(&mut digits);
        if !is_sound {
            return content;
        }
    }
    if !digits.is_empty() {
        content.end_run(&mut digits);
    }
    content
}
