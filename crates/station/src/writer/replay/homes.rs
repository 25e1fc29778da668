//! Which file a session goes in. That is its route, unless another program wrote of the same
//! surfacing in one of the vehicle's other files: those bytes stay, so the rest must join them.

use std::collections::HashMap;

use sbdshore_gateway::Session;

use crate::config::{Config, Vehicle};
use crate::error::Result;
use crate::file_key::FileKey;
use crate::pipeline::routing::route;
use crate::store::{FileId, FileRow, Store};

pub(crate) struct Homes<'a> {
    store: &'a Store,
    config: &'a Config,
    /// For each route so far, the vehicle's other files that were taken over.
    taken_over: HashMap<FileKey, Vec<FileRow>>,
}

impl<'a> Homes<'a> {
    pub(crate) fn new(store: &'a Store, config: &'a Config) -> Self {
        Self { store, config, taken_over: HashMap::new() }
    }

    pub(crate) fn of(&mut self, session: &Session) -> Result<FileKey> {
        self.of_routed(route(self.config, session), session)
    }

    pub(crate) fn of_routed(&mut self, route: FileKey, session: &Session) -> Result<FileKey> {
        if !self.has_met(&route) {
            let rows = taken_over(self.store, &other_deployments(self.config, &route))?;
            self.taken_over.insert(route.clone(), rows);
        }
        for row in &self.taken_over[&route] {
            if self.store.is_beside_inherited(row.id, session)? {
                return Ok(row.key.clone());
            }
        }
        Ok(route)
    }

    /// Whether it has looked at the other files of this one's vehicle, which it does once.
    pub(crate) fn has_met(&self, route: &FileKey) -> bool {
        self.taken_over.contains_key(route)
    }
}

fn taken_over(store: &Store, files: &[FileKey]) -> Result<Vec<FileRow>> {
    let mut rows = Vec::new();
    for file in files {
        if let Some(row) = store.file(file)?
            && store.has_inherited(row.id)?
        {
            rows.push(row);
        }
    }
    Ok(rows)
}

/// The files whose inherited bytes may hold a session that goes in `key`: its own, and those of
/// its vehicle's other missions.
pub(crate) fn inheriting_files(
    store: &Store,
    config: &Config,
    key: &FileKey,
) -> Result<Vec<FileId>> {
    let mut files = other_deployments(config, key);
    files.push(key.clone());
    Ok(taken_over(store, &files)?.iter().map(|row| row.id).collect())
}

/// The files of the same serial number on other missions.
pub(crate) fn other_deployments(config: &Config, key: &FileKey) -> Vec<FileKey> {
    let FileKey::Vehicle { serial, .. } = key else { return Vec::new() };
    let files = config.claims.with_serial(*serial).filter_map(Vehicle::file);
    files.filter(|other| other != key).collect()
}
