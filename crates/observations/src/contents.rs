//! What an archive holds, so that a file's columns are known before its first row.

use std::borrow::Cow;

use chrono::{DateTime, Utc};
use sbdshore_archive::Position;
use sbdshore_archive::lines::Waypoint;
use sbdshore_decode::pd0::CoordinateSystem;

use crate::adcp::AdcpSummary;
use crate::{
    Dive, MessageTable, PROFILES, Session, Table, TimeAndPlace, Variable, position_of, session,
    variable,
};

/// Tables and variables are listed in the order of their first coming.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Contents {
    /// Oldest first, however late their mail came.
    pub dives: Vec<DiveSummary>,
    /// Each with the variables that have a value. The standard ones stand first.
    pub profiles: Vec<Schema>,
    pub series: Vec<Schema>,
    pub engineering: Vec<Variable>,
    pub has_fixes: bool,
    pub has_currents: bool,
    /// Every valid fix and drop position, oldest first, each once.
    pub track: Vec<Position>,
    /// The network's estimates from after that track ends, or all of them if it is empty.
    pub estimated_track: Vec<Position>,
    /// How many sessions there are.
    pub sessions: usize,
    /// The latest waypoint list. Index 0 is HOME.
    pub waypoints: Vec<Waypoint>,
    /// The latest echo of shore commands.
    pub last_commands: Option<String>,
    /// The coordinate system of each of an ADCP's ensembles.
    pub ensembles: Vec<CoordinateSystem>,
    pub has_pings: bool,
    /// A table for each message of a layout.
    pub messages: Vec<MessageTable>,
}

/// Enough of a dive to choose it by.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct DiveSummary {
    pub number: i32,
    pub time: Option<DateTime<Utc>>,
    pub sent: Option<DateTime<Utc>>,
    pub received: Option<DateTime<Utc>>,
    /// Whether it has a main profile.
    pub has_profile: bool,
    pub has_engineering: bool,
}

/// The variables of all the tables of one name.
#[derive(Debug, Clone, PartialEq)]
pub struct Schema {
    pub name: Cow<'static, str>,
    pub variables: Vec<Variable>,
}

impl Contents {
    pub(crate) fn add_dive(&mut self, dive: &Dive) {
        self.dives.push(DiveSummary {
            number: dive.number,
            time: dive.at.time,
            sent: dive.session.time,
            received: dive.received,
            has_profile: dive.profile(PROFILES).is_some(),
            has_engineering: !dive.engineering.is_empty(),
        });
        for table in &dive.profiles {
            let measured = table.columns.iter().filter(|column| column.has_values());
            let variables = variables_of(&mut self.profiles, table);
            variable::merge(variables, measured.map(|column| &column.variable));
        }
        for table in &dive.series {
            let variables = variables_of(&mut self.series, table);
            variable::merge(variables, table.columns.iter().map(|column| &column.variable));
        }
        variable::merge(&mut self.engineering, dive.engineering.iter().map(|it| &it.variable));
        self.has_fixes |= !dive.fixes.is_empty();
        self.has_currents |= dive.current.is_some();
        self.track.extend(dive.fixes.iter().filter_map(position_of));
        let launch = dive.at.position().filter(|_| dive.launch.is_some());
        self.track.extend(launch.filter(|position| !position.is_null()));
        if !dive.waypoints.is_empty() {
            self.waypoints.clone_from(&dive.waypoints);
        }
        if let Some(commands) = dive.commands.last() {
            self.last_commands = Some(commands.clone());
        }
    }

    /// Whether this dive's derived values could add no variable, and so need not be calculated.
    pub(crate) fn lists_all_derived(&self, dive: &Dive) -> bool {
        let has_all = |schema: &Schema| {
            let mut derived = variable::DERIVED.into_iter().chain([&variable::DEPTH]);
            derived.all(|wanted| schema.variables.iter().any(|known| known.name == wanted.name))
        };
        let is_listed =
            |table: &Table| self.profiles.iter().any(|it| it.name == table.name && has_all(it));
        dive.profiles.iter().all(is_listed)
    }

    /// Call it after `finish`, with the sessions in order of time.
    pub(crate) fn add_sessions<'a>(&mut self, sessions: impl Iterator<Item = &'a Session>) {
        let sessions: Vec<_> = sessions.collect();
        self.sessions = sessions.len();
        self.estimated_track = session::estimated_track(sessions.into_iter(), self.track.last());
    }

    pub(crate) fn first_report(&self) -> TimeAndPlace {
        let fix = TimeAndPlace::from(self.track.first().copied());
        let sent = || self.dives.iter().filter_map(|dive| dive.sent).min();
        TimeAndPlace { time: fix.time.or_else(sent), ..fix }
    }

    /// Call it after the last dive.
    pub(crate) fn finish(&mut self, adcp: &AdcpSummary) {
        self.ensembles.clone_from(&adcp.coordinate_systems);
        self.has_pings = adcp.has_pings;
        self.track.extend(&adcp.fixes);
        self.track.sort_by_key(|position| position.time);
        self.track.dedup();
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
