use anyhow::Result;
use sbdshore_station::config::{Config, Edit, NewVehicle};

use super::edit::{EditArgs, KeyArgs, fill_in, this_second};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The vehicle's serial number
    serial: u32,
    /// Its next mission, which is made if there is none of that name
    mission: String,
    /// One of its past missions. Needed only if vehicles of several platforms share the serial number
    #[arg(long = "mission", value_name = "MISSION")]
    from: Option<String>,
    #[command(flatten)]
    keys: KeyArgs,
    #[command(flatten)]
    edit: EditArgs,
}

pub(crate) fn run(config: &Config, args: &Args) -> Result<()> {
    // No two deployments of a vehicle may start in the same second.
    let now = Some(this_second().start());
    if config.vehicles().iter().any(|it| it.serial() == args.serial && it.start == now) {
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
    let mut keys = args.keys.keys();
    keys.push(("start".to_owned(), this_second().to_string()));
    let edit = Edit::Redeploy {
        vehicle: fill_in(NewVehicle::new(args.serial), &keys),
        from: args.from.clone(),
        mission: args.mission.clone(),
    };
    args.edit.apply(config, &edit, Vec::new())
}
