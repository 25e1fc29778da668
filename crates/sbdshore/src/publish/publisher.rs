//! All the tables together. Each step exports at most one vehicle, so commands go on meanwhile.

use std::collections::BTreeMap;
use std::sync::Arc;

use sbdshore_station::config::{Config, Publication};
use sbdshore_station::publishing::PublishLock;

use super::calls::Calls;
use super::table::Table;

const MOST_COMMANDS_AT_ONCE: usize = 8;

/// Whether a command that has failed on a file is given it again.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Retries {
    AfterPause,
    Never,
}

pub(super) enum Progress {
    Exported,
    AwaitsCommand,
    Idle,
}

pub(super) struct Publisher {
    _lock: PublishLock,
    retries: Retries,
    config: Option<Arc<Config>>,
    tables: Vec<Table>,
    /// The place of the table whose turn it is to export.
    turn: usize,
    /// Those of tables that a reload has removed, until their command ends.
    leftover_calls: Vec<Calls>,
}

impl Publisher {
    pub(super) fn new(lock: PublishLock, retries: Retries) -> Self {
        Self {
            _lock: lock,
            retries,
            config: None,
            tables: Vec::new(),
            turn: 0,
            leftover_calls: Vec::new(),
        }
    }

    /// Finds what is due. With a new configuration, everything is.
    pub(super) fn look(&mut self, config: &Arc<Config>) {
        if !self.config.as_ref().is_some_and(|old| Arc::ptr_eq(old, config)) {
            self.follow(config);
        }
        self.tables.iter_mut().for_each(Table::look);
    }

    fn follow(&mut self, config: &Arc<Config>) {
        let mut old_calls = BTreeMap::new();
        for mut table in self.tables.drain(..) {
            table.save_calls();
            table.calls.end_pause();
            old_calls.insert(table.publication.key(), table.calls);
        }
        let table = |publication: &Publication| {
            Table::new(
                config,
                publication,
                old_calls.remove(&publication.key()).unwrap_or_default(),
            )
        };
        self.tables = config.publications().map(table).collect();
        self.leftover_calls.extend(old_calls.into_values());
        self.config = Some(config.clone());
    }

    pub(super) fn step(&mut self) -> Progress {
        let has_exported = self.export_next();
        self.tend_calls();
        self.tables.iter_mut().for_each(Table::report);
        if has_exported || self.tables.iter().any(|table| !table.due.is_empty()) {
            Progress::Exported
        } else if self.tables.iter().any(|table| table.calls.is_running()) {
            Progress::AwaitsCommand
        } else {
            Progress::Idle
        }
    }

    /// Returns false if nothing was due.
    fn export_next(&mut self) -> bool {
        let count = self.tables.len();
        let mut places = (0..count).map(|step| (self.turn + step) % count);
        let Some(place) = places.find(|&place| !self.tables[place].due.is_empty()) else {
            return false;
        };
        self.turn = place + 1;
        let mut table = self.tables.remove(place);
        // Two tables may spell one folder in different ways.
        let folder = table.folder.identity();
        let has_folder = |other: &Table| folder.is_some() && other.folder.identity() == folder;
        let neighbours: Vec<&Table> = self.tables.iter().filter(|it| has_folder(it)).collect();
        let has_freed_names = table.update_next(&neighbours);
        self.tables.insert(place, table);
        if has_freed_names {
            // A rebuild can move a file from one vehicle to another, which had to wait for it.
            self.tables.iter_mut().filter(|it| has_folder(it)).for_each(Table::retry_exports);
        }
        true
    }

    fn tend_calls(&mut self) {
        self.leftover_calls.retain_mut(|calls| {
            calls.reap();
            calls.is_running()
        });
        self.tables.iter_mut().for_each(Table::reap);
        let mut running = self.tables.iter().filter(|table| table.calls.is_running()).count();
        for table in &mut self.tables {
            if !table.calls.is_running() && running < MOST_COMMANDS_AT_ONCE {
                table.call(self.retries);
                running += usize::from(table.calls.is_running());
            }
            table.save_calls_if_due();
        }
    }

    pub(super) fn has_faults(&self) -> bool {
        self.tables.iter().any(|table| table.fault().is_some())
    }
}
