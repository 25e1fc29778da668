//! A fleet's life: vehicles that are added, ended, redeployed, taken over and restored.

mod editing;
mod lists;
mod lives;
mod outside_dates;
mod reloading;
mod restoring;
mod takeovers;

use sbdshore_sim::fleet::{Glider, Vehicle};
use sbdshore_sim::gateway::Session;
use sbdshore_tests::*;
use serde_json::Value;

/// Runs a command that has no spaces in its arguments.
fn attempt(station: &Station, command: &str) -> Ran {
    station.run(&command.split(' ').collect::<Vec<_>>())
}

#[track_caller]
fn ok(station: &Station, command: &str) -> Ran {
    attempt(station, command).succeeded()
}

#[track_caller]
fn report(station: &Station, command: &str) -> Value {
    serde_json::from_str(&ok(station, &format!("{command} --json")).out).unwrap()
}

/// The keys of the concerns that stand.
fn concerns(station: &Station) -> Vec<String> {
    let status = station.status();
    let concerns = status["concerns"].as_array().unwrap().iter();
    concerns.map(|concern| concern["key"].as_str().unwrap().to_owned()).collect()
}

fn dives_in(station: &Station, file: &str) -> String {
    column(&station.read(&format!("archive/{file}.txt")), "D", 1).join(" ")
}

/// Each of a glider's first dives, three hours apart, as its sessions.
fn dives_of(mut glider: Glider, count: i64) -> Vec<Vec<Session>> {
    (1..=count).map(|dive| glider.dive(hour(3 * dive))).collect()
}

/// What another program would have written of this mail.
fn their_file(table: &str, sessions: &[Session]) -> String {
    let source = Station::new(table);
    source.import(&emails(sessions));
    let file = std::fs::read_to_string(&files_in(&source.path("archive/m"))[0]).unwrap();
    without_notes(&file).replace("\r\n", "\n")
}

/// A column of a CSV export.
fn values<'a>(csv: &'a str, name: &str) -> Vec<&'a str> {
    let mut rows = csv.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let place = rows.next().unwrap().iter().position(|heading| heading.starts_with(name));
    let place = place.unwrap_or_else(|| panic!("no {name} in {csv}"));
    rows.map(|row| row[place]).collect()
}
