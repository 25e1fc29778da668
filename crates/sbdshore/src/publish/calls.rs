//! Which file a table's command gets next. It gets one at a time.
//!
//! A file that it fails on waits behind the others. After a pause, such files are tried again in
//! turn until one fails, so a server that is down gets one call for each pause.

use std::collections::BTreeMap;
use std::time::Instant;

use sbdshore_station::publishing::Call;

use super::backoff::Backoff;
use super::manifest::Digest;
use super::publisher::Retries;

/// One content of one published file.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct FileVersion {
    pub(super) serial: u32,
    pub(super) name: String,
    pub(super) content: Digest,
}

struct Failure {
    cause: String,
    time: Instant,
}

#[derive(Default)]
pub(super) struct Calls {
    running: Option<(FileVersion, Call)>,
    failed: BTreeMap<FileVersion, Failure>,
    backoff: Backoff,
}

impl Calls {
    pub(super) fn is_running(&self) -> bool {
        self.running.is_some()
    }

    pub(super) fn next(
        &self,
        unsent: impl Iterator<Item = FileVersion>,
        retries: Retries,
    ) -> Option<FileVersion> {
        let may_retry = retries == Retries::AfterPause && !self.backoff.is_pausing();
        let failed_at = |file: &FileVersion| self.failed.get(file).map(|failure| failure.time);
        let mut longest_waiting: Option<FileVersion> = None;
        for file in unsent {
            let Some(time) = failed_at(&file) else { return Some(file) };
            if longest_waiting.as_ref().and_then(failed_at).is_none_or(|other| time < other) {
                longest_waiting = Some(file);
            }
        }
        longest_waiting.filter(|_| may_retry)
    }

    pub(super) fn begin(&mut self, file: FileVersion, started: Result<Call, String>) {
        match started {
            Ok(call) => self.running = Some((file, call)),
            Err(cause) => self.fail(file, cause),
        }
    }

    /// The file on which the command has just succeeded, if it has.
    pub(super) fn reap(&mut self) -> Option<FileVersion> {
        let outcome = self.running.as_mut()?.1.outcome()?;
        let (file, _) = self.running.take()?;
        if let Err(cause) = outcome {
            self.fail(file, cause);
            return None;
        }
        if self.failed.remove(&file).is_some() {
            self.backoff = Backoff::default();
        }
        Some(file)
    }

    fn fail(&mut self, file: FileVersion, cause: String) {
        self.failed.insert(file, Failure { cause, time: Instant::now() });
        if !self.backoff.is_pausing() {
            self.backoff.note_failure();
        }
    }

    /// A reload may have mended the command.
    pub(super) fn end_pause(&mut self) {
        self.backoff = Backoff::default();
    }

    /// Forgets the failures on files that have since been changed or removed.
    pub(super) fn retain_failures(&mut self, is_unsent: impl Fn(&FileVersion) -> bool) {
        self.failed.retain(|file, _| is_unsent(file));
        if self.failed.is_empty() {
            self.backoff = Backoff::default();
        }
    }

    pub(super) fn fault(&self) -> Option<String> {
        let (file, Failure { cause, .. }) = self.failed.first_key_value()?;
        Some(format!("the command failed on {}: {cause}", file.name))
    }
}
