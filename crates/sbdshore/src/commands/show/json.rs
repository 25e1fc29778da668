//! `show --json`. Its keys are part of the program's interface.

use sbdshore_archive::lines::Fix;
use sbdshore_observations::quality::{ArgoTest, TestSet};
use sbdshore_observations::{Dive, Table, TimeAndPlace, position_of};
use sbdshore_station::config::Vehicle;
use serde_json::{Map, Value, json};

/// `incomplete` says what the dive lacks, if anything.
pub(super) fn of(vehicle: &Vehicle, mission: &str, dive: &Dive, incomplete: Option<&str>) -> Value {
    let readings =
        dive.engineering.iter().map(|it| (it.variable.name.to_string(), it.value.into()));
    let tables =
        |tables: &[Table]| Map::from_iter(tables.iter().map(|it| (it.name.to_string(), table(it))));
    let current = dive.current.map(|it| {
        json!({ "east_m_s": it.east_m_s, "north_m_s": it.north_m_s, "duration_s": it.duration_s })
    });
    let TimeAndPlace { time, place } = dive.at;
    json!({
        "serial": vehicle.serial(),
        "mission": mission,
        "platform": vehicle.platform.name(),
        "dive": dive.number,
        "restarts": dive.restarts,
        "incomplete": incomplete,
        "time": time,
        "latitude_deg": place.map(|place| place.latitude_deg),
        "longitude_deg": place.map(|place| place.longitude_deg),
        "fixes": Vec::from_iter(dive.fixes.iter().map(fix)),
        "current": current,
        "flags": dive.exceptions,
        "commands": dive.commands,
        "engineering": Map::from_iter(readings),
        "profiles": tables(&dive.profiles),
        "series": tables(&dive.series),
    })
}

fn fix(fix: &Fix) -> Value {
    let position = position_of(fix);
    json!({
        "phase": fix.phase,
        "time": fix.time,
        "valid": position.is_some(),
        "latitude_deg": position.map(|position| position.latitude_deg),
        "longitude_deg": position.map(|position| position.longitude_deg),
    })
}

/// A list for each column that has a value, under the name that the CSV gives it.
fn table(table: &Table) -> Value {
    let rows = || 0..table.rows();
    let mut lists = Map::new();
    if !table.times.is_empty() {
        lists.insert("row_time".to_owned(), json!(table.times));
    }
    let quality = &table.quality;
    if !quality.outcomes.is_empty() {
        let numbers = |tests: TestSet| tests.iter().map(ArgoTest::number).collect();
        lists.insert("time_qc".to_owned(), quality.time.code().into());
        lists.insert("position_qc".to_owned(), quality.position.code().into());
        lists.insert("tests_run".to_owned(), numbers(quality.tests_run()));
        lists.insert("tests_failed".to_owned(), numbers(quality.tests_failed()));
    }
    for column in table.columns.iter().filter(|column| column.has_values()) {
        lists.insert(
            column.variable.name.to_string(),
            rows().map(|row| column.value(row)).collect(),
        );
        if column.variable.has_flags() && !column.flags.is_empty() {
            lists.insert(
                column.variable.flag_name(),
                rows().map(|row| column.flag(row).code()).collect(),
            );
        }
    }
    lists.into()
}
