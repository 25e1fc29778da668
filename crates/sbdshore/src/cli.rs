use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail};
use clap::{Parser, Subcommand};
use sbdshore_station::config::Config;

use crate::commands::*;

/// A shore station for ocean instruments that report by Iridium SBD.
///
/// It takes their messages from a mailbox, by DirectIP or from a webhook, and appends the decoded
/// lines to one text file for each vehicle. `sbdshore demo` shows it at work, with no account.
#[derive(Debug, Parser)]
#[command(name = "sbdshore", version)]
pub(crate) struct Cli {
    /// The station file [default: ./station.toml, or else /etc/sbdshore/station.toml]
    #[arg(long, short, global = true, value_name = "FILE", env = "SBDSHORE_CONFIG")]
    config: Option<PathBuf>,
    /// Log more
    #[arg(long, short, global = true)]
    pub(crate) verbose: bool,
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Run a station against a practice mailbox and a simulated fleet
    Demo(demo::Args),
    /// Start a station in a folder, with example files to edit
    Init {
        /// The station's folder
        dir: PathBuf,
    },
    /// Check the configuration
    Check {
        /// Also log in to each mailbox
        #[arg(long)]
        connect: bool,
        #[command(flatten)]
        json: Json,
    },
    /// Log in to Microsoft 365 or Gmail, even on a machine with no browser
    Login(login::Args),
    /// Run the daemon, which waits for messages, writes the archives and sends alerts
    Run {
        /// Read the waiting mail, publish, and exit. The exit code is 1 if either step failed
        #[arg(long)]
        once: bool,
    },
    /// Say whether all is well, and what to do if not
    Status {
        /// Print it all as JSON
        #[arg(long)]
        json: bool,
        /// Print one line, and exit as a monitoring plugin does: 0 well, 1 warning, 2 critical, 3 unknown
        #[arg(long)]
        check: bool,
        /// List every concern and vehicle, also the old, the quiet and those whose mission is over
        #[arg(long)]
        all: bool,
    },
    /// Sum up each vehicle's last day, with the urgent first
    Report(report::Args),
    /// Show a dive in physical units, with its flags in words
    Show(show::Args),
    /// Show a vehicle's latest fixes, its drift, and where it is expected now
    Where(position::Args),
    /// List the missing mail to ask the provider for
    Gaps(gaps::Args),
    /// Send a command to a vehicle, after showing it and asking
    Send(send::Args),
    /// List the commands to vehicles with their steps, or stop one
    Commands(outbox::Args),
    /// Add a mission, or list the missions
    #[command(subcommand)]
    Mission(mission::Command),
    /// Add vehicles to a mission, or end a vehicle's mission
    #[command(subcommand)]
    Vehicle(vehicle::Command),
    /// Move a vehicle to its next mission, with its modem and calibration
    Redeploy(redeploy::Args),
    /// Check the configuration and put it in force, whether or not a daemon runs
    Reload(Json),
    /// Acknowledge what is wrong now, so that its alerts do not repeat
    Ack {
        /// Acknowledge only this vehicle's alerts
        serial: Option<u32>,
        #[command(flatten)]
        json: Json,
    },
    /// Send a test alert
    #[command(subcommand)]
    Alert(Alert),
    /// Write the man pages and shell completions, for a package
    #[command(hide = true)]
    Manual { dir: PathBuf },
    /// Take in saved mail and messages from files
    Import(import::Args),
    /// Print the data lines of messages or emails, with no station
    Decode(decode::Args),
    /// List and print the built-in layouts
    #[command(subcommand)]
    Layout(layout::Command),
    /// Write data as CSV, netCDF, a track, an XBT format or a data centre's files
    Export(export::Args),
    /// Copy an older archive to a new file, in today's form of lines
    Upgrade(upgrade::Args),
    /// Add a note to a vehicle's archive. A rebuild keeps the note
    Note {
        #[command(flatten)]
        vehicle: Which,
        /// What to note
        #[arg(required = true)]
        text: Vec<String>,
        #[command(flatten)]
        json: Json,
    },
    /// Check the archives against the store, and exit with 1 if they differ
    Verify(Json),
    /// Write the archives again from the stored mail, keeping each old file that changes
    Rebuild {
        /// Only say what would change
        #[arg(long)]
        dry_run: bool,
        #[command(flatten)]
        json: Json,
    },
    /// Copy the store, which holds every email. The daemon may keep running
    Backup {
        /// A new file, or a folder in which to put a dated file
        path: PathBuf,
        #[command(flatten)]
        json: Json,
    },
    /// Take the store and the archives back to a backup, keeping what they replace
    Restore {
        /// What `backup` wrote
        file: PathBuf,
        #[command(flatten)]
        json: Json,
    },
    /// Write every stored email out as a file that `import` takes
    DumpMail {
        /// Where to put them, in a folder for each month
        dir: PathBuf,
        #[command(flatten)]
        json: Json,
    },
}

