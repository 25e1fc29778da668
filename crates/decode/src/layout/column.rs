//! The values of the text types.

use super::Value;

/// Without the spaces and NULs around it.
pub(super) fn trimmed(mut bytes: &[u8]) -> &[u8] {
    while let [b' ' | 0, rest @ ..] | [rest @ .., b' ' | 0] = bytes {
        bytes = rest;
    }
    bytes
}

pub(super) fn printable(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for &byte in bytes {
        match byte {
            0x20..=0x7e => text.push(byte.into()),
            _ => text += &format!("\\x{byte:02x}"),
        }
    }
    text
}

pub(super) fn text(bytes: &[u8]) -> Value {
    match trimmed(bytes) {
        [] => Value::Missing,
        text => Value::Text(printable(text)),
    }
}

/// `None` if it is unreadable.
pub(super) fn number(bytes: &[u8]) -> Option<Value> {
    let text = str::from_utf8(trimmed(bytes)).ok()?;
    if text.is_empty() {
        return Some(Value::Missing);
    }
    match text.parse::<i128>() {
        Ok(whole) if whole.unsigned_abs() <= u64::MAX.into() => Some(Value::Integer(whole)),
        _ => text.parse().ok().map(Value::of_float),
    }
}

/// Degrees, from degrees and minutes such as `00511.4010`. `None` if a column is unreadable.
pub(super) fn nmea(angle: &[u8], hemisphere: &[u8]) -> Option<Value> {
    let angle = number(angle)?.number();
    let sign = match trimmed(hemisphere) {
        [] => return Some(Value::Missing),
        b"N" | b"E" | b"n" | b"e" => 1.0,
        b"S" | b"W" | b"s" | b"w" => -1.0,
        _ => return None,
    };
    match angle {
        Some(..0.0) => None,
        // Receivers with no fix send such as 9999.9999, which is no angle.
        Some(angle) if angle % 100.0 < 60.0 => {
            let degrees = (angle / 100.0).floor() + angle % 100.0 / 60.0;
            Some(Value::of_float(sign * degrees))
        }
        _ => Some(Value::Missing),
    }
}
