use std::path::Path;

use anyhow::Result;
use sbdshore_station::Inspector;
use sbdshore_station::config::Config;

pub(crate) fn run(config: &Config, path: &Path) -> Result<()> {
    let copy = Inspector::open(config)?.back_up(path)?;
    say!("the store is copied to {}", copy.display());
    Ok(())
}
