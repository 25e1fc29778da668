//! What the publisher needs of the station. It runs beside the daemon, since it makes exports.

use std::path::Path;
use std::time::Duration;

use crate::config::{Config, Publication};
use crate::error::Result;
use crate::file_key::FileKey;
use crate::os::child::Child;
use crate::os::lock::{self, Lock};
use crate::status::{PUBLISH_FAULTS, PublishFaults};
use crate::store::Store;

const TIME_LIMIT: Duration = Duration::from_secs(30 * 60);

/// The right to publish, which one process has at a time.
pub struct PublishLock {
    _lock: Lock,
}

impl PublishLock {
    /// `None` if another process has it.
    pub fn try_take(config: &Config) -> Result<Option<Self>> {
        Ok(Lock::try_publisher(&config.data_dir)?.map(|lock| Self { _lock: lock }))
    }

    /// Waits for it. `None` if another `run` starts meanwhile, since that publishes in its turn.
    pub fn take_unless_superseded(config: &Config) -> Result<Option<Self>> {
        loop {
            let taken = Self::try_take(config)?;
            if taken.is_some() || lock::daemon_is_running(&config.data_dir) {
                return Ok(taken);
            }
            std::thread::sleep(Duration::from_millis(100));
        }
    }
}

/// A publication's command, running on one file.
pub struct Call(Child);

impl Call {
    /// The error is the cause, in words for the operator.
    pub fn start(
        config: &Config,
        publication: &Publication,
        serial: u32,
        file: &Path,
    ) -> Result<Self, String> {
        let command = publication.command.as_ref().ok_or("there is none")?;
        let serial = serial.to_string();
        let values = [
            ("FILE", file.as_os_str()),
            ("SERIAL", serial.as_ref()),
            ("MISSION", publication.mission.as_ref()),
            ("FORMAT", publication.format.as_ref()),
        ];
        let secrets = config.secret_variables();
        Child::spawn(command, file.as_os_str(), values, secrets, TIME_LIMIT).map(Self)
    }

    /// `None` while it runs.
    pub fn outcome(&mut self) -> Option<Result<(), String>> {
        self.0.outcome()
    }
}

/// Tells `status` and the alerts why a publication fails, or that it no longer does.
pub fn report(config: &Config, publication: &Publication, cause: Option<&str>) -> Result<()> {
    let store = Store::open(&config.data_dir)?;
    let stored: PublishFaults = store.json_setting(PUBLISH_FAULTS)?;
    let mut faults = stored.clone();
    faults.retain(|key, _| config.publications().any(|it| it.key() == *key));
    match cause {
        Some(cause) => faults.insert(publication.key(), cause.to_owned()),
        None => faults.remove(&publication.key()),
    };
    if faults == stored { Ok(()) } else { store.set_json_setting(PUBLISH_FAULTS, &faults) }
}

/// Whether the store has lines for this archive, so that its absence is a fault.
pub fn has_lines_for(config: &Config, file: &FileKey) -> Result<bool> {
    let rows = Store::open_to_read(&config.data_dir)?.files()?;
    Ok(rows.iter().any(|row| row.key == *file && row.content.length > 0))
}
