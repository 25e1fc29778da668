//! A vehicle's archive, as the files that `export` would put in a folder.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{ErrorKind, Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use chrono::{DateTime, Utc};
use sbdshore_export::{Error, Exporter, Notes, Request, Source};
use sbdshore_observations::{DiveStream, Selection};
use sbdshore_station::config::{Config, Vehicle};
use sbdshore_station::publishing;

use super::folder::cannot;
use super::manifest::Digest;
use crate::commands::export;

/// The start of 2100, in Unix time. Files that are all made then differ only where their data does.
const FIXED_CREATION_S: i64 = 4_102_444_800;

pub(super) struct NamedFile {
    pub(super) name: String,
    pub(super) bytes: Vec<u8>,
}

/// An archive as far as it went when it was opened, so that each export of it has the same data.
pub(super) struct Snapshot<'a> {
    vehicle: &'a Vehicle,
    exporter: &'static Exporter,
    file: File,
    length: u64,
}

impl<'a> Snapshot<'a> {
    /// `None` if the vehicle has had no mail.
    pub(super) fn open(
        config: &Config,
        vehicle: &'a Vehicle,
        path: &Path,
        format: &str,
    ) -> Result<Option<Self>> {
        let exporter = Exporter::named(format).context("there is no such format")?;
        let file = match (File::open(path), vehicle.file()) {
            (Err(error), Some(key)) if error.kind() == ErrorKind::NotFound => {
                // A disk that is not mounted must not empty the folder.
                let is_missed = publishing::has_lines_for(config, &key)?;
                ensure!(!is_missed, "its archive {} is gone", path.display());
                return Ok(None);
            }
            (opened, _) => opened.map_err(cannot("read", path))?,
        };
        let length = file.metadata().map_err(cannot("read", path))?.len();
        Ok(Some(Self { vehicle, exporter, file, length }))
    }

    /// What each file holds, leaving aside its time of creation.
    pub(super) fn contents(&self, notes: &mut Notes) -> Result<BTreeMap<String, Digest>> {
        let fixed = DateTime::from_timestamp(FIXED_CREATION_S, 0).unwrap_or_default();
        let mut contents = BTreeMap::new();
        self.each_file(fixed, notes, |file| {
            contents.insert(file.name, Digest::of(&file.bytes));
        })?;
        Ok(contents)
    }

    pub(super) fn each_file(
        &self,
        now: DateTime<Utc>,
        notes: &mut Notes,
        take: impl FnMut(NamedFile),
    ) -> Result<()> {
        let mut archive = self.file.try_clone()?;
        archive.rewind()?;
        let request = Request::new(self.exporter, now);
        let wanted = request.wanted(Selection::default());
        let dives =
            DiveStream::open(archive.take(self.length), Some(self.vehicle.known()), &wanted)?;
        match self.write(&request, Source::Archives(vec![dives]), notes, take) {
            // Each vehicle begins with nothing for a format, and some never have anything.
            Ok(()) | Err(Error::Nothing { .. } | Error::NoFile(_)) => Ok(()),
            Err(error) => bail!(error),
        }
    }

    fn write(
        &self,
        request: &Request,
        source: Source,
        notes: &mut Notes,
        mut take: impl FnMut(NamedFile),
    ) -> Result<(), Error> {
        if self.exporter.names_its_files() {
            return request.each_file(source, notes, &mut |file| {
                let bytes = file.content.read(0..file.content.len())?;
                take(NamedFile { name: file.name, bytes });
                Ok(())
            });
        }
        if self.exporter.holds_one_drop() {
            return request.each_drop(source, notes, &mut |drop| {
                take(NamedFile { name: drop.file_name, bytes: drop.text.into_bytes() });
                Ok(())
            });
        }
        let mut bytes = Vec::new();
        request.write(source, &mut bytes, notes)?;
        let name = format!("{}.{}", export::file_stem(self.vehicle), self.exporter.extension);
        take(NamedFile { name, bytes });
        Ok(())
    }
}
