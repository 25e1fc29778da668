//! The station file and its missions.

mod alerts;
mod bounds;
mod calibration;
mod claims;
mod commands;
mod edit;
mod fingerprint;
mod layout;
mod listener;
mod mailbox;
mod metadata;
mod mission;
mod oauth2;
mod publish;
mod quality;
mod redeployments;
mod smtp_table;
mod source;
mod systemd;
mod trends;
mod values;

pub(crate) use trends::Trend;

use std::collections::BTreeSet;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use sbdshore_archive::Platform;
use sbdshore_gateway::listen::Listener;
use sbdshore_gateway::send::Route;
use sbdshore_gateway::{Credential, SecretSource, smtp};
use sbdshore_observations::metadata::Metadata;
use serde::Deserialize;
use toml::Spanned;

pub use alerts::Channel;
pub(crate) use claims::Claims;
pub(crate) use edit::Draft;
pub use edit::{EXAMPLE_MISSION, Edit, FleetList, NewVehicle};
pub use layout::{LayoutChoice, require_framing_suits};
pub use mailbox::Mailbox;
pub use mission::{Mission, Vehicle};
pub use oauth2::Account;
pub use publish::Publication;
use source::Source;
pub use values::{FromText, Moment};
use values::{Given, Plain};

use crate::error::ConfigError;
use crate::file_key::FileKey;

