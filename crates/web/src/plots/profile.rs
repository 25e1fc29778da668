//! One sensor's profile, and the column of a section that it gives.

use serde::Serialize;

use super::rounded;

const SECTION_CELLS: u16 = 125;

#[derive(Serialize)]
pub(super) struct Profile {
    pub(super) dive: i64,
    pub(super) time: Option<i64>,
    /// Rising.
    pub(super) levels: Vec<f64>,
    pub(super) values: Vec<Option<f64>>,
}

#[derive(Serialize)]
pub(super) struct Column {
    dive: i64,
    time: i64,
    values: Vec<Option<f64>>,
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
        let values: Vec<_> = (0..SECTION_CELLS).map(value).collect();
        let time = self.time.filter(|_| values.iter().any(Option::is_some))?;
        Some(Column { dive: self.dive, time, values })
    }
}
