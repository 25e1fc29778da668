//! Changes to a mission file, as the commands make them. Each is checked with the whole
//! configuration before it is saved.

mod document;
mod fleet_list;
mod new_vehicle;

use std::fs::File;
use std::path::PathBuf;

use chrono::{DateTime, Utc};
use sbdshore_archive::{Platform, Settings};

use document::MissionDocument;
pub use fleet_list::FleetList;
pub use new_vehicle::NewVehicle;

use super::calibration::Keys;
use super::{Config, FromText, Mission, Moment, Vehicle};
use crate::error::{At, Error, Result};
use crate::file_key::FileKey;
use crate::format::stamp;

/// The mission file that `init` writes.
pub const EXAMPLE_MISSION: &str = include_str!("../../../../../config/missions/line90.toml");

/// What stays as it was when a vehicle moves to a mission that is new.
const MISSION_KEYS_KEPT: [&str; 3] = ["dialect", "on_append", "alerts"];
/// What belongs to one deployment alone.
const VEHICLE_KEYS_DROPPED: [&str; 3] = ["start", "end", "recovery"];

#[derive(Debug, Clone)]
pub enum Edit {
    /// The vehicle's `start` becomes the mission's.
    AddMission {
        mission: String,
        vehicle: NewVehicle,
    },
    AddVehicles {
        mission: String,
        vehicles: Vec<NewVehicle>,
    },
    EndVehicle {
        serial: u32,
        mission: Option<String>,
        end: Moment,
    },
    /// `from` is a mission of the vehicle, for a serial number that several platforms have.
    Redeploy {
        vehicle: NewVehicle,
        from: Option<String>,
        mission: String,
    },
}

/// A vehicle's settings, with what it has from a file that was taken over.
type SettingsInForce<'a> = &'a dyn Fn(&Vehicle) -> Result<Settings>;

/// An edit that has passed its check, and is not saved yet.
pub(crate) struct Draft {
    /// The configuration as it will be.
    pub(crate) config: Config,
    /// The vehicles that it adds or changes.
    pub(crate) vehicles: Vec<FileKey>,
    /// What it does, in words.
    pub(crate) changes: Vec<String>,
    document: MissionDocument,
}

impl Draft {
    /// Keeps other commands from editing, for as long as the result lives.
    pub(crate) fn lock(config: &Config) -> Result<File> {
        let station_file = File::open(&config.path).at("read", &config.path)?;
        // Not every file system has locks, and one operator needs none.
        let _ = station_file.lock();
        Ok(station_file)
    }

    pub(crate) fn of(config: &Config, edit: &Edit, in_force: SettingsInForce<'_>) -> Result<Self> {
        let editor = match edit {
            Edit::AddMission { mission, vehicle } => {
                let mut editor = Editor::open(config, config.new_mission_path(mission)?)?;
                editor.add_first(vehicle, in_force)?;
                editor
            }
            Edit::AddVehicles { mission, vehicles } => {
                let mut editor = Editor::open(config, config.mission_path(mission)?)?;
                vehicles.iter().try_for_each(|vehicle| editor.add(vehicle, in_force))?;
                editor
            }
            Edit::EndVehicle { serial, mission, end } => {
                let vehicle = config.find_vehicle(*serial, mission.as_deref())?;
                let mut editor = Editor::of(config, MissionDocument::of_vehicle(vehicle)?);
                editor.end(vehicle, *end)?;
                editor
            }
            Edit::Redeploy { vehicle, from, mission } => {
                let known = config.find_vehicle(vehicle.serial, from.as_deref())?;
                let mut editor = Editor::open(config, config.mission_path(mission)?)?;
                editor.redeploy(known, vehicle, in_force)?;
                editor
            }
        };
        editor.check()
    }

    pub(crate) fn path(&self) -> PathBuf {
        self.document.path().to_owned()
    }

    pub(crate) fn save(&self) -> Result<()> {
        self.document.save()
    }
}

struct Editor<'a> {
    config: &'a Config,
    document: MissionDocument,
    /// Whether the file has nothing of the user's yet.
    is_new: bool,
    serials: Vec<u32>,
    changes: Vec<String>,
}