#[derive(Debug, Clone)]
pub struct Config {
    pub path: PathBuf,
    pub data_dir: PathBuf,
    pub archive_dir: PathBuf,
    pub missions_dir: PathBuf,
    pub mailboxes: Vec<Mailbox>,
    pub listeners: Vec<Listener>,
    pub missions: Vec<Arc<Mission>>,
    pub max_unassigned_modems: u32,
    /// Where the fleet page listens, if there is one.
    pub web: Option<SocketAddr>,
    pub smtp: Option<smtp::Server>,
    /// How commands reach the gateway. Without it none is sent.
    pub commands: Option<Route>,
    pub(crate) alerts: alerts::StationAlerts,
    /// What holds for each mission that does not say otherwise.
    pub metadata: Arc<Metadata>,
    /// What is not wrong, but may not be meant.
    pub warnings: Vec<String>,
    /// A checksum of its files' names and text.
    pub(crate) digest: u32,
    pub(crate) claims: Claims,
    /// Reads unassigned mail.
    pub(crate) raw_stand_in: Vehicle,
    /// Reads unassigned X frames, if there is a `default_platform`.
    pub(crate) default_stand_in: Option<Vehicle>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StationFile {
    data_dir: Option<PathBuf>,
    archive_dir: Option<PathBuf>,
    missions_dir: Option<PathBuf>,
    default_platform: Option<Plain<Platform>>,
    max_unassigned_modems: Option<Plain<u32>>,
    #[serde(default)]
    mailbox: Vec<Spanned<mailbox::MailboxTable>>,
    #[serde(default)]
    listen: Vec<Spanned<listener::ListenTable>>,
    smtp: Option<Spanned<smtp_table::SmtpTable>>,
    alerts: Option<Spanned<alerts::StationAlertsTable>>,
    commands: Option<Spanned<commands::CommandsTable>>,
    web: Option<WebTable>,
    #[serde(default)]
    metadata: metadata::MetadataTable,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WebTable {
    listen: Option<Plain<SocketAddr>>,
}

impl Config {
    pub fn load(path: &Path) -> Result<Self, ConfigError> {
        Self::load_with(path, None)
    }

    /// As it would be with the mission file `edited`.
    fn load_with(path: &Path, edited: Option<&Source>) -> Result<Self, ConfigError> {
        let source = Source::read(path)?;
        let file: StationFile = source.parse()?;
        let folder = |given: Option<PathBuf>, default: &str| {
            source.resolve(given.unwrap_or_else(|| default.into()))
        };
        let data_dir = folder(file.data_dir, "data");
        let mut mailboxes: Vec<Mailbox> = Vec::new();
        for table in file.mailbox {
            let span = table.span();
            let mailbox = source.build(table, |table| table.build(&source, &data_dir))?;
            if mailboxes.iter().any(|other| other.name() == mailbox.name()) {
                return Err(source.error(
                    span,
                    format!("the mailbox {} is listed twice; remove one", mailbox.imap),
                ));
            }
            mailboxes.push(mailbox);
        }
        let smtp =
            file.smtp.map(|table| source.build(table, |table| table.build(&source, &data_dir)));
        let mut smtp = smtp.transpose()?;
        let web = file.web.map(|web| web.listen.or_use(([127, 0, 0, 1], 8080).into()));
        let mut listeners = listener::build_all(file.listen, &source, web)?;
        let route = file
            .commands
            .map(|table| source.build(table, |table| table.build(&source, smtp.as_ref())));
        let mut route = route.transpose()?;
        link_secrets(
            &mut mailboxes,
            &mut listeners,
            smtp.as_mut(),
            route.as_mut(),
            &source.folder(),
        );
        commands::share_smtp_login(route.as_mut(), smtp.as_ref());
        let alerts = source.build(
            file.alerts.unwrap_or_else(|| Spanned::new(0..0, Default::default())),
            |table| {
                table.build(&source).and_then(|alerts| {
                    if alerts.report_at.is_some() && smtp.is_none() {
                        return Err(
                            "`report_at` needs an [smtp] table in the station file".to_owned()
                        );
                    }
                    alerts::require_smtp(&alerts.channels, smtp.as_ref()).map(|()| alerts)
                })
            },
        )?;
        let mut config = Self {
            web,
            smtp,
            commands: route,
            alerts,
            metadata: file.metadata.build(&Arc::default(), &source)?,
            path: path.to_owned(),
            data_dir,
            archive_dir: folder(file.archive_dir, "archive"),
            missions_dir: folder(file.missions_dir, "missions"),
            mailboxes,
            listeners,
            missions: Vec::new(),
            max_unassigned_modems: file.max_unassigned_modems.or_use(10_000),
            warnings: Vec::new(),
            digest: crc32fast::hash(source.text.as_bytes()),
            claims: Claims::default(),
            raw_stand_in: Vehicle::stand_in(Platform::Raw),
            default_stand_in: file
                .default_platform
                .get()
                .filter(|platform| platform.sends_x_frames())
                .map(Vehicle::stand_in),
        };
        for path in config.mission_files()? {
            if edited.is_some_and(|edited| edited.path == path) {
                continue;
            }
            let source = Source::read(&path)?;
            if !layout::is_layout(&source) {
                config.add(&source)?;
            }
        }
        // It comes last, so that a conflict is told as its own.
        edited.into_iter().try_for_each(|edited| config.add(edited))?;
        config.warnings.extend(config.redeployment_losses());
        let has_email = config.all_channels().into_iter().any(Channel::is_email);
        if config.alerts.report_at.is_some() && !has_email {
            let warning = "`report_at` is set, but [alerts] has no `email` to send the report to";
            config.warnings.push(warning.to_owned());
        }
        Ok(config)
    }

    fn add(&mut self, source: &Source) -> Result<(), ConfigError> {
        let (mission, vehicles) = mission::read(source, self.smtp.as_ref(), &self.metadata)?;
        if let Some(other) = self.missions.iter().find(|other| other.key == mission.key) {
            return Err(ConfigError::new(
                &source.path,
                None,
                format!("{} has the same name; rename one", other.path.display()),
            ));
        }
        if vehicles.is_empty() {
            self.warnings.push(format!("{} has no [[vehicle]]", source.path.display()));
        }
        let mut hasher = crc32fast::Hasher::new_with_initial(self.digest);
        hasher.update(mission.key.as_bytes());
        hasher.update(source.text.as_bytes());
        for layout in vehicles.iter().filter_map(|vehicle| vehicle.settings.layout.as_ref()) {
            hasher.update(&layout.digest().to_be_bytes());
        }
        self.digest = hasher.finalize();
        self.missions.push(mission);
        vehicles.into_iter().try_for_each(|vehicle| self.claims.add(vehicle, &self.archive_dir))
    }

    /// Every `*.toml` but the hidden ones, which are editors' locks and a Mac's resource forks.
    fn mission_files(&mut self) -> Result<Vec<PathBuf>, ConfigError> {
        let listing = std::fs::read_dir(&self.missions_dir)
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<PathBuf> = match listing {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
                self.warnings.push(format!(
                    "there is no folder {}, so all mail is unassigned",
                    self.missions_dir.display()
                ));
                Vec::new()
            }
            listing => listing.map_err(|error| {
                ConfigError::new(&self.missions_dir, None, format!("cannot be listed: {error}"))
            })?,
        };
        paths.sort();
        paths.retain(|path| {
            let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
            if name.ends_with(".toml.txt") {
                self.warnings.push(format!(
                    "{} is passed over; a mission's file ends in .toml",
                    path.display()
                ));
            }
            name.ends_with(".toml") && !name.starts_with(['.', '#', '~'])
        });
        Ok(paths)
    }

    pub fn vehicles(&self) -> &[Vehicle] {
        self.claims.vehicles()
    }

    /// The vehicle whose file this is, or the stand-in that reads an unassigned one.
    pub fn vehicle_of(&self, file: &FileKey) -> Option<&Vehicle> {
        match file {
            FileKey::Vehicle { mission, serial } => self
                .claims
                .with_serial(*serial)
                .find(|vehicle| vehicle.mission.as_ref().is_some_and(|own| own.key == *mission)),
            FileKey::Unassigned(_) => {
                Some(self.default_stand_in.as_ref().unwrap_or(&self.raw_stand_in))
            }
        }
    }

    /// The vehicle that an operator means: on the mission of that name, or else on its latest.
    pub fn find_vehicle(
        &self,
        serial: u32,
        mission: Option<&str>,
    ) -> crate::error::Result<&Vehicle> {
        let is_meant = |own: &Mission| {
            mission.is_none_or(|name| {
                own.key.eq_ignore_ascii_case(name) || own.name.eq_ignore_ascii_case(name)
            })
        };
        let found: Vec<&Vehicle> = self
            .claims
            .with_serial(serial)
            .filter(|vehicle| vehicle.mission.as_deref().is_some_and(is_meant))
            .collect();
        let has_begun =
            |vehicle: &Vehicle| vehicle.start.is_none_or(|start| start <= crate::os::now());
        match found.iter().max_by_key(|vehicle| (has_begun(vehicle), vehicle.start)) {
            Some(latest) if found.iter().all(|other| other.platform == latest.platform) => {
                Ok(latest)
            }
            Some(_) => Err(crate::error::Error::Refused(format!(
                "vehicles of several platforms have the serial {serial}; name one with --mission"
            ))),
            None => {
                let place = mission.map_or_else(
                    || format!("any mission in {}", self.missions_dir.display()),
                    |name| format!("a mission named {name:?}"),
                );
                Err(crate::error::Error::Refused(format!(
                    "there is no vehicle {serial} on {place}"
                )))
            }
        }
    }

    /// Where a file lies by today's configuration.
    pub fn path_of(&self, file: &FileKey) -> PathBuf {
        let own = self
            .vehicle_of(file)
            .and_then(|vehicle| vehicle.mission.as_ref()?.archive_dir.as_deref());
        file.path(&self.archive_dir, own)
    }

    /// A mission's vehicles, in the order of its file.
    pub fn vehicles_on(&self, mission: &Mission) -> impl Iterator<Item = &Vehicle> {
        self.vehicles().iter().filter(|vehicle| vehicle.mission_key() == mission.key)
    }

    fn mission(&self, key: Option<&str>) -> Option<&Mission> {
        self.missions
            .iter()
            .map(|mission| &**mission)
            .find(|mission| Some(mission.key.as_str()) == key)
    }

    pub(crate) fn on_append(&self, file: &FileKey) -> Option<&crate::os::child::Command> {
        self.vehicle_of(file)?.mission.as_ref()?.on_append.as_ref()
    }

    pub(crate) fn all_channels(&self) -> BTreeSet<&Channel> {
        self.alerts
            .channels
            .iter()
            .chain(self.missions.iter().flat_map(|mission| &mission.alerts.channels))
            .collect()
    }

    /// Who hears of a mission, or of the station itself. Where one names nobody, the other's people do.
    pub(crate) fn channels(&self, mission: Option<&str>) -> BTreeSet<&Channel> {
        match self.mission(mission) {
            Some(mission) if !mission.alerts.channels.is_empty() => {
                mission.alerts.channels.iter().collect()
            }
            _ if mission.is_none() && self.alerts.channels.is_empty() => self.all_channels(),
            _ => self.alerts.channels.iter().collect(),
        }
    }

    pub(crate) fn repeat_every(&self, mission: Option<&str>) -> chrono::TimeDelta {
        self.mission(mission)
            .and_then(|mission| mission.alerts.repeat_every)
            .unwrap_or(self.alerts.repeat_every)
    }

    /// The environment variables that hold passwords, which no operator's command is given.
    pub(crate) fn secret_variables(&self) -> impl Iterator<Item = &str> {
        self.logins().filter_map(|(_, credential)| match credential {
            Credential::Password(SecretSource::Env(name)) => Some(name.as_str()),
            _ => None,
        })
    }

    /// The mailbox of that name.
    pub(crate) fn mailbox(&self, name: &str) -> Option<&Mailbox> {
        self.mailboxes.iter().find(|mailbox| mailbox.name() == name)
    }
}

/// Settles what depends on all the secret files together.
fn link_secrets(
    mailboxes: &mut [Mailbox],
    listeners: &mut [Listener],
    smtp: Option<&mut smtp::Server>,
    route: Option<&mut Route>,
    folder: &Path,
) {
    let of_smtp = smtp.and_then(|server| server.login.as_mut()).map(|login| &mut login.credential);
    let of_mailboxes = mailboxes.iter_mut().map(|mailbox| &mut mailbox.imap.credential);
    let mut credentials: Vec<&mut Credential> = of_mailboxes.chain(of_smtp).collect();
    credentials.extend(route.and_then(Route::own_credential_mut));
    oauth2::share_renewals(&mut credentials);
    let of_listeners = listeners.iter_mut().flat_map(Listener::secret_files_mut);
    let files = credentials.into_iter().flat_map(Credential::files_mut).chain(of_listeners);
    systemd::name_copies(files.collect(), folder);
}

#[cfg(test)]
pub(crate) mod tests;
