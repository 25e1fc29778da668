use std::path::Path;

use anyhow::Result;
use sbdshore_station::Inspector;
use sbdshore_station::config::Config;

use super::Json;

pub(crate) fn run(config: &Config, path: &Path, json: Json) -> Result<()> {
    let copy = Inspector::open(config)?.back_up(path)?;
    json.print_or(
        || Ok(serde_json::json!({ "file": copy.to_string_lossy() })),
        || {
            say!("the store is copied to {}", copy.display());
            Ok(())
        },
    )
}
