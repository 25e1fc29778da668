//! Sends one message over one channel, or one heartbeat, within a deadline.

use std::time::Duration;

use sbdshore_gateway::printable;
use sbdshore_gateway::smtp::ErrorKind;
use ureq::tls::{RootCerts, TlsConfig};

use super::policy::Message;
use crate::config::{Channel, Config};
use crate::os::child::Child;

const NETWORK_TIMEOUT: Duration = Duration::from_secs(20);
const COMMAND_TIMEOUT: Duration = Duration::from_secs(60);

pub(super) struct Failure {
    pub(super) kind: ErrorKind,
    /// In words for the operator.
    pub(super) cause: String,
}

impl From<String> for Failure {
    fn from(cause: String) -> Self {
        Self { kind: ErrorKind::Unavailable, cause }
    }
}

pub(super) fn message(
    config: &Config,
    channel: &Channel,
    message: &Message,
) -> Result<(), Failure> {
    match channel {
        Channel::Email(to) => {
            let server = config.smtp.as_ref().ok_or("the station file has no [smtp]".to_owned())?;
            let sent = server.send(to, &message.subject, &message.body);
            sent.map_err(|error| Failure { kind: error.kind, cause: error.to_string() })
        }
        Channel::Command(command) => {
            let event = format!("{:?}", message.event).to_lowercase();
            let level = message.level.word().to_lowercase();
            let values = [
                ("EVENT", &event),
                ("LEVEL", &level),
                ("KEY", &message.key),
                ("SUBJECT", &message.subject),
                ("BODY", &message.body),
            ];
            let values = values.map(|(name, value)| (name, value.as_ref()));
            let secrets = config.secret_variables();
            let child =
                Child::spawn(command, message.subject.as_ref(), values, secrets, COMMAND_TIMEOUT)?;
            Ok(child.wait()?)
        }
    }
}

/// The URL is as good as a password to the monitor, so no error repeats it.
pub(crate) fn heartbeat(url: &str) -> Result<(), String> {
    let tls = TlsConfig::builder().root_certs(RootCerts::PlatformVerifier).build();
    let agent = ureq::Agent::config_builder()
        .timeout_global(Some(NETWORK_TIMEOUT))
        .tls_config(tls)
        .build()
        .new_agent();
    agent.get(url).call().map(drop).map_err(|error| match error {
        ureq::Error::BadUri(_) => "the URL is malformed".to_owned(),
        other => printable(&other.to_string()),
    })
}
