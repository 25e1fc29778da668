//! Where a message of frames ends, when its pieces have no header to say so.

use super::Reader;
use super::encoding::Encoding;
use super::scanner::{Header, Scanner};
use crate::join::{Length, Measure};

/// Enough of a message to hold a stamp or a relay's header, and then a frame's header as text.
const OPENING_BYTES: usize = 2048;

/// The [`Measure`] of a profiler's messages.
///
/// A message starts with a frame, and ends with the first piece that leaves no frame unfinished.
/// So it may be one frame or many.
#[derive(Debug, Clone, Copy)]
pub struct Messages;

impl Measure for Messages {
    fn length(&self, prefix: &[u8]) -> Length {
        let verdicts = Encoding::ALL.map(|encoding| length_in(encoding, prefix));
        let best_first = [Length::Exactly(prefix.len()), Length::NeedsMore];
        best_first.into_iter().find(|best| verdicts.contains(best)).unwrap_or(Length::NotAStart)
    }

    fn proves_itself(&self, message: &[u8]) -> bool {
        Reader::read_all(message).tally.decoded_frames > 0
    }

    fn proves_its_pieces(&self, message: &[u8]) -> bool {
        let tally = Reader::read_all(message).tally;
        tally.decoded_frames > 0 && !tally.has_losses()
    }
}

fn length_in(encoding: Encoding, prefix: &[u8]) -> Length {
    let (opening, rest) = prefix.split_at(prefix.len().min(OPENING_BYTES));
    if !opens_as(encoding, opening) {
        return Length::NotAStart;
    }
    let mut scanner = Scanner::new(encoding);
    scanner.push(opening);
    if Header::of(encoding, scanner.waiting()) == Header::Impossible {
        return Length::NotAStart;
    }
    scanner.push(rest);
    scanner.flush();
    match Header::of(encoding, scanner.waiting()) {
        Header::Impossible => return Length::NotAStart,
        Header::Unfinished => return Length::NeedsMore,
        Header::Claims(_) => scanner.scan(false, |_, _| ()),
    }
    // Text that stops inside a word may stop inside the next frame's stamp.
    let mut last_word =
        prefix.iter().rev().take(20).take_while(|letter| !letter.is_ascii_whitespace());
    let may_end = match encoding {
        Encoding::Binary => true,
        _ if prefix.last().is_some_and(u8::is_ascii_whitespace) => true,
        Encoding::Hex => scanner.ends_on_a_frame() && last_word.all(u8::is_ascii_hexdigit),
        Encoding::Pd15 => scanner.ends_on_a_frame(),
    };
    if may_end && scanner.waiting().is_empty() {
        Length::Exactly(prefix.len())
    } else {
        Length::NeedsMore
    }
}

/// The tail of an earlier frame must not pass for a relay's header, or that frame would be lost.
fn opens_as(encoding: Encoding, opening: &[u8]) -> bool {
    let text = opening.trim_ascii_start();
    let word = text.split(u8::is_ascii_whitespace).next().unwrap_or_default();
    let is_text = || word.iter().take(64).all(|letter| (0x20..=0x7f).contains(letter));
    match encoding {
        Encoding::Binary => true,
        // A word that outlasts any stamp must be data.
        Encoding::Hex => is_text() && word.iter().skip(64).take(8).all(u8::is_ascii_hexdigit),
        Encoding::Pd15 => {
            let is_header =
                word.iter().any(u8::is_ascii_digit) && !word.iter().all(u8::is_ascii_hexdigit);
            is_text() && (word.is_empty() || word[0] == b'_' || is_header)
        }
    }
}
