//! Tests 19, 6 and 7: whether a value is possible at all.

use std::ops::RangeInclusive;

use super::{ArgoTest, Fault, Faults, Flag, usable};
use crate::variable::{PRESSURE, SALINITY, TEMPERATURE};
use crate::{Column, Place, Table, tidy};

const DOUBTFUL_PRESSURE_DBAR: f64 = -2.4;

/// A sea whose water keeps within narrower ranges.
struct Region {
    /// South, north, west and east, in degrees.
    boxes: [[f64; 4]; 5],
    temperature_degc: RangeInclusive<f64>,
    salinity_psu: RangeInclusive<f64>,
}

const RED_SEA: Region = Region {
    boxes: [
        [25.0, 30.0, 30.0, 35.0],
        [15.0, 30.0, 35.0, 40.0],
        [15.0, 20.0, 40.0, 45.0],
        [12.55, 15.0, 40.0, 43.0],
        [13.0, 15.0, 43.0, 43.5],
    ],
    temperature_degc: 21.0..=40.0,
    salinity_psu: 2.0..=41.0,
};

const MEDITERRANEAN: Region = Region {
    boxes: [
        [30.0, 40.0, -5.0, 40.0],
        [40.0, 45.0, 0.0, 25.0],
        [45.0, 50.0, 10.0, 15.0],
        [40.0, 41.0, 25.0, 30.0],
        [35.2, 36.6, -5.4, -5.0],
    ],
    temperature_degc: 10.0..=40.0,
    salinity_psu: 2.0..=40.0,
};

impl Table {
    /// Gives flags to each variable that has a range, by the global range test. An interpreter
    /// calls it before it raises flags of its own.
    pub fn assess(&mut self) {
        self.columns.iter_mut().for_each(test_global_range);
        let fails = |&row: &usize| self.columns.iter().any(|column| column.flag(row).is_suspect());
        let failed_levels = (0..self.rows()).filter(fails).count();
        self.quality.record(ArgoTest::GlobalRange, failed_levels);
    }
}

pub(super) fn test_global_range(column: &mut Column) {
    let Some(range) = &column.variable.valid_range else { return };
    let is_vertical = column.variable.is_vertical;
    let flag = |value: &Option<f64>| match *value {
        None => Flag::Missing,
        Some(value) if !range.contains(&value) => Flag::Bad,
        Some(level) if is_vertical && level <= DOUBTFUL_PRESSURE_DBAR => Flag::ProbablyBad,
        Some(_) => Flag::Good,
    };
    column.flags = column.values.iter().map(flag).collect();
}

pub(super) fn deepest(table: &Table, set_dbar: f64) -> Faults {
    usable(table, &PRESSURE).next()?;
    let limit_dbar = tidy(set_dbar + margin_dbar(set_dbar));
    let too_deep = usable(table, &PRESSURE).filter(|&(_, dbar)| dbar > limit_dbar);
    Some(
        too_deep
            .map(|(row, _)| Fault { variable: &PRESSURE, row, flag: Flag::ProbablyBad })
            .collect(),
    )
}

/// It runs from 150 % of 10 dbar to 10 % of 1000 dbar, and stays at 100 dbar from there.
fn margin_dbar(set_dbar: f64) -> f64 {
    let share = 1.5 - 1.4 * (set_dbar.clamp(10.0, 1000.0) - 10.0) / 990.0;
    share * set_dbar.min(1000.0)
}

pub(super) fn regional(table: &Table, place: Place) -> Faults {
    if table.quality.position != Flag::Good {
        return None;
    }
    let mut faults = Vec::new();
    if let Some(region) = [MEDITERRANEAN, RED_SEA].iter().find(|region| region.holds(place)) {
        for (variable, range) in
            [(&*TEMPERATURE, &region.temperature_degc), (&*SALINITY, &region.salinity_psu)]
        {
            let outside = usable(table, variable).filter(|(_, value)| !range.contains(value));
            faults.extend(outside.map(|(row, _)| Fault { variable, row, flag: Flag::Bad }));
        }
    }
    Some(faults)
}

impl Region {
    fn holds(&self, place: Place) -> bool {
        self.boxes.iter().any(|&[south, north, west, east]| {
            (south..=north).contains(&place.latitude_deg)
                && (west..=east).contains(&place.longitude_deg)
        })
    }
}
