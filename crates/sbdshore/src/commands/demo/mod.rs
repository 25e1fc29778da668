//! The real daemon, a practice mailbox and a simulated fleet, all in this process.

mod folder;
mod pilot;
mod story;

use std::path::PathBuf;

use anyhow::{Context, Result};
use sbdshore_sim::mailbox::PracticeMailbox;
use sbdshore_sim::uplink::PracticeGateway;
use sbdshore_station::daemon::{self, Mode, Shared};

use super::block_on;
use folder::Folder;
use pilot::Pilot;
use story::Story;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// End after this many dives of each vehicle [default: go on until Ctrl-C]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=5000))]
    dives: Option<u16>,
    /// A new or empty folder for the station [default: a temporary one]
    #[arg(long)]
    dir: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let folder = Folder::new(args.dir.as_deref())?;
    let mailbox = PracticeMailbox::start().context("cannot start the practice mailbox")?;
    let gateway = PracticeGateway::start().context("cannot start the practice gateway")?;
    let fleet = story::fleet(args.dives);
    let config = folder.write_station(&mailbox, &gateway, &fleet)?;
    let shared = Shared::new(config.clone());
    let page = sbdshore_web::serve(shared.clone()).context("cannot start the fleet page")?;

    say!(
        "This is the real station, with a practice mailbox. The fleet and its data are simulated."
    );
    if let Some(address) = page {
        say!("\nOpen the fleet page, and watch it change:  http://{address}/");
    }
    let pilot = Pilot::new(config.clone(), gateway, mailbox.clone());
    let mut story = Story::new(config, fleet, mailbox, pilot);
    let mut played = Ok(());
    let play = async { played = play(args.dives, &mut story, &folder).await };
    block_on(daemon::run(shared, Mode::Watch, play))??;
    played?;

    folder.drop_practice_routes()?;
    say!(
        "\nThe demo has ended. Its station stays, and this brings its page back at the same address:\n"
    );
    say!("    {}", folder.command("run"));
    Ok(())
}

async fn play(dives: Option<u16>, story: &mut Story, folder: &Folder) -> Result<()> {
    story.catch_up(dives).await?;
    say!("\nTry these{}:\n", if dives.is_some() { "" } else { " in another terminal" });
    for words in ["status", "report", "show 13", "where 13"] {
        say!("    {}", folder.command(words));
    }
    say!("    {}", folder.tail_command());
    if dives.is_some() {
        return Ok(());
    }
    say!("\nThe fleet now dives in real time, every three hours. Ctrl-C ends the demo.");
    story.go_on().await
}
