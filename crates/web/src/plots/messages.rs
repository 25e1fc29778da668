//! The plots of a layout's records: a trend for each number, and the latest of each list.

use sbdshore_decode::layout::{Record, Value};
use sbdshore_observations::{Dives, Error, MessageField, MessageTable};

use super::profile::Profile;
use super::{LATEST_PROFILES, Measured, Quantity, Sensor, TREND_POINTS, Trend, last};

/// Each message has its share of a trend's points, but no fewer than this.
const LEAST_POINTS: usize = 100;

/// A record, and where it belongs.
struct Row {
    table: usize,
    /// Among the records of its message, from 1.
    number: i64,
    record: Record,
}

pub(super) fn measured(dives: &mut Dives) -> Result<Measured, Error> {
    let tables = dives.contents().messages.clone();
    let share = (TREND_POINTS / tables.len().max(1)).max(LEAST_POINTS);
    let mut rows = Vec::new();
    for (place, table) in tables.iter().enumerate() {
        let first = table.rows.saturating_sub(share);
        for (record, number) in dives.records(&table.name, first).zip(first as i64 + 1..) {
            rows.push(Row { table: place, number, record: record? });
        }
    }
    rows.sort_by_key(|row| row.record.time());
    let (mut trends, mut sensors) = (Vec::new(), Vec::new());
    for (place, table) in tables.iter().enumerate() {
        for field in table.fields.iter().filter(|field| !field.is_text) {
            let quantity = quantity(table, field, tables.len() > 1);
            match field.longest_list {
                None => trends.push(trend(quantity, &rows, place, &field.name)),
                Some(_) => sensors.extend(lists(quantity, &rows, place, &field.name)),
            }
        }
    }
    trends.retain(|trend| trend.values.iter().any(Option::is_some));
    // The map shows these already.
    trends.sort_by_key(|trend| matches!(trend.quantity.name.as_str(), "latitude" | "longitude"));
    let is_cut = tables.iter().any(|table| table.rows > share);
    let note = format!("The plots show the last {share} records of a message. Exports have all.");
    Ok(Measured {
        noun: "record",
        level: Quantity { unit: "item".to_owned(), ..Quantity::named("item") },
        section_step: 1.0,
        depths: None,
        sensors,
        dives: rows.iter().map(|row| row.number).collect(),
        times: rows.iter().map(|row| row.record.time().timestamp()).collect(),
        trends,
        notes: is_cut.then_some(note).into_iter().collect(),
        sampled: false,
    })
}

fn quantity(table: &MessageTable, field: &MessageField, names_message: bool) -> Quantity {
    let words = field.name.replace('_', " ");
    Quantity {
        has_section: true,
        name: field.name.clone(),
        label: if names_message { format!("{}: {words}", table.name) } else { words },
        unit: field.unit.clone().unwrap_or_default(),
    }
}

fn trend(quantity: Quantity, rows: &[Row], table: usize, name: &str) -> Trend {
    let value = |row: &Row| Some(row).filter(|row| row.table == table)?.record.get(name)?.number();
    Trend { quantity, values: rows.iter().map(value).collect() }
}

fn lists(quantity: Quantity, rows: &[Row], table: usize, name: &str) -> Option<Sensor> {
    let has_list = |row: &&Row| row.table == table && row.record.get(name).is_some();
    let own: Vec<&Row> = rows.iter().filter(has_list).collect();
    let latest = last(LATEST_PROFILES, &own).iter().map(|row| {
        let items = row.record.get(name).map_or(&[][..], Value::items);
        Profile {
            dive: row.number,
            time: Some(row.record.time().timestamp()),
            levels: (1..=items.len()).map(|place| place as f64).collect(),
            values: items.iter().map(Value::number).collect(),
        }
    });
    Sensor::of(quantity, latest, std::iter::empty(), 1.0)
}
