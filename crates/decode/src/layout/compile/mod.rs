//! Checks a layout file, and turns it into steps.

mod entry;
mod field;
mod slots;
mod table;
mod time;

use crc::{CRC_32_ISO_HDLC, Crc};
use toml::de::{DeTable, DeValue};

use self::slots::Slots;
pub use self::table::LayoutError;
use self::table::{Given, Lines, Result, Table, nearest, number_of, shown};
use super::Layout;
use super::cursor::ByteOrder;
use super::plan::Message;

const MOST_NAME_BYTES: usize = 64;
const ADD_MESSAGE: &str = "start each with [[message]], and give it a `name` and `fields`";

pub(super) fn layout(text: &str) -> Result<Layout> {
    if text.len() > Layout::MAX_BYTES {
        let fault = format!("the file is over the limit of {} KiB", Layout::MAX_BYTES >> 10);
        return Err(LayoutError::new(1, fault, "use `repeat` for fields that are alike"));
    }
    let lines = Lines::of(text);
    let document = DeTable::parse(text).map_err(|error| syntax_error(&error, text, &lines))?;
    let file = Table { entries: document.get_ref(), line: 1, lines: &lines };
    file.require_known(&["byte_order", "message"])?;
    let order = byte_order(&file)?;
    let given =
        file.get("message").ok_or_else(|| file.error("there is no message", ADD_MESSAGE))?;
    let tables = given.require_tables(ADD_MESSAGE)?;
    let messages = tables.iter().map(|table| message(table, order)).collect::<Result<_>>()?;
    let digest = Crc::<u32>::new(&CRC_32_ISO_HDLC).checksum(canonical(file.entries).as_bytes());
    Ok(Layout { messages, digest })
}

fn syntax_error(error: &toml::de::Error, text: &str, lines: &Lines) -> LayoutError {
    let number = error.span().map_or(1, |span| lines.number(span));
    let line = text.lines().nth(number - 1).unwrap_or_default();
    let fault = error.message().trim().replace('\n', ", ");
    let fix = match () {
        () if line.contains(['“', '”', '‘', '’']) => "use straight quotes",
        () if line.starts_with("```") => "remove the ``` lines, which are no part of the file",
        () if line.contains('\u{a0}') => "replace the no-break space with a plain one",
        () if fault.contains("duplicate") => "give each key once",
        () => "look for a missing comma, quote or bracket here and on the line before",
    };
    LayoutError::new(number, fault, fix)
}

fn message(table: &Table<'_>, order: Option<ByteOrder>) -> Result<Message> {
    if let Some(given) = table.get("byte_order") {
        let fix = "move it above the first [[message]], or into a field or group";
        return Err(given.error("does not suit a message", fix));
    }
    table.require_known(&["name", "fields", "separator"])?;
    let lacks = |key: &str, example: &str| {
        table.error(format!("this message has no `{key}`"), format!("add {key} = {example}"))
    };
    let name = name(table.get("name").ok_or_else(|| lacks("name", "\"report\""))?, b"_-")?;
    let fields = table.get("fields").ok_or_else(|| lacks("fields", "[{ ... }, { ... }]"))?;
    let separator = table.get("separator").map_or(Ok(b','), separator)?;
    let mut slots = Slots::default();
    let steps = entry::steps(fields, entry::Scope::of_message(order, separator), &mut slots)?;
    slots.into_message(name, separator, steps)
}

fn separator(given: Given<'_>) -> Result<u8> {
    match given.require_text(";")?.as_bytes() {
        &[byte] => Ok(byte),
        _ => Err(given.error("is not one ASCII character", "write one such as \";\" or \"\\t\"")),
    }
}

/// A name of letters, digits and these `marks`.
fn name<'a>(given: Given<'a>, marks: &[u8]) -> Result<&'a str> {
    let name = given.require_text("air_temperature")?;
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || marks.contains(&byte);
    if name.is_empty() || name.len() > MOST_NAME_BYTES || !name.bytes().all(is_allowed) {
        let fix = format!("use 1 to {MOST_NAME_BYTES} of the letters a to z, digits and `_`");
        return Err(given.error(format!("is {}", shown(name)), fix));
    }
    Ok(name)
}

fn byte_order(table: &Table<'_>) -> Result<Option<ByteOrder>> {
    let order = |given: Given<'_>| match given.require_text("little")? {
        "big" => Ok(ByteOrder::Big),
        "little" => Ok(ByteOrder::Little),
        other => {
            Err(given.error(format!("is {}", shown(other)), nearest(other, &["big", "little"])))
        }
    };
    table.get("byte_order").map(order).transpose()
}

/// The text behind a layout's digest, which stores and archives keep. It must never change.
fn canonical(table: &DeTable<'_>) -> String {
    fn of_value(value: &DeValue<'_>) -> String {
        match value {
            DeValue::Table(table) => canonical(table),
            DeValue::Array(items) => {
                let items: Vec<String> =
                    items.iter().map(|item| of_value(item.get_ref())).collect();
                format!("[{}]", items.join(","))
            }
            DeValue::String(text) => format!("{}:{text}", text.len()),
            DeValue::Datetime(time) => time.to_string(),
            _ => number_of(value).unwrap_or_default().to_string(),
        }
    }
    let pairs =
        table.iter().map(|(key, value)| format!("{}={}", key.get_ref(), of_value(value.get_ref())));
    let mut pairs: Vec<String> = pairs.collect();
    pairs.sort();
    format!("{{{}}}", pairs.join(","))
}
