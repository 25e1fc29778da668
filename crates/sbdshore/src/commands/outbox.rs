//! `commands`: what was sent to vehicles, and what became of it.

use anyhow::Result;
use sbdshore_gateway::printable;
use sbdshore_station::config::Config;
use sbdshore_station::format::stamp;
use sbdshore_station::status::CommandStatus;
use sbdshore_station::{Client, commands};

use super::Json;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Option<Action>,
    /// List only this vehicle's commands
    serial: Option<u32>,
    /// List the deliveries and echoes of commands that this station did not send
    #[arg(long)]
    foreign: bool,
    #[command(flatten)]
    json: Json,
}

#[derive(Debug, clap::Subcommand)]
enum Action {
    /// Stop a command that is still held
    Cancel {
        /// The command's number, as `commands` lists it
        id: i64,
    },
    /// Stop waiting for a command that has left, so that the next one can go
    Abandon {
        /// The command's number, as `commands` lists it
        id: i64,
    },
}

/// Who runs the program, also under sudo.
pub(super) fn operator() -> String {
    let names =
        ["SUDO_USER", "USER", "LOGNAME"].map(|name| std::env::var(name).unwrap_or_default());
    match names.iter().find(|name| !name.is_empty()) {
        Some(name) => printable(name),
        None => format!("uid {}", rustix::process::getuid().as_raw()),
    }
}

pub(super) fn line(command: &CommandStatus) -> String {
    let CommandStatus { id, serial, mission, state, content, .. } = command;
    format!("command {id} to {serial:04} ({mission}) is {state}: {content}")
}

pub(crate) fn run(config: &Config, args: &Args) -> Result<()> {
    match args.action {
        Some(Action::Cancel { id }) => {
            Client::open(config)?.cancel_command(id, &operator())?;
            say!("Command {id} is cancelled, and was never sent.");
        }
        Some(Action::Abandon { id }) => {
            Client::open(config)?.abandon_command(id, &operator())?;
            say!("Command {id} holds no other back now. It may still reach the vehicle.");
        }
        None if args.foreign => list_foreign(config, args)?,
        None => list(config, args)?,
    }
    Ok(())
}

fn list(config: &Config, args: &Args) -> Result<()> {
    let mut commands = commands::list(config)?;
    commands.retain(|command| args.serial.is_none_or(|serial| serial == command.serial));
    let in_words = || {
        for command in &commands {
            say!("{}", line(command));
            for step in &command.steps {
                say!("  {} {:9} {}", stamp(step.time), step.state, step.detail);
            }
        }
        if commands.is_empty() {
            say!("there are no commands");
        }
        Ok(())
    };
    args.json.print_or(|| serde_json::to_value(&commands), in_words)
}

fn list_foreign(config: &Config, args: &Args) -> Result<()> {
    let mut signs = commands::foreign(config)?;
    signs.retain(|sign| args.serial.is_none() || args.serial == sign.serial);
    let in_words = || {
        for sign in &signs {
            let serial = sign.serial.map(|serial| format!(" ({serial:04})")).unwrap_or_default();
            say!("{} {}{serial}: {}", stamp(sign.time), sign.imei, sign.describe());
        }
        if signs.is_empty() {
            say!("the mail shows no command from anybody else");
        }
        Ok(())
    };
    args.json.print_or(|| serde_json::to_value(&signs), in_words)
}
