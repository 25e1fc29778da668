//! `ack` and `alert test`.

use std::process::ExitCode;

use anyhow::{Result, ensure};
use sbdshore_station::alerts::ChannelTest;
use sbdshore_station::config::Config;

use super::exit_code;

pub(crate) fn ack(config: &Config, serial: Option<u32>) -> Result<()> {
    let concerns = sbdshore_station::acknowledge(config, serial)?;
    for concern in &concerns {
        say!("acknowledged: {}", concern.summary);
    }
    if concerns.is_empty() {
        say!("there is nothing to acknowledge");
    }
    Ok(())
}

pub(crate) fn test(config: &Config) -> Result<ExitCode> {
    let outcomes = sbdshore_station::alerts::test(config);
    ensure!(
        !outcomes.is_empty(),
        "nobody would be alerted; give an [alerts] table an `email` or a `command`"
    );
    for ChannelTest { channel, fault } in &outcomes {
        match fault {
            None => say!("{channel}: sent"),
            Some(cause) => tracing::error!("{channel}: {cause}"),
        }
    }
    Ok(exit_code(outcomes.iter().all(|outcome| outcome.fault.is_none())))
}
