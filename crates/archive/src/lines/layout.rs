//! The lines of a device that has a layout. They name their own fields, so they are read back
//! without it.

use chrono::{DateTime, Datelike, TimeDelta, Timelike, Utc};
use sbdshore_decode::layout::{Record, Value};

use crate::columns::{Hex, ISO_TIME, Rest, Word, put};
use crate::line::{Column, Fields, LINE_END, Line, Misread};
use crate::{Position, Text};

records! {
    /// A line of a device that has a layout.
    LayoutRecord {
        /// `LAYOUT`
        Layout(LayoutDigest),
        /// `UNIT`
        Unit(Unit),
        /// `REC`
        #[serde(untagged)]
        Values(Record),
    }
}

line! {
    /// Which layout gave the lines that follow. The units before it no longer hold.
    LayoutDigest = "LAYOUT" {
        digest: u32 = Hex(8, 8),
    }
}

line! {
    /// The layout's label for the unit of one field.
    Unit = "UNIT" {
        message: Text = Word(0),
        field: Text = Word(0),
        unit: Text = Rest,
    }
}

impl Position {
    /// The fix that a layout's record gives by `latitude`, `longitude` and any `fix_age`.
    pub fn of_record(record: &Record) -> Option<Self> {
        let within = |name, most: f64| record.get(name)?.number().filter(|it| it.abs() <= most);
        let (latitude_deg, longitude_deg) =
            (within("latitude", 90.0)?, within("longitude", 180.0)?);
        let age_s = record.get("fix_age").map_or(Some(0.0), Value::number)?;
        let time = match age_s {
            0.0 => record.time(),
            _ => record.time().checked_sub_signed(TimeDelta::try_seconds(age_s.ceil() as i64)?)?,
        };
        Some(Self { time, latitude_deg, longitude_deg }).filter(|fix| !fix.is_null())
    }
}

impl Line for Record {
    fn has_tag(tag: &str) -> bool {
        tag == "REC"
    }

    fn write(&self, out: &mut String) {
        out.push_str("REC ");
        out.push_str(self.message());
        write_time(self.time(), out);
        for (name, value) in self.values() {
            out.push(' ');
            out.push_str(name);
            out.push('=');
            write_value(value, out);
        }
        out.push_str(LINE_END);
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Misread> {
        let message = fields.word("message")?;
        if !is_name(message) {
            return Err(Misread::new("message", message));
        }
        let time = ISO_TIME.read("time", fields)?;
        let mut values = Vec::new();
        while !fields.is_done() {
            let word = fields.word("value")?;
            let named = word.split_once('=').filter(|(name, _)| is_name(name));
            let value = named.and_then(|(name, value)| Some((name, read_value(value)?)));
            values.push(value.ok_or_else(|| Misread::new("value", word))?);
        }
        Ok(Self::new(message, time, values))
    }
}

fn is_name(word: &str) -> bool {
    !word.is_empty()
        && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
}

/// As [`ISO_TIME`] writes it, which would take as long as all the rest of the line.
fn write_time(time: DateTime<Utc>, out: &mut String) {
    let time = time.naive_utc();
    let Ok(year @ 0..=9999) = u32::try_from(time.year()) else {
        return ISO_TIME.write(&time.and_utc(), out);
    };
    let mut text = *b" 0000-00-00T00:00:00Z";
    let pairs = [
        year / 100,
        year % 100,
        time.month(),
        time.day(),
        time.hour(),
        time.minute(),
        time.second(),
    ];
    for (pair, place) in pairs.into_iter().zip([1, 3, 6, 9, 12, 15, 18]) {
        text[place] += (pair / 10) as u8;
        text[place + 1] += (pair % 10) as u8;
    }
    out.push_str(str::from_utf8(&text).unwrap_or_default());
}

fn write_value(value: &Value, out: &mut String) {
    match value {
        Value::Integer(whole) => match i64::try_from(*whole) {
            Ok(narrow) => out.push_str(itoa::Buffer::new().format(narrow)),
            Err(_) => put(out, format_args!("{whole}")),
        },
        Value::Number(number) => out.push_str(zmij::Buffer::new().format(*number)),
        Value::Text(text) => {
            out.push('"');
            for byte in text.bytes() {
                match byte {
                    0x21..=0x7e if !br#"\",[]"#.contains(&byte) => out.push(byte.into()),
                    _ => put(out, format_args!("\\x{byte:02x}")),
                }
            }
            out.push('"');
        }
        Value::List(items) => {
            out.push('[');
            for (place, item) in items.iter().enumerate() {
                if place > 0 {
                    out.push(',');
                }
                write_value(item, out);
            }
            out.push(']');
        }
        _ => out.push_str("NaN"),
    }
}

fn read_value(word: &str) -> Option<Value> {
    let Some(list) = word.strip_prefix('[') else { return read_single(word) };
    let items = list.strip_suffix(']')?.split_terminator(',').map(read_single);
    items.collect::<Option<_>>().map(Value::List)
}

fn read_single(word: &str) -> Option<Value> {
    if let Some(quoted) = word.strip_prefix('"') {
        let text = Text::unescape(quoted.strip_suffix('"')?.as_bytes());
        let is_printable = text.as_bytes().iter().all(|byte| (0x20..=0x7e).contains(byte));
        let text = str::from_utf8(text.as_bytes()).ok().filter(|_| is_printable)?;
        return Some(Value::Text(text.to_owned()));
    }
    if let Ok(whole) = word.parse() {
        return Some(Value::Integer(whole));
    }
    match word.parse::<f64>().ok()? {
        number if number.is_nan() => Some(Value::Missing),
        number => number.is_finite().then_some(Value::Number(number)),
    }
}
