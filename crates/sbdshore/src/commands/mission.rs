use anyhow::Result;
use sbdshore_station::MissionListing;
use sbdshore_station::config::{Config, Edit, NewVehicle};

use super::edit::{EditArgs, KeyArgs, fill_in, vehicle_line};
use super::{Json, count};
use crate::platform_args::PlatformArgs;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Write a mission file for one vehicle, and decode that vehicle's stored mail
    Add(Box<AddArgs>),
    /// List the missions, and which of their vehicles are out
    List(Json),
}

#[derive(Debug, clap::Args)]
pub(crate) struct AddArgs {
    /// The mission's name, for its file and for its folder of archives
    name: String,
    /// The vehicle's serial number
    #[arg(long)]
    serial: u32,
    #[command(flatten)]
    kind: PlatformArgs,
    #[command(flatten)]
    keys: KeyArgs,
    #[command(flatten)]
    edit: EditArgs,
}

pub(crate) fn run(config: &Config, command: &Command) -> Result<()> {
    match command {
        Command::Add(args) => add(config, args),
        Command::List(json) => list(config, *json),
    }
}

fn add(config: &Config, args: &AddArgs) -> Result<()> {
    let keys = [args.kind.keys(&config.missions_dir)?, args.keys.keys()].concat();
    let vehicle = fill_in(NewVehicle::new(args.serial), &keys);
    args.edit.apply(config, &Edit::AddMission { mission: args.name.clone(), vehicle }, Vec::new())
}

fn list(config: &Config, json: Json) -> Result<()> {
    let missions: Vec<MissionListing> =
        config.missions.iter().map(|mission| MissionListing::of(config, mission)).collect();
    let as_json = || Ok(serde_json::json!({ "missions": serde_json::to_value(&missions)? }));
    json.print_or(as_json, || {
        if missions.is_empty() {
            say!("there is no mission yet; `sbdshore mission add` writes one");
        }
        missions.iter().try_for_each(describe)
    })
}

fn describe(mission: &MissionListing) -> Result<()> {
    let out = mission.vehicles.iter().filter(|vehicle| vehicle.state == "out").count();
    let description = sbdshore_gateway::printable(&mission.description);
    let stop = if description.is_empty() { "" } else { ". " };
    let vehicles = count(mission.vehicles.len(), "vehicle");
    say!("{}: {vehicles}, {out} out{stop}{description}", mission.mission);
    for vehicle in &mission.vehicles {
        say!("  {}", vehicle_line(vehicle));
    }
    Ok(())
}
