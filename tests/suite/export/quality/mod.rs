//! Derived values and quality flags.

mod derived;
mod levels;
mod pilot;
mod qartod;
mod sequence;

use sbdshore_observations::quality::ArgoTest;
use sbdshore_observations::variable::{PRESSURE, SALINITY, TEMPERATURE};
use sbdshore_observations::{Dive, Table};

use super::observed::Observed;
use super::profile;

/// Pressure, temperature and salinity.
type Level = [f64; 3];

/// Lines that a glider's dive or a float's can have.
fn cast(dive: i32, levels: &[Level]) -> String {
    let counts = |[p, t, s]: Level| [(p + 10.0) * 25.0, (t + 5.0) * 1e3, (s + 1.0) * 1e3];
    let rows: Vec<_> = levels.iter().map(|&it| counts(it).map(|c| c.round() as i32)).collect();
    profile(dive, 0, &rows)
}

/// An end fix at a time such as `21 Sep 2006 12:00`, in whole degrees and minutes north.
fn fix_at(dive: i32, time: &str, [north, east]: [i32; 2], minutes_north: f64) -> String {
    format!(
        "G {dive} 2 {time} 1 {north:+} {minutes_north:.2} {east:+} 0.00 50 4 22 37 48 2.4 0 0\n"
    )
}

/// It makes the archive a float's.
fn set_to(dive: i32, profile_dbar: u16) -> String {
    format!("FM {dive} 0 1 6 {profile_dbar} 500 300 200 60 30 10 1 15 30\n")
}

fn profiles(archive: &str) -> Vec<Table> {
    let read = Observed::read(archive.as_bytes());
    read.dives.into_iter().flat_map(|dive: Dive| dive.profiles).collect()
}

/// The flags of pressure, temperature and salinity, as a digit a level.
fn flags(table: &Table) -> String {
    let digits = [&PRESSURE, &TEMPERATURE, &SALINITY].map(|variable| {
        let flags = table.column(variable).into_iter().flat_map(|column| &column.flags);
        flags.map(|flag| flag.code().to_string()).collect::<String>()
    });
    digits.join(" ").trim().to_owned()
}

/// Whether the profile passed the test, if it had it.
fn passed(table: &Table, test: ArgoTest) -> Option<bool> {
    let quality = &table.quality;
    quality.tests_run().contains(test).then(|| !quality.tests_failed().contains(test))
}

/// What the test makes of each profile of an archive.
fn verdicts(archive: &str, test: ArgoTest) -> Vec<Option<bool>> {
    profiles(archive).iter().map(|table| passed(table, test)).collect()
}

/// A stable profile with a level every 100 dbar, so much warmer and saltier than usual.
fn sea(bottom_dbar: u16, warmer: f64, saltier: f64) -> Vec<Level> {
    let level = |dbar: f64| [dbar, 15.0 - dbar / 200.0 + warmer, 34.0 + dbar / 4000.0 + saltier];
    (100..=bottom_dbar).step_by(100).map(f64::from).map(level).collect()
}
