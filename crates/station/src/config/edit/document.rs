//! A mission file's text, changed so that its comments, layout and encoding stay.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use toml_edit::{ArrayOfTables, DocumentMut, Item, Table, TableLike, Value};

use super::new_vehicle::set;
use crate::config::Vehicle;
use crate::config::source::Source;
use crate::error::{At, ConfigError, Error, Result};
use crate::os::disk::{Disk, RealDisk, folder_of};

const VEHICLE: &str = "vehicle";

pub(super) struct MissionDocument {
    source: Source,
    /// Whether the file has `vehicle = [...]`, which no `[[vehicle]]` may follow.
    has_inline_vehicles: bool,
}

impl MissionDocument {
    pub(super) fn blank(path: &Path) -> Result<Self> {
        let source = Source::of(path, b"description = \"\"\n".to_vec())?;
        Ok(Self { source, has_inline_vehicles: false })
    }

    pub(super) fn read(path: &Path) -> Result<Self> {
        let mut document = Self { source: Source::read(path)?, has_inline_vehicles: false };
        document.has_inline_vehicles = document.parse()?.get(VEHICLE).is_some_and(Item::is_array);
        Ok(document)
    }

    pub(super) fn of_vehicle(vehicle: &Vehicle) -> Result<Self> {
        Self::read(vehicle.mission.as_ref().map_or(Path::new(""), |mission| &mission.path))
    }

    pub(super) fn path(&self) -> &Path {
        &self.source.path
    }

    pub(super) fn key(&self) -> String {
        self.path().file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// As it will be read once it is saved.
    pub(super) fn source(&self) -> Result<Source, ConfigError> {
        Source::of(self.path(), self.source.to_bytes())
    }

    fn parse(&self) -> Result<DocumentMut> {
        let fault =
            |error: toml_edit::TomlError| ConfigError::new(self.path(), None, error.message());
        Ok(self.source.text.parse().map_err(fault)?)
    }

    fn change(&mut self, change: impl FnOnce(&mut DocumentMut) -> Result<()>) -> Result<()> {
        let mut document = self.parse()?;
        change(&mut document)?;
        self.source.text = document.to_string();
        Ok(())
    }

    /// Sets a key of the mission itself.
    pub(super) fn set(&mut self, key: &str, text: &str) -> Result<()> {
        self.change(|document| set(document.as_table_mut(), key, text))
    }

    /// Returns those of the `keys` that the other mission has.
    pub(super) fn copy_keys<'k>(&mut self, from: &Self, keys: &[&'k str]) -> Result<Vec<&'k str>> {
        let from = from.parse()?;
        let found: Vec<&str> = keys.iter().copied().filter(|key| from.contains_key(key)).collect();
        self.change(|document| {
            for key in &found {
                document.insert(key, from[key].clone());
            }
            Ok(())
        })?;
        Ok(found)
    }

    /// A copy of a vehicle's table, without the comments above it.
    pub(super) fn vehicle(&self, serial: u32) -> Result<Table> {
        let vehicles = self.parse()?.remove(VEHICLE).unwrap_or_default().into_array_of_tables();
        let found = vehicles.unwrap_or_default().into_iter().find(|it| has_serial(it, serial));
        let mut table = found.ok_or_else(|| no_vehicle(serial))?;
        table.decor_mut().clear();
        Ok(table)
    }

    pub(super) fn set_of_vehicle(&mut self, serial: u32, key: &str, text: &str) -> Result<()> {
        self.change(|document| {
            let tables: Vec<&mut dyn TableLike> = match document.get_mut(VEHICLE) {
                Some(Item::ArrayOfTables(tables)) => tables.iter_mut().map(|it| it as _).collect(),
                Some(Item::Value(Value::Array(values))) => values
                    .iter_mut()
                    .filter_map(|it| Some(it.as_inline_table_mut()? as _))
                    .collect(),
                _ => Vec::new(),
            };
            let found = tables.into_iter().find(|table| has_serial(*table, serial));
            set(found.ok_or_else(|| no_vehicle(serial))?, key, text)
        })
    }

    pub(super) fn add_vehicle(&mut self, table: Table) -> Result<()> {
        if self.has_inline_vehicles {
            return self.change(|document| {
                let vehicles = document.get_mut(VEHICLE).and_then(Item::as_array_mut);
                vehicles.into_iter().for_each(|it| it.push(table.clone().into_inline_table()));
                Ok(())
            });
        }
        // As text, so that the comments at the file's end stay with the vehicle that they follow.
        let mut addition = DocumentMut::new();
        addition.insert(VEHICLE, Item::ArrayOfTables(ArrayOfTables::from_iter([table])));
        let text = &mut self.source.text;
        while !text.is_empty() && !text.ends_with("\n\n") {
            text.push('\n');
        }
        text.push_str(addition.to_string().trim_start_matches('\n'));
        Ok(())
    }

    /// Replaces the file in one step, and keeps its owner, its rights and any link to it.
    pub(super) fn save(&self) -> Result<()> {
        let path = fs::canonicalize(self.path()).unwrap_or_else(|_| self.path().to_owned());
        let folder = folder_of(&path);
        RealDisk.make_folder(folder).at("make the folder", folder)?;
        let fresh = folder.join(format!(".{}.new", self.key()));
        let saved = write_like(&fresh, &path, &self.source.to_bytes())
            .and_then(|()| fs::rename(&fresh, &path))
            .and_then(|()| RealDisk.sync(folder));
        if saved.is_err() {
            let _ = fs::remove_file(&fresh);
        }
        saved.at("write", &path)
    }
}

fn write_like(path: &Path, old_path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create(path)?;
    if let Ok(old) = old_path.metadata() {
        // Only root may give a file away, and some file systems have no owners.
        let _ = std::os::unix::fs::fchown(&file, Some(old.uid()), Some(old.gid()));
        file.set_permissions(old.permissions())?;
    }
    file.write_all(bytes)?;
    file.sync_all()
}

fn has_serial(table: &dyn TableLike, serial: u32) -> bool {
    match table.get("serial").and_then(Item::as_value) {
        Some(Value::Integer(number)) => *number.value() == i64::from(serial),
        Some(Value::Float(number)) => *number.value() == f64::from(serial),
        Some(Value::String(text)) => text.value().trim().parse() == Ok(serial),
        _ => false,
    }
}

fn no_vehicle(serial: u32) -> Error {
    Error::Refused(format!("vehicle {serial} has just been taken out of its mission's file"))
}
