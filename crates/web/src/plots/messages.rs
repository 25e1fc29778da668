//! The plots of a layout's records: a trend for each number, and the latest of each list.

use sbdshore_decode::layout::{Record, Value};
use sbdshore_observations::{Dives, Error, MessageField, MessageTable};

use super::profile::Profile;
use super::sensor::Sensor;
use super::trends::{Trend, Trends};
use super::{LATEST_PROFILES, Measured, Quantity, Stamp, TREND_POINTS};

/// Each message has its share of a trend's points, but no fewer than this.
const LEAST_POINTS: usize = 100;

/// A record's single numbers, and where it belongs.
struct Row {
    table: usize,
    /// Among the records of its message, from 1.
    number: i64,
    /// Unix seconds.
    time: i64,
    /// One for each of its message's fields.
    values: Vec<Option<f64>>,
}

pub(super) fn measured(dives: &mut Dives) -> Result<Measured, Error> {
    let tables = dives.contents().messages.clone();
    let names_message = tables.len() > 1;
    let share = (TREND_POINTS / tables.len().max(1)).max(LEAST_POINTS);
    let (mut rows, mut sensors) = (Vec::new(), Vec::new());
    for (place, table) in tables.iter().enumerate() {
        let is_list = |field: &&MessageField| !field.is_text && field.longest_list.is_some();
        let mut lists: Vec<(&str, Sensor)> = (table.fields.iter().filter(is_list))
            .map(|field| (&*field.name, Sensor::new(quantity(table, field, names_message), false)))
            .collect();
        let first = table.rows.saturating_sub(share);
        for (record, row) in dives.records(&table.name, first).zip(first..) {
            let record = record?;
            let (number, time) = (row as i64 + 1, record.time().timestamp());
            let values = table.fields.iter().map(|field| record.get(&field.name)?.number());
            rows.push(Row { table: place, number, time, values: values.collect() });
            if row + LATEST_PROFILES >= table.rows {
                let stamp = Stamp { dive: number, time: Some(time) };
                lists.iter_mut().for_each(|(name, it)| it.add_latest(list(&record, name, stamp)));
            }
        }
        sensors.extend(lists.into_iter().filter_map(|(_, sensor)| sensor.finish()));
    }
    rows.sort_by_key(|row| row.time);
    let is_cut = tables.iter().any(|table| table.rows > share);
    let note = format!("The plots show the last {share} records of a message. Exports have all.");
    Ok(Measured {
        noun: "record",
        level: Quantity { unit: "item".to_owned(), ..Quantity::named("item") },
        section_step: 1.0,
        sensors,
        trends: trends(&tables, &rows),
        notes: is_cut.then_some(note).into_iter().collect(),
        ..Measured::default()
    })
}

fn quantity(table: &MessageTable, field: &MessageField, names_message: bool) -> Quantity {
    let words = field.name.replace('_', " ");
    Quantity {
        name: field.name.clone(),
        label: if names_message { format!("{}: {words}", table.name) } else { words },
        unit: field.unit.clone().unwrap_or_default(),
    }
}

fn list(record: &Record, name: &str, stamp: Stamp) -> Option<Profile> {
    let items = record.get(name)?.items();
    let levels = (1..=items.len()).map(|place| place as f64).collect();
    Some(Profile { stamp, levels, values: items.iter().map(Value::number).collect() })
}

fn trends(tables: &[MessageTable], rows: &[Row]) -> Trends {
    let mut trends = Vec::new();
    for (place, table) in tables.iter().enumerate() {
        for (column, field) in table.fields.iter().enumerate() {
            let value = |row: &Row| Some(row).filter(|row| row.table == place)?.values[column];
            let is_number = !field.is_text && field.longest_list.is_none();
            if is_number && rows.iter().any(|row| value(row).is_some()) {
                let quantity = quantity(table, field, tables.len() > 1);
                trends.push(Trend { quantity, values: rows.iter().map(value).collect() });
            }
        }
    }
    // The map shows these already.
    trends.sort_by_key(|trend| matches!(trend.quantity.name.as_str(), "latitude" | "longitude"));
    Trends {
        dives: rows.iter().map(|row| row.number).collect(),
        times: rows.iter().map(|row| row.time).collect(),
        trends,
    }
}
