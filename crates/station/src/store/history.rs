//! What the pipeline reads of the store, and what it leaves there.

use super::{FileId, Store};
use crate::config::Vehicle;
use crate::error::Result;
use crate::pipeline::{Assembled, Assembler, History, Printed, SessionId, Stored, Summary};

/// The store, as one file's assembler sees it.
struct FileHistory<'a> {
    store: &'a Store,
    /// The file whose earlier messages count as printed. `None` when starting afresh.
    resumed: Option<FileId>,
}

impl History for FileHistory<'_> {
    fn session(&self, id: SessionId) -> Result<Stored> {
        Ok(self.store.session(id)?.stored)
    }

    fn was_printed(&self, message: &Printed) -> Result<bool> {
        self.resumed.map_or(Ok(false), |file| self.store.was_printed(file, message))
    }
}

impl Store {
    /// An assembler for a file that has no lines yet.
    pub(crate) fn new_assembler<'a>(&'a self, vehicle: &'a Vehicle) -> Result<Assembler<'a>> {
        let history = FileHistory { store: self, resumed: None };
        Assembler::resume(Box::new(history), vehicle, Summary::default())
    }

    /// An assembler that goes on from where the store has `file`.
    pub(crate) fn resume_assembler<'a>(
        &'a self,
        vehicle: &'a Vehicle,
        file: FileId,
    ) -> Result<Assembler<'a>> {
        let history = FileHistory { store: self, resumed: Some(file) };
        Assembler::resume(Box::new(history), vehicle, self.summary(file)?)
    }

    /// Makes `file` go on from where an assembler has left it.
    pub(crate) fn save_assembled(&self, file: FileId, assembled: &Assembled) -> Result<()> {
        self.add_printed(file, &assembled.printed)?;
        let new = &assembled.reports;
        let has_news = new.overflowed || !new.reports.is_empty();
        self.save_summary(file, &assembled.summary, assembled.settle_at, has_news)?;
        self.add_new_reports(file, new)
    }

    /// The same for an assembler that began afresh, and has taken all of the file's sessions.
    pub(crate) fn save_reassembled(&self, file: FileId, assembled: &Assembled) -> Result<()> {
        self.clear_printed(file)?;
        self.add_printed(file, &assembled.printed)?;
        self.save_summary(file, &assembled.summary, assembled.settle_at, false)?;
        self.replace_reports(file, &assembled.reports)
    }
}
