//! The three ways in which frames are written, each seen as a row of symbols.
//!
//! Text stays in symbols until a frame is found, because one lost letter shifts all later bytes.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    Binary,
    /// Two digits a byte.
    Hex,
    /// Three bytes in four letters, each 0x40 plus six bits.
    Pd15,
}

impl Encoding {
    pub(super) const ALL: [Self; 3] = [Self::Binary, Self::Hex, Self::Pd15];

    fn symbol_bits(self) -> usize {
        match self {
            Self::Binary => 8,
            Self::Hex => 4,
            Self::Pd15 => 6,
        }
    }

    /// The fewest bytes that fill whole symbols. A frame is padded to a multiple of it.
    pub(super) fn group_bytes(self) -> usize {
        if self == Self::Pd15 { 3 } else { 1 }
    }

    /// The symbol with which every frame starts.
    pub(super) fn first_symbol(self) -> u8 {
        0x7f >> (8 - self.symbol_bits())
    }

    pub(super) fn symbols_for(self, bytes: usize) -> usize {
        match self {
            Self::Binary => bytes,
            _ => (bytes * 8).div_ceil(self.symbol_bits()),
        }
    }

    pub(super) fn bytes_in(self, symbols: u64) -> u64 {
        symbols * self.symbol_bits() as u64 / 8
    }

    /// Byte number `index` of `symbols`, which must reach that far.
    #[inline]
    pub(super) fn byte(self, symbols: &[u8], index: usize) -> u8 {
        match self {
            Self::Binary => symbols[index],
            Self::Hex => symbols[2 * index] << 4 | symbols[2 * index + 1],
            Self::Pd15 => {
                let (first, used_bits) = (index * 8 / 6, index * 8 % 6);
                symbols[first] << (2 + used_bits) | symbols[first + 1] >> (4 - used_bits)
            }
        }
    }

    #[inline]
    pub(super) fn u16(self, symbols: &[u8], index: usize) -> u16 {
        u16::from_le_bytes([self.byte(symbols, index), self.byte(symbols, index + 1)])
    }

    /// The low 16 bits of the sum of these bytes.
    pub(super) fn sum(self, symbols: &[u8], bytes: std::ops::Range<usize>) -> u16 {
        let add = |sum: u16, byte: u8| sum.wrapping_add(byte.into());
        match self {
            // Kept apart so that it is vectorised.
            Self::Binary => symbols[bytes].iter().copied().fold(0, add),
            _ => bytes.map(|index| self.byte(symbols, index)).fold(0, add),
        }
    }
}

/// Takes the symbols out of the input, and leaves what a logger or a relay wrote around them.
#[derive(Debug, Clone)]
pub(super) enum Sieve {
    Binary,
    Hex(HexWords),
    Pd15 { has_begun: bool },
}

impl Sieve {
    pub(super) fn new(encoding: Encoding) -> Self {
        match encoding {
            Encoding::Binary => Self::Binary,
            Encoding::Hex => Self::Hex(HexWords::default()),
            Encoding::Pd15 => Self::Pd15 { has_begun: false },
        }
    }

    pub(super) fn push(&mut self, input: &[u8], symbols: &mut Vec<u8>) {
        match self {
            Self::Binary => symbols.extend_from_slice(input),
            Self::Hex(words) => input.iter().for_each(|&letter| words.push(letter, symbols)),
            Self::Pd15 { has_begun } => {
                let start = if *has_begun { Some(0) } else { memchr::memchr(b'_', input) };
                *has_begun = start.is_some();
                let letters = input[start.unwrap_or(input.len())..].iter();
                symbols
                    .extend(letters.filter(|&letter| letter >> 6 == 1).map(|letter| letter & 63));
            }
        }
    }

    pub(super) fn finish(&mut self, symbols: &mut Vec<u8>) {
        if let Self::Hex(words) = self {
            words.push(b'\n', symbols);
        }
    }
}

/// Tells words of data from time stamps and log messages.
#[derive(Debug, Clone, Default)]
pub(super) struct HexWords {
    word: Vec<u8>,
    /// The word has outgrown any stamp, so the rest of it is data.
    is_long: bool,
    line_has_data: bool,
}

impl HexWords {
    const LONG_WORD: usize = 64;
    /// No time stamp has so many digits in a row, or with only one other sign among them.
    const LONGEST_STAMP: usize = 19;

    fn push(&mut self, letter: u8, symbols: &mut Vec<u8>) {
        let ends_line = matches!(letter, b'\r' | b'\n');
        if ends_line || matches!(letter, b' ' | b'\t' | b',' | b';' | b']' | b'>') {
            let is_counter = !(ends_line || self.line_has_data)
                && (6..=Self::LONGEST_STAMP).contains(&self.word.len())
                && self.word.iter().all(u8::is_ascii_digit);
            if !is_counter {
                self.sift(symbols);
            }
            self.word.clear();
            self.is_long = false;
            self.line_has_data &= !ends_line;
        } else if self.is_long {
            symbols.extend(digit(&letter));
        } else {
            self.word.push(letter);
            if self.word.len() == Self::LONG_WORD {
                self.sift(symbols);
                self.word.clear();
                self.is_long = true;
            }
        }
    }

    /// One damaged letter must not cost the whole word, which may hold the ends of two frames.
    fn sift(&mut self, symbols: &mut Vec<u8>) {
        let runs = || self.word.split(|letter| !letter.is_ascii_hexdigit());
        let is_data = runs().count() <= if self.word.len() > Self::LONGEST_STAMP { 2 } else { 1 };
        let before = symbols.len();
        let data = runs().filter(|run| is_data || run.len() > Self::LONGEST_STAMP);
        symbols.extend(data.flatten().filter_map(digit));
        self.line_has_data |= symbols.len() > before;
    }
}

fn digit(letter: &u8) -> Option<u8> {
    char::from(*letter).to_digit(16).map(|value| value as u8)
}
