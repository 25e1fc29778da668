use anyhow::Result;
use sbdshore_archive::Platform;
use sbdshore_gateway::Imei;
use sbdshore_station::config::{Config, FromText, Moment, NewMission};

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Write a mission file for one vehicle, and check it against the others
    Add(Args),
}

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The name of its file, and of its folder in the archive
    name: String,
    /// The vehicle's serial number
    #[arg(long)]
    serial: u32,
    /// spray, solo2, xbt, pd0 or raw
    #[arg(long, value_parser = Platform::from_text)]
    platform: Platform,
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
    let &Args { serial, platform, imei, start, .. } = args;
    let path = NewMission {
        name: args.name.clone(),
        serial,
        platform,
        imei,
        framing: args.framing.clone(),
        start,
    }
    .write(config)?;
    say!(
        "wrote {}\nA running daemon takes it at its next reload: systemctl reload sbdshore",
        path.display()
    );
    Ok(())
}
