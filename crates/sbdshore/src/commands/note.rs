use anyhow::Result;
use sbdshore_station::Client;
use sbdshore_station::config::Config;

use super::Which;

pub(crate) fn run(config: &Config, which: &Which, words: &[String]) -> Result<()> {
    let vehicle = which.find(config)?;
    Ok(Client::open(config)?.note(vehicle, &words.join(" "))?)
}
