//! The columns of a profile's table.

use sbdshore_observations::quality::ProfileQuality;
use sbdshore_observations::variable::{
    self, DEPTH, DERIVED, OPTICAL, PRESSURE, SALINITY, TEMPERATURE,
};
use sbdshore_observations::{Flag, PROFILES, Table, Variable};

use super::cells::Cells;
use super::rows::Rows;

/// What holds for a profile as a whole.
const QUALITY_COLUMNS: [&str; 3] = ["time_qc", "position_qc", "tests_failed"];

/// The standard fields are always there. Any others come last, so that no column ever moves.
pub(super) struct ProfileLayout {
    /// Before the columns that say whose the profile is.
    measured: Vec<Field>,
    derived: Vec<Field>,
    others: Vec<Field>,
}

enum Field {
    Value(Variable),
    Flag(Variable),
}

impl ProfileLayout {
    pub(super) fn of(table: &str, variables: &[Variable]) -> Self {
        let found = |wanted: &Variable| variables.iter().find(|it| it.name == wanted.name);
        // One sensor's own profile has no use for the columns of the CTD.
        let is_wanted =
            |it: &&Variable| table == PROFILES || found(&TEMPERATURE).or(found(it)).is_some();
        let measured = [&*PRESSURE, &*TEMPERATURE, &*SALINITY, &*OPTICAL, &*DEPTH];
        let mut others = Field::all_of(variables.iter().filter(|it| !variable::is_standard(it)));
        // It has flags only where a pilot has given them.
        others.extend(found(&OPTICAL).filter(|it| it.has_flags()).cloned().map(Field::Flag));
        Self {
            measured: Field::all_of(measured.into_iter().filter(is_wanted)),
            derived: Field::all_of(DERIVED.iter().map(|&it| &**it).filter(is_wanted)),
            others,
        }
    }

    pub(super) fn middle_columns(&self) -> impl Iterator<Item = String> {
        self.measured.iter().map(Field::name)
    }

    pub(super) fn last_columns(&self) -> impl Iterator<Item = String> {
        let derived = self.derived.iter().map(Field::name);
        derived.chain(QUALITY_COLUMNS.map(String::from)).chain(self.others.iter().map(Field::name))
    }

    pub(super) fn write(&self, rows: &mut Rows<'_>, table: &Table) {
        let [measured, derived, others] = [&self.measured, &self.derived, &self.others]
            .map(|fields| Vec::from_iter(fields.iter().map(|field| field.in_table(table))));
        let quality = quality_cells(&table.quality);
        for level in 0..table.rows() {
            rows.add_with_tail(
                |row| add_level(row, &measured, level),
                |row| {
                    add_level(row, &derived, level);
                    row.append(&quality);
                    add_level(row, &others, level);
                },
            );
        }
    }
}

/// A field's cells in one profile, of which there may be too few or none.
enum FieldCells<'t> {
    Values(&'t [Option<f64>]),
    Flags(&'t [Flag]),
}

fn add_level(row: &mut Cells, fields: &[FieldCells<'_>], level: usize) {
    for field in fields {
        match field {
            FieldCells::Values(values) => row.add(values.get(level).copied().flatten()),
            FieldCells::Flags(flags) => row.add(flags.get(level).unwrap_or(&Flag::Missing).code()),
        }
    }
}

fn quality_cells(quality: &ProfileQuality) -> Cells {
    let failed = quality.tests_failed().iter().map(|test| test.number().to_string());
    let mut cells = Cells::default();
    cells.add_all([quality.time, quality.position].map(Flag::code));
    cells.add(failed.collect::<Vec<_>>().join(" "));
    cells
}

impl Field {
    /// The values, and then their flags.
    fn all_of<'v>(variables: impl Iterator<Item = &'v Variable> + Clone) -> Vec<Self> {
        let flags = variables.clone().filter(|it| it.has_flags()).cloned().map(Self::Flag);
        variables.cloned().map(Self::Value).chain(flags).collect()
    }

    fn name(&self) -> String {
        match self {
            Self::Value(variable) => variable.name.to_string(),
            Self::Flag(variable) => variable.flag_name(),
        }
    }

    fn in_table<'t>(&self, table: &'t Table) -> FieldCells<'t> {
        match self {
            Self::Value(it) => FieldCells::Values(table.column(it).map_or(&[], |it| &it.values)),
            Self::Flag(it) => FieldCells::Flags(table.column(it).map_or(&[], |it| &it.flags)),
        }
    }
}
