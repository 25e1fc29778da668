//! Which of Argo's tests each profile has had, and QARTOD's flags.

use std::io;

use sbdshore_observations::Variable;
use sbdshore_observations::quality::{ArgoTest, ProfileQuality, qartod};

use super::dataset::{Attributes, Dataset};
use super::values::Values;
use crate::Error;

const QUALITY: Attributes<'_> = &[("coverage_content_type", "qualityInformation")];

#[derive(Default)]
pub(super) struct TestMasks {
    run: Values<i32>,
    failed: Values<i32>,
}

impl TestMasks {
    pub(super) fn push(&mut self, quality: &ProfileQuality) -> io::Result<()> {
        self.run.push(quality.tests_run().mask().cast_signed())?;
        self.failed.push(quality.tests_failed().mask().cast_signed())
    }

    pub(super) fn add_to(self, dataset: &mut Dataset) -> Result<(), Error> {
        let mut tests = ArgoTest::ALL;
        tests.sort_by_key(|test| test.number());
        let meanings = tests.map(|test| (test.bit(), test.words()));
        for (what, masks) in [("run", self.run), ("failed", self.failed)] {
            let about: Attributes<'_> = &[
                ("long_name", &format!("Argo real-time tests {what}")),
                ("comment", "the sum of 2 to the power of each test's number in Argo's manual"),
            ];
            let name = format!("tests_{what}");
            dataset.add_masks(&name, &["profile"], &[about, QUALITY], &meanings, masks)?;
        }
        Ok(())
    }
}

/// One test's flags of one variable.
pub(super) struct QartodGrid {
    pub(super) name: String,
    /// Its place in [`qartod::Flags::all`].
    test: usize,
    codes: Values<i8>,
}

impl QartodGrid {
    /// None for a variable that is not tested. A profile's levels have no times, so the tests
    /// that need them are left out.
    pub(super) fn all_of(variable: &Variable) -> Vec<Self> {
        let is_tested = qartod::Settings::default().of(variable).is_some();
        let can_run = |name: &str| is_tested && !["rate_of_change", "flat_line"].contains(&name);
        let tests = qartod::Flags::NAMES.into_iter().enumerate().filter(|(_, name)| can_run(name));
        let grid = |(test, name)| Self {
            name: format!("qartod_{}_{name}_flag", variable.stem),
            test,
            codes: Values::default(),
        };
        tests.map(grid).collect()
    }

    /// Adds a profile's row, padded to so many `levels`.
    pub(super) fn push(&mut self, flags: &[qartod::Flags], levels: usize) -> io::Result<()> {
        let padded = flags.iter().chain(std::iter::repeat(&qartod::Flags::MISSING)).take(levels);
        self.codes.extend(padded.map(|flags| flags.all()[self.test].code().cast_signed()))
    }

    pub(super) fn add_to(
        self,
        dataset: &mut Dataset,
        variable: &Variable,
        coordinates: &str,
    ) -> Result<(), Error> {
        let meanings = qartod::Flag::ALL.map(|flag| (flag.code(), flag.words()));
        let test = qartod::Flags::NAMES[self.test].replace('_', " ");
        let about: Attributes<'_> = &[
            ("long_name", &format!("QARTOD {test} flag of {}", variable.label())),
            ("coordinates", coordinates),
        ];
        dataset.add_flags(
            &self.name,
            &["profile", "level"],
            &[about, QUALITY],
            &meanings,
            self.codes,
        )
    }
}
