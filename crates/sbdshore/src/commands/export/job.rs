//! Puts each source in its file.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail, ensure};
use sbdshore_export::{Error, ExportFlag, Exporter, NamedFile, Notes, Request, Source};
use sbdshore_station::config::{Config, Vehicle};

use super::Args;
use super::drop_files::DropFiles;
use super::input::{Opened, Opener};
use super::output::{self, Output, make_folder};
use crate::commands::count;

/// The files of one command, which appear together.
pub(super) struct Job<'a> {
    args: &'a Args,
    request: Request,
    output: Output,
    notes: Notes,
}

impl<'a> Job<'a> {
    pub(super) fn new(args: &'a Args, request: &Request, protected: &[PathBuf]) -> Self {
        Self {
            args,
            request: request.clone(),
            output: Output::sparing(protected),
            notes: Notes::new(),
        }
    }

    /// Whether each vehicle gets a file. Some formats name their files themselves.
    fn has_file_each(&self) -> bool {
        let exporter = self.request.exporter;
        output::is_folder(&self.args.out)
            && !exporter.holds_one_drop()
            && !exporter.names_its_files()
    }

    pub(super) fn add_file(&mut self, opener: &Opener<'_>, path: &Path) -> Result<()> {
        let name = path.display().to_string();
        let source = opener.file(path)?.ok_or_else(|| self.nothing_wanted(&name))?;
        if let Source::DropFile(_) = source {
            self.request.path = std::path::absolute(path)?.display().to_string();
        }
        let out = match path.file_stem().filter(|_| self.has_file_each()) {
            Some(stem) => self.path_in_folder(&stem.to_string_lossy())?,
            None => self.args.out.clone(),
        };
        self.add(&name, source, &out)
    }

    pub(super) fn add_vehicles(
        &mut self,
        opener: &Opener<'_>,
        config: &Config,
        vehicles: &[&Vehicle],
    ) -> Result<()> {
        if self.has_file_each() {
            self.add_each(opener, config, vehicles)
        } else {
            self.add_together(opener, config, vehicles)
        }
    }

    pub(super) fn finish(self) -> Result<()> {
        self.output.finish()?;
        self.notes.iter().for_each(|note| tracing::warn!("{note}"));
        Ok(())
    }

    fn add_together(
        &mut self,
        opener: &Opener<'_>,
        config: &Config,
        vehicles: &[&Vehicle],
    ) -> Result<()> {
        let name = self.args.choice.name();
        match opener.vehicles(config, vehicles)? {
            Opened::Source(source) => self.add(&name, source, &self.args.out),
            Opened::NothingWanted => Err(self.nothing_wanted(&name)),
            Opened::NoArchive => bail!("cannot export {name}: it has no archive yet"),
        }
    }

    /// A vehicle with nothing for its file does not hold up the others.
    fn add_each(
        &mut self,
        opener: &Opener<'_>,
        config: &Config,
        vehicles: &[&Vehicle],
    ) -> Result<()> {
        let mut files = 0;
        for vehicle in vehicles {
            let Some(key) = vehicle.file() else { continue };
            let name = format!("vehicle {} on {}", vehicle.serial(), key.folder());
            let source = match opener.vehicles(config, &[vehicle])? {
                Opened::Source(source) => source,
                Opened::NothingWanted => {
                    tracing::warn!("{}", self.nothing_wanted(&name));
                    continue;
                }
                Opened::NoArchive => continue,
            };
            let out = self.path_in_folder(&file_stem(vehicle))?;
            match self.add(&name, source, &out) {
                Ok(()) => files += 1,
                Err(error) if has_nothing_to_write(&error) => tracing::warn!("{error:#}"),
                Err(error) => return Err(error),
            }
        }
        ensure!(files > 0, "cannot export {}: there is nothing to write", self.args.choice.name());
        tracing::info!("{} in the folder {}", count(files, "file"), self.args.out.display());
        Ok(())
    }

    fn nothing_wanted(&self, name: &str) -> anyhow::Error {
        anyhow!("{name} has no {}", self.args.choice.wanted())
    }

    /// The table is in the name, so that one folder can take several.
    fn path_in_folder(&self, stem: &str) -> Result<PathBuf> {
        make_folder(&self.args.out)?;
        let Request { exporter, table, .. } = &self.request;
        let table = table.as_ref().filter(|_| exporter.flags.contains(&ExportFlag::Table));
        let table = table.map(|table| format!("-{}", table.replace('/', "_"))).unwrap_or_default();
        Ok(self.args.out.join(format!("{stem}{table}.{}", exporter.extension)))
    }

    fn add(&mut self, name: &str, source: Source, out: &Path) -> Result<()> {
        let Self { request, output, notes, .. } = self;
        let explain = |error: Error| {
            let format = request.exporter.name;
            output::with_io_cause(error).context(format!("cannot export {name} as {format}"))
        };
        if request.exporter.names_its_files() && !names_one_file(out, request.exporter) {
            let added = add_named_files(output, out, request, source, notes);
            if matches!(added, Err(Error::NoFile(_))) {
                notes.iter().for_each(|note| tracing::warn!("{note}"));
            }
            added.map_err(explain)
        } else if request.exporter.holds_one_drop() {
            let mut files = DropFiles { output, out, first: None, count: 0 };
            let mut add = |drop| Ok(files.add(drop).map_err(io::Error::other)?);
            request.each_drop(source, notes, &mut add).map_err(explain)?;
            files.finish()
        } else {
            output.add(out, |out| request.write(source, out, notes).map_err(explain))
        }
    }
}

/// How a vehicle's file in a folder is named.
pub(crate) fn file_stem(vehicle: &Vehicle) -> String {
    format!("{}-{:04}", vehicle.mission_key(), vehicle.serial())
}

fn has_nothing_to_write(error: &anyhow::Error) -> bool {
    matches!(
        error.downcast_ref(),
        Some(Error::Nothing { .. } | Error::Lacks(_) | Error::BeyondJjvv { .. })
    )
}

/// For a data centre's format, any other path is a folder.
fn names_one_file(out: &Path, exporter: &Exporter) -> bool {
    let has_ending = out.extension().is_some_and(|it| it.eq_ignore_ascii_case(exporter.extension));
    output::is_standard_output(out) || has_ending && !output::is_folder(out)
}

fn add_named_files(
    output: &mut Output,
    folder: &Path,
    request: &Request,
    source: Source,
    notes: &mut Notes,
) -> Result<(), Error> {
    let mut files = 0;
    let mut add = |file: NamedFile| {
        make_folder(folder)?;
        files += 1;
        output.add(&folder.join(&file.name), |out| Ok(file.content.write_to(out)?))
    };
    request.each_file(source, notes, &mut |file| Ok(add(file).map_err(io::Error::other)?))?;
    tracing::info!("{} in the folder {}", count(files, "file"), folder.display());
    Ok(())
}
