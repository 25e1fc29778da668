//! What a value is, so that one table, file or plot serves every platform.

mod standard;
mod unit;

use std::borrow::Cow;
use std::ops::RangeInclusive;

pub use standard::{
    CONDUCTIVITY, CONSERVATIVE_TEMPERATURE, DENSITY, DEPTH, DERIVED, OPTICAL, PRESSURE, PUMPED,
    SALINITY, SIGMA0, TEMPERATURE, is_standard, rank,
};
pub use unit::Unit;

/// The range of a variable that has flags, but no limits of its own.
pub const ANY_VALUE: RangeInclusive<f64> = f64::NEG_INFINITY..=f64::INFINITY;

/// A quantity. Start from [`Variable::named`], and set what else is known of it.
#[derive(Debug, Clone, PartialEq)]
pub struct Variable {
    /// It ends in the unit, as in `battery_v`, and is the name of the CSV column.
    pub name: Cow<'static, str>,
    /// The name without its unit, as in netCDF files.
    pub stem: Cow<'static, str>,
    pub unit: Unit,
    /// From CF's table, if that has one.
    pub standard_name: Option<Cow<'static, str>>,
    /// For netCDF files, where the standard name or the label says too little.
    pub description: Option<Cow<'static, str>>,
    /// For a narrow column of text, in place of the name.
    pub heading: Option<Cow<'static, str>>,
    /// How many a person is shown. Files have every digit.
    pub decimals: Option<usize>,
    /// In a profile, a variable that has a range has quality flags too.
    pub valid_range: Option<RangeInclusive<f64>>,
    /// Whether it says how deep a level is.
    pub is_vertical: bool,
    /// Whether it only supports the other values of its row, as a pump's state or one pixel of a
    /// spectrum does, and so is not plotted.
    pub is_marker: bool,
    /// Whether it is calculated on shore from the other values of its row.
    pub is_derived: bool,
    /// Whether it is a sensor's own reading, which needs a calibration that the archive lacks.
    pub is_uncalibrated: bool,
}

impl Variable {
    /// A variable whose unit follows from the ending of its name.
    pub fn named(name: impl Into<Cow<'static, str>>) -> Self {
        let name = name.into();
        let (stem_length, unit) = Unit::ending(&name);
        let stem = match &name {
            Cow::Borrowed(name) => Cow::Borrowed(&name[..stem_length]),
            Cow::Owned(name) => Cow::Owned(name[..stem_length].to_owned()),
        };
        Self {
            name,
            stem,
            unit,
            standard_name: None,
            description: None,
            heading: None,
            decimals: None,
            valid_range: None,
            is_vertical: false,
            is_marker: false,
            is_derived: false,
            is_uncalibrated: false,
        }
    }

    /// `pump current` for `pump_current_a`.
    pub fn label(&self) -> String {
        self.stem.replace('_', " ")
    }

    pub fn has_flags(&self) -> bool {
        self.valid_range.is_some()
    }

    /// The name of its quality flags in a file.
    pub fn flag_name(&self) -> String {
        format!("{}_qc", self.stem)
    }
}

/// Appends those of `more` whose names are new. A variable has flags if it has them anywhere.
pub fn merge<'a>(variables: &mut Vec<Variable>, more: impl IntoIterator<Item = &'a Variable>) {
    for variable in more {
        match variables.iter_mut().find(|known| known.name == variable.name) {
            None => variables.push(variable.clone()),
            Some(known) if !known.has_flags() => {
                known.valid_range.clone_from(&variable.valid_range)
            }
            Some(_) => {}
        }
    }
}
