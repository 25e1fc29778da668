//! Values that were sampled together, and line up by row.

use std::borrow::Cow;

use chrono::{DateTime, Utc};

use crate::quality::ProfileQuality;
use crate::variable::PUMPED;
use crate::{AppliedScale, Flag, TimeAndPlace, Variable};

/// The name of a dive's main profile.
pub const PROFILES: &str = "profiles";

/// A profile, with a row for each level, or a series.
#[derive(Debug, Clone, PartialEq)]
pub struct Table {
    /// Its name for `export --table`, such as `doppler`.
    pub name: Cow<'static, str>,
    /// Its time and place, if they are not its dive's.
    pub at: Option<TimeAndPlace>,
    /// The time of each row of a series. Empty where the rows have none.
    pub times: Vec<Option<DateTime<Utc>>>,
    pub columns: Vec<Column>,
    /// The flags of a profile's time and place, and the tests that it has had.
    pub quality: ProfileQuality,
    /// How counts became its values. Empty if the instrument sent physical units.
    pub calibration: Vec<AppliedScale>,
}

/// One variable of a table. What was not measured is `None`.
#[derive(Debug, Clone, PartialEq)]
pub struct Column {
    pub variable: Variable,
    pub values: Vec<Option<f64>>,
    /// One for each value once [`Table::assess`] has tested them, and otherwise none.
    pub flags: Vec<Flag>,
}

impl Table {
    pub fn new(name: impl Into<Cow<'static, str>>, columns: Vec<Column>) -> Self {
        let quality = ProfileQuality::default();
        Self {
            name: name.into(),
            at: None,
            times: Vec::new(),
            columns,
            quality,
            calibration: Vec::new(),
        }
    }

    /// Adds a row of named values. The first row names the columns, and the others follow its order.
    pub fn push_row(&mut self, row: &[(&'static str, Option<f64>)]) {
        if self.columns.is_empty() {
            self.columns =
                row.iter().map(|&(name, _)| Column::new(Variable::named(name), [])).collect();
        }
        for (column, &(_, value)) in self.columns.iter_mut().zip(row) {
            column.values.push(value);
        }
    }

    /// The length of the longest column.
    pub fn rows(&self) -> usize {
        self.columns.iter().map(|column| column.values.len()).max().unwrap_or(0)
    }

    pub fn column(&self, variable: &Variable) -> Option<&Column> {
        self.columns.iter().find(|column| column.variable.name == variable.name)
    }

    pub fn column_mut(&mut self, variable: &Variable) -> Option<&mut Column> {
        self.columns.iter_mut().find(|column| column.variable.name == variable.name)
    }

    /// The column that says how deep each row is.
    pub fn levels(&self) -> Option<&Column> {
        self.columns.iter().find(|column| column.variable.is_vertical)
    }

    /// Its rows from the shallow end to the deep one, whichever way they were sent.
    pub fn rows_downwards(&self) -> Vec<usize> {
        let mut rows: Vec<_> = (0..self.rows()).collect();
        let levels: Vec<_> = self.levels().iter().flat_map(|it| &it.values).flatten().collect();
        // Counting the steps keeps one wild level at an end from turning the profile over.
        let steps = |is_meant: fn(&f64, &f64) -> bool| {
            levels.windows(2).filter(|pair| is_meant(pair[0], pair[1])).count()
        };
        if steps(f64::gt) > steps(f64::lt) {
            rows.reverse();
        }
        rows
    }

    /// The same rows in two parts: the main one, and those above where the CTD's pump stopped.
    pub fn pumped_and_unpumped_rows(&self) -> (Vec<usize>, Vec<usize>) {
        self.rows_downwards().into_iter().partition(|&row| self.value(&PUMPED, row) != Some(0.0))
    }

    pub fn value(&self, variable: &Variable, row: usize) -> Option<f64> {
        self.column(variable)?.value(row)
    }
}

impl Column {
    pub fn new(variable: Variable, values: impl IntoIterator<Item = Option<f64>>) -> Self {
        Self { variable, values: values.into_iter().collect(), flags: Vec::new() }
    }

    pub fn has_values(&self) -> bool {
        self.values.iter().any(Option::is_some)
    }

    pub fn value(&self, row: usize) -> Option<f64> {
        self.values.get(row).copied().flatten()
    }

    pub fn flag(&self, row: usize) -> Flag {
        self.flags.get(row).copied().unwrap_or(Flag::Missing)
    }

    /// Makes a tested value's flag at least as bad as `flag`. A missing value stays missing.
    pub fn raise_flag(&mut self, row: usize, flag: Flag) {
        if let Some(own) = self.flags.get_mut(row).filter(|_| flag.is_suspect()) {
            *own = flag.max(*own);
        }
    }
}
