//! `time_format` and `epoch`.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime};
use toml::de::DeValue;

use super::entry::Scope;
use super::slots::Slots;
use super::table::{Given, Result, shown};
use crate::layout::clock::{Item, TimeFormat};
use crate::layout::plan::Type;

const CODES: &str = "use %Y, %y, %m, %d, %H, %M and %S";

pub(super) fn format(given: Given<'_>, scope: Scope, slots: &mut Slots) -> Result<TimeFormat> {
    let text = given.require_text("%Y%m%d%H%M%S")?.trim_matches(' ');
    if text.bytes().any(|byte| [scope.separator, b'\r', b'\n', 0].contains(&byte)) {
        let fix = "write a `time_format` entry for each column";
        return Err(given.error("holds the separator or a line end, so it spans columns", fix));
    }
    let first_slot = slots.len();
    let mut items = Vec::new();
    let mut rest = text;
    while let Some((literal, coded)) = rest.split_once('%') {
        items.extend(literal.bytes().map(Item::Byte));
        let (code, after) = coded.split_at(coded.chars().next().map_or(0, char::len_utf8));
        rest = after;
        let (part, count, added) = match code {
            "%" => {
                items.push(Item::Byte(b'%'));
                continue;
            }
            "Y" => ("year", 4, 0),
            "y" => ("year", 2, 2000),
            "m" => ("month", 2, 0),
            "d" => ("day", 2, 0),
            "H" => ("hour", 2, 0),
            "M" => ("minute", 2, 0),
            "S" => ("second", 2, 0),
            _ => return Err(given.error(format!("has {}", shown(&format!("%{code}"))), CODES)),
        };
        let slot = slots.add(part, Type::Number(None), scope, given.line)?;
        items.push(Item::Digits { count, added, slot });
        items.extend((code == "S" && !rest.starts_with('.')).then_some(Item::Fraction));
    }
    if slots.len() == first_slot {
        return Err(given.error("holds no part of a time", CODES));
    }
    items.extend(rest.bytes().map(Item::Byte));
    Ok(TimeFormat(items))
}

/// In seconds since 1970.
pub(super) fn epoch_s(given: Given<'_>) -> Result<i64> {
    let text = match given.value {
        DeValue::Datetime(time) => time.to_string(),
        _ => given.text().unwrap_or_default().to_owned(),
    };
    let of_date = text.parse::<NaiveDate>().map(|date| date.and_time(NaiveTime::MIN));
    let time = of_date
        .or_else(|_| text.parse::<NaiveDateTime>())
        .or_else(|_| DateTime::parse_from_rfc3339(&text).map(|time| time.naive_utc()));
    let time =
        time.map_err(|_| given.error("is not a date", "write one such as epoch = 2000-01-01"))?;
    Ok(time.and_utc().timestamp())
}
