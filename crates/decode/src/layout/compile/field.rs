//! An entry that has a type.

use std::ops::RangeInclusive;

use super::entry::Scope;
use super::slots::Slots;
use super::table::{Given, LayoutError, Result, Table, shown};
use super::{name, time};
use crate::layout::Value;
use crate::layout::plan::{Action, Binary, Field, Step, Type};
use crate::layout::scaling::Scaling;

const MOST_UNIT_BYTES: usize = 64;
const TYPES: &str =
    "write `u1` to `u64`, `i1` to `i64`, `f16`, `f32`, `f64`, `gfp2`, `text`, `number` or `nmea`";

pub(super) fn step(
    table: &Table<'_>,
    given: Given<'_>,
    scope: Scope,
    slots: &mut Slots,
) -> Result<Step> {
    let type_name = given.require_text("u8")?;
    let field_type = field_type(table, given, scope)?;
    table.require_suited(&format!("the type `{type_name}`"), &keys_of(field_type))?;
    let name = table.get("name").map(|given| name(given, b"_")).transpose()?;
    let scale_slot = match table.get("scale").and_then(|given| Some((given, given.text()?))) {
        Some((given, other)) => Some(slots.earlier_number(given, other, scope)?.0),
        None => None,
    };
    let unit = table.get("unit").map(unit).transpose()?;
    let slot = name.map(|name| slots.add(name, field_type, scope, table.line)).transpose()?;
    if let Some(slot) = slot {
        slots.set_unit(slot, unit.filter(|unit| !unit.is_empty()));
    }
    match (table.get("epoch"), slot.filter(|_| name == Some("time"))) {
        (Some(given), Some(slot)) => slots.set_epoch(slot, time::epoch_s(given)?),
        (Some(given), None) => {
            return Err(
                given.error("suits only the field `time`", "remove it, or name the field so")
            );
        }
        (None, _) => {}
    }
    let field = Field {
        field_type,
        slot,
        equals: table.get("equals").map(|given| raw_integer(given, field_type)).transpose()?,
        missing: table.get("missing").map_or(Ok(Vec::new()), |given| missing(given, field_type))?,
        scale_slot,
        scaling: scaling(table, scale_slot.is_some())?,
    };
    let label = name.map_or_else(|| format!("({type_name})"), str::to_owned);
    Ok(Step { label, action: Action::Read(field) })
}

fn field_type(table: &Table<'_>, given: Given<'_>, scope: Scope) -> Result<Type> {
    let name = given.require_text("u8")?;
    let bytes =
        || table.get("bytes").map(|given| given.require_size("a number from 1")).transpose();
    match name {
        "text" => Ok(Type::Text(bytes()?)),
        "number" => Ok(Type::Number(bytes()?)),
        "nmea" => Ok(Type::Nmea),
        _ => {
            let unknown = || {
                let fix = meant_type(name).map(|meant| format!("did you mean `{meant}`?"));
                let fault = format!("unknown type {}", shown(name));
                LayoutError::new(given.line, fault, fix.unwrap_or_else(|| TYPES.to_owned()))
            };
            let binary = binary(name).ok_or_else(unknown)?;
            Ok(Type::Binary(binary, scope.require_order(table, name)?))
        }
    }
}

fn binary(name: &str) -> Option<Binary> {
    let bits = |digits: &str| {
        digits
            .parse()
            .ok()
            .filter(|bits| (1..=64).contains(bits) && !digits.starts_with(['+', '0']))
    };
    match name {
        "f16" => Some(Binary::F16),
        "f32" => Some(Binary::F32),
        "f64" => Some(Binary::F64),
        "gfp2" => Some(Binary::Gfp2),
        _ => match name.split_at_checked(1)? {
            ("u", digits) => bits(digits).map(Binary::Unsigned),
            ("i", digits) => bits(digits).map(Binary::Signed),
            _ => None,
        },
    }
}

