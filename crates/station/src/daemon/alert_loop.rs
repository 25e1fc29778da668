//! The thread that raises alerts and sends the heartbeat, so that neither can delay ingest.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::alerts::{self, Alerter};
use crate::config::Config;
use crate::error::Result;
use crate::os::now;
use crate::status::Faults;

/// For what changes with no event, such as a disk's free space.
const REVIEW_EVERY: Duration = Duration::from_secs(300);

/// What the writer's thread lets the others see.
#[derive(Debug)]
pub struct Shared {
    config: Mutex<Arc<Config>>,
    faults: Mutex<Faults>,
    pub(super) in_backlog: AtomicBool,
    pub(super) stopping: AtomicBool,
    /// Counts the turns of the writer's loop, which goes round whether or not there is mail.
    pub(super) turns: AtomicU64,
}

impl Shared {
    pub fn new(config: Config) -> Arc<Self> {
        let config = Mutex::new(Arc::new(config));
        Arc::new(Self {
            config,
            faults: Mutex::default(),
            in_backlog: true.into(),
            stopping: false.into(),
            turns: 0.into(),
        })
    }

    /// The configuration that is in force, which a reload replaces.
    pub fn config(&self) -> Arc<Config> {
        self.config.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(super) fn set_config(&self, config: Arc<Config>) {
        *self.config.lock().unwrap_or_else(PoisonError::into_inner) = config;
    }

    fn faults(&self) -> Faults {
        self.faults.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Returns whether they have changed.
    pub(super) fn set_faults(&self, faults: &Faults) -> bool {
        std::mem::replace(
            &mut *self.faults.lock().unwrap_or_else(PoisonError::into_inner),
            faults.clone(),
        ) != *faults
    }

    pub(super) fn is_stopping(&self) -> bool {
        self.stopping.load(Relaxed)
    }
}

/// One review, for `run --once`.
pub(super) fn look_once(shared: &Shared) -> Result<()> {
    let config = shared.config();
    let mut alerter = Alerter::open(&config)?;
    alerter.review(&config, &shared.faults(), || false)?;
    alerter.send(&config, || !shared.is_stopping());
    Ok(())
}

/// Reviews the station at each of `nudges`, and whenever time calls for it, until they end.
pub(super) fn keep_watch(mut alerter: Alerter, shared: &Shared, nudges: &flume::Receiver<()>) {
    let (mut next_review, mut next_heartbeat, mut turns, mut heartbeat_fails) =
        (Instant::now(), Instant::now(), 0, false);
    while !shared.is_stopping() {
        let config = shared.config();
        if Instant::now() >= next_review {
            let began = Instant::now();
            let due = alerter.review(&config, &shared.faults(), || shared.in_backlog.load(Relaxed));
            let due = due
                .inspect_err(|error| tracing::error!("cannot review the alerts: {error}"))
                .ok()
                .flatten();
            next_review = began
                + due.map_or(REVIEW_EVERY, |due| {
                    (due - now()).to_std().unwrap_or_default().min(REVIEW_EVERY)
                });
            let rest = Duration::from_millis(100).max(began.elapsed() * 20);
            alerter.send(&config, || !shared.is_stopping());
            // A large fleet's reviews must not take the time that ingest needs.
            std::thread::sleep(rest);
        }
        alerter.send(&config, || !shared.is_stopping());
        let mut wake = next_review;
        if let Some(url) = &config.alerts.heartbeat_url {
            // A writer that hangs must look as dead as a machine that is off.
            if Instant::now() >= next_heartbeat
                && std::mem::replace(&mut turns, shared.turns.load(Relaxed)) != turns
            {
                next_heartbeat = Instant::now() + config.alerts.heartbeat_every;
                let outcome = alerts::heartbeat(url);
                if let (false, Err(cause)) =
                    (std::mem::replace(&mut heartbeat_fails, outcome.is_err()), outcome)
                {
                    tracing::warn!("cannot send the heartbeat: {cause}");
                }
            }
            wake = wake.min(next_heartbeat.max(Instant::now() + Duration::from_millis(250)));
        }
        match nudges.recv_deadline(if alerter.has_unsent() {
            wake.min(Instant::now() + Duration::from_secs(1))
        } else {
            wake
        }) {
            Ok(()) => next_review = Instant::now(),
            Err(flume::RecvTimeoutError::Timeout) => {}
            Err(flume::RecvTimeoutError::Disconnected) => return,
        }
    }
}
