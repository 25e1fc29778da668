use anyhow::{Context, Result};
use sbdshore_gateway::Imei;
use sbdshore_station::config::{Config, FromText, Moment, NewMission};
use sbdshore_station::status::Kind;
use sbdshore_station::{Followed, Inspector, follow_config};

use super::count;
use crate::platform_args::PlatformArgs;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Write a mission file for one vehicle, and decode the stored mail that it claims
    Add(Args),
}

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The name of its file, and of its folder in the archive
    name: String,
    /// The vehicle's serial number
    #[arg(long)]
    serial: u32,
    #[command(flatten)]
    kind: PlatformArgs,
    /// The modem's 15 digits
    #[arg(long)]
    imei: Option<Imei>,
    /// How messages are cut into attachments [default: single]
    #[arg(long, value_parser = ["single", "parcel", "momsn"], ignore_case = true)]
    framing: Option<String>,
    /// The UTC date or time from which the mission has the vehicle
    #[arg(long, value_parser = Moment::from_text)]
    start: Option<Moment>,
}

pub(crate) fn add(config: &Config, args: &Args) -> Result<()> {
    let mission = NewMission {
        name: args.name.clone(),
        serial: args.serial,
        platform: args.kind.platform,
        model: args.kind.model()?,
        imei: args.imei,
        framing: args.framing.clone(),
        start: args.start,
    };
    say!("wrote {}", mission.write(config)?.display());
    let config = Config::load(&config.path)?;
    match follow_config(&config).context("the mission is added, but stored mail is not decoded")? {
        Followed::AtReload => {
            say!("The running daemon takes it at its next reload: systemctl reload sbdshore");
            Ok(())
        }
        Followed::Done => describe_mail(&config, &mission),
    }
}

/// Says what the stored mail has given, if the mission has claimed any.
fn describe_mail(config: &Config, mission: &NewMission) -> Result<()> {
    let status = Inspector::open_or_empty(config)?.status()?;
    let of_mission = status.vehicles.iter().filter(|vehicle| vehicle.mission == mission.name);
    for vehicle in of_mission.filter(|vehicle| vehicle.sessions > 0) {
        say!("{} now in {}", count(vehicle.sessions, "stored session"), vehicle.file.display());
    }
    for concern in &status.concerns {
        if concern.kind == Kind::Undecodable && concern.mission.as_ref() == Some(&mission.name) {
            tracing::warn!("{}. {}", concern.summary, concern.advice);
        }
    }
    Ok(())
}