/// Our name for a type of C or NumPy.
fn meant_type(name: &str) -> Option<String> {
    let name = name.trim().to_lowercase();
    let meant = match name.as_str() {
        "float" => "f32".to_owned(),
        "double" => "f64".to_owned(),
        "byte" | "bool" => "u8".to_owned(),
        "char" | "string" | "str" | "ascii" | "text" => return Some("text".to_owned()),
        "number" | "nmea" => return Some(name),
        _ => name
            .trim_end_matches("_t")
            .replace("uint", "u")
            .replace("int", "i")
            .replace("float", "f"),
    };
    binary(&meant).map(|_| meant)
}

fn keys_of(field_type: Type) -> Vec<&'static str> {
    let numeric: &[&str] = match field_type {
        Type::Text(_) => &[],
        _ => &["scale", "divide", "offset", "missing", "epoch"],
    };
    let own: &[&str] = match field_type {
        Type::Binary(Binary::Unsigned(_) | Binary::Signed(_), _) => &["equals", "byte_order"],
        Type::Binary(..) => &["byte_order"],
        Type::Text(_) => &["bytes"],
        Type::Number(_) => &["equals", "bytes"],
        Type::Nmea => &[],
    };
    [&["name", "type", "unit", "repeat"], numeric, own].concat()
}

fn unit(given: Given<'_>) -> Result<String> {
    let unit = given.require_text("degC")?.trim();
    if unit.len() > MOST_UNIT_BYTES || unit.contains(char::is_control) {
        return Err(given.error("is not a short label", "write one such as \"m/s\""));
    }
    Ok(unit.to_owned())
}

fn scaling(table: &Table<'_>, has_named_scale: bool) -> Result<Option<Scaling>> {
    let number = |key, default| table.get(key).map_or(Ok(default), |given| given.require_number());
    let scale = if has_named_scale { 1.0 } else { number("scale", 1.0)? };
    let divide = number("divide", 1.0)?;
    if let Some(given) = table.get("divide").filter(|_| divide == 0.0) {
        return Err(given.error("is 0", "write what the device multiplied by, or remove it"));
    }
    Ok(Scaling::new(scale, divide, number("offset", 0.0)?))
}

/// `None` for a type that is not a binary integer.
fn range_of(field_type: Type) -> Option<RangeInclusive<i128>> {
    match field_type {
        Type::Binary(Binary::Unsigned(bits), _) => Some(0..=(1 << bits) - 1),
        Type::Binary(Binary::Signed(bits), _) => Some(-(1 << (bits - 1))..=(1 << (bits - 1)) - 1),
        _ => None,
    }
}

fn raw_integer(given: Given<'_>, field_type: Type) -> Result<i128> {
    let whole = match given.number() {
        Some(Value::Integer(whole)) => whole,
        Some(Value::Number(number)) if number.fract() == 0.0 => number as i128,
        _ if given.key == "equals" && given.text().is_some() => {
            let fix = "write a number; for text, use an entry with `equals` alone";
            return Err(given.error("is text beside a `type`", fix));
        }
        _ => return Err(given.error("is not an integer", "write the raw one, before any scaling")),
    };
    match range_of(field_type) {
        Some(range) if !range.contains(&whole) => Err(given.error(
            format!("is {whole}, which this type cannot hold"),
            format!("write a raw value from {} to {}", range.start(), range.end()),
        )),
        _ => Ok(whole),
    }
}

/// Each as the field would hold it: -999.9 in an `f32` is the nearest such float.
fn missing(given: Given<'_>, field_type: Type) -> Result<Vec<Value>> {
    let items = given.items("write the raw numbers that mean no value, or remove it")?;
    let value = |item: Given<'_>| match field_type {
        _ if range_of(field_type).is_some() => raw_integer(item, field_type).map(Value::Integer),
        Type::Binary(Binary::F32, _) => Ok(Value::Number((item.require_number()? as f32).into())),
        Type::Binary(Binary::F16, _) => Ok(Value::Number(nearest_f16(item.require_number()?))),
        _ => item.require_number().map(Value::Number),
    };
    items.unwrap_or_else(|| vec![given]).into_iter().map(value).collect()
}

fn nearest_f16(number: f64) -> f64 {
    let spacing = (number.abs().log2().floor().max(-14.0) - 10.0).exp2();
    (number / spacing).round_ties_even() * spacing
}
