//! The real daemon, a practice mailbox and a simulated fleet, all in this process.

mod pilot;

use std::collections::BTreeMap;
use std::fs;
use std::io::{Read, Seek, SeekFrom};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use sbdshore_sim::fleet::{Fleet, ROUND};
use sbdshore_sim::mailbox::{PASSWORD, PracticeMailbox};
use sbdshore_sim::uplink::PracticeGateway;
use sbdshore_station::config::Config;
use sbdshore_station::daemon::{self, Mode, Shared};
use sbdshore_station::now;
use tokio::time::{Instant, sleep};

use super::{block_on, count};
use pilot::Pilot;

/// An endless demo starts this many dives ago, and slows to real time when it reaches today.
const DIVES_OF_HISTORY: u16 = 240;
/// An endless demo archives this many at once and unseen, so that the page has something to plot.
const DIVES_AT_ONCE: u32 = 40;
const ROWS_SHOWN: usize = 3;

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
    let dir = match &args.dir {
        Some(dir) => dir.clone(),
        None => tempfile::Builder::new()
            .prefix("sbdshore-demo-")
            .tempdir()
            .context("cannot make a temporary folder")?
            .keep(),
    };
    ensure!(
        dir.read_dir().map_or(true, |mut entries| entries.next().is_none()),
        "{} is not empty; name a new folder",
        dir.display()
    );
    let (mailbox, fleet) =
        (PracticeMailbox::start().context("cannot start the practice mailbox")?, Fleet::new(1));
    let gateway = PracticeGateway::start().context("cannot start the practice gateway")?;
    write_station(&dir, &mailbox, &gateway, &fleet)
        .with_context(|| format!("cannot write a station in {}", dir.display()))?;
    let config = Config::load(&dir.join("station.toml"))?;
    let files: Vec<PathBuf> = config
        .vehicles()
        .iter()
        .filter_map(|vehicle| Some(config.path_of(&vehicle.file()?)))
        .collect();

    say!(
        "All data here is simulated. A practice mailbox on 127.0.0.1:{} gets a small fleet's mail,",
        mailbox.port()
    );
    say!(
        "and the real daemon archives it. Long runs of rows are cut short below. To see every line:\n"
    );
    say!("    tail -F {}\n", files[0].display());
    let pilot = Pilot::new(config.clone(), gateway, mailbox.clone());
    let shared = Shared::new(config);
    let page = sbdshore_web::serve(shared.clone()).context("cannot start the fleet page")?;
    let shown = files.into_iter().map(|path| (path, 0)).collect();
    let mut screen = Screen { shown, sessions: 0, page };
    screen.show_page()?;
    let mut played = Ok(());
    let play = async { played = play(args.dives, fleet, &mailbox, pilot, &mut screen).await };
    block_on(daemon::run(shared, Mode::Watch, play))??;
    played?;
    say!(
        "\n{} of simulated data archived. The station stays in {}",
        count(screen.sessions, "email"),
        dir.display()
    );
    Ok(())
}

fn write_station(
    dir: &Path,
    mailbox: &PracticeMailbox,
    gateway: &PracticeGateway,
    fleet: &Fleet,
) -> std::io::Result<()> {
    fs::create_dir_all(dir.join("missions"))?;
    // The demo's dives start in the past, which must not look like silence.
    let alerts = "\n[alerts]\nsilent_after = \"2years\"\n";
    fs::write(dir.join("missions/demo.toml"), fleet.mission_file() + alerts)?;
    fs::write(dir.join("password"), PASSWORD)?;
    let table = format!(
        "host = \"127.0.0.1\"\nport = {}\nsecurity = \"plain\"\nuser = \"demo\"\npassword_file = \"password\"",
        mailbox.port()
    );
    let web = "[web]\nlisten = \"127.0.0.1:0\"";
    let commands = gateway.tables();
    fs::write(dir.join("station.toml"), format!("[[mailbox]]\n{table}\n\n{commands}\n{web}\n"))
}

async fn play(
    dives: Option<u16>,
    mut fleet: Fleet,
    mailbox: &PracticeMailbox,
    mut pilot: Pilot,
    screen: &mut Screen,
) -> Result<()> {
    let pause = dives
        .map_or(Duration::from_secs(4), |dives| Duration::from_secs(2) / u32::from(dives).max(4));
    let (mut time, mut sent) =
        (now() - ROUND * i32::from(dives.unwrap_or(DIVES_OF_HISTORY)) - ROUND / 6, 0);
    let waypoint_before_dive =
        dives.map_or(DIVES_AT_ONCE + 1, |dives| u32::from((dives - 1) / 2).max(1));
    for dive in 0..dives.map_or(u32::MAX, u32::from) {
        time += ROUND;
        if dive == waypoint_before_dive {
            pilot.send_waypoint().await?;
        }
        pilot.relay_until(time).await;
        let mut sessions = fleet.round(time);
        sessions.extend(fleet.fetch(time, &mut pilot.queue));
        sent += sessions.len();
        mailbox.deliver(sessions.iter().map(|session| session.email()));
        let seen = dives.is_some() || dive >= DIVES_AT_ONCE;
        let deadline = Instant::now() + Duration::from_secs(60);
        while screen.sessions < sent {
            if Instant::now() > deadline {
                bail!("the daemon has not archived the demo's mail in a minute");
            }
            sleep(Duration::from_millis(5)).await;
            screen.read_new_lines(seen)?;
        }
        if seen {
            // The lines have pushed it off the screen.
            screen.show_page()?;
            sleep(pause).await;
        }
    }
    screen.read_new_lines(true)
}

struct Screen {
    /// How many bytes of each file have been shown.
    shown: BTreeMap<PathBuf, u64>,
    sessions: usize,
    page: Option<SocketAddr>,
}

impl Screen {
    fn show_page(&self) -> Result<()> {
        if let Some(address) = self.page {
            say!("The fleet page is at http://{address}/\n");
        }
        Ok(())
    }

    fn read_new_lines(&mut self, show: bool) -> Result<()> {
        for (path, shown) in &mut self.shown {
            let (Ok(mut file), mut text) = (fs::File::open(path), String::new()) else { continue };
            file.seek(SeekFrom::Start(*shown))?;
            file.read_to_string(&mut text)?;
            let Some(end) = text.rfind('\n') else { continue };
            *shown += end as u64 + 1;
            let lines: Vec<&str> = text[..=end].lines().collect();
            self.sessions += lines.iter().filter(|line| line.starts_with("SBD ")).count();
            if !show {
                continue;
            }
            say!("==> {} <==", path.file_name().unwrap_or_default().display());
            for run in lines.chunk_by(|one, next| one.split(' ').next() == next.split(' ').next()) {
                say!("{}", run[..run.len().min(ROWS_SHOWN)].join("\n"));
                if run.len() > ROWS_SHOWN {
                    say!("  ... and {} more", run.len() - ROWS_SHOWN);
                }
            }
        }
        Ok(())
    }
}
