use std::path::PathBuf;

use anyhow::Result;
use sbdshore_station::config::{Config, Edit, FleetList, FromText, Moment, NewVehicle};

use super::Which;
use super::edit::{EditArgs, KeyArgs, fill_in, this_second};
use crate::platform_args::PlatformArgs;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Add one vehicle or a list of vehicles to a mission, and decode their stored mail
    Add(AddArgs),
    /// End one vehicle's mission, as after its recovery. The other vehicles stay out
    End(EndArgs),
}

#[derive(Debug, clap::Args)]
#[command(mut_arg("platform", |arg| arg.required(false).required_unless_present("csv")))]
#[command(mut_arg("model", |arg| arg.requires("platform")))]
pub(crate) struct AddArgs {
    /// The mission, which is made if there is none of that name
    mission: String,
    /// The vehicle's serial number
    #[arg(long, required_unless_present = "csv")]
    serial: Option<u32>,
    /// A list with a row for each vehicle and a column for each key. The other flags fill its empty cells
    #[arg(long, value_name = "FILE", conflicts_with_all = ["serial", "imei"])]
    csv: Option<PathBuf>,
    #[command(flatten)]
    kind: Option<PlatformArgs>,
    #[command(flatten)]
    keys: KeyArgs,
    #[command(flatten)]
    edit: EditArgs,
}

#[derive(Debug, clap::Args)]
pub(crate) struct EndArgs {
    #[command(flatten)]
    vehicle: Which,
    /// Its last day or its last moment, in UTC [default: now]
    #[arg(long, alias = "end", value_name = "WHEN", value_parser = Moment::from_text)]
    at: Option<Moment>,
    #[command(flatten)]
    edit: EditArgs,
}

pub(crate) fn run(config: &Config, command: &Command) -> Result<()> {
    match command {
        Command::Add(args) => add(config, args),
        Command::End(args) => end(config, args),
    }
}

fn add(config: &Config, args: &AddArgs) -> Result<()> {
    let FleetList { vehicles, warnings } = match &args.csv {
        Some(path) => FleetList::read(path)?,
        None => FleetList {
            vehicles: args.serial.map(NewVehicle::new).into_iter().collect(),
            warnings: Vec::new(),
        },
    };
    let of_kind = args.kind.as_ref().map(|kind| kind.keys(&config.missions_dir));
    let mut keys = of_kind.transpose()?.unwrap_or_default();
    keys.extend(args.keys.keys());
    let vehicles = vehicles.into_iter().map(|vehicle| fill_in(vehicle, &keys)).collect();
    args.edit.apply(
        config,
        &Edit::AddVehicles { mission: args.mission.clone(), vehicles },
        warnings,
    )
}

fn end(config: &Config, args: &EndArgs) -> Result<()> {
    let edit = Edit::EndVehicle {
        serial: args.vehicle.serial,
        mission: args.vehicle.mission.clone(),
        end: args.at.unwrap_or_else(this_second),
    };
    args.edit.apply(config, &edit, Vec::new())
}