#[derive(Debug, Subcommand)]
pub(crate) enum Alert {
    /// Send a test alert to each address and command
    Test(Json),
}

impl Cli {
    pub(crate) fn run(&self) -> Result<ExitCode> {
        let config = || self.load_config();
        match &self.command {
            Command::Demo(args) => demo::run(args)?,
            Command::Init { dir } => init::run(dir)?,
            Command::Check { connect, json } => return check::run(config(), *connect, *json),
            Command::Login(args) => login::run(&config()?, args)?,
            Command::Run { once } => run::run(config()?, *once)?,
            Command::Import(args) if args.init => import::run(&self.start_station()?, args)?,
            Command::Import(args) => import::run(&config()?, args)?,
            Command::Layout(command) => layout::run(command)?,
            Command::Decode(args) => return decode::run(args),
            Command::Note { vehicle, text, json } => note::run(&config()?, vehicle, text, *json)?,
            Command::Export(args) => return export::run(self, args),
            Command::Upgrade(args) => upgrade::run(args)?,
            Command::Status { json, check: true, .. } => return status::check(config(), *json),
            Command::Status { json, all, .. } => status::run(&config()?, *json, *all)?,
            Command::Report(args) => report::run(&config()?, args)?,
            Command::Show(args) => show::run(&config()?, args)?,
            Command::Where(args) => position::run(&config()?, args)?,
            Command::Gaps(args) => gaps::run(&config()?, args)?,
            Command::Send(args) => return send::run(&config()?, args),
            Command::Commands(args) => outbox::run(&config()?, args)?,
            Command::Mission(command) => mission::run(&config()?, command)?,
            Command::Vehicle(command) => vehicle::run(&config()?, command)?,
            Command::Redeploy(args) => redeploy::run(&config()?, args)?,
            Command::Reload(json) => reload::run(&config()?, *json)?,
            Command::Ack { serial, json } => alerts::ack(&config()?, *serial, *json)?,
            Command::Alert(Alert::Test(json)) => return alerts::test(&config()?, *json),
            Command::Manual { dir } => manual::write(dir)?,
            Command::Verify(json) => return verify::run(&config()?, *json),
            Command::Rebuild { dry_run: true, json } => rebuild::dry_run(&config()?, *json)?,
            Command::Rebuild { json, .. } => return rebuild::run(&config()?, *json),
            Command::Backup { path, json } => backup::run(&config()?, path, *json)?,
            Command::Restore { file, json } => return restore::run(&config()?, file, *json),
            Command::DumpMail { dir, json } => dump_mail::run(&config()?, dir, *json)?,
        }
        Ok(ExitCode::SUCCESS)
    }

    /// The station that `--config` names, or the one in this folder, made empty if there is none.
    fn start_station(&self) -> Result<Config> {
        let path = station_file(self.config.as_deref().unwrap_or(Path::new(".")));
        init::empty_station(&path)?;
        load(&path)
    }

    /// The station that was named, or else one in a usual place.
    pub(crate) fn config_path(&self) -> Option<&Path> {
        let usual = ["station.toml", "/etc/sbdshore/station.toml"].map(Path::new);
        self.config.as_deref().or(usual.into_iter().find(|path| path.exists()))
    }

    pub(crate) fn load_config(&self) -> Result<Config> {
        let Some(path) = self.config_path() else {
            bail!(
                "there is no station.toml here or in /etc/sbdshore; name one with --config, or make one with `sbdshore init DIR` or `sbdshore import --init`"
            );
        };
        load(&station_file(path))
    }
}

fn station_file(file_or_folder: &Path) -> PathBuf {
    if file_or_folder.is_dir() {
        file_or_folder.join("station.toml")
    } else {
        file_or_folder.to_owned()
    }
}

fn load(path: &Path) -> Result<Config> {
    let config = Config::load(path)?;
    crate::publish::require_known_formats(&config)?;
    config.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    Ok(config)
}
