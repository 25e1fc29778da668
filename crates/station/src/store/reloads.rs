//! How a command asks the daemon to read its configuration again, and learns what came of it.

use serde::{Deserialize, Serialize};

use super::Store;
use crate::error::Result;

/// How many reloads have been asked for.
const ASKED: &str = "reloads asked";
const LAST: &str = "last reload";

/// What the daemon's last reading of its configuration came to.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct LastReload {
    /// How many had been asked for before it.
    pub(crate) answers: u64,
    /// Why it has not succeeded.
    pub(crate) fault: Option<String>,
    /// Of the configuration that is in force.
    pub(crate) digest: Option<u32>,
}

impl Store {
    /// Returns the request's number.
    pub(crate) fn ask_for_reload(&self) -> Result<u64> {
        self.write(|| {
            let number = self.reloads_asked()? + 1;
            self.set_json_setting(ASKED, &number)?;
            Ok(number)
        })
    }

    pub(crate) fn reloads_asked(&self) -> Result<u64> {
        self.json_setting(ASKED)
    }

    pub(crate) fn last_reload(&self) -> Result<LastReload> {
        self.json_setting(LAST)
    }

    pub(crate) fn save_last_reload(&self, reload: &LastReload) -> Result<()> {
        self.set_json_setting(LAST, reload)
    }
}
