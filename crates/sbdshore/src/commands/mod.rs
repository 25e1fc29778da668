/// Prints a line of results. Unlike `println!`, it makes a closed pipe an error and not a panic.
macro_rules! say {
    ($($text:tt)*) => {{
        use std::io::Write;
        writeln!(std::io::stdout(), $($text)*)?
    }};
}

mod alerts;
mod check;
pub(crate) mod decode;
pub(crate) mod demo;
pub(crate) mod export;
pub(crate) mod import;
mod init;
mod manual;
pub(crate) mod mission;
mod position;
mod run;
pub(crate) mod show;
mod status;
pub(crate) mod upgrade;
mod upkeep;

use std::process::ExitCode;

use anyhow::{Context, Result};
use sbdshore_station::config::{Config, Vehicle};
use sbdshore_station::{Client, Tally};

use crate::cli::{Alert, Cli, Command};

pub(crate) fn run(cli: Cli) -> Result<ExitCode> {
    let config = || cli.load_config();
    match &cli.command {
        Command::Demo(args) => demo::run(args)?,
        Command::Init { dir } => init::run(dir)?,
        Command::Check { connect } => return check::run(&config()?, *connect),
        Command::Run { once } => run::run(config()?, *once)?,
        Command::Import(args) => import::run(&config()?, args)?,
        Command::Decode(args) => return decode::run(args),
        Command::Note { vehicle, text } => {
            let config = config()?;
            let vehicle = vehicle.find(&config)?;
            Client::open(&config)?.note(vehicle, &text.join(" "))?;
        }
        Command::Export(args) => return export::run(&cli, args),
        Command::Upgrade(args) => upgrade::run(args)?,
        Command::Status { json, check: true, .. } => return status::check(config(), *json),
        Command::Status { json, all, .. } => status::run(&config()?, *json, *all)?,
        Command::Show(args) => show::run(&config()?, args)?,
        Command::Where(vehicle) => position::run(&config()?, vehicle)?,
        Command::Mission(mission::Command::Add(args)) => mission::add(&config()?, args)?,
        Command::Ack { serial } => alerts::ack(&config()?, *serial)?,
        Command::Alert(Alert::Test) => return alerts::test(&config()?),
        Command::Manual { dir } => manual::write(dir)?,
        Command::Verify => return upkeep::verify(&config()?),
        Command::Rebuild { dry_run: true } => upkeep::dry_run(&config()?)?,
        Command::Rebuild { dry_run: false } => return upkeep::rebuild(&config()?),
        Command::Backup { path } => upkeep::backup(&config()?, path)?,
        Command::DumpMail { dir } => upkeep::dump_mail(&config()?, dir)?,
    }
    Ok(ExitCode::SUCCESS)
}

fn block_on<T>(task: impl Future<Output = T>) -> Result<T> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .context("cannot start")?;
    let value = runtime.block_on(task);
    // A name lookup that hangs must not hold up the exit.
    runtime.shutdown_background();
    Ok(value)
}

fn exit_code(success: bool) -> ExitCode {
    if success { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn count(number: impl TryInto<u64>, noun: &str) -> String {
    match number.try_into().unwrap_or(u64::MAX) {
        1 => format!("1 {noun}"),
        number => format!("{number} {noun}s"),
    }
}

fn describe(tally: &Tally) -> String {
    let odd = [
        (tally.damaged, "of them damaged"),
        (tally.repeats, "seen before"),
        (tally.held, "held"),
        (tally.unrecognised, "unrecognised"),
    ];
    let odd: String = odd
        .iter()
        .filter(|(number, _)| *number > 0)
        .map(|(number, what)| format!(", {number} {what}"))
        .collect();
    format!("{}: {}{odd}", count(tally.emails, "email"), count(tally.sessions, "new session"))
}

/// Names one vehicle on one mission.
#[derive(Debug, clap::Args)]
pub(crate) struct Which {
    /// The vehicle's serial number
    serial: u32,
    /// The mission, by its name or its file's [default: the vehicle's latest that has begun]
    #[arg(long)]
    mission: Option<String>,
}

impl Which {
    fn find<'a>(&self, config: &'a Config) -> Result<&'a Vehicle> {
        Ok(config.find_vehicle(self.serial, self.mission.as_deref())?)
    }
}
