//! What an archive holds, so that a file's columns are known before its first row.

use std::borrow::Cow;
use std::collections::BTreeMap;

use sbdshore_archive::lines::Waypoint;

use crate::{Dive, MessageTable, Table, Variable, variable};

/// Tables and variables are listed in the order of their first coming.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Summary {
    pub dive_count: usize,
    /// Each with the variables that have a value. The standard ones stand first.
    pub profiles: Vec<Schema>,
    /// Of the same profiles, by their name.
    pub profile_sizes: BTreeMap<Cow<'static, str>, ProfileSize>,
    pub series: Vec<Schema>,
    pub engineering: Vec<Variable>,
    pub has_fixes: bool,
    pub has_currents: bool,
    pub has_sessions: bool,
    /// The latest waypoint list. Index 0 is HOME.
    pub waypoints: Vec<Waypoint>,
    /// The latest echo of shore commands.
    pub last_commands: Option<String>,
    pub ensemble_count: usize,
    pub has_pings: bool,
    /// A table for each message of a layout.
    pub messages: Vec<MessageTable>,
}

/// The variables of all the tables of one name.
#[derive(Debug, Clone, PartialEq)]
pub struct Schema {
    pub name: Cow<'static, str>,
    pub variables: Vec<Variable>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct ProfileSize {
    pub profiles: usize,
    pub most_levels: usize,
}

impl Summary {
    /// It calculates the dive's derived values, if those could add a variable.
    pub(crate) fn add_dive(&mut self, dive: &mut Dive) {
        if !dive.profiles.iter().all(|table| self.lists_all_derived(table)) {
            dive.add_derived();
        }
        self.dive_count += 1;
        for table in &dive.profiles {
            let measured = table.columns.iter().filter(|column| column.has_values());
            let variables = variables_of(&mut self.profiles, table);
            variable::merge(variables, measured.map(|column| &column.variable));
            let size = self.profile_sizes.entry(table.name.clone()).or_default();
            size.profiles += 1;
            size.most_levels = size.most_levels.max(table.rows());
        }
        for table in &dive.series {
            let variables = variables_of(&mut self.series, table);
            variable::merge(variables, table.columns.iter().map(|column| &column.variable));
        }
        variable::merge(&mut self.engineering, dive.engineering.iter().map(|it| &it.variable));
        self.has_fixes |= !dive.fixes.is_empty();
        self.has_currents |= dive.current.is_some();
        if !dive.waypoints.is_empty() {
            self.waypoints.clone_from(&dive.waypoints);
        }
        if let Some(commands) = dive.commands.last() {
            self.last_commands = Some(commands.clone());
        }
    }

    fn lists_all_derived(&self, table: &Table) -> bool {
        let has_all = |schema: &Schema| {
            let mut derived = variable::DERIVED.into_iter().chain([&variable::DEPTH]);
            derived.all(|wanted| schema.variables.iter().any(|known| known.name == wanted.name))
        };
        self.profiles.iter().any(|schema| schema.name == table.name && has_all(schema))
    }

    /// Call it after the last dive.
    pub(crate) fn sort_variables(&mut self) {
        for schema in &mut self.profiles {
            schema.variables.sort_by_key(variable::rank);
        }
    }
}

fn variables_of<'a>(schemas: &'a mut Vec<Schema>, table: &Table) -> &'a mut Vec<Variable> {
    let known = schemas.iter().position(|schema| schema.name == table.name);
    let place = known.unwrap_or(schemas.len());
    if known.is_none() {
        schemas.push(Schema { name: table.name.clone(), variables: Vec::new() });
    }
    &mut schemas[place].variables
}
