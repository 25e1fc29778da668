//! Sends one message over one channel, or one heartbeat, within a deadline.

use std::time::Duration;

use sbdshore_gateway::printable;
use ureq::tls::{RootCerts, TlsConfig};

use super::policy::Message;
use crate::config::{Channel, Config};
use crate::os::child::Child;

const NETWORK_TIMEOUT: Duration = Duration::from_secs(20);
const COMMAND_TIMEOUT: Duration = Duration::from_secs(60);

/// The error is in words for the operator.
pub(super) fn message(config: &Config, channel: &Channel, message: &Message) -> Result<(), String> {
    match channel {
        Channel::Email(to) => {
            let server = config.smtp.as_ref().ok_or("the station file has no [smtp]")?;
            server.send(to, &message.subject, &message.body).map_err(|error| error.to_string())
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
            Child::spawn(command, message.subject.as_ref(), values, secrets, COMMAND_TIMEOUT)?
                .wait()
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
