/// Prints a line of results. Unlike `println!`, it makes a closed pipe an error and not a panic.
macro_rules! say {
    ($($text:tt)*) => {{
        use std::io::Write;
        writeln!(std::io::stdout(), $($text)*)?
    }};
}

pub(crate) mod alerts;
pub(crate) mod backup;
pub(crate) mod check;
pub(crate) mod decode;
pub(crate) mod demo;
pub(crate) mod dump_mail;
mod edit;
pub(crate) mod export;
pub(crate) mod gaps;
pub(crate) mod import;
mod incomplete;
pub(crate) mod init;
pub(crate) mod layout;
pub(crate) mod login;
pub(crate) mod manual;
pub(crate) mod mission;
pub(crate) mod note;
pub(crate) mod outbox;
pub(crate) mod position;
pub(crate) mod rebuild;
pub(crate) mod redeploy;
pub(crate) mod reload;
pub(crate) mod report;
pub(crate) mod restore;
pub(crate) mod run;
pub(crate) mod send;
pub(crate) mod show;
pub(crate) mod status;
pub(crate) mod upgrade;
pub(crate) mod vehicle;
pub(crate) mod verify;

use std::process::ExitCode;

use anyhow::{Context, Result};
use sbdshore_station::Tally;
use sbdshore_station::config::{Config, Vehicle};
use sbdshore_station::format::count;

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

/// `noun` names one of the things that came, such as an email.
fn describe(tally: &Tally, noun: &str) -> String {
    let odd = [
        (tally.damaged, "of them damaged"),
        (tally.repeats, "seen before"),
        (tally.held, "held"),
        (tally.unrecognised, "unrecognised"),
        (tally.refused, "refused"),
    ];
    let odd: String = odd
        .iter()
        .filter(|(number, _)| *number > 0)
        .map(|(number, what)| format!(", {number} {what}"))
        .collect();
    format!("{}: {}{odd}", count(tally.emails, noun), count(tally.sessions, "new session"))
}

#[derive(Debug, Clone, Copy, clap::Args)]
pub(crate) struct Json {
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

impl Json {
    /// Prints a report as JSON if that is asked for, and otherwise in words.
    fn print_or(
        self,
        as_json: impl FnOnce() -> serde_json::Result<serde_json::Value>,
        in_words: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        if !self.json {
            return in_words();
        }
        say!("{:#}", as_json()?);
        Ok(())
    }
}

/// Names one vehicle on one mission.
#[derive(Debug, clap::Args)]
pub(crate) struct Which {
    /// The vehicle's serial number
    serial: u32,
    /// The mission's name, or its file's name [default: the vehicle's latest mission that has begun]
    #[arg(long)]
    mission: Option<String>,
}

impl Which {
    fn find<'a>(&self, config: &'a Config) -> Result<&'a Vehicle> {
        Ok(config.find_vehicle(self.serial, self.mission.as_deref())?)
    }
}
