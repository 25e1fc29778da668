//! `report`.

use anyhow::Result;
use sbdshore_station::Inspector;
use sbdshore_station::config::Config;
use sbdshore_station::piloting::Since;

use super::Json;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// How far back it goes, such as 12h or 7d, or a UTC date or time
    #[arg(long, value_name = "WHEN", default_value = "24h")]
    since: Since,
    #[command(flatten)]
    json: Json,
}

pub(crate) fn run(config: &Config, args: &Args) -> Result<()> {
    let inspector = Inspector::open_or_empty(config)?;
    let status = inspector.status()?;
    let report = inspector.report(&status, args.since.start(status.time))?;
    let in_words = || {
        say!("{report}");
        Ok(())
    };
    args.json.print_or(|| serde_json::to_value(&report), in_words)
}
