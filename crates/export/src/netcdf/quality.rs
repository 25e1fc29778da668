//! Which of Argo's tests each profile has had, and QARTOD's flags.

use sbdshore_observations::quality::{ArgoTest, ProfileQuality, TestSet, qartod};
use sbdshore_observations::{Table, Variable};

use super::dataset::{Attributes, Dataset};
use crate::Error;

const QUALITY: Attributes<'_> = &[("coverage_content_type", "qualityInformation")];

/// A profile, with its vehicle's thresholds.
pub(super) struct Tested<'a> {
    pub(super) table: &'a Table,
    pub(super) settings: &'a qartod::Settings,
}

pub(super) fn add_tests(dataset: &mut Dataset, profiles: &[Tested<'_>]) -> Result<(), Error> {
    let mut tests = ArgoTest::ALL;
    tests.sort_by_key(|test| test.number());
    let meanings = tests.map(|test| (test.bit(), test.words()));
    let mut add = |what: &str, set: fn(&ProfileQuality) -> TestSet| {
        let about: Attributes<'_> = &[
            ("long_name", &format!("Argo real-time tests {what}")),
            ("comment", "the sum of 2 to the power of each test's number in Argo's manual"),
        ];
        let masks = profiles.iter().map(|profile| set(&profile.table.quality).mask());
        dataset.add_masks(
            &format!("tests_{what}"),
            &["profile"],
            &[about, QUALITY],
            &meanings,
            masks,
        )
    };
    add("run", ProfileQuality::tests_run)?;
    add("failed", ProfileQuality::tests_failed)
}

/// The names of a variable's QARTOD flags, each with its place in [`qartod::Flags::all`]. The tests
/// that need times are left out unless some profile's levels have them.
pub(super) fn qartod_names(profiles: &[Tested<'_>], variable: &Variable) -> Vec<(usize, String)> {
    let is_tested = profiles.iter().any(|profile| profile.settings.of(variable).is_some());
    let has_times = profiles.iter().any(|profile| !profile.table.times.is_empty());
    let can_run = |test: &str| has_times || !["rate_of_change", "flat_line"].contains(&test);
    let tests = qartod::Flags::NAMES.into_iter().enumerate();
    let wanted = tests.filter(|(_, test)| is_tested && can_run(test));
    wanted.map(|(place, test)| (place, format!("qartod_{}_{test}_flag", variable.stem))).collect()
}

pub(super) fn add_qartod(
    dataset: &mut Dataset,
    profiles: &[Tested<'_>],
    variable: &Variable,
    levels: usize,
    coordinates: &str,
) -> Result<(), Error> {
    let names = qartod_names(profiles, variable);
    if names.is_empty() {
        return Ok(());
    }
    let mut grid = Vec::new();
    for Tested { table, settings } in profiles {
        let end = grid.len() + levels;
        if let (Some(column), Some(thresholds)) = (table.column(variable), settings.of(variable)) {
            grid.extend(thresholds.test(&column.values, &table.times));
        }
        grid.resize(end, qartod::Flags::MISSING);
    }
    let meanings = qartod::Flag::ALL.map(|flag| (flag.code(), flag.words()));
    for (place, name) in names {
        let test = qartod::Flags::NAMES[place].replace('_', " ");
        let about: Attributes<'_> = &[
            ("long_name", &format!("QARTOD {test} flag of {}", variable.label())),
            ("coordinates", coordinates),
        ];
        let codes = grid.iter().map(|flags| flags.all()[place].code());
        dataset.add_flags(&name, &["profile", "level"], &[about, QUALITY], &meanings, codes)?;
    }
    Ok(())
}
