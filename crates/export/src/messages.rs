//! What the tables and files of a layout's messages share.

use std::collections::HashSet;

use sbdshore_observations::{DiveStream, MessageField, MessageTable};

use crate::Notes;

pub(crate) fn tables(vehicles: &[DiveStream]) -> impl Iterator<Item = &MessageTable> {
    vehicles.iter().flat_map(|dives| &dives.summary().messages)
}

pub(crate) fn is_message(vehicles: &[DiveStream], table: &str) -> bool {
    tables(vehicles).any(|it| it.name == table)
}

/// The message with the most records, which is exported if none is asked for.
pub(crate) fn main_table(vehicles: &[DiveStream]) -> Option<&str> {
    let most_rows = tables(vehicles).map(|table| table.rows).max()?;
    tables(vehicles).find(|table| table.rows == most_rows).map(|table| table.name.as_str())
}

/// Tells of the other messages, since a file of one may be taken for all the data.
pub(crate) fn note_others(vehicles: &[DiveStream], table: &str, notes: &mut Notes) {
    let mut others: Vec<&str> =
        tables(vehicles).map(|it| it.name.as_str()).filter(|name| *name != table).collect();
    others.sort_unstable();
    others.dedup();
    if !others.is_empty() {
        notes
            .push(format!("this is the message {table}; --table also takes {}", others.join(", ")));
    }
}

/// The fields that any of the vehicles has in a message.
pub(crate) fn fields(vehicles: &[DiveStream], table: &str, notes: &mut Notes) -> Vec<MessageField> {
    let mut fields: Vec<MessageField> = Vec::new();
    let mut disputed = Vec::new();
    for field in tables(vehicles).filter(|it| it.name == table).flat_map(|it| &it.fields) {
        let Some(known) = fields.iter_mut().find(|known| known.name == field.name) else {
            fields.push(field.clone());
            continue;
        };
        known.widen(field);
        if known.unit != field.unit && !disputed.contains(&field.name) {
            known.unit = None;
            disputed.push(field.name.clone());
        }
    }
    notes.extend(disputed.iter().map(|name| format!("the vehicles differ in the unit of {name}")));
    fields
}

/// Makes up names for a file's own columns that no field has.
pub(crate) struct Names(HashSet<String>);

impl Names {
    pub(crate) fn beside(fields: &[MessageField]) -> Self {
        Self(fields.iter().map(|field| field.name.clone()).collect())
    }

    /// `name`, with as many `_` after it as make it new.
    pub(crate) fn new_name(&mut self, name: &str) -> String {
        let mut name = name.to_owned();
        while self.0.contains(&name) {
            name.push('_');
        }
        self.0.insert(name.clone());
        name
    }
}
