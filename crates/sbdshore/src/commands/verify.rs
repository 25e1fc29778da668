use std::process::ExitCode;

use anyhow::Result;
use sbdshore_station::config::Config;
use sbdshore_station::{Finding, Inspector};

use super::{Json, count, exit_code};

pub(crate) fn run(config: &Config, json: Json) -> Result<ExitCode> {
    let findings = Inspector::open(config)?.verify()?;
    json.print_or(|| as_json(&findings), || describe(&findings))?;
    Ok(exit_code(differing(&findings) == 0))
}

fn differing(findings: &[Finding]) -> usize {
    findings.iter().filter(|finding| finding.difference.is_some()).count()
}

pub(super) fn as_json(findings: &[Finding]) -> serde_json::Result<serde_json::Value> {
    let files = serde_json::to_value(findings)?;
    Ok(serde_json::json!({ "ok": differing(findings) == 0, "files": files }))
}

fn describe(findings: &[Finding]) -> Result<()> {
    let differing = list(findings)?;
    match differing {
        0 => say!("{} checked, and all is as the store has it", count(findings.len(), "file")),
        _ => say!(
            "{} checked, and {differing} found to differ from the store; `sbdshore rebuild` writes such a file again, and keeps the old one",
            count(findings.len(), "file")
        ),
    }
    Ok(())
}

/// Prints the differences, and returns how many there are.
pub(super) fn list(findings: &[Finding]) -> Result<usize> {
    for Finding { path, difference, remark } in findings {
        if let Some(difference) = difference {
            say!("{} {difference}", path.display());
        }
        if let Some(remark) = remark {
            say!("{}: {remark}", path.display());
        }
    }
    Ok(differing(findings))
}
