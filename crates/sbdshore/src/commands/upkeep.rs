//! `verify`, `rebuild`, `backup` and `dump-mail`.

use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use sbdshore_station::config::Config;
use sbdshore_station::{Client, Finding, Inspector};

use super::{count, exit_code};

/// Prints the differences, and returns how many there are.
fn list(findings: &[Finding]) -> Result<usize> {
    let mut differing = 0;
    for Finding { path, difference } in findings {
        if let Some(difference) = difference {
            say!("{} {difference}", path.display());
            differing += 1;
        }
    }
    Ok(differing)
}

pub(super) fn verify(config: &Config) -> Result<ExitCode> {
    let findings = Inspector::open(config)?.verify()?;
    let differing = list(&findings)?;
    match differing {
        0 => say!("{} checked, and all is as the store has it", count(findings.len(), "file")),
        _ => say!(
            "{differing} of {} not as the store has it; `sbdshore rebuild` writes such a file again, and keeps the old one",
            count(findings.len(), "file")
        ),
    }
    Ok(exit_code(differing == 0))
}

pub(super) fn dry_run(config: &Config) -> Result<()> {
    let findings = Inspector::open(config)?.dry_run()?;
    let differing = list(&findings)?;
    say!("a rebuild would change {differing} of {}", count(findings.len(), "file"));
    Ok(())
}

pub(super) fn rebuild(config: &Config) -> Result<ExitCode> {
    let (report, done) = Client::open(config)?.rebuild()?;
    say!("{}", if report.is_empty() { "there are no files to rebuild" } else { report.trim_end() });
    Ok(exit_code(done))
}

pub(super) fn backup(config: &Config, path: &Path) -> Result<()> {
    let copy = Inspector::open(config)?.back_up(path)?;
    say!("the store is copied to {}", copy.display());
    Ok(())
}

pub(super) fn dump_mail(config: &Config, dir: &Path) -> Result<()> {
    let written = Inspector::open(config)?.write_mail(dir)?;
    say!("{} written to {}", count(written, "email"), dir.display());
    Ok(())
}
