//! A payload beside its values, for whoever is writing a layout.

use std::ops::Range;

use super::cursor::{ByteOrder, Cursor, Place};
use super::misfit::Stop;
use super::plan::{Action, Field, Message};
use super::run::{Run, Traced, order_of};
use super::{Layout, Value, column};

const BYTES_SHOWN: usize = 8;
const UNREAD_BYTES_SHOWN: usize = 32;

impl Layout {
    /// Lines for people, whose wording may change: each field's bytes or bits beside its value,
    /// and where each message that was tried stopped fitting.
    pub fn explain(&self, payload: &[u8]) -> String {
        let mut stops = Vec::new();
        let mut fitting = None;
        for message in self.messages.iter() {
            match Run::new(message, payload).fit() {
                Err(stop) => stops.push((message, stop)),
                Ok(()) => {
                    fitting = Some(message);
                    break;
                }
            }
        }
        let mut lines: Vec<String> = stops.iter().map(|(_, stop)| stop_line(stop)).collect();
        let furthest = stops.iter().rev().max_by_key(|(_, stop)| stop.bit);
        if let Some(message) = fitting {
            lines.push(format!("`{}` fits:", message.name));
            lines.extend(rows(message, payload));
        } else if let Some((message, stop)) = furthest {
            lines.push(format!("No message fits. `{}` read furthest:", message.name));
            lines.extend(rows(message, payload));
            let unread = hex(&payload[(stop.bit / 8) as usize..], UNREAD_BYTES_SHOWN);
            lines.push(row(&place(stop.bit), &unread, "", "").trim_end().to_owned());
            lines.push(format!("{:8}^ stopped here: {} {}", "", stop.field, stop.reason));
        }
        lines.join("\n") + "\n"
    }
}

fn stop_line(Stop { message, field, bit, reason }: &Stop<'_>) -> String {
    format!("`{message}` does not fit: {field} at byte {} {reason}", bit / 8)
}

fn rows(message: &Message, payload: &[u8]) -> Vec<String> {
    let mut run = Run::new(message, payload);
    run.trace = Some(Vec::new());
    // The caller knows the outcome already.
    let _ = run.fit();
    let rows = run.trace.iter().flatten().map(|traced| {
        let bytes = bytes_or_bits(payload, &traced.bits, order_of(traced.step));
        row(&place(traced.bits.start), &bytes, &traced.step.label, &value(message, traced, payload))
    });
    std::iter::once(row("byte", "bytes or bits", "field", "value")).chain(rows).collect()
}

fn row(place: &str, bytes: &str, field: &str, value: &str) -> String {
    format!("{place:>6}  {bytes:<27} {field:<24} {value}").trim_end().to_owned()
}

/// Such as `12`, or `12.3` for three bits into that byte.
fn place(bit: u64) -> String {
    if bit.is_multiple_of(8) { (bit / 8).to_string() } else { format!("{}.{}", bit / 8, bit % 8) }
}

fn hex(bytes: &[u8], most: usize) -> String {
    let shown: Vec<String> = bytes.iter().take(most).map(|byte| format!("{byte:02x}")).collect();
    shown.join(" ") + if bytes.len() > most { " ..." } else { "" }
}

fn whole_bytes<'p>(payload: &'p [u8], bits: &Range<u64>) -> &'p [u8] {
    &payload[(bits.start / 8) as usize..(bits.end / 8) as usize]
}

fn bytes_or_bits(payload: &[u8], bits: &Range<u64>, order: Option<ByteOrder>) -> String {
    let is_whole = bits.start.is_multiple_of(8) && bits.end.is_multiple_of(8);
    let Some(order) = order.filter(|_| !is_whole) else {
        return hex(whole_bytes(payload, bits), BYTES_SHOWN);
    };
    let mut cursor = Cursor::new(payload);
    cursor.place = Place { bit: bits.start, order: Some(order) };
    let count = (bits.end - bits.start) as usize;
    format!("0b{:0count$b}", cursor.bits(count as u32, order).unwrap_or_default())
}

fn value(
    message: &Message,
    Traced { step, bits, raw, value }: &Traced<'_>,
    payload: &[u8],
) -> String {
    let slot = match step.action {
        Action::Read(Field { slot, .. }) => slot,
        Action::Check(_) => return "right".to_owned(),
        Action::Literal(_) | Action::Time(_) => {
            return format!("\"{}\"", column::printable(whole_bytes(payload, bits)));
        }
        _ => return String::new(),
    };
    let unit = slot.and_then(|slot| message.slots[slot].unit.as_ref());
    let shown = match (value, unit) {
        (Value::Missing, _) => "missing".to_owned(),
        (_, Some(unit)) => format!("{value} {unit}"),
        (_, None) => value.to_string(),
    };
    if raw == value { shown } else { format!("{shown} (raw {raw})") }
}
