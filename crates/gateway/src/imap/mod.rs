//! Watches an IMAP mailbox, and never changes it.
//!
//! async-imap parses the replies, once `link` has put them in the standard's form. Its higher calls
//! are not used: they report a refused or broken FETCH, SEARCH or SELECT as an empty success, and
//! know neither PREAUTH nor a literal in LOGIN.

mod connection;
mod cursor;
mod error;
mod fetcher;
mod link;
mod login;
mod reply_form;
mod session;
mod setbacks;
mod stand_in;
mod transport;
mod watcher;

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use chrono::NaiveDate;

pub use error::Error;
pub use watcher::Watcher;

use crate::{Credential, Security, tls};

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
        self.ca_file.as_deref().map(tls::certificates).transpose()?;
        Ok(())
    }

    /// Logs in and opens the folder. Returns how many emails it holds.
    pub async fn try_login(&self) -> Result<u32, Error> {
        let mut session = session::Session::open(self).await?;
        let count = session.emails();
        session.log_out().await;
        Ok(count)
    }
}
