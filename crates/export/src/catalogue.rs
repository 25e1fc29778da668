//! The tables that some vehicles have, and their variables.

use sbdshore_observations::{DiveStream, PROFILES, SESSIONS, Schema, Summary, Variable, variable};

use crate::{Error, Exporter, Notes, Request, messages};

pub(crate) const ENSEMBLES: &str = "ensembles";
pub(crate) const WAVES: &str = "waves";
pub(crate) const FIXES: &str = "fixes";
pub(crate) const CURRENTS: &str = "currents";
pub(crate) const WAYPOINTS: &str = "waypoints";
pub(crate) const COMMANDS: &str = "commands";
pub(crate) const ENGINEERING: &str = "engineering";

/// A second view of the profiles, and so not listed among the tables.
pub(crate) const QARTOD: &str = "qartod";

type HasRows = fn(&Summary) -> bool;

/// The tables whose names are the same for every platform.
const COMMON: [(&str, HasRows); 8] = [
    (PROFILES, |summary| summary.profiles.iter().any(|schema| schema.name == PROFILES)),
    (ENSEMBLES, |summary| summary.ensemble_count > 0),
    (FIXES, |summary| summary.has_fixes),
    (CURRENTS, |summary| summary.has_currents),
    (WAYPOINTS, |summary| !summary.waypoints.is_empty()),
    (COMMANDS, |summary| summary.last_commands.is_some()),
    (WAVES, |summary| summary.has_pings),
    (ENGINEERING, |summary| !summary.engineering.is_empty()),
];

/// The tables of measurements that would have rows, or with none, the table of sessions.
pub(crate) fn available(vehicles: &[DiveStream]) -> Vec<String> {
    let summaries = || vehicles.iter().map(DiveStream::summary);
    let common = COMMON.iter().filter(|(_, has_rows)| summaries().any(has_rows));
    let mut names: Vec<String> = common.map(|&(name, _)| name.to_owned()).collect();
    let schemas = summaries().flat_map(|summary| summary.profiles.iter().chain(&summary.series));
    let messages = messages::tables(vehicles).map(|table| table.name.as_str());
    for own in schemas.map(|schema| &*schema.name).chain(messages) {
        if names.iter().all(|name| name != own) {
            names.push(own.to_owned());
        }
    }
    if names.is_empty() && has_sessions(vehicles) {
        names.push(SESSIONS.to_owned());
    }
    names
}

/// The vehicle's tables that would have rows in a format that takes `--table`.
pub fn tables_of(dives: &DiveStream, exporter: &Exporter) -> Vec<String> {
    let vehicles = std::slice::from_ref(dives);
    let is_in_netcdf = |table: &str| {
        [ENSEMBLES, ENGINEERING].contains(&table)
            || profile_variables(vehicles, table).is_some()
            || messages::is_message(vehicles, table)
    };
    let mut tables = available(vehicles);
    tables.retain(|table| exporter.name != "netcdf" || is_in_netcdf(table));
    tables
}

pub(crate) fn has_table(vehicles: &[DiveStream], table: &str) -> bool {
    let table = if table == QARTOD { PROFILES } else { table };
    match table {
        SESSIONS => has_sessions(vehicles),
        _ => available(vehicles).iter().any(|name| name == table),
    }
}

fn has_sessions(vehicles: &[DiveStream]) -> bool {
    vehicles.iter().any(|dives| dives.summary().has_sessions)
}

/// The table that is asked for, or else the main one of these vehicles.
pub(crate) fn chosen(request: &Request, vehicles: &[DiveStream], notes: &mut Notes) -> String {
    if let Some(table) = &request.table {
        return table.clone();
    }
    let usual = [PROFILES, ENSEMBLES].into_iter().find(|table| has_table(vehicles, table));
    let table = usual.or_else(|| messages::main_table(vehicles)).unwrap_or(PROFILES);
    if usual.is_none() {
        messages::note_others(vehicles, table, notes);
    }
    table.to_owned()
}

/// The variables that have a value in the profiles of this name, if there are such profiles.
pub(crate) fn profile_variables(vehicles: &[DiveStream], table: &str) -> Option<Vec<Variable>> {
    let mut variables = variables_in(vehicles.iter().flat_map(|it| &it.summary().profiles), table)?;
    variables.sort_by_key(variable::rank);
    Some(variables)
}

pub(crate) fn series_variables(vehicles: &[DiveStream], table: &str) -> Option<Vec<Variable>> {
    variables_in(vehicles.iter().flat_map(|dives| &dives.summary().series), table)
}

pub(crate) fn engineering_variables(vehicles: &[DiveStream]) -> Vec<Variable> {
    let mut variables = Vec::new();
    variable::merge(&mut variables, vehicles.iter().flat_map(|it| &it.summary().engineering));
    variables
}

fn variables_in<'a>(
    schemas: impl Iterator<Item = &'a Schema>,
    table: &str,
) -> Option<Vec<Variable>> {
    let mut variables = None;
    for schema in schemas.filter(|schema| schema.name == table) {
        variable::merge(variables.get_or_insert_default(), &schema.variables);
    }
    variables
}

/// The error for what is not there, which lists what is.
pub(crate) fn nothing(wanted: impl Into<String>, vehicles: &[DiveStream]) -> Error {
    Error::Nothing { wanted: wanted.into(), tables: available(vehicles) }
}

/// Names the vehicles that a file of this table leaves out.
pub(crate) fn note_absent(vehicles: &[DiveStream], table: &str, notes: &mut Notes) {
    for dives in vehicles.iter().filter(|dives| !has_table(std::slice::from_ref(dives), table)) {
        let name = dives.deployment().vehicle_name();
        notes.push(format!("{name} has nothing for the table {table}"));
    }
}
