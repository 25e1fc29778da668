//! The answers to a pilot's questions.

use chrono::{DateTime, Utc};

use super::Inspector;
use crate::error::{Error, Result};
use crate::file_key::FileKey;
use crate::piloting::{MailGaps, Whereabouts};
use crate::status::VehicleStatus;

impl Inspector<'_> {
    /// All the mail that is known to be missing, of every modem.
    pub fn mail_gaps(&self) -> Result<MailGaps> {
        self.store.snapshot(|| MailGaps::read(&self.store, self.config, DateTime::<Utc>::MIN_UTC))
    }

    /// Where one of the vehicles of a status was, and where it is expected at `time`.
    pub fn whereabouts(&self, status: &VehicleStatus, time: DateTime<Utc>) -> Result<Whereabouts> {
        let key = FileKey::Vehicle { mission: status.mission.clone(), serial: status.serial };
        let vehicle = self.config.vehicle_of(&key).ok_or_else(|| {
            Error::Refused(format!("{} has no vehicle {}", status.mission, status.serial))
        })?;
        let file = self.store.file(&key)?.map(|row| row.id);
        Whereabouts::read(&self.store, file, vehicle, status, time)
    }
}
