use std::path::Path;

use anyhow::Result;
use sbdshore_station::Inspector;
use sbdshore_station::config::Config;

use super::{Json, count};

pub(crate) fn run(config: &Config, dir: &Path, json: Json) -> Result<()> {
    let written = Inspector::open(config)?.write_mail(dir)?;
    json.print_or(
        || Ok(serde_json::json!({ "emails": written, "folder": dir.to_string_lossy() })),
        || {
            say!("{} written to {}", count(written, "email"), dir.display());
            Ok(())
        },
    )
}
