//! Values that were sampled one after another, in a dive or in a Waves burst.

use sbdshore_observations::{Column, Table};
use serde::Serialize;

use super::Quantity;

const ELAPSED: &str = "elapsed_s";

#[derive(Serialize)]
pub(super) struct Series {
    #[serde(flatten)]
    pub(super) quantity: Quantity,
    /// What `steps` count.
    pub(super) along: Quantity,
    /// Rising.
    pub(super) steps: Vec<f64>,
    pub(super) values: Vec<Option<f64>>,
}

impl Series {
    /// One for each of the table's measured columns.
    pub(super) fn of_table(table: &Table) -> Vec<Self> {
        let by_row = || (1..=table.rows()).map(|row| row as f64).collect();
        let (along, steps) = match elapsed_s(table) {
            Some(seconds) => (Quantity::named(ELAPSED), seconds),
            None => (Quantity::named("sample"), by_row()),
        };
        let is_drawn = |column: &&Column| {
            column.has_values() && !column.variable.is_marker && column.variable.name != ELAPSED
        };
        let series = |column: &Column| Self {
            quantity: Quantity::of(&column.variable).in_table(&table.name),
            along: along.clone(),
            steps: steps.clone(),
            values: (0..table.rows()).map(|row| column.value(row)).collect(),
        };
        table.columns.iter().filter(is_drawn).map(series).collect()
    }
}

/// The time of each row, if every row has one and none runs backwards.
fn elapsed_s(table: &Table) -> Option<Vec<f64>> {
    let by_clock = |row: usize| {
        let since_first = (*table.times.get(row)?)? - (*table.times.first()?)?;
        Some(since_first.as_seconds_f64())
    };
    let sent = table.columns.iter().find(|column| column.variable.name == ELAPSED);
    let clocked: Option<Vec<f64>> = (0..table.rows()).map(by_clock).collect();
    let seconds = clocked.or_else(|| (0..table.rows()).map(|row| sent?.value(row)).collect())?;
    seconds.is_sorted().then_some(seconds)
}
