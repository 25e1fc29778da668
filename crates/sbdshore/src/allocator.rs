//! Makes the C library give large buffers back to the system.
//!
//! Once glibc has freed a large buffer, it takes later ones of that size from the thread's own heap,
//! and keeps them. With the fleet page's threads, that holds about 20 MB which nothing uses.

use std::env;
use std::os::unix::process::CommandExt;
use std::process::Command;

/// Any value stops glibc from raising the threshold. This is the one that it starts with.
const THRESHOLD_BYTES: &str = "131072";
const THRESHOLD_VARIABLE: &str = "MALLOC_MMAP_THRESHOLD_";
/// glibc hides its own variable from a program with raised privileges, which would restart for ever.
const RESTARTED_VARIABLE: &str = "SBDSHORE_RESTARTED";

/// glibc reads the setting only when a program starts, so this one starts again in the same process.
/// It returns if that is done already, is not needed, or fails.
pub(crate) fn restart_to_return_large_buffers() {
    let is_set = |variable| env::var_os(variable).is_some();
    if !cfg!(target_env = "gnu") || is_set(THRESHOLD_VARIABLE) || is_set(RESTARTED_VARIABLE) {
        return;
    }
    let mut words = env::args_os();
    let (Ok(program), Some(name)) = (env::current_exe(), words.next()) else { return };
    let mut again = Command::new(program);
    again.arg0(name).args(words);
    again.env(THRESHOLD_VARIABLE, THRESHOLD_BYTES).env(RESTARTED_VARIABLE, "1");
    let error = again.exec();
    tracing::debug!("cannot start again with {THRESHOLD_VARIABLE}: {error}");
}
