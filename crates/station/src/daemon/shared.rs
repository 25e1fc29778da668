//! What the writer's thread lets the others see.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::sync::watch;

use crate::config::Config;
use crate::status::Faults;

#[derive(Debug)]
pub struct Shared {
    config: Mutex<Arc<Config>>,
    faults: Mutex<Faults>,
    in_backlog: AtomicBool,
    stalled: watch::Sender<bool>,
    stopping: AtomicBool,
    turns: AtomicU64,
}

fn lock<T>(value: &Mutex<T>) -> MutexGuard<'_, T> {
    value.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shared {
    pub fn new(config: Config) -> Arc<Self> {
        Arc::new(Self {
            config: Mutex::new(Arc::new(config)),
            faults: Mutex::default(),
            in_backlog: true.into(),
            stalled: watch::Sender::new(false),
            stopping: false.into(),
            turns: 0.into(),
        })
    }

    /// The configuration that is in force, which a reload replaces.
    pub fn config(&self) -> Arc<Config> {
        lock(&self.config).clone()
    }

    pub(super) fn set_config(&self, config: Arc<Config>) {
        *lock(&self.config) = config;
    }

    pub(super) fn faults(&self) -> Faults {
        lock(&self.faults).clone()
    }

    pub(super) fn set_faults(&self, faults: Faults) {
        *lock(&self.faults) = faults;
    }

    /// Whether more mail is being read, so that a vehicle's latest state may be an old one.
    pub fn is_in_backlog(&self) -> bool {
        self.in_backlog.load(Relaxed)
    }

    pub(super) fn set_in_backlog(&self, in_backlog: bool) {
        self.in_backlog.store(in_backlog, Relaxed);
    }

    /// Whether the writer takes nothing new, because it cannot store the mail that it has.
    pub(super) fn stalled(&self) -> watch::Receiver<bool> {
        self.stalled.subscribe()
    }

    pub(super) fn set_stalled(&self, stalled: bool) {
        if *self.stalled.borrow() != stalled {
            self.stalled.send_replace(stalled);
        }
    }

    pub fn is_stopping(&self) -> bool {
        self.stopping.load(Relaxed)
    }

    pub(super) fn begin_stopping(&self) {
        self.stopping.store(true, Relaxed);
    }

    /// How often the writer's loop has gone round, which it does whether or not there is mail.
    pub(super) fn turns(&self) -> u64 {
        self.turns.load(Relaxed)
    }

    pub(super) fn count_turn(&self) {
        self.turns.fetch_add(1, Relaxed);
    }
}
