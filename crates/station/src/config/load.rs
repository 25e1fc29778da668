//! Reading the station file, and the missions in its folder.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use sbdshore_archive::Platform;
use sbdshore_gateway::listen::Listener;
use sbdshore_gateway::send::CommandRoute;
use sbdshore_gateway::{Credential, smtp};
use serde::Deserialize;
use toml::Spanned;

use super::values::{Given, Plain};
use super::{
    Channel, Claims, Config, Mailbox, Source, Vehicle, alerts, commands, layout, listener, mailbox,
    metadata, mission, oauth2, smtp_table, systemd,
};
use crate::error::ConfigError;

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
    pub(super) fn load_with(path: &Path, edited: Option<&Source>) -> Result<Self, ConfigError> {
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
        let alerts = file.alerts.unwrap_or_else(|| Spanned::new(0..0, Default::default()));
        let alerts = source.build(alerts, |table| {
            let alerts = table.build(&source)?;
            if alerts.report_at.is_some() && smtp.is_none() {
                return Err("`report_at` needs an [smtp] table in the station file".to_owned());
            }
            alerts::require_smtp(&alerts.channels, smtp.as_ref())?;
            Ok(alerts)
        })?;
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
}

/// Settles what depends on all the secret files together.
fn link_secrets(
    mailboxes: &mut [Mailbox],
    listeners: &mut [Listener],
    smtp: Option<&mut smtp::Server>,
    route: Option<&mut CommandRoute>,
    folder: &Path,
) {
    let of_smtp = smtp.and_then(|server| server.login.as_mut()).map(|login| &mut login.credential);
    let of_mailboxes = mailboxes.iter_mut().map(|mailbox| &mut mailbox.imap.credential);
    let mut credentials: Vec<&mut Credential> = of_mailboxes.chain(of_smtp).collect();
    credentials.extend(route.and_then(CommandRoute::own_credential_mut));
    oauth2::share_renewals(&mut credentials);
    let of_listeners = listeners.iter_mut().flat_map(Listener::secret_files_mut);
    let files = credentials.into_iter().flat_map(Credential::files_mut).chain(of_listeners);
    systemd::name_copies(files.collect(), folder);
}
