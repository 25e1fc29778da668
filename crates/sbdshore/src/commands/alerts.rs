//! `ack` and `alert test`.

use std::process::ExitCode;

use anyhow::{Result, ensure};
use sbdshore_station::alerts::ChannelTest;
use sbdshore_station::config::Config;

use super::{Json, exit_code};

pub(crate) fn ack(config: &Config, serial: Option<u32>, json: Json) -> Result<()> {
    let concerns = sbdshore_station::acknowledge(config, serial)?;
    json.print_or(
        || Ok(serde_json::json!({ "acknowledged": concerns })),
        || {
            for concern in &concerns {
                say!("acknowledged: {}", concern.summary);
            }
            if concerns.is_empty() {
                say!("there is nothing to acknowledge");
            }
            Ok(())
        },
    )
}

pub(crate) fn test(config: &Config, json: Json) -> Result<ExitCode> {
    let outcomes = sbdshore_station::alerts::test(config);
    ensure!(
        !outcomes.is_empty(),
        "nobody would be alerted; give an [alerts] table an `email` or a `command`"
    );
    let is_ok = outcomes.iter().all(|outcome| outcome.fault.is_none());
    let report = serde_json::json!({ "ok": is_ok, "channels": outcomes });
    json.print_or(|| Ok(report), || describe(&outcomes))?;
    Ok(exit_code(is_ok))
}

fn describe(outcomes: &[ChannelTest]) -> Result<()> {
    for ChannelTest { channel, fault } in outcomes {
        match fault {
            None => say!("{channel}: sent"),
            Some(cause) => tracing::error!("{channel}: {cause}"),
        }
    }
    Ok(())
}
