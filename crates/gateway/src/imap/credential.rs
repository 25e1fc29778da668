//! Secrets, fetched afresh for each login.

use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;

use super::{Error, OAuth2};

const COMMAND_TIMEOUT: Duration = Duration::from_secs(60);

#[derive(Debug, Clone, PartialEq)]
pub enum Credential {
    Password(SecretSource),
    OAuth2(OAuth2),
}

impl Credential {
    pub(super) fn check(&self) -> Result<(), Error> {
        match self {
            Self::Password(source) => source.check(),
            Self::OAuth2(oauth) => oauth.check(),
        }
    }
}

/// Where a secret is kept. Only its first line counts.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum SecretSource {
    File(PathBuf),
    Env(String),
    /// Run without a shell.
    Command {
        program: String,
        arguments: Vec<String>,
        folder: PathBuf,
    },
}

/// Has neither `Debug` nor `Display`, so that it cannot reach a log by accident.
pub struct Secret(pub(super) String);

impl Secret {
    pub fn expose(&self) -> &str {
        &self.0
    }

    /// Another party's words, made printable, and without this secret in case it is echoed.
    pub fn scrub(&self, text: &str) -> String {
        crate::printable(&self.hide_in(text))
    }

    pub(super) fn hide_in(&self, text: &str) -> String {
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

impl SecretSource {
    pub fn check(&self) -> Result<(), Error> {
        if matches!(self, Self::Command { .. }) { Ok(()) } else { self.read_blocking().map(drop) }
    }

    pub async fn read(&self) -> Result<Secret, Error> {
        let Self::Command { program, arguments, folder } = self else {
            return self.read_blocking();
        };
        let mut command = tokio::process::Command::new(program);
        // Its standard error is dropped, since a failing script may well print the secret there.
        command
            .args(arguments)
            .current_dir(folder)
            .stdin(Stdio::null())
            .stderr(Stdio::null())
            .kill_on_drop(true);
        let fault = match tokio::time::timeout(COMMAND_TIMEOUT, command.output()).await {
            Ok(Ok(output)) if output.status.success() => return self.first_line(output.stdout),
            Ok(Ok(output)) => output.status.to_string(),
            Ok(Err(error)) => error.to_string(),
            Err(_) => format!("no answer in {} s", COMMAND_TIMEOUT.as_secs()),
        };
        Err(self.fault(&format!("failed ({fault}); run it by hand to see why")))
    }

    fn read_blocking(&self) -> Result<Secret, Error> {
        self.first_line(match self {
            Self::File(path) => std::fs::read(path)
                .or_else(|error| systemd_credential(path).ok_or(error))
                .map_err(|error| {
                    self.fault(&format!(
                        "cannot be read ({error}); it must exist and be readable by this user"
                    ))
                })?,
            Self::Env(name) => {
                std::env::var_os(name).ok_or_else(|| self.fault("is not set"))?.into_encoded_bytes()
            }
            Self::Command { .. } => Vec::new(),
        })
    }

    fn first_line(&self, bytes: Vec<u8>) -> Result<Secret, Error> {
        let text = String::from_utf8(bytes)
            .map_err(|_| self.fault("is not UTF-8 text; save it as such"))?;
        match text.trim_start_matches('\u{feff}').split(['\r', '\n']).next() {
            Some(line) if !line.is_empty() => Ok(Secret(line.to_owned())),
            _ => Err(self.fault("is empty; put the secret on its first line")),
        }
    }

    fn fault(&self, fault: &str) -> Error {
        Error::Credential(match self {
            Self::File(path) => format!("the password file {} {fault}", path.display()),
            Self::Env(name) => format!("the password variable {name} {fault}"),
            Self::Command { program, .. } => format!("the password command {program} {fault}"),
        })
    }
}

/// systemd's copy of a file that only root may read. The unit loads a whole folder under one name.
fn systemd_credential(path: &Path) -> Option<Vec<u8>> {
    let (folder, name) =
        (PathBuf::from(std::env::var_os("CREDENTIALS_DIRECTORY")?), path.file_name()?.display());
    [format!("sbdshore_{name}"), name.to_string()]
        .iter()
        .find_map(|name| std::fs::read(folder.join(name)).ok())
}
