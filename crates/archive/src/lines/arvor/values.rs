//! Counters and settings by name, in `nv` rows. Which there are depends on the model.

use serde::{Serialize, Serializer};

use crate::columns::{Int, read_rows, require_count};
use crate::line::{Column, Fields, LINE_END, Misread};

const ROW_TAG: &str = "nv";
const ROW_WIDTH: usize = 100;
const MAX_NAME_LENGTH: usize = 64;

/// Numbers whose names end in their units. It serialises as a map.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Values(Vec<(String, f64)>);

impl Values {
    /// The value of that name.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.iter().find(|&(known, _)| known == name).map(|(_, value)| value)
    }

    /// Each name and its value, in the line's order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, f64)> {
        self.0.iter().map(|(name, value)| (name.as_str(), *value))
    }

    pub(crate) fn push(&mut self, name: impl Into<String>, value: impl Into<f64>) {
        self.0.push((name.into(), value.into()));
    }
}

impl Serialize for Values {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

/// The count of the values, which follow as `name=value`, several to a row.
pub(super) struct ValueRows;

impl Column<Values> for ValueRows {
    const ROW_TAG: Option<&'static str> = Some(ROW_TAG);

    fn write(&self, values: &Values, out: &mut String) {
        Int(2).write(&values.0.len(), out);
    }

    fn write_rows(&self, values: &Values, out: &mut String) {
        let mut rows: Vec<String> = Vec::new();
        for (name, value) in values.iter() {
            let word = format!(" {name}={value}");
            match rows.last_mut().filter(|row| row.len() + word.len() <= ROW_WIDTH) {
                Some(row) => row.push_str(&word),
                None => rows.push(format!("{ROW_TAG}{word}")),
            }
        }
        out.extend(rows.iter().flat_map(|row| [row, LINE_END]));
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<Values, Misread> {
        let stated = Int(0).read(name, fields)?;
        let values = read_rows(fields, read_row)?.concat();
        require_count(stated, values.len())?;
        Ok(Values(values))
    }
}

fn read_row(mut row: Fields<'_>) -> Result<Vec<(String, f64)>, Misread> {
    let mut values = Vec::new();
    while !row.is_done() {
        values.push(row.parse("value", read_value)?);
    }
    Ok(values)
}

/// A name becomes a column of an export, so it must be plain.
fn read_value(word: &str) -> Option<(String, f64)> {
    let (name, value) = word.split_once('=')?;
    let is_plain = name.len() <= MAX_NAME_LENGTH
        && name.starts_with(|first: char| first.is_ascii_lowercase())
        && name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'));
    let value = value.parse().ok().filter(|value: &f64| value.is_finite())?;
    is_plain.then(|| (name.to_owned(), value))
}
