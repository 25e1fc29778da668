//! Runs an operator's command, with no shell and with a deadline.

use std::ffi::OsStr;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Stdio;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process_group};
use serde::{Deserialize, Serialize};

pub(crate) const POLL: Duration = Duration::from_millis(20);

/// A program of the operator's. No shell runs it.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Command {
    pub(crate) program: String,
    pub(crate) arguments: Vec<String>,
    pub(crate) folder: PathBuf,
}

pub(crate) struct Child {
    process: std::process::Child,
    started: Instant,
    limit: Duration,
}

impl Child {
    /// The command gets one more argument, and each of `values` as `SBDSHORE_<name>`. It does
    /// not get the environment variables named in `secrets`.
    pub(crate) fn spawn<'a>(
        command: &Command,
        last_argument: &OsStr,
        values: impl IntoIterator<Item = (&'a str, &'a OsStr)>,
        secrets: impl Iterator<Item = &'a str>,
        limit: Duration,
    ) -> Result<Self, String> {
        let mut process = std::process::Command::new(&command.program);
        process.args(&command.arguments).arg(last_argument).current_dir(&command.folder);
        process.envs(values.into_iter().map(|(name, value)| (format!("SBDSHORE_{name}"), value)));
        for name in secrets.chain(["NOTIFY_SOCKET"]) {
            process.env_remove(name);
        }
        // In a group of its own, so that a deadline also ends what it has started.
        let process =
            process.stdin(Stdio::null()).stdout(std::io::stderr()).process_group(0).spawn();
        Ok(Self {
            process: process.map_err(|error| format!("it cannot be started: {error}"))?,
            started: Instant::now(),
            limit,
        })
    }

    /// `None` while it runs.
    pub(crate) fn outcome(&mut self) -> Option<Result<(), String>> {
        match self.process.try_wait() {
            Ok(Some(status)) if status.success() => Some(Ok(())),
            Ok(Some(status)) => Some(Err(format!("it ended with {status}"))),
            Ok(None) if self.started.elapsed() < self.limit => None,
            Ok(None) => {
                let _ = kill_process_group(Pid::from_child(&self.process), Signal::KILL);
                let _ = self.process.wait();
                Some(Err(format!("it was stopped after {} s", self.limit.as_secs())))
            }
            Err(error) => Some(Err(error.to_string())),
        }
    }

    pub(crate) fn wait(mut self) -> Result<(), String> {
        loop {
            match self.outcome() {
                Some(outcome) => return outcome,
                None => std::thread::sleep(POLL),
            }
        }
    }
}
