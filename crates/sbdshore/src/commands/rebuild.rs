use std::process::ExitCode;

use anyhow::Result;
use sbdshore_station::config::Config;
use sbdshore_station::{Client, Inspector};

use super::verify::list;
use super::{count, exit_code};

pub(crate) fn run(config: &Config) -> Result<ExitCode> {
    let (report, done) = Client::open(config)?.rebuild()?;
    say!("{}", if report.is_empty() { "there are no files to rebuild" } else { report.trim_end() });
    Ok(exit_code(done))
}

pub(crate) fn dry_run(config: &Config) -> Result<()> {
    let findings = Inspector::open(config)?.dry_run()?;
    let differing = list(&findings)?;
    say!("a rebuild would change {differing} of {}", count(findings.len(), "file"));
    Ok(())
}
