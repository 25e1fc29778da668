use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use sbdshore_station::Restored;
use sbdshore_station::config::Config;

use super::{Json, count, exit_code, rebuild};

pub(crate) fn run(config: &Config, backup: &Path, json: Json) -> Result<ExitCode> {
    let restored = sbdshore_station::restore(config, backup)?;
    json.print_or(|| serde_json::to_value(&restored), || describe(config, &restored))?;
    restored.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    Ok(exit_code(restored.rebuild.ok))
}

fn describe(config: &Config, restored: &Restored) -> Result<()> {
    say!("the store is restored, with {}", count(restored.sessions, "session"));
    if let Some(path) = &restored.old_store {
        let held = restored.old_sessions.map(|sessions| count(sessions, "session"));
        let held = held.map_or("cannot be read".to_owned(), |held| format!("has {held}"));
        say!("the old store, which {held}, is {}", path.display());
    }
    rebuild::describe(&restored.rebuild)?;
    if config.mailboxes.is_empty() {
        say!("Import again any mail that came after the backup.");
    } else {
        say!("Start the daemon, which fetches all later mail that is still on the server.");
    }
    if !config.listeners.is_empty() {
        say!(
            "What came only to a listener after the backup is not sent again; ask the provider for it."
        );
    }
    Ok(())
}
