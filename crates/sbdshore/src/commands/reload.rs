use anyhow::Result;
use sbdshore_station::config::Config;
use sbdshore_station::{Followed, Inspector};
use serde_json::json;

use super::Json;

pub(crate) fn run(config: &Config, json: Json) -> Result<()> {
    let followed = sbdshore_station::reload(config)?;
    let cautions = Inspector::open_or_empty(config)?.cautions()?;
    cautions.iter().for_each(|caution| tracing::warn!("{caution}"));
    let warnings = [&config.warnings[..], &cautions].concat();
    json.print_or(
        || Ok(json!({ "followed_by": followed, "warnings": warnings })),
        || {
            match followed {
                Followed::Daemon => say!("the running daemon has reloaded"),
                Followed::Command => {
                    say!("no daemon runs; the archives now follow the configuration")
                }
            }
            Ok(())
        },
    )
}
