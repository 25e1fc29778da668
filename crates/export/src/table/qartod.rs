//! QARTOD's flags: a row for each tested value of each profile and series.

use sbdshore_observations::quality::qartod::{Flags, Settings};
use sbdshore_observations::{Dive, Table};

use super::rows::Rows;
use crate::text::iso;

pub(super) fn columns() -> impl Iterator<Item = &'static str> {
    ["table", "row", "row_time", "variable", "value"].into_iter().chain(Flags::NAMES)
}

pub(super) fn write(rows: &mut Rows<'_>, dive: &Dive, settings: &Settings) {
    let timed = dive.series.iter().filter(|table| !table.times.is_empty());
    dive.profiles.iter().chain(timed).for_each(|table| {
        rows.set_time_and_place(dive.at_of(table));
        write_table(rows, table, settings)
    })
}

fn write_table(rows: &mut Rows<'_>, table: &Table, settings: &Settings) {
    for column in table.columns.iter().filter(|column| column.has_values()) {
        let Some(thresholds) = settings.of(&column.variable) else { continue };
        for (at, flags) in thresholds.test(&column.values, &table.times).into_iter().enumerate() {
            rows.add(|row| {
                row.add(&*table.name);
                row.add(at + 1);
                row.add(table.times.get(at).copied().flatten().map(iso));
                row.add(&*column.variable.name);
                row.add(column.value(at));
                row.add_all(flags.all().map(|flag| flag.code()));
            });
        }
    }
}
