//! What the routes share. Costly answers are made one at a time and kept for a while, so that the
//! work does not grow with the number of open pages.

use std::sync::Arc;
use std::time::{Duration, Instant};

use sbdshore_station::Inspector;
use sbdshore_station::config::Config;
use sbdshore_station::daemon::Shared;
use sbdshore_station::status::Status;
use tokio::sync::Mutex;

use crate::archive::Archive;
use crate::error::Failure;
use crate::reader::Reader;

const STATUS_KEPT: Duration = Duration::from_millis(500);
/// Reading the status of a large fleet takes at most one part in this many of the time.
const STATUS_SHARE: u32 = 10;

pub(crate) struct Site {
    shared: Arc<Shared>,
    status: Arc<Mutex<Option<Snapshot>>>,
    pub(crate) reader: Reader,
    pub(crate) exporting: Arc<Mutex<()>>,
}

struct Snapshot {
    status: Arc<Status>,
    config: Arc<Config>,
    until: Instant,
}

impl Site {
    pub(crate) fn new(shared: Arc<Shared>, reader: Reader) -> Self {
        Self { shared, status: Arc::default(), reader, exporting: Arc::default() }
    }

    pub(crate) fn config(&self) -> Arc<Config> {
        self.shared.config()
    }

    pub(crate) fn archive(&self, mission: String, serial: &str) -> Result<Archive, Failure> {
        Archive::of(&self.config(), mission, serial)
    }

    pub(crate) async fn status(&self) -> Result<Arc<Status>, Failure> {
        let (mut kept, config) = (self.status.clone().lock_owned().await, self.config());
        let is_fresh =
            |old: &&Snapshot| Instant::now() < old.until && Arc::ptr_eq(&old.config, &config);
        if let Some(snapshot) = kept.as_ref().filter(is_fresh) {
            return Ok(snapshot.status.clone());
        }
        blocking(move || {
            let began = Instant::now();
            let status = Arc::new(Inspector::open_or_empty(&config)?.status()?);
            let until = began + STATUS_KEPT.max(began.elapsed() * STATUS_SHARE);
            *kept = Some(Snapshot { status: status.clone(), config, until });
            Ok(status)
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
