//! Secrets, fetched afresh for each login.

use std::path::PathBuf;
use std::process::Stdio;
use std::time::Duration;

use crate::email::{in_charset, is_utf16};

const COMMAND_TIMEOUT: Duration = Duration::from_secs(60);

/// Why a secret cannot be had, in words for the operator.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SecretError(pub(crate) String);

/// A file that holds a secret.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SecretFile {
    pub path: PathBuf,
    /// The names of systemd's copy, for when only root may read the file. No other file has them.
    pub systemd_names: Vec<String>,
}

impl SecretFile {
    pub fn new(path: PathBuf) -> Self {
        Self { path, systemd_names: Vec::new() }
    }

    pub(crate) fn read(&self) -> Result<Secret, SecretError> {
        let fault =
            |fault: &str| SecretError(format!("the password file {} {fault}", self.path.display()));
        let bytes = self.bytes().map_err(|error| {
            fault(&format!("cannot be read ({error}); it must exist and be readable by this user"))
        })?;
        first_line(bytes).map_err(fault)
    }

    /// For a token or a client's secret, in which no space can be meant.
    pub(crate) fn read_trimmed(&self) -> Result<Secret, SecretError> {
        Ok(Secret(self.read()?.expose().trim().to_owned()))
    }

    pub(crate) fn bytes(&self) -> std::io::Result<Vec<u8>> {
        std::fs::read(&self.path).or_else(|error| self.systemd_copy().ok_or(error))
    }

    fn systemd_copy(&self) -> Option<Vec<u8>> {
        let folder = PathBuf::from(std::env::var_os("CREDENTIALS_DIRECTORY")?);
        self.systemd_names.iter().find_map(|name| std::fs::read(folder.join(name)).ok())
    }
}

/// Where a secret is kept. Only its first line counts.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum SecretSource {
    File(SecretFile),
    Env(String),
    /// Run without a shell.
    Command {
        program: String,
        arguments: Vec<String>,
        folder: PathBuf,
    },
}

/// Has neither `Debug` nor `Display`, so that it cannot reach a log by accident.
pub struct Secret(pub(crate) String);

impl Secret {
    pub fn expose(&self) -> &str {
        &self.0
    }

    /// Another party's words, made printable, and without this secret in case it is echoed.
    pub fn scrub(&self, text: &str) -> String {
        crate::printable(&self.hide_in(text))
    }

    fn hide_in(&self, text: &str) -> String {
        // An echo may be quoted, escaped or URL-encoded, and all of those leave letters and digits.
        let mut runs: Vec<&str> = self
            .0
            .split(|character: char| !character.is_ascii_alphanumeric())
            .filter(|run| run.len() > 2)
            .collect();
        runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
        runs.iter().fold(text.replace(&self.0, "***"), |text, run| text.replace(run, "***"))
    }
}

/// Another party's words, made printable, and without any of `secrets`.
pub(crate) fn scrub_all<'a>(text: &str, secrets: impl IntoIterator<Item = &'a Secret>) -> String {
    let hidden = secrets.into_iter().fold(text.to_owned(), |text, secret| secret.hide_in(&text));
    crate::printable(&hidden)
}

impl SecretSource {
    /// Reads it, unless that would run a command.
    pub fn check(&self) -> Result<(), SecretError> {
        match self {
            Self::File(file) => file.read().map(drop),
            Self::Env(name) => from_variable(name).map(drop),
            Self::Command { .. } => Ok(()),
        }
    }

    pub async fn read(&self) -> Result<Secret, SecretError> {
        match self {
            Self::File(file) => file.read(),
            Self::Env(name) => from_variable(name),
            Self::Command { program, arguments, folder } => {
                let mut command = tokio::process::Command::new(program);
                command.args(arguments).current_dir(folder);
                let secret = from_command(command).await;
                secret
                    .map_err(|fault| SecretError(format!("the password command {program} {fault}")))
            }
        }
    }
}

fn from_variable(name: &str) -> Result<Secret, SecretError> {
    let value = std::env::var_os(name).ok_or("is not set");
    let secret = value.and_then(|value| first_line(value.into_encoded_bytes()));
    secret.map_err(|fault| SecretError(format!("the password variable {name} {fault}")))
}

async fn from_command(mut command: tokio::process::Command) -> Result<Secret, String> {
    // Its standard error is dropped, since a failing script may well print the secret there.
    command.stdin(Stdio::null()).stderr(Stdio::null()).kill_on_drop(true);
    let fault = match tokio::time::timeout(COMMAND_TIMEOUT, command.output()).await {
        Ok(Ok(output)) if output.status.success() => return Ok(first_line(output.stdout)?),
        Ok(Ok(output)) => output.status.to_string(),
        Ok(Err(error)) => error.to_string(),
        Err(_) => format!("no answer in {} s", COMMAND_TIMEOUT.as_secs()),
    };
    Err(format!("failed ({fault}); run it by hand to see why"))
}

fn first_line(bytes: Vec<u8>) -> Result<Secret, &'static str> {
    let text =
        if is_utf16(&bytes) { Ok(in_charset(&bytes, None)) } else { String::from_utf8(bytes) };
    let text = text.map_err(|_| "is not UTF-8 text; save it as such")?;
    match text.trim_start_matches('\u{feff}').split(['\r', '\n']).next() {
        Some(line) if !line.is_empty() => Ok(Secret(line.to_owned())),
        _ => Err("is empty; put the secret on its first line"),
    }
}
