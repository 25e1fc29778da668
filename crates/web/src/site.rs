//! What the routes share. Costly answers are made one at a time and kept for a while, so that the
//! work does not grow with the number of open pages.

use std::collections::VecDeque;
use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::body::Bytes;
use sbdshore_archive::Platform;
use sbdshore_observations::{Dives, KnownVehicle};
use sbdshore_station::config::Config;
use sbdshore_station::daemon::Shared;
use sbdshore_station::status::Status;
use sbdshore_station::{FileKey, Inspector};
use tokio::sync::Mutex;

use crate::assets::fingerprint;
use crate::error::Failure;
use crate::plots::Plots;

const STATUS_KEPT: Duration = Duration::from_millis(500);
/// Reading the status of a large fleet takes at most one part in this many of the time.
const STATUS_SHARE: u32 = 10;
const PLOTS_KEPT: usize = 8;

pub(crate) struct Site {
    shared: Arc<Shared>,
    status: Arc<Mutex<Option<Snapshot>>>,
    /// JSON, by the version of its archive. The latest is last.
    plots: Arc<Mutex<VecDeque<(String, Bytes)>>>,
    pub(crate) exporting: Arc<Mutex<()>>,
}

struct Snapshot {
    status: Arc<Status>,
    config: Arc<Config>,
    until: Instant,
}

/// A configured vehicle's file. No route reads any other.
pub(crate) struct Archive {
    pub(crate) key: FileKey,
    pub(crate) path: PathBuf,
    pub(crate) platform: Platform,
    known: KnownVehicle,
}

impl Archive {
    pub(crate) fn dives(&self) -> Result<Dives, Failure> {
        Ok(Dives::open(File::open(&self.path)?, Some(self.known.clone()))?)
    }

    /// A vehicle has no file until its first mail, and so no dives.
    fn dives_so_far(&self) -> Result<Dives, Failure> {
        match self.dives() {
            Err(Failure::Archive(error)) if error.kind() == io::ErrorKind::NotFound => {
                Ok(Dives::open(io::empty(), Some(self.known.clone()))?)
            }
            dives => dives,
        }
    }

    /// Changes when the file grows or is replaced, and with the settings that flag its values.
    pub(crate) fn version(&self) -> String {
        let state = self.path.metadata().ok().map(|file| (file.len(), file.modified().ok()));
        fingerprint((&self.path, state, format!("{:?}", self.known.quality)))
    }
}

impl Site {
    pub(crate) fn new(shared: Arc<Shared>) -> Self {
        Self { shared, status: Arc::default(), plots: Arc::default(), exporting: Arc::default() }
    }

    pub(crate) fn config(&self) -> Arc<Config> {
        self.shared.config()
    }

    /// The path comes from the configuration, and nothing of it from the request.
    pub(crate) fn archive(&self, mission: String, serial: &str) -> Result<Archive, Failure> {
        let asked =
            FileKey::Vehicle { mission, serial: serial.parse().or(Err(Failure::NotFound))? };
        let config = self.config();
        let vehicle = config.vehicle_of(&asked).ok_or(Failure::NotFound)?;
        let key = vehicle.file().ok_or(Failure::NotFound)?;

        Ok(Archive {
            path: config.path_of(&key),
            key,
            platform: vehicle.platform,
            known: vehicle.known(),
        })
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

    pub(crate) async fn plots(&self, archive: Archive) -> Result<Bytes, Failure> {
        let mut kept = self.plots.clone().lock_owned().await;
        blocking(move || {
            let version = archive.version();
            if let Some((_, json)) = kept.iter().find(|(old, _)| *old == version) {
                return Ok(json.clone());
            }
            let plots = Plots::of(&mut archive.dives_so_far()?)?;
            let json = Bytes::from(serde_json::to_vec(&plots).or(Err(Failure::Fault))?);
            if kept.len() == PLOTS_KEPT {
                kept.pop_front();
            }
            kept.push_back((version, json.clone()));
            Ok(json)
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
