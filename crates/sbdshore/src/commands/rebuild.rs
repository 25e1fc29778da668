use std::process::ExitCode;

use anyhow::Result;
use sbdshore_station::config::Config;
use sbdshore_station::{Client, Inspector, RebuildReport};

use super::verify::{as_json, list};
use super::{Json, count, exit_code};

pub(crate) fn run(config: &Config, json: Json) -> Result<ExitCode> {
    let report = Client::rebuild(config)?;
    json.print_or(|| serde_json::to_value(&report), || describe(&report))?;
    Ok(exit_code(report.ok))
}

pub(super) fn describe(report: &RebuildReport) -> Result<()> {
    for file in &report.files {
        say!("{file}");
    }
    for message in &report.messages {
        say!("{message}");
    }
    if report.files.is_empty() && report.messages.is_empty() {
        say!("there are no files to rebuild");
    }
    Ok(())
}

pub(crate) fn dry_run(config: &Config, json: Json) -> Result<()> {
    let findings = Inspector::open(config)?.dry_run()?;
    json.print_or(
        || as_json(&findings),
        || {
            let differing = list(&findings)?;
            say!("a rebuild would change {differing} of {}", count(findings.len(), "file"));
            Ok(())
        },
    )
}
