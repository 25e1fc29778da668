//! When the daemon calls `on_append`: at the end of a backlog, or now and then during a long one.

use std::time::{Duration, Instant};

use crate::hooks::Hooks;
use crate::store::Store;
use crate::writer::Writer;

const AT_LEAST_EVERY: Duration = Duration::from_secs(60);

pub(super) struct HookSchedule {
    hooks: Hooks,
    last_called: Instant,
}

impl HookSchedule {
    pub(super) fn new() -> Self {
        Self { hooks: Hooks::default(), last_called: Instant::now() }
    }

    pub(super) fn tend(&mut self, writer: &mut Writer, at_rest: bool) {
        if at_rest || self.last_called.elapsed() >= AT_LEAST_EVERY {
            self.hooks.take_grown(writer);
            self.last_called = Instant::now();
        }
        self.hooks.tend(writer.config(), writer.store());
    }

    /// The calls that have not ended stay due for the next start.
    pub(super) fn stop(mut self, store: &Store) {
        self.hooks.reap(store);
    }

    /// Sees every call through.
    pub(super) fn finish(self, writer: Writer) {
        self.hooks.finish(writer);
    }
}
