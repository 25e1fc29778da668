//! What the commands that edit a mission share: their flags, and their report.

use anyhow::Result;
use chrono::{DateTime, SubsecRound, Utc};
use sbdshore_gateway::Imei;
use sbdshore_station::config::{Config, Edit, FromText, Moment, NewVehicle};
use sbdshore_station::format::stamp;
use sbdshore_station::{Change, Deployment, Followed};

use super::{Json, count};

#[derive(Debug, clap::Args)]
pub(crate) struct EditArgs {
    /// Only say what would change
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    json: Json,
}

/// The keys of a `[[vehicle]]` table that every platform has.
#[derive(Debug, clap::Args)]
pub(crate) struct KeyArgs {
    /// The modem's number, of 15 digits
    #[arg(long)]
    imei: Option<Imei>,
    /// How its messages are cut into pieces [default for a new vehicle: single]
    #[arg(long, value_parser = ["single", "parcel", "momsn"], ignore_case = true)]
    framing: Option<String>,
    /// The UTC date or time at which the vehicle starts this mission
    #[arg(long, value_name = "WHEN", value_parser = Moment::from_text)]
    start: Option<Moment>,
    /// Any other key of a vehicle, such as calibration.salinity.lab_offset=-0.2. Give it again for more
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    set: Vec<(String, String)>,
}

fn key_and_value(text: &str) -> Result<(String, String), String> {
    let (key, value) = text.split_once('=').ok_or("write it as KEY=VALUE")?;
    Ok((key.trim().to_owned(), value.trim().to_owned()))
}

impl KeyArgs {
    pub(super) fn keys(&self) -> Vec<(String, String)> {
        let named = [
            ("imei", self.imei.map(|imei| imei.to_string())),
            ("framing", self.framing.as_ref().map(|framing| framing.to_lowercase())),
            ("start", self.start.map(|start| start.to_string())),
        ];
        let named = named.into_iter().filter_map(|(key, text)| Some((key.to_owned(), text?)));
        named.chain(self.set.iter().cloned()).collect()
    }
}

/// Gives the vehicle those of the `keys` that it lacks.
pub(super) fn fill_in(mut vehicle: NewVehicle, keys: &[(String, String)]) -> NewVehicle {
    for (key, text) in keys {
        if vehicle.get(key).is_none() {
            vehicle.set(key, text);
        }
    }
    vehicle
}

pub(super) fn this_second() -> Moment {
    Moment::Time(sbdshore_station::now().trunc_subsecs(0))
}

impl EditArgs {
    /// `warnings` are those that reading the command's input has given.
    pub(super) fn apply(&self, config: &Config, edit: &Edit, warnings: Vec<String>) -> Result<()> {
        let mut change = sbdshore_station::change(config, edit, self.dry_run)?;
        change.warnings.splice(..0, warnings);
        self.json.print_or(|| serde_json::to_value(&change), || describe(&change))?;
        change.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        Ok(())
    }
}

fn describe(change: &Change) -> Result<()> {
    let is_saved = change.followed_by.is_some();
    say!("{} {}", if is_saved { "wrote" } else { "would write" }, change.file.display());
    for line in change.changes.iter().cloned().chain(change.vehicles.iter().map(vehicle_line)) {
        say!("  {line}");
    }
    for each in &change.moves {
        let (sessions, from, to) = (count(each.sessions, "stored session"), &each.from, &each.to);
        match (each.needs_rebuild, is_saved) {
            (true, _) => {
                say!("{sessions} in {from} will go to {to} at the next `sbdshore rebuild`")
            }
            (false, true) => say!("{sessions} now in {to}"),
            (false, false) => say!("{sessions} would go to {to}"),
        }
    }
    if change.followed_by == Some(Followed::Daemon) {
        say!("the running daemon has reloaded");
    }
    Ok(())
}

pub(super) fn vehicle_line(vehicle: &Deployment) -> String {
    let time = |word: &str, time: Option<DateTime<Utc>>| Some(format!("{word} {}", stamp(time?)));
    let parts = [
        Some(vehicle.platform.to_owned()),
        vehicle.model.map(|model| format!("model {model}")),
        vehicle.imei.map(|imei| format!("modem {imei}")),
        time("from", vehicle.start),
        time("until", vehicle.end),
    ];
    let parts: Vec<String> = parts.into_iter().flatten().collect();
    format!("{:04} {}: {}", vehicle.serial, vehicle.state, parts.join(", "))
}
