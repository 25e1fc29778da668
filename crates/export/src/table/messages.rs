//! A layout's message, with a row for each record and a column for each item of a list.

use std::io::Write;

use sbdshore_decode::layout::Value;
use sbdshore_observations::DiveStream;

use super::cells::{Cell, Cells};
use super::rows::owner_cells;
use crate::messages::{self, Names};
use crate::text::{for_spreadsheet, iso};
use crate::{Error, Notes};

pub(super) fn write(
    vehicles: &mut [DiveStream],
    table: &str,
    out: &mut dyn Write,
    notes: &mut Notes,
) -> Result<(), Error> {
    let fields = messages::fields(vehicles, table, notes);
    let mut names = Names::beside(&fields);
    let mut row = Cells::default();
    row.add(names.new_name("time"));
    for field in &fields {
        match field.longest_list {
            None => row.add(field.name.as_str()),
            Some(items) => row.add_all(
                (1..=items.max(1)).map(|place| names.new_name(&format!("{}_{place}", field.name))),
            ),
        }
    }
    row.add_all(["serial", "mission"].map(|name| names.new_name(name)));
    row.write_as_row(out)?;
    for dives in vehicles {
        let owner = owner_cells(dives.deployment());
        for record in dives.records(table, 0) {
            let record = record?;
            row.add(iso(record.time()));
            for field in &fields {
                let items = record.get(&field.name).map_or(&[][..], Value::items);
                row.add_all(
                    (0..field.longest_list.unwrap_or(1).max(1)).map(|place| items.get(place)),
                );
            }
            row.append(&owner);
            row.write_as_row(out)?;
        }
    }
    Ok(())
}

impl Cell for &Value {
    fn write(self, out: &mut Vec<u8>) {
        match self {
            Value::Number(number) if (1e-6..1e16).contains(&number.abs()) => number.write(out),
            Value::Number(_) | Value::Integer(_) => self.to_string().write(out),
            Value::Text(text) => for_spreadsheet(text).write(out),
            _ => "".write(out),
        }
    }
}
