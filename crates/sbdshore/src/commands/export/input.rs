//! Opens what is to be exported, keeps what is wanted of it, and tells what it lacks.

use std::fs::File;
use std::io::{Cursor, ErrorKind, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use sbdshore_export::{ExportFlag, Request, SESSIONS, Source};
use sbdshore_observations::{Dives, PROFILES, Problem, Selection};
use sbdshore_station::config::{Config, Vehicle};

use crate::commands::incomplete::{self, Waiting};

/// An archive stays open, so that a rebuild cannot change it under its index. A mission may have
/// more vehicles than a process may have files, so those beyond this many are held in memory.
const MOST_OPEN_FILES: usize = 200;

pub(super) struct Opener<'a> {
    pub(super) request: &'a Request,
    pub(super) selection: Selection,
    pub(super) waiting: Waiting,
}

/// What is there of some vehicles' archives.
pub(super) enum Opened {
    NoArchive,
    NothingWanted,
    Source(Source),
}

impl Opener<'_> {
    /// `None` if nothing of it is wanted.
    pub(super) fn file(&self, path: &Path) -> Result<Option<Source>> {
        let read = || Source::read(File::open(path)?);
        self.select(read().with_context(|| cannot_read(path))?, path)
    }

    pub(super) fn vehicles(&self, config: &Config, vehicles: &[&Vehicle]) -> Result<Opened> {
        let mut has_archive = false;
        let mut archives = Vec::new();
        for vehicle in vehicles {
            let Some(path) = path_of(config, vehicle) else { continue };
            let opened = File::open(&path);
            if opened.as_ref().is_err_and(|error| error.kind() == ErrorKind::NotFound) {
                tracing::warn!("vehicle {} has no file {}", vehicle.serial(), path.display());
                continue;
            }
            has_archive = true;
            let read = || open_dives(opened?, vehicle, archives.len() < MOST_OPEN_FILES);
            let mut dives = read().with_context(|| cannot_read(&path))?;
            if self.request.table.as_deref() == Some(SESSIONS) {
                super::sessions::complete(&mut dives, config, vehicle);
            }
            let source = Source::Archives(vec![dives]);
            if let Some(Source::Archives(selected)) = self.select(source, &path)? {
                archives.extend(selected);
            }
        }
        Ok(match archives.is_empty() {
            false => Opened::Source(Source::Archives(archives)),
            true if has_archive => Opened::NothingWanted,
            true => Opened::NoArchive,
        })
    }

    fn select(&self, mut source: Source, path: &Path) -> Result<Option<Source>> {
        let has_any = source.select(&self.selection).with_context(|| cannot_read(path))?;
        if let Source::Archives(archives) = &source {
            let problems = archives.iter().flat_map(Dives::problems);
            let mut gaps = self.waiting.gaps(path, problems.filter(|it| self.is_relevant(it)));
            gaps.retain(|gap| gap.dive.is_none_or(|dive| self.selection.has_dive(dive)));
            incomplete::warn(path, &gaps);
        }
        Ok(has_any.then_some(source))
    }

    fn is_relevant(&self, problem: &Problem) -> bool {
        let exporter = self.request.exporter;
        let has_tables = exporter.flags.contains(&ExportFlag::Table);
        let has_values = has_tables || exporter.names_its_files();
        let has_profiles = self.request.table.as_deref().is_none_or(|table| table == PROFILES);
        match problem {
            Problem::NoOpticalCalibration(_) => has_tables && has_profiles,
            _ => has_values || !problem.is_about_calibration(),
        }
    }
}

fn cannot_read(path: &Path) -> String {
    format!("cannot read {}", path.display())
}

fn path_of(config: &Config, vehicle: &Vehicle) -> Option<PathBuf> {
    vehicle.file().map(|file| config.path_of(&file))
}

/// What `--out` must not replace.
pub(super) fn station_files(config: &Config) -> Vec<PathBuf> {
    let mut files: Vec<_> = config.vehicles().iter().filter_map(|it| path_of(config, it)).collect();
    files.extend(config.missions.iter().map(|mission| mission.path.clone()));
    files.push(config.path.clone());
    files.extend(config.data_dir.read_dir().into_iter().flatten().flatten().map(|it| it.path()));
    files
}

fn open_dives(mut file: File, vehicle: &Vehicle, stays_open: bool) -> Result<Dives> {
    let known = Some(vehicle.known());
    if stays_open {
        return Ok(Dives::open(file, known)?);
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    Ok(Dives::open(Cursor::new(bytes), known)?)
}
