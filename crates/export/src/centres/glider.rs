//! A glider's profile as points along its path, which both formats for gliders want.

use chrono::{DateTime, Utc};
use sbdshore_observations::metadata::Key;
use sbdshore_observations::platform::VehicleKind;
use sbdshore_observations::quality::{ArgoTest, TestSet};
use sbdshore_observations::variable::{DEPTH, PRESSURE};
use sbdshore_observations::{
    Ascent, Deployment, Dive, DiveStream, Flag, Place, Table, Variable, seawater,
};

pub(super) const HOLDS: &str = "the dives of gliders";
pub(super) const NO_TIME: &str = "it has no fix and no session to tell its time";

pub(super) fn is_glider(dives: &DiveStream) -> bool {
    dives.deployment().kind() == VehicleKind::Glider && dives.summary().dive_count > 0
}

/// Its name at the data centre, and the time of its launch.
pub(super) fn name_and_launch(deployment: &Deployment) -> (&str, DateTime<Utc>) {
    let metadata = &deployment.metadata;
    let launch = metadata.parsed(Key::DeploymentTime).unwrap_or_default();
    (metadata.get(Key::PlatformName).unwrap_or_default(), launch)
}

pub(super) fn test_names(tests: TestSet) -> String {
    tests.iter().map(ArgoTest::words).collect::<Vec<_>>().join(", ")
}

pub(super) struct GliderProfile<'a> {
    pub(super) table: &'a Table,
    pub(super) ascent: Ascent,
    /// Deepest first, and so in order of time.
    pub(super) levels: Vec<Level>,
    launch_latitude_deg: Option<f64>,
}

pub(super) struct Level {
    row: usize,
    pub(super) time_s: f64,
    pub(super) place: Option<Place>,
}

impl<'a> GliderProfile<'a> {
    /// `None` if nothing tells its time.
    pub(super) fn new(deployment: &Deployment, dive: &Dive, table: &'a Table) -> Option<Self> {
        let ascent = Ascent::of(dive, table)?;
        let rows = table.rows_downwards();
        let level = |(place, &row)| {
            // The last level comes before the fix at the surface.
            let share = place as f64 / rows.len() as f64;
            Level { row, time_s: ascent.time_s(share), place: ascent.place(share) }
        };
        let levels = rows.iter().rev().enumerate().map(level).collect();
        let launch_latitude_deg = deployment.metadata.parsed(Key::DeploymentLatitude);
        Some(Self { table, ascent, levels, launch_latitude_deg })
    }

    pub(super) fn value(&self, variable: &Variable, level: &Level) -> (Option<f64>, Flag) {
        let of = |variable| {
            let column = self.table.column(variable);
            column.map_or((None, Flag::Missing), |it| (it.value(level.row), it.flag(level.row)))
        };
        let (value, flag) = of(variable);
        if value.is_some() || variable.name != DEPTH.name {
            return (value, flag);
        }
        // A dive with no fix has no depths, but a rough latitude gives them well enough.
        let (pressure, flag) = of(&PRESSURE);
        let latitude_deg = level.place.map(|it| it.latitude_deg).or(self.launch_latitude_deg);
        let depth = pressure.zip(latitude_deg).and_then(|(dbar, deg)| seawater::depth_m(dbar, deg));
        (depth, depth.map_or(Flag::Missing, |_| flag))
    }

    /// What is wrong with its places, beyond their being estimates.
    pub(super) fn place_fault(&self) -> Option<Flag> {
        match self.ascent.place(0.0) {
            None => Some(Flag::Missing),
            Some(_) if self.ascent.is_roughly_placed => Some(Flag::ProbablyBad),
            Some(_) => Some(self.table.quality.position).filter(|flag| flag.is_suspect()),
        }
    }
}
