//! What the alerts leave in the store for other processes.

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use super::Store;
use crate::error::Result;

const REJECTED: &str = "rejected alerts";
const MOST_REJECTED: usize = 20;
const TEST: &str = "alert test";

/// An alert that a server has refused for good.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct RejectedAlert {
    pub(crate) channel: String,
    pub(crate) subject: String,
    pub(crate) cause: String,
    pub(crate) time: DateTime<Utc>,
}

/// How the test of one channel went.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct ChannelTest {
    pub channel: String,
    /// `None` if the message was sent.
    pub fault: Option<String>,
}

/// How far the daemon is with the test that a command has asked it for.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum AlertTest {
    #[default]
    NotAsked,
    Asked,
    Begun,
    Done(Vec<ChannelTest>),
}

impl Store {
    /// The latest, oldest first.
    pub(crate) fn rejected_alerts(&self) -> Result<Vec<RejectedAlert>> {
        self.json_setting(REJECTED)
    }

    pub(crate) fn add_rejected_alert(&self, alert: RejectedAlert) -> Result<()> {
        let mut alerts = self.rejected_alerts()?;
        // A reminder that is refused every hour must not push the others out.
        alerts.retain(|old| (&old.channel, &old.subject) != (&alert.channel, &alert.subject));
        alerts.push(alert);
        self.set_json_setting(REJECTED, &&alerts[alerts.len().saturating_sub(MOST_REJECTED)..])
    }

    pub(crate) fn alert_test(&self) -> Result<AlertTest> {
        self.json_setting(TEST)
    }

    pub(crate) fn set_alert_test(&self, test: &AlertTest) -> Result<()> {
        self.set_json_setting(TEST, test)
    }
}
