//! `show` for a device that has a layout: the latest record of each message.

use anyhow::{Context, Result};
use sbdshore_archive::Position;
use sbdshore_decode::layout::{Record, Value};
use sbdshore_gateway::printable;
use sbdshore_observations::{DiveStream, MessageTable};
use sbdshore_station::config::Vehicle;
use sbdshore_station::format::{degrees_and_minutes, stamp};
use serde_json::json;

use crate::commands::count;

const ITEMS_SHOWN: usize = 6;

pub(super) fn show(vehicle: &Vehicle, dives: &mut DiveStream, as_json: bool) -> Result<()> {
    let mut latest = Vec::new();
    for table in dives.summary().messages.clone() {
        let record = dives.records(&table.name, table.rows - 1).next();
        latest.push((record.context("a message has no record")??, table));
    }
    if as_json {
        let records: Vec<&Record> = latest.iter().map(|(record, _)| record).collect();
        let (serial, mission) = (vehicle.serial(), vehicle.mission_key());
        let records = serde_json::to_value(records)?;
        say!("{:#}", json!({ "serial": serial, "mission": mission, "records": records }));
        return Ok(());
    }
    say!("{:04} on {}", vehicle.serial(), vehicle.mission_key());
    latest.iter().try_for_each(|(record, table)| show_record(record, table))
}

fn show_record(record: &Record, table: &MessageTable) -> Result<()> {
    let among = count(table.rows, "record");
    say!("\n{} at {}, the latest of {among}", record.message(), stamp(record.time()));
    if let Some(fix) = Position::of_record(record) {
        say!("{:>27} {} at {}", "fix", degrees_and_minutes(&fix), stamp(fix.time));
    }
    for (name, value) in record.values() {
        let field = table.fields.iter().find(|field| field.name == name);
        let unit = printable(field.and_then(|field| field.unit.as_deref()).unwrap_or_default());
        let shown = match value {
            Value::Missing => "missing".to_owned(),
            Value::List(items) if items.len() > ITEMS_SHOWN => {
                let first = Value::List(items[..ITEMS_SHOWN].to_vec());
                format!("{first} and {} more {unit}", items.len() - ITEMS_SHOWN)
            }
            _ => format!("{value} {unit}"),
        };
        say!("{name:>27} {}", shown.trim_end());
    }
    Ok(())
}
