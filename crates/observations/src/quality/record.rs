//! Which tests a profile has had.

use super::Flag;

/// Argo's real-time tests, with Argo's numbers, in the order in which they run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ArgoTest {
    Date = 2,
    Location = 3,
    Speed = 5,
    DeepestPressure = 19,
    GlobalRange = 6,
    RegionalRange = 7,
    PressureOrder = 8,
    Spike = 9,
    DigitRollover = 12,
    StuckValue = 13,
    DensityInversion = 14,
    SensorDrift = 16,
    FrozenProfile = 18,
}

impl ArgoTest {
    pub const ALL: [Self; 13] = [
        Self::Date,
        Self::Location,
        Self::Speed,
        Self::DeepestPressure,
        Self::GlobalRange,
        Self::RegionalRange,
        Self::PressureOrder,
        Self::Spike,
        Self::DigitRollover,
        Self::StuckValue,
        Self::DensityInversion,
        Self::SensorDrift,
        Self::FrozenProfile,
    ];

    pub fn number(self) -> u8 {
        self as u8
    }

    /// Its bit in [`TestSet::mask`].
    pub fn bit(self) -> u32 {
        1 << self.number()
    }

    pub fn words(self) -> &'static str {
        match self {
            Self::Date => "date",
            Self::Location => "location",
            Self::Speed => "speed",
            Self::DeepestPressure => "deepest pressure",
            Self::GlobalRange => "global range",
            Self::RegionalRange => "regional range",
            Self::PressureOrder => "pressure order",
            Self::Spike => "spike",
            Self::DigitRollover => "digit rollover",
            Self::StuckValue => "stuck value",
            Self::DensityInversion => "density inversion",
            Self::SensorDrift => "sensor drift",
            Self::FrozenProfile => "frozen profile",
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct TestSet(u32);

impl TestSet {
    /// The sum of 2 to the power of each test's number, which is Argo's `HISTORY_QCTEST`.
    pub fn mask(self) -> u32 {
        self.0
    }

    pub fn contains(self, test: ArgoTest) -> bool {
        self.0 & test.bit() != 0
    }

    pub fn iter(self) -> impl Iterator<Item = ArgoTest> {
        ArgoTest::ALL.into_iter().filter(move |&test| self.contains(test))
    }
}

impl FromIterator<ArgoTest> for TestSet {
    fn from_iter<I: IntoIterator<Item = ArgoTest>>(tests: I) -> Self {
        Self(tests.into_iter().fold(0, |mask, test| mask | test.bit()))
    }
}

/// What the tests made of a profile as a whole.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ProfileQuality {
    pub time: Flag,
    pub position: Flag,
    /// One for each test that ran.
    pub outcomes: Vec<Outcome>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Outcome {
    pub test: ArgoTest,
    /// How many levels it found fault with. A wrong time or place counts for all.
    pub failed_levels: usize,
}

impl Default for ProfileQuality {
    fn default() -> Self {
        Self { time: Flag::Missing, position: Flag::Missing, outcomes: Vec::new() }
    }
}

impl ProfileQuality {
    pub fn tests_run(&self) -> TestSet {
        self.outcomes.iter().map(|outcome| outcome.test).collect()
    }

    pub fn tests_failed(&self) -> TestSet {
        self.failures().map(|outcome| outcome.test).collect()
    }

    pub fn failures(&self) -> impl Iterator<Item = &Outcome> {
        self.outcomes.iter().filter(|outcome| outcome.failed_levels > 0)
    }

    pub(super) fn record(&mut self, test: ArgoTest, failed_levels: usize) {
        self.outcomes.retain(|outcome| outcome.test != test);
        self.outcomes.push(Outcome { test, failed_levels });
    }
}
