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
    /// Shows `visit` each of them, in the order in which they were stored.
    pub fn each_session_of(
        &self,
        vehicle: &Vehicle,
        mut visit: impl FnMut(StoredSession),
    ) -> Result<()> {
        let Some(file) = self.file_of(vehicle)? else { return Ok(()) };
        self.store.each_of_file(file, |stored| {
            visit(StoredSession { has_momsn: !stored.unnumbered, session: stored.session });
        })
    }

    pub(super) fn file_of(&self, vehicle: &Vehicle) -> Result<Option<FileId>> {
        let Some(key) = vehicle.file() else { return Ok(None) };
        Ok(self.store.file(&key)?.map(|row| row.id))
    }
}
