//! Opens what is to be exported, keeps what is wanted of it, and tells what it lacks.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use sbdshore_export::{ExportFlag, Request, SESSIONS, Source};
use sbdshore_observations::scratch::Spool;
use sbdshore_observations::{DiveStream, PROFILES, Problem, Wanted};
use sbdshore_station::config::{Config, Vehicle};

use crate::commands::incomplete::{self, Waiting};

/// An archive stays open, so that a rebuild cannot change it under its index. A mission may have
/// more vehicles than a process may have files, so those beyond this many are copied to a spool.
const MOST_OPEN_FILES: usize = 200;

pub(super) struct Opener<'a> {
    pub(super) request: &'a Request,
    pub(super) wanted: Wanted,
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
        let read = || Source::read(File::open(path)?, &self.wanted);
        Ok(self.reviewed(read().with_context(|| cannot_read(path))?, path))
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
            let read = || self.open_dives(opened?, vehicle, archives.len() < MOST_OPEN_FILES);
            let mut dives = read().with_context(|| cannot_read(&path))?;
            if self.request.table.as_deref() == Some(SESSIONS) {
                super::sessions::complete(&mut dives, config, vehicle)
                    .with_context(|| cannot_read(&path))?;
            }
            let source = Source::Archives(vec![dives]);
            if let Some(Source::Archives(selected)) = self.reviewed(source, &path) {
                archives.extend(selected);
            }
        }
        Ok(match archives.is_empty() {
            false => Opened::Source(Source::Archives(archives)),
            true if has_archive => Opened::NothingWanted,
            true => Opened::NoArchive,
        })
    }

    fn open_dives(
        &self,
        mut file: File,
        vehicle: &Vehicle,
        stays_open: bool,
    ) -> Result<DiveStream> {
        let known = Some(vehicle.known());
        if stays_open {
            return Ok(DiveStream::open(file, known, &self.wanted)?);
        }
        let mut copy = Spool::default();
        io::copy(&mut file, &mut copy)?;
        Ok(DiveStream::open(copy.into_reader(), known, &self.wanted)?)
    }

    /// Warns of what the source lacks. `None` if nothing of it is wanted.
    fn reviewed(&self, source: Source, path: &Path) -> Option<Source> {
        let selection = &self.wanted.selection;
        if let Source::Archives(archives) = &source {
            let problems = archives.iter().flat_map(DiveStream::problems);
            let mut gaps = self.waiting.gaps(path, problems.filter(|it| self.is_relevant(it)));
            gaps.retain(|gap| gap.dive.is_none_or(|dive| selection.has_dive(dive)));
            incomplete::warn(path, &gaps);
        }
        (!source.lacks(selection)).then_some(source)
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
