//! The forms that a field can take. Each matches a C `printf` conversion: a value too wide for
//! its column widens it, and the space before it stays.

mod numbers;
mod rows;
mod text;
mod time;
mod wrappers;

use std::fmt::{Arguments, Write};

pub(crate) use self::numbers::{Dec, Exact, Flag, Hex, Int, SignedDec, ZeroInt, as_printed};
pub(crate) use self::rows::{ROW_COUNT, Rows, read_rows, require_count};
pub(crate) use self::text::{Bytes, Choice, Rest, Word};
pub(crate) use self::time::{CLOCK, ISO_TIME, Time};
pub(crate) use self::wrappers::{Indent, Labelled, OrNan, Trailing};

pub(crate) fn put(out: &mut String, text: Arguments<'_>) {
    // Writing to a String fails only if a Display does, and none here can.
    let _ = out.write_fmt(text);
}
