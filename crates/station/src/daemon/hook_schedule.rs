//! When the daemon calls `on_append`: at the end of a backlog, or now and then during a long one.

use std::time::{Duration, Instant};

use crate::error::Result;
use crate::hooks::Hooks;
use crate::store::Store;
use crate::writer::Writer;

const AT_LEAST_EVERY: Duration = Duration::from_secs(60);

pub(super) struct HookSchedule {
    hooks: Hooks,
    last_called: Instant,
}

impl HookSchedule {
    pub(super) fn resume(store: &Store) -> Result<Self> {
        Ok(Self { hooks: Hooks::resume(store)?, last_called: Instant::now() })
    }

    pub(super) fn tend(&mut self, writer: &mut Writer, at_rest: bool) {
        if at_rest || self.last_called.elapsed() >= AT_LEAST_EVERY {
            self.take_grown(writer);
        }
        self.hooks.tend(writer.config());
    }

    fn take_grown(&mut self, writer: &mut Writer) {
        let grown = writer.take_grown();
        self.hooks.add(writer.config(), grown);
        self.last_called = Instant::now();
    }

    /// Keeps every call that is due for the next start.
    pub(super) fn put_off(mut self, writer: &mut Writer) -> Result<()> {
        self.take_grown(writer);
        self.hooks.put_off(writer.store())
    }

    /// Sees every call through.
    pub(super) fn finish(self, writer: Writer) {
        self.hooks.finish(writer);
    }
}