impl<'a> Editor<'a> {
    fn of(config: &'a Config, document: MissionDocument) -> Self {
        Self { config, document, is_new: false, serials: Vec::new(), changes: Vec::new() }
    }

    /// For adding vehicles. The example that `init` wrote gives way, unless it has been edited.
    fn open(config: &'a Config, path: PathBuf) -> Result<Self> {
        let mut editor = Self::of(config, MissionDocument::blank(&path)?);
        let key = editor.document.key();
        let change = if path.symlink_metadata().is_err() {
            format!("the mission {key} is new")
        } else if std::fs::read(&path).is_ok_and(|bytes| bytes == EXAMPLE_MISSION.as_bytes()) {
            format!("the mission {key} takes the place of the example")
        } else {
            return Ok(Self::of(config, MissionDocument::read(&path)?));
        };
        editor.is_new = true;
        editor.changes.push(change);
        Ok(editor)
    }

    fn mission(&self) -> Option<&'a Mission> {
        self.config.mission(Some(&self.document.key())).filter(|_| !self.is_new)
    }

    fn add_first(&mut self, vehicle: &NewVehicle, in_force: SettingsInForce<'_>) -> Result<()> {
        if !self.is_new {
            return Err(Error::Refused(format!(
                "{} exists already; use `sbdshore vehicle add {}`, or choose another name",
                self.document.path().display(),
                self.document.key()
            )));
        }
        let before = self.previous_deployment(vehicle)?;
        let mut vehicle = vehicle.clone();
        if let Some(start) = vehicle.remove("start") {
            self.document.set("start", &start)?;
        }
        self.append(&vehicle, before, in_force)
    }

    fn add(&mut self, vehicle: &NewVehicle, in_force: SettingsInForce<'_>) -> Result<()> {
        self.append(vehicle, self.previous_deployment(vehicle)?, in_force)
    }

    fn redeploy(
        &mut self,
        known: &Vehicle,
        vehicle: &NewVehicle,
        in_force: SettingsInForce<'_>,
    ) -> Result<()> {
        let mut vehicle = vehicle.clone();
        vehicle.set("platform", known.platform.name());
        let Some(before) = self.previous_deployment(&vehicle)? else {
            return Err(Error::Refused(format!(
                "vehicle {} has no other mission that starts before then; give a later --start",
                vehicle.serial
            )));
        };
        self.append(&vehicle, Some(before), in_force)
    }

    fn start_of(&self, vehicle: &NewVehicle) -> Result<Option<DateTime<Utc>>> {
        let own =
            vehicle.get("start").map(Moment::from_text).transpose().map_err(Error::Refused)?;
        Ok(own.map(Moment::start).or(self.mission().and_then(|mission| mission.start)))
    }

    fn previous_deployment(&self, vehicle: &NewVehicle) -> Result<Option<&'a Vehicle>> {
        let (serial, key) = (vehicle.serial, self.document.key());
        let deployments = || self.config.claims.with_serial(serial);
        if !self.is_new && deployments().any(|other| other.mission_key() == key) {
            return Err(Error::Refused(format!(
                "vehicle {serial} is on {key} already, and a mission has each serial number once"
            )));
        }
        let Some(platform) = vehicle.get("platform") else {
            return Err(Error::Refused(format!(
                "vehicle {serial} has no platform; give --platform, or a `platform` column in a list"
            )));
        };
        let platform = Platform::from_text(platform).map_err(Error::Refused)?;
        let start = self.start_of(vehicle)?;
        let is_earlier = |other: &&Vehicle| {
            other.platform == platform && other.start < start && other.mission_key() != key
        };
        let before = deployments().filter(is_earlier).max_by_key(|other| other.start);
        if let Some((imei, start)) = before.and_then(|before| before.imei).zip(start)
            && vehicle.get("imei").is_none()
            && let Some(carrier) = self.config.claims.carrier_of(imei, start)
            && carrier.serial() != serial
        {
            return Err(Error::Refused(format!(
                "the modem {imei} of vehicle {serial} has since gone to {}; name its modem with --imei",
                carrier.label()
            )));
        }
        Ok(before)
    }

    /// A vehicle that has been out `before` keeps every key that is not given anew.
    fn append(
        &mut self,
        vehicle: &NewVehicle,
        before: Option<&Vehicle>,
        in_force: SettingsInForce<'_>,
    ) -> Result<()> {
        let (mut table, mut inherited) = (toml_edit::Table::new(), Keys::new());
        if let Some(before) = before {
            let earlier = MissionDocument::of_vehicle(before)?;
            table = earlier.vehicle(before.serial())?;
            table.retain(|key, _| !VEHICLE_KEYS_DROPPED.contains(&key));
            super::metadata::forget_launch(&mut table);
            inherited = before.keys_to_keep(&in_force(before)?);
            let keys = table.iter().map(|(key, _)| key);
            let keys = keys.chain(inherited.keys().filter_map(|key| key.split('.').next()));
            let mut kept: Vec<&str> =
                keys.filter(|&key| key != "serial" && vehicle.get(key).is_none()).collect();
            kept.sort_unstable();
            kept.dedup();
            self.note_kept(&format!("{:04}", vehicle.serial), &kept, before);
            if self.is_new && self.serials.is_empty() {
                let kept = self.document.copy_keys(&earlier, &MISSION_KEYS_KEPT)?;
                self.note_kept("the mission", &kept, before);
            }
        }
        inherited.iter().try_for_each(|(key, text)| new_vehicle::set(&mut table, key, text))?;
        vehicle.write_into(&mut table)?;
        self.serials.push(vehicle.serial);
        self.document.add_vehicle(table)
    }

    fn note_kept(&mut self, who: &str, keys: &[&str], before: &Vehicle) {
        if !keys.is_empty() {
            let (keys, mission) = (keys.join("`, `"), before.mission_key());
            self.changes.push(format!("{who} keeps `{keys}` from {mission}"));
        }
    }

    fn end(&mut self, vehicle: &Vehicle, end: Moment) -> Result<()> {
        let was = vehicle.end.map(|was| format!(", in place of {}", stamp(was)));
        let (label, was) = (vehicle.label(), was.unwrap_or_default());
        self.changes.push(format!("{label} ends at {}{was}", stamp(end.end())));
        self.serials.push(vehicle.serial());
        self.document.set_of_vehicle(vehicle.serial(), "end", &end.to_string())
    }

    fn check(self) -> Result<Draft> {
        let Self { config, document, serials, changes, .. } = self;
        let checked = document.source().and_then(|it| Config::load_with(&config.path, Some(&it)));
        let config = checked
            .map_err(|error| Error::Refused(format!("the mission is not written: {error}")))?;
        let file = |serial| FileKey::Vehicle { mission: document.key(), serial };
        Ok(Draft { config, vehicles: serials.into_iter().map(file).collect(), changes, document })
    }
}

