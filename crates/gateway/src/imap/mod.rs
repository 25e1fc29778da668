//! Watches an IMAP mailbox, and never changes it.
//!
//! async-imap carries the commands and parses the replies. Its higher calls are not used once
//! logged in, because they report a refused or broken FETCH, SEARCH or SELECT as an empty success.

mod link;
mod oauth;
mod session;
mod transport;
mod watcher;

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use chrono::NaiveDate;

pub use oauth::{Grant, OAuth2};
pub use watcher::Watcher;

use crate::{Credential, SecretError, Trouble};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Security {
    #[default]
    Tls,
    StartTls,
    Plain,
}

/// How to reach one folder of one account.
#[derive(Debug, Clone, PartialEq)]
pub struct Mailbox {
    pub host: String,
    pub port: u16,
    pub security: Security,
    pub ca_file: Option<PathBuf>,
    pub user: String,
    pub credential: Credential,
    pub folder: String,
    pub since: Option<NaiveDate>,
    /// How long the server may be silent when it owes an answer.
    pub timeout: Duration,
    /// How often a server without IDLE is asked for new mail.
    pub poll_every: Duration,
    /// How often IDLE is renewed, with a look for mail that was not announced.
    pub renew_idle_every: Duration,
}

/// The mailbox's name in logs and in the store.
impl fmt::Display for Mailbox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}@{}:{}/{}", self.user, self.host, self.port, self.folder)
    }
}

impl Mailbox {
    /// Reads the files that a login needs, without connecting or running anything.
    pub fn check_files(&self) -> Result<(), Error> {
        self.credential.check()?;
        self.ca_file.iter().try_for_each(|path| transport::certificates(path).map(drop))
    }

    /// Logs in and opens the folder. Returns how many emails it holds.
    pub async fn try_login(&self) -> Result<u32, Error> {
        let mut session = session::Session::open(self).await?;
        let count = session.emails();
        session.log_out().await;
        Ok(count)
    }
}

/// Why a mailbox cannot be read, and what to do about it. No variant holds a secret.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error(
        "cannot connect to the server ({0}); check `host` and `port`, the network, and that the server is up"
    )]
    Unreachable(String),
    #[error(
        "the server's certificate is not trusted ({0}); check `host`, or name the authority that signed it in `ca_file`"
    )]
    Certificate(String),
    #[error(
        "TLS could not be set up ({0}); check that `security` and `port` agree with the server"
    )]
    Tls(String),
    #[error("the login was refused ({0}); check `user` and the password or OAuth2 settings")]
    LoginRefused(String),
    #[error("{0}")]
    Credential(String),
    #[error("the folder cannot be opened ({0}); check `folder`")]
    Folder(String),
    #[error("the server was silent for {} s {}; if this goes on, check the network, `security` and `port`", .0.as_secs_f32(), .1)]
    Silent(Duration, &'static str),
    #[error("the link to the server broke ({0})")]
    Broken(String),
    #[error("the server refused to {0} ({1})")]
    Refused(&'static str, String),
    #[error(
        "the server lists {count} email(s) that it does not hand over, the first with UID {first_uid}; they are asked for again at each check"
    )]
    Withheld { count: usize, first_uid: u32 },
}

impl From<SecretError> for Error {
    fn from(error: SecretError) -> Self {
        Self::Credential(error.to_string())
    }
}

impl Error {
    /// Whether trying again soon is of no use, and might lock the account.
    fn is_login(&self) -> bool {
        matches!(self, Self::LoginRefused(_) | Self::Credential(_))
    }

    fn trouble(&self) -> Trouble {
        Trouble { cause: self.to_string(), login_refused: self.is_login() }
    }
}

/// Whether `host` is this machine, so that a password sent to it in the clear goes nowhere.
pub fn is_loopback(host: &str) -> bool {
    let address = host.trim_matches(['[', ']']).parse::<std::net::IpAddr>();
    host.eq_ignore_ascii_case("localhost") || address.is_ok_and(|address| address.is_loopback())
}
