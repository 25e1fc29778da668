//! What the store knows of a vehicle's sessions.

use sbdshore_gateway::Session;

use super::Inspector;
use crate::config::Vehicle;
use crate::error::Result;
use crate::store::FileId;

/// A session that is in a vehicle's file.
#[derive(Debug, Clone)]
pub struct StoredSession {
    pub session: Session,
    /// If it is known only from a table that gives none, its MOMSN and its status are 0.
    pub has_momsn: bool,
}

impl Inspector<'_> {
    /// In the order in which they were stored.
    pub fn sessions_of(&self, vehicle: &Vehicle) -> Result<Vec<StoredSession>> {
        let mut sessions = Vec::new();
        if let Some(file) = self.file_of(vehicle)? {
            self.store.each_of_file(file, |stored| {
                sessions
                    .push(StoredSession { has_momsn: !stored.unnumbered, session: stored.session });
            })?;
        }
        Ok(sessions)
    }

    pub(super) fn file_of(&self, vehicle: &Vehicle) -> Result<Option<FileId>> {
        let Some(key) = vehicle.file() else { return Ok(None) };
        Ok(self.store.file(&key)?.map(|row| row.id))
    }
}
