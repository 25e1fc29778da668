//! Apple Mail's `.emlx` file: a line with the email's length, the email, and a property list.

use std::ops::Range;

/// Where the email lies, if the file that starts with `head` is one.
pub(crate) fn email_span(head: &[u8], is_email: fn(&[u8]) -> bool) -> Option<Range<u64>> {
    let (first_line, rest) = head.split_at(memchr::memchr(b'\n', head)? + 1);
    let length: u64 = str::from_utf8(first_line).ok()?.trim().parse().ok()?;
    let start = first_line.len() as u64;
    is_email(rest).then_some(start..start.checked_add(length)?)
}
