use anyhow::Result;
use sbdshore_station::Client;
use sbdshore_station::config::Config;

use super::{Json, Which};

pub(crate) fn run(config: &Config, which: &Which, words: &[String], json: Json) -> Result<()> {
    let vehicle = which.find(config)?;
    let text = words.join(" ");
    let is_written = Client::open(config)?.note(vehicle, &text)?;
    let file = vehicle.file().map(|file| config.path_of(&file).display().to_string());
    let report = serde_json::json!({
        "serial": vehicle.serial(),
        "mission": vehicle.mission_key(),
        "file": file,
        "text": text,
        "written": is_written,
    });
    json.print_or(|| Ok(report), || Ok(()))
}
