//! One variable of a file of profiles, with its flags: a row for each, padded to the longest.

use std::io;

use sbdshore_observations::quality::qartod;
use sbdshore_observations::{Flag, Table, Variable};

use super::dataset::{Attributes, Dataset};
use super::quality::QartodGrid;
use super::records::COORDINATE;
use super::values::Values;
use crate::Error;

const GRID: &[&str] = &["profile", "level"];
pub(super) const TESTS: &str = "the Argo real-time tests that tests_run names, and by the operator";
const DERIVED: &str = "calculated by TEOS-10, with reference salinity for absolute salinity";
const DERIVED_FLAGS: &str = "the worst flag of the values that it is calculated from";

pub(super) struct Grid<'a> {
    variable: &'a Variable,
    levels: usize,
    values: Values<f64>,
    flags: Values<i8>,
    qartod: Vec<QartodGrid>,
}

impl<'a> Grid<'a> {
    pub(super) fn new(variable: &'a Variable, levels: usize) -> Self {
        let (values, flags) = Default::default();
        Self { variable, levels, values, flags, qartod: QartodGrid::all_of(variable) }
    }

    pub(super) fn push(&mut self, table: &Table, settings: &qartod::Settings) -> io::Result<()> {
        let column = table.column(self.variable);
        self.values.extend((0..self.levels).map(|level| column?.value(level)))?;
        if self.variable.has_flags() {
            let flag = |level| column.map_or(Flag::Missing, |column| column.flag(level));
            self.flags.extend((0..self.levels).map(|level| flag(level).code().cast_signed()))?;
        }
        let tested = column.zip(settings.of(self.variable));
        let flags = tested.map(|(column, limits)| limits.test(&column.values, &table.times));
        let flags = flags.unwrap_or_default();
        self.qartod.iter_mut().try_for_each(|grid| grid.push(&flags, self.levels))
    }

    pub(super) fn add_to(self, dataset: &mut Dataset, vertical: &Variable) -> Result<(), Error> {
        let variable = self.variable;
        let coordinates = format!("time latitude longitude {}", vertical.stem);
        let flag_name = if variable.has_flags() { variable.flag_name() } else { String::new() };
        let qartod_names = self.qartod.iter().map(|grid| grid.name.as_str());
        let flag_names: Vec<_> = [flag_name.as_str()].into_iter().chain(qartod_names).collect();
        let own: Attributes<'_> = &[
            ("standard_name", variable.standard_name.as_deref().unwrap_or_default()),
            ("long_name", &long_name(variable)),
            ("units", &variable.unit.cf),
            ("positive", if variable.is_vertical { "down" } else { "" }),
            ("ancillary_variables", &flag_names.join(" ")),
            ("comment", if variable.is_derived { DERIVED } else { "" }),
        ];
        let role: Attributes<'_> = if variable == vertical {
            &[("axis", "Z"), COORDINATE[0]]
        } else if variable.is_marker {
            &[("coordinates", &coordinates), ("coverage_content_type", "auxiliaryInformation")]
        } else {
            &[("coordinates", &coordinates), ("coverage_content_type", "physicalMeasurement")]
        };
        dataset.add_sparse(&variable.stem, GRID, &[own, role], self.values)?;
        if variable.has_flags() {
            let about: Attributes<'_> = &[
                ("long_name", &format!("quality of {}", variable.label())),
                ("comment", if variable.is_derived { DERIVED_FLAGS } else { TESTS }),
                ("coordinates", &coordinates),
                ("coverage_content_type", "qualityInformation"),
            ];
            let meanings = Flag::ALL.map(|flag| (flag.code(), flag.words()));
            dataset.add_flags(&flag_name, GRID, &[about], &meanings, self.flags)?;
        }
        self.qartod.into_iter().try_for_each(|grid| grid.add_to(dataset, variable, &coordinates))
    }
}

fn long_name(variable: &Variable) -> String {
    match (&variable.description, &variable.standard_name) {
        (Some(description), _) => description.to_string(),
        (None, Some(standard_name)) => standard_name.replace('_', " "),
        (None, None) => variable.label(),
    }
}
