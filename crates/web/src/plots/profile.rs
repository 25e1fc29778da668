//! One sensor's profile, and the column of a section that it gives.

use serde::Serialize;

use super::{Stamp, rounded};

const SECTION_CELLS: u16 = 125;

#[derive(Serialize)]
pub(super) struct Profile {
    #[serde(flatten)]
    pub(super) stamp: Stamp,
    /// Rising.
    pub(super) levels: Vec<f64>,
    pub(super) values: Vec<Option<f64>>,
}

#[derive(Serialize)]
pub(super) struct Column {
    dive: i64,
    pub(super) time: i64,
    /// NaN for no value, which JSON has as `null`. It takes a quarter of an `Option<f64>`'s memory.
    values: Vec<f32>,
}

/// The height of a section's cells, from how deep each profile goes. One with a wild pressure must
/// not squeeze all the others into the top cell.
pub(super) fn section_step(mut depths: Vec<f64>) -> f64 {
    depths.sort_by(f64::total_cmp);
    let bottom = depths.get(depths.len() * 49 / 50).map_or(1.0, |depth| depth.max(1.0));
    bottom / f64::from(SECTION_CELLS)
}

impl Profile {
    pub(super) fn has_values(&self) -> bool {
        self.values.iter().any(Option::is_some)
    }

    /// The value in the middle of each cell, from the samples on either side if both have one.
    pub(super) fn gridded(&self, step: f64) -> Option<Column> {
        let value = |cell: u16| {
            let level = (f64::from(cell) + 0.5) * step;
            let below = self.levels.partition_point(|&other| other < level);
            let above = below.checked_sub(1)?;
            let (top, bottom) = (self.levels[above], self.levels.get(below)?);
            let (upper, lower) = (self.values[above]?, self.values[below]?);
            Some(rounded(upper + (lower - upper) * (level - top) / (bottom - top)))
        };
        let cells = (0..SECTION_CELLS).map(value);
        let values: Vec<f32> = cells.map(|cell| cell.map_or(f32::NAN, |it| it as f32)).collect();
        let time = self.stamp.time.filter(|_| values.iter().any(|value| !value.is_nan()))?;
        Some(Column { dive: self.stamp.dive, time, values })
    }
}
