//! The bytes of a BUFR message of edition 4, with one subset and no compression.

use chrono::{DateTime, Datelike, Timelike, Utc};

const OCEANOGRAPHIC_DATA: u8 = 31;
const MASTER_TABLE_VERSION: u8 = 41;
const OBSERVED_AND_NOT_COMPRESSED: u8 = 0x80;
/// The GTS carries no longer one.
pub(super) const MOST_BYTES: usize = 500_000;

/// An entry of WMO's table B.
#[derive(Debug, Clone, Copy)]
pub(super) struct Element {
    pub(super) scale: i32,
    pub(super) reference: i32,
    pub(super) width_bits: u32,
}

impl Element {
    /// `None` for a value that does not fit. All ones would mean that it is missing.
    pub(super) fn code(self, value: f64) -> Option<u64> {
        let code = (value * 10_f64.powi(self.scale)).round() - f64::from(self.reference);
        let all_ones = 2_f64.powi(self.width_bits.cast_signed()) - 1.0;
        (0.0..all_ones).contains(&code).then_some(code as u64)
    }
}

/// The values of section 4, high bit first and with no gaps.
#[derive(Default)]
pub(super) struct Bits {
    bytes: Vec<u8>,
    length: usize,
}

impl Bits {
    pub(super) fn number(&mut self, element: Element, value: Option<f64>) {
        let code = value.and_then(|value| element.code(value));
        for bit in (0..element.width_bits).rev() {
            self.push(code.is_none_or(|code| code >> bit & 1 == 1));
        }
    }

    /// It is cut or padded to fit, and has `?` for each character that is not ASCII.
    pub(super) fn text(&mut self, element: Element, text: Option<&str>) {
        const CHARACTER: Element = Element { scale: 0, reference: 0, width_bits: 8 };
        let Some(text) = text.filter(|text| !text.is_empty()) else {
            return self.number(element, None);
        };
        let ascii =
            text.chars().map(|it| if it == ' ' || it.is_ascii_graphic() { it } else { '?' });
        for character in ascii.chain(std::iter::repeat(' ')).take(element.width_bits as usize / 8) {
            self.number(CHARACTER, Some(u32::from(character).into()));
        }
    }

    fn push(&mut self, is_set: bool) {
        if self.length.is_multiple_of(8) {
            self.bytes.push(0);
        }
        self.bytes[self.length / 8] |= u8::from(is_set) << (7 - self.length % 8);
        self.length += 1;
    }
}

/// What sections 1 and 3 say.
pub(super) struct Header {
    pub(super) centre: u16,
    pub(super) subcategory: u8,
    pub(super) time: DateTime<Utc>,
    /// The X and Y of each sequence in WMO's table D.
    pub(super) sequences: Vec<[u8; 2]>,
}

impl Header {
    /// `None` if it would be longer than [`MOST_BYTES`].
    pub(super) fn message(&self, values: Bits) -> Option<Vec<u8>> {
        let mut description = vec![0, 0, 1, OBSERVED_AND_NOT_COMPRESSED];
        description.extend(self.sequences.iter().flat_map(|&[x, y]| [3 << 6 | x, y]));
        let data = [&[0], &values.bytes[..]].concat();
        let sections = [self.identification(), description, data].map(|it| section(&it)).concat();
        let length = Some(8 + sections.len() + 4).filter(|&length| length <= MOST_BYTES)?;
        Some([b"BUFR", &three_bytes(length)[..], &[4], &sections, b"7777"].concat())
    }

    fn identification(&self) -> Vec<u8> {
        let (master_table, sub_centre, update, no_section_2, local) = (0, [0, 0], 0, 0, 0);
        let time = self.time;
        let mut bytes = vec![master_table];
        bytes.extend(self.centre.to_be_bytes());
        bytes.extend(sub_centre);
        bytes.extend([update, no_section_2, OCEANOGRAPHIC_DATA, self.subcategory, local]);
        bytes.extend([MASTER_TABLE_VERSION, local]);
        bytes.extend((time.year() as u16).to_be_bytes());
        let rest = [time.month(), time.day(), time.hour(), time.minute(), time.second()];
        bytes.extend(rest.map(|part| part as u8));
        bytes
    }
}

fn section(content: &[u8]) -> Vec<u8> {
    [&three_bytes(3 + content.len()), content].concat()
}

fn three_bytes(length: usize) -> [u8; 3] {
    let [.., high, middle, low] = length.to_be_bytes();
    [high, middle, low]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_does_not_fit_is_missing_and_never_another_number() {
        let pressure_pa = Element { scale: -3, reference: 0, width_bits: 17 };
        let codes = [-600.0, -400.0, 131_070e3, 131_071e3, f64::NAN].map(|it| pressure_pa.code(it));
        assert_eq!(codes, [None, Some(0), Some(131_070), None, None]);
    }

    #[test]
    fn text_keeps_its_width_whatever_it_holds() {
        let mut bits = Bits::default();
        for text in ["Ré", "long", ""] {
            bits.text(Element { scale: 0, reference: 0, width_bits: 24 }, Some(text));
        }
        assert_eq!(bits.bytes, b"R? lon\xff\xff\xff");
    }
}
