//! Opens what is to be exported.

use std::fs::File;
use std::io::{Cursor, ErrorKind, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use sbdshore_export::Source;
use sbdshore_observations::{Dives, KnownVehicle, Problem};
use sbdshore_station::config::{Config, Vehicle};

use super::Args;
use crate::commands::count;

/// A file that an editor has ruined can have a problem on every line.
const MOST_PROBLEMS_SHOWN: usize = 20;
/// An archive stays open, so that a rebuild cannot change it under its index. A mission may have
/// more vehicles than a process may have files, so those beyond this many are held in memory.
const MOST_OPEN_FILES: usize = 200;

pub(super) struct Input {
    /// For messages.
    pub(super) name: String,
    pub(super) source: Source,
    /// What `--out` must not replace.
    pub(super) protected: Vec<PathBuf>,
}

impl Input {
    pub(super) fn of_file(path: &Path) -> Result<Self> {
        let read = || Source::read(File::open(path)?);
        let source = read().with_context(|| format!("cannot read {}", path.display()))?;
        if let Source::Archives(archives) = &source {
            archives.iter().for_each(|dives| report(path, dives.problems()));
        }
        Ok(Self { name: path.display().to_string(), source, protected: vec![path.to_owned()] })
    }

    pub(super) fn of_station(config: &Config, args: &Args) -> Result<Self> {
        let mission = args.mission.as_deref();
        let (name, vehicles) = match (args.serial, mission.unwrap_or_default()) {
            (Some(serial), _) => {
                (format!("vehicle {serial}"), vec![config.find_vehicle(serial, mission)?])
            }
            (None, mission) => (format!("mission {mission}"), vehicles_on(config, mission)?),
        };
        let path_of = |vehicle: &Vehicle| vehicle.file().map(|file| config.path_of(&file));
        let mut archives = Vec::new();
        for (vehicle, path) in vehicles.into_iter().filter_map(|it| Some((it, path_of(it)?))) {
            let serial = vehicle.settings.serial;
            match File::open(&path) {
                Err(error) if error.kind() == ErrorKind::NotFound => {
                    tracing::warn!("vehicle {serial} has no file {}", path.display());
                }
                opened => {
                    let read = || open_dives(opened?, vehicle, archives.len() < MOST_OPEN_FILES);
                    let dives =
                        read().with_context(|| format!("cannot read {}", path.display()))?;
                    report(&path, dives.problems());
                    archives.push(dives);
                }
            }
        }
        ensure!(!archives.is_empty(), "cannot export {name}: it has no archive yet");
        let mut protected: Vec<_> = config.vehicles().iter().filter_map(path_of).collect();
        protected.extend(config.missions.iter().map(|mission| mission.path.clone()));
        protected.push(config.path.clone());
        protected
            .extend(config.data_dir.read_dir().into_iter().flatten().flatten().map(|it| it.path()));
        Ok(Self { name, source: Source::Archives(archives), protected })
    }

    pub(super) fn keep_dive(&mut self, number: i32) -> Result<()> {
        let Source::Archives(archives) = &mut self.source else {
            anyhow::bail!("--dive chooses from an archive, and {} is none", self.name);
        };
        for dives in archives.iter_mut() {
            dives
                .retain(|dive| dive == number)
                .with_context(|| format!("cannot read {}", self.name))?;
        }
        archives.retain(|dives| !dives.contents().dives.is_empty());
        ensure!(!archives.is_empty(), "{} has no dive or drop {number}", self.name);
        Ok(())
    }
}

fn open_dives(mut file: File, vehicle: &Vehicle, stays_open: bool) -> Result<Dives> {
    let known = Some(KnownVehicle { serial: vehicle.serial(), platform: vehicle.platform });
    if stays_open {
        return Ok(Dives::open(file, known)?);
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    Ok(Dives::open(Cursor::new(bytes), known)?)
}

/// A mission's file names it before its `name` does, since two missions may share that.
fn vehicles_on<'a>(config: &'a Config, name: &str) -> Result<Vec<&'a Vehicle>> {
    let missions = || config.missions.iter();
    let mut found: Vec<_> = missions().filter(|it| it.key.eq_ignore_ascii_case(name)).collect();
    if found.is_empty() {
        found = missions().filter(|it| it.name.eq_ignore_ascii_case(name)).collect();
    }
    ensure!(
        !found.is_empty(),
        "there is no mission named {name:?} in {}",
        config.missions_dir.display()
    );
    let is_on =
        |vehicle: &&Vehicle| vehicle.mission.as_ref().is_some_and(|own| found.contains(&own));
    let mut vehicles: Vec<&Vehicle> = config.vehicles().iter().filter(is_on).collect();
    vehicles.sort_by_key(|vehicle| (vehicle.settings.serial, vehicle.start));
    Ok(vehicles)
}

fn report(path: &Path, problems: &[Problem]) {
    let (shown, rest) = problems.split_at(problems.len().min(MOST_PROBLEMS_SHOWN));
    shown.iter().for_each(|problem| tracing::warn!("{}: {problem}", path.display()));
    if !rest.is_empty() {
        tracing::warn!("{}: {}", path.display(), count(rest.len(), "more problem"));
    }
}
