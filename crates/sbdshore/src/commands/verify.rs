use std::process::ExitCode;

use anyhow::Result;
use sbdshore_station::config::Config;
use sbdshore_station::{Finding, Inspector};

use super::{count, exit_code};

pub(crate) fn run(config: &Config) -> Result<ExitCode> {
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

/// Prints the differences, and returns how many there are.
pub(super) fn list(findings: &[Finding]) -> Result<usize> {
    let mut differing = 0;
    for Finding { path, difference } in findings {
        if let Some(difference) = difference {
            say!("{} {difference}", path.display());
            differing += 1;
        }
    }
    Ok(differing)
}