impl Config {
    /// The file of the mission that an operator means, which may be a new one.
    fn mission_path(&self, name: &str) -> Result<PathBuf> {
        let named = || self.missions.iter().filter(|it| it.name.eq_ignore_ascii_case(name));
        let by_key = self.missions.iter().any(|it| it.key.eq_ignore_ascii_case(name));
        match named().next().filter(|_| !by_key && named().count() == 1) {
            Some(mission) => Ok(mission.path.clone()),
            None => self.new_mission_path(name),
        }
    }

    /// Names that differ only in their letter case are one mission, as on some file systems.
    fn new_mission_path(&self, name: &str) -> Result<PathBuf> {
        let alike = || self.missions.iter().find(|it| it.key.eq_ignore_ascii_case(name));
        if let Some(mission) = self.mission(Some(name)).or_else(|| alike().map(|it| &**it)) {
            return Ok(mission.path.clone());
        }
        let name = name.strip_suffix(".toml").unwrap_or(name);
        let is_allowed = |character: char| character.is_alphanumeric() || "-_.".contains(character);
        if !name.starts_with(char::is_alphanumeric) || !name.chars().all(is_allowed) {
            return Err(Error::Refused(format!(
                "{name:?} cannot name a mission; use letters, digits, and then also - _ and ."
            )));
        }
        Ok(self.missions_dir.join(format!("{name}.toml")))
    }
}
