//! What can be learnt of a station without changing it, while its daemon runs or not.

mod dry_run;
mod missions;
mod sessions;
mod verify;
mod vitals;

use std::fs;
use std::path::{Path, PathBuf};

use sbdshore_archive::Settings;
use sbdshore_gateway::ReceiptKind;
use serde::Serialize;

pub use missions::{Deployment, MissionListing, Move};
pub use sessions::StoredSession;
pub use vitals::RecentDives;

use crate::config::{Config, Vehicle};
use crate::error::{At, Error, Result};
use crate::status::{self, FAULTS, Status};
use crate::store::Store;
use crate::writer::journal;

/// What was found of one archive file.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Finding {
    #[serde(rename = "file")]
    pub path: PathBuf,
    /// `None` if the file is as it should be.
    pub difference: Option<String>,
    /// What a rebuild cannot do for it.
    pub remark: Option<&'static str>,
}

pub struct Inspector<'a> {
    pub(crate) config: &'a Config,
    pub(crate) store: Store,
}

impl<'a> Inspector<'a> {
    pub fn open(config: &'a Config) -> Result<Self> {
        Ok(Self { config, store: Store::open_to_read(&config.data_dir)? })
    }

    /// Like [`Self::open`], but a station that has no store yet is one that has had no mail.
    pub fn open_or_empty(config: &'a Config) -> Result<Self> {
        match Self::open(config) {
            Err(Error::NoStore(_)) => Ok(Self { config, store: Store::in_memory()? }),
            opened => opened,
        }
    }

    pub fn status(&self) -> Result<Status> {
        let (store, running) =
            (&self.store, crate::os::lock::daemon_is_running(&self.config.data_dir));
        store.snapshot(|| {
            let faults = running.then(|| store.json_setting(FAULTS)).transpose()?;
            let mut status = Status::read(store, self.config, faults.as_ref(), crate::os::now())?;
            status.compare_with_loaded(store, self.config)?;
            Ok(status)
        })
    }

    /// What the configuration does that may not be meant, beyond its own `warnings`.
    pub fn cautions(&self) -> Result<Vec<String>> {
        status::cautions(&self.store, self.config)
    }

    pub(crate) fn settings_in_force(&self, vehicle: &Vehicle) -> Result<Settings> {
        status::settings_in_force(&self.store, self.config, vehicle)
    }

    /// Copies the store to a new file, or into a folder under a dated name. Returns the file.
    pub fn back_up(&self, path: &Path) -> Result<PathBuf> {
        if path.as_os_str().as_encoded_bytes().ends_with(b"/") {
            fs::create_dir_all(path).at("make the folder", path)?;
        }
        let mut path = std::path::absolute(path).at("write", path)?;
        if path.is_dir() {
            path.push(crate::os::now().format("sbdshore-%Y%m%dT%H%M%SZ.sqlite").to_string());
        }
        if path.symlink_metadata().is_ok() {
            return Err(Error::Refused(format!(
                "{} exists already; name a new file, or a folder",
                path.display()
            )));
        }
        if journal::awaits_replay(&self.config.data_dir) {
            tracing::warn!(
                "the daemon did not stop cleanly, so this copy may lack the last messages that came to a listener; start the station, and then make another"
            );
        }
        self.store.copy_to(&path)?;
        Ok(path)
    }

    /// Writes each stored email as a file that `import` takes. Returns how many.
    pub fn write_mail(&self, folder: &Path) -> Result<u64> {
        let mut count = 0;
        self.store.each_mail(|mail| {
            let receipt = &mail.receipt;
            let (name, time) = match receipt.kind {
                ReceiptKind::Email => (format!("{:09}.eml", mail.id.0), receipt.received),
                ReceiptKind::Download => (format!("{:09}.csv", mail.id.0), receipt.received),
                ReceiptKind::Direct { route, received } => {
                    (route.file_name(mail.id.0, received.unwrap_or(mail.stored_at)), received)
                }
                // Bare attachments may share a name, and it is all that tells their modem.
                ReceiptKind::Attachment { time, .. } => {
                    (format!("{:09}-{}", mail.id.0, receipt.subject), Some(time))
                }
            };
            let month = folder.join(time.unwrap_or(mail.stored_at).format("%Y-%m").to_string());
            fs::create_dir_all(&month).at("make the folder", &month)?;
            let path = month.join(name);
            fs::write(&path, &receipt.raw).at("write", &path)?;
            if let Some(time) = time {
                fs::File::options()
                    .write(true)
                    .open(&path)
                    .and_then(|file| file.set_modified(time.into()))
                    .at("date", &path)?;
            }
            count += 1;
            Ok(())
        })?;
        Ok(count)
    }
}
