use std::path::Path;

use anyhow::Result;
use sbdshore_station::Inspector;
use sbdshore_station::config::Config;

use super::count;

pub(crate) fn run(config: &Config, dir: &Path) -> Result<()> {
    let written = Inspector::open(config)?.write_mail(dir)?;
    say!("{} written to {}", count(written, "email"), dir.display());
    Ok(())
}
