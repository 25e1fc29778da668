//! Reading the configuration again, and telling whoever asked what came of it.

use std::sync::Arc;

use crate::config::Config;
use crate::error::{Error, Result};
use crate::status;
use crate::store::{LastReload, Store};
use crate::writer::Writer;

pub(super) struct Reloads {
    last: LastReload,
    /// What the store has of it.
    saved: LastReload,
    /// A new configuration is in force, but the stored mail has not followed it yet.
    is_unfinished: bool,
}

impl Reloads {
    /// A request from before the start is still answered, since the edit may be the later.
    pub(super) fn resume(writer: &Writer) -> Result<Self> {
        let saved = writer.store().last_reload()?;
        let last = LastReload { fault: None, digest: Some(writer.config().digest), ..saved };
        let mut reloads = Self { last, saved, is_unfinished: false };
        reloads.answer(writer.store())?;
        Ok(reloads)
    }

    pub(super) fn is_asked_for(&self, store: &Store) -> Result<bool> {
        Ok(store.reloads_asked()? > self.last.answers)
    }

    pub(super) fn is_unfinished(&self) -> bool {
        self.is_unfinished
    }

    /// Gives the writer the configuration that is on disk, unless that has a fault.
    pub(super) fn load(&mut self, writer: &mut Writer) -> Result<()> {
        // Read first, so that it answers no request that is newer than the files.
        self.last.answers = writer.store().reloads_asked().unwrap_or(self.last.answers);
        let config = Config::load(&writer.config().path).map_err(Error::from);
        if let Err(error) = config.and_then(|config| writer.set_config(Arc::new(config))) {
            let fault = format!(
                "the configuration is not reloaded, and the old one stays in force: {error}"
            );
            tracing::error!("{fault}");
            self.last.fault = Some(fault);
            return Err(error);
        }
        writer.config().warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        self.last.digest = Some(writer.config().digest);
        self.last.fault = None;
        self.is_unfinished = true;
        Ok(())
    }

    /// Takes in whether the stored mail has `followed` the new configuration.
    pub(super) fn conclude(&mut self, writer: &Writer, followed: Result<()>) -> Result<()> {
        if let Err(error) = followed {
            let fault = format!("the reload is not finished, and is being tried again: {error}");
            self.last.fault = Some(fault.clone());
            // If the store takes no write at all, whoever asked gives up waiting.
            let _ = self.answer(writer.store());
            return Err(Error::Refused(fault));
        }
        self.is_unfinished = false;
        self.last.fault = None;
        let cautions = status::cautions(writer.store(), writer.config());
        cautions.iter().flatten().for_each(|caution| tracing::warn!("{caution}"));
        tracing::info!("the configuration is reloaded");
        Ok(())
    }

    pub(super) fn answer(&mut self, store: &Store) -> Result<()> {
        if self.last != self.saved {
            store.save_last_reload(&self.last)?;
            self.saved = self.last.clone();
        }
        Ok(())
    }
}
