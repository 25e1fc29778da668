//! `report`.

use anyhow::Result;
use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_station::config::{Config, FromText, Moment};
use sbdshore_station::{Inspector, now};

use super::Json;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// How far back it goes, such as 12h or 7d, or a UTC date or time
    #[arg(long, value_name = "WHEN", default_value = "24h", value_parser = start_of_period)]
    since: Start,
    #[command(flatten)]
    json: Json,
}

#[derive(Debug, Clone, Copy)]
enum Start {
    Ago(TimeDelta),
    At(DateTime<Utc>),
}

fn start_of_period(text: &str) -> Result<Start, String> {
    let text = text.trim();
    match (TimeDelta::from_text(text), Moment::from_text(text)) {
        (Ok(span), _) if span < TimeDelta::seconds(1) => Err("the period is empty".to_owned()),
        (Ok(span), _) => Ok(Start::Ago(span)),
        (_, Ok(moment)) if moment.start() > now() => Err("that is in the future".to_owned()),
        (_, Ok(moment)) => Ok(Start::At(moment.start())),
        _ => Err("write up to ten years with a unit, such as 12h or 7d, \
                  or a UTC date or time, such as 2026-01-15 or 2026-01-15T08:30"
            .to_owned()),
    }
}

pub(crate) fn run(config: &Config, args: &Args) -> Result<()> {
    let inspector = Inspector::open_or_empty(config)?;
    let status = inspector.status()?;
    let since = match args.since {
        Start::Ago(span) => status.time - span,
        Start::At(time) => time,
    };
    let report = inspector.report(&status, since)?;
    let in_words = || {
        say!("{report}");
        Ok(())
    };
    args.json.print_or(|| serde_json::to_value(&report), in_words)
}
