//! What the routes share. Costly answers are made one at a time and kept for a while, so that the
//! work does not grow with the number of open pages.

use std::io;
use std::sync::Arc;

use sbdshore_station::config::Config;
use sbdshore_station::daemon::Shared;
use sbdshore_station::piloting::{Report, Since};
use sbdshore_station::status::Status;

use crate::archive::Archive;
use crate::error::Failure;
use crate::reader::Reader;
use crate::snapshot::Snapshot;
use crate::worker::Worker;

pub(crate) struct Site {
    shared: Arc<Shared>,
    status: Snapshot<(), Status>,
    report: Snapshot<Since, Report>,
    /// Reads the status and the report.
    store_reader: Worker<()>,
    pub(crate) reader: Reader,
    pub(crate) exporter: Worker<()>,
}

impl Site {
    pub(crate) fn start(shared: Arc<Shared>) -> io::Result<Self> {
        Ok(Self {
            shared,
            status: Snapshot::new(),
            report: Snapshot::new(),
            store_reader: Worker::start("web-status")?,
            reader: Reader::start()?,
            exporter: Worker::start("web-exporter")?,
        })
    }

    pub(crate) fn config(&self) -> Arc<Config> {
        self.shared.config()
    }

    pub(crate) fn archive(&self, mission: String, serial: &str) -> Result<Archive, Failure> {
        Archive::of(&self.config(), mission, serial)
    }

    pub(crate) async fn status(&self) -> Result<Arc<Status>, Failure> {
        self.status.get(&self.store_reader, self.config(), (), |inspector| inspector.status()).await
    }

    pub(crate) async fn report(&self, since: Since) -> Result<Arc<Report>, Failure> {
        let status = self.status().await?;
        let start = since.start(status.time);
        self.report
            .get(&self.store_reader, self.config(), since, move |inspector| {
                inspector.report(&status, start)
            })
            .await
    }
}

/// Runs `work` aside, so that other requests are answered meanwhile.
pub(crate) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
) -> Result<T, Failure> {
    tokio::task::spawn_blocking(work).await.unwrap_or(Err(Failure::Fault))
}
