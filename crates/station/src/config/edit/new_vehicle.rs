//! A vehicle's keys as they are typed on the command line or in a list.

use std::path::Path;

use sbdshore_gateway::printable;
use toml_edit::{DocumentMut, Item, Table, TableLike, Value};

use crate::config::mission::VehicleTable;
use crate::config::source::Source;
use crate::error::{Error, Result};

/// Their digits are names, and no numbers.
const QUOTED_KEYS: [&str; 3] = ["imei", "firmware", "sensor"];

#[derive(Debug, Clone)]
pub struct NewVehicle {
    pub(super) serial: u32,
    /// Dotted keys of a `[[vehicle]]` table, and their values as text.
    keys: Vec<(String, String)>,
    /// Lines for above its table.
    pub(super) comments: Vec<String>,
}

impl NewVehicle {
    pub fn new(serial: u32) -> Self {
        Self { serial, keys: Vec::new(), comments: Vec::new() }
    }

    pub fn set(&mut self, key: &str, text: &str) {
        self.remove(key);
        self.keys.push((key.to_owned(), text.to_owned()));
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.keys.iter().find(|(own, _)| own == key).map(|(_, text)| text.as_str())
    }

    pub(super) fn remove(&mut self, key: &str) -> Option<String> {
        let place = self.keys.iter().position(|(own, _)| own == key)?;
        Some(self.keys.remove(place).1)
    }

    pub(super) fn write_into(&self, table: &mut Table) -> Result<()> {
        set(table, "serial", &self.serial.to_string())?;
        for (key, text) in &self.keys {
            if key == "serial" {
                return Err(Error::Refused("`serial` cannot be set as a further key".to_owned()));
            }
            set(table, key, text)?;
        }
        let comments = self.comments.iter().map(|comment| format!("# {}\n", printable(comment)));
        table.decor_mut().set_prefix(comments.collect::<String>());
        Ok(())
    }
}

/// Why a `[[vehicle]]` table cannot have this key with this value.
pub(super) fn fault_in(key: &str, text: &str) -> Option<String> {
    let check = || {
        let mut document = DocumentMut::new();
        for (key, text) in [("serial", "0"), ("platform", "raw"), (key, text)] {
            set(document.as_table_mut(), key, text).map_err(|error| error.to_string())?;
        }
        let source = Source::of(Path::new(""), document.to_string().into_bytes());
        source.and_then(|it| it.parse::<VehicleTable>()).map_err(|error| error.message().to_owned())
    };
    check().err()
}

/// Sets a dotted key. A value that is there already keeps its comment.
pub(super) fn set(table: &mut dyn TableLike, key: &str, text: &str) -> Result<()> {
    if let Some((outer, rest)) = key.split_once('.') {
        if !table.contains_key(outer) {
            let mut inner = Table::new();
            inner.set_dotted(true);
            table.insert(outer, Item::Table(inner));
        }
        let inner = table.get_mut(outer).and_then(Item::as_table_like_mut);
        let fault = || Error::Refused(format!("`{}` has no keys of its own", printable(outer)));
        return set(inner.ok_or_else(fault)?, rest, text);
    }
    let mut value = typed(key, text);
    match table.get_mut(key).and_then(Item::as_value_mut) {
        Some(old) => {
            *value.decor_mut() = old.decor().clone();
            *old = value;
        }
        None => drop(table.insert(key, Item::Value(value))),
    }
    Ok(())
}

/// Numbers, dates and flags go without quotes.
fn typed(key: &str, text: &str) -> Value {
    match text.parse() {
        Ok(
            value @ (Value::Integer(_) | Value::Float(_) | Value::Boolean(_) | Value::Datetime(_)),
        ) if !QUOTED_KEYS.contains(&key) => value,
        _ => text.into(),
    }
}
