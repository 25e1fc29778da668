//! Three of Argo's real-time tests: global range, pressure order and spike.

use crate::variable::{DEPTH, SALINITY, TEMPERATURE};
use crate::{Column, Table, tidy};

const DOUBTFUL_PRESSURE_DBAR: f64 = -2.4;
/// From here down the sea is quieter, and a smaller spike is bad.
const DEEP_DBAR: f64 = 500.0;

/// The greatest spike that is good.
#[derive(Clone, Copy)]
struct SpikeLimit {
    shallow: f64,
    deep: f64,
}

const TEMPERATURE_SPIKE_DEGC: SpikeLimit = SpikeLimit { shallow: 6.0, deep: 2.0 };
const SALINITY_SPIKE_PSU: SpikeLimit = SpikeLimit { shallow: 0.9, deep: 0.3 };

/// A quality flag, with Argo's number for it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flag {
    Good = 1,
    ProbablyBad = 3,
    Bad = 4,
    Missing = 9,
}

impl Flag {
    pub fn code(self) -> u8 {
        self as u8
    }

    pub fn words(self) -> &'static str {
        match self {
            Self::Good => "good",
            Self::ProbablyBad => "probably bad",
            Self::Bad => "bad",
            Self::Missing => "missing",
        }
    }

    /// Whether a test found fault with the value.
    pub fn is_suspect(self) -> bool {
        matches!(self, Self::ProbablyBad | Self::Bad)
    }
}

impl Table {
    /// Sets the flags of a profile, which may run up or down, for each variable that has a range.
    pub fn assess(&mut self) {
        self.columns.iter_mut().for_each(test_range);
        self.columns.iter_mut().filter(|column| column.variable.is_vertical).for_each(test_order);
        let levels = self.levels().cloned();
        for (variable, limit) in
            [(&TEMPERATURE, TEMPERATURE_SPIKE_DEGC), (&SALINITY, SALINITY_SPIKE_PSU)]
        {
            if let Some(column) = self.column_mut(variable) {
                test_spikes(column, levels.as_ref(), limit);
            }
        }
        if let Some(levels) = &levels {
            self.columns.iter_mut().for_each(|column| inherit(column, &levels.flags));
        }
        let temperature_flags = self.column(&TEMPERATURE).map(|column| column.flags.clone());
        if let Some(salinity) = self.column_mut(&SALINITY) {
            inherit(salinity, &temperature_flags.unwrap_or_default());
        }
    }
}

/// A value is no better than one that it depends on.
fn inherit(column: &mut Column, flags: &[Flag]) {
    flags.iter().enumerate().for_each(|(row, &flag)| column.raise_flag(row, flag));
}

fn test_range(column: &mut Column) {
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

/// By most of its steps, so that one wild end does not turn it over.
fn runs_upwards(levels: &Column) -> bool {
    let levels = levels.values.iter().flatten();
    let step = |(from, to): (&f64, &f64)| i64::from(to > from) - i64::from(to < from);
    levels.clone().zip(levels.skip(1)).map(step).sum::<i64>() < 0
}

/// Going down, a level is bad unless it is deeper than all before it. An XBT's depth comes from
/// its time of fall and is rounded when sent, so there an equal one is no fault.
fn test_order(levels: &mut Column) {
    let may_repeat = levels.variable.name == DEPTH.name;
    let upwards = runs_upwards(levels);
    let rows = levels.values.len();
    let mut deepest = f64::NEG_INFINITY;
    for step in 0..rows {
        let row = if upwards { rows - 1 - step } else { step };
        match levels.values[row] {
            Some(level) if level < deepest || (level == deepest && !may_repeat) => {
                levels.raise_flag(row, Flag::Bad);
            }
            Some(level) => deepest = level,
            None => {}
        }
    }
}

/// Values that are out of range are no one's neighbours.
fn test_spikes(column: &mut Column, levels: Option<&Column>, limit: SpikeLimit) {
    let good_rows = (0..column.values.len()).filter(|&row| column.flag(row) == Flag::Good);
    let good: Vec<(usize, f64)> =
        good_rows.filter_map(|row| Some((row, column.value(row)?))).collect();
    for three in good.windows(3) {
        let [(_, before), (row, value), (_, after)] = *three else { continue };
        let size = (value - f64::midpoint(before, after)).abs() - ((after - before) / 2.0).abs();
        let level = levels.and_then(|levels| levels.value(row));
        let is_deep = level.is_some_and(|level| level >= DEEP_DBAR);
        if tidy(size) > if is_deep { limit.deep } else { limit.shallow } {
            column.raise_flag(row, Flag::Bad);
        }
    }
}
