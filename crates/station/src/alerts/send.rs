//! Carries one message over one channel, or one heartbeat, within a deadline.

use std::time::Duration;

use lettre::Transport;
use lettre::message::header::ContentType;
use lettre::transport::smtp::authentication::Credentials;
use lettre::transport::smtp::client::{Certificate, Tls, TlsParameters};
use sbdshore_gateway::imap::{Secret, Security};
use sbdshore_gateway::printable;
use ureq::tls::{RootCerts, TlsConfig};

use super::policy::Message;
use crate::config::{Channel, Config, Smtp};
use crate::os::child::Child;

const NETWORK_TIMEOUT: Duration = Duration::from_secs(20);
const COMMAND_TIMEOUT: Duration = Duration::from_secs(60);

/// The error is in words for the operator.
pub(super) fn message(config: &Config, channel: &Channel, message: &Message) -> Result<(), String> {
    match channel {
        Channel::Email(to) => {
            email(config.smtp.as_ref().ok_or("the station file has no [smtp]")?, to, message)
        }
        Channel::Command(command) => {
            let (event, level) = (
                format!("{:?}", message.event).to_lowercase(),
                message.level.word().to_lowercase(),
            );
            let values = [
                ("EVENT", &event),
                ("LEVEL", &level),
                ("KEY", &message.key),
                ("SUBJECT", &message.subject),
                ("BODY", &message.body),
            ];
            Child::spawn(
                config,
                command,
                message.subject.as_ref(),
                values.map(|(name, value)| (name, value.as_ref())),
                COMMAND_TIMEOUT,
            )?
            .wait()
        }
    }
}

fn email(smtp: &Smtp, to: &str, message: &Message) -> Result<(), String> {
    let letter = lettre::Message::builder()
        .from(smtp.from.clone())
        .to(to.parse().map_err(words)?)
        .subject(&message.subject);
    let letter = letter.message_id(Some(format!(
        "<{:032x}@{}>",
        fastrand::u128(..),
        smtp.from.email.domain()
    )));
    let letter =
        letter.header(ContentType::TEXT_PLAIN).body(message.body.clone()).map_err(words)?;
    let tls = || {
        let mut parameters = TlsParameters::builder(smtp.host.clone());
        if let Some(path) = &smtp.ca_file {
            let pem = std::fs::read(path)
                .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
            parameters =
                parameters.add_root_certificate(Certificate::from_pem(&pem).map_err(words)?);
        }
        parameters.build().map_err(words)
    };
    // "Dangerous" only says that the choice of TLS is ours.
    let mut server = lettre::SmtpTransport::builder_dangerous(&smtp.host)
        .port(smtp.port)
        .timeout(Some(NETWORK_TIMEOUT))
        .tls(match smtp.security {
            Security::Tls => Tls::Wrapper(tls()?),
            Security::StartTls => Tls::Required(tls()?),
            Security::Plain => Tls::None,
        });
    let mut secret: Option<Secret> = None;
    if let Some((user, source)) = &smtp.login {
        let runtime =
            tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(words)?;
        let password = secret.insert(runtime.block_on(source.read()).map_err(words)?);
        server = server.credentials(Credentials::new(user.clone(), password.expose().to_owned()));
    }
    server.build().send(&letter).map(drop).map_err(|error| {
        let cause = secret.map_or_else(|| words(&error), |secret| secret.scrub(&error.to_string()));
        format!("{}:{}: {cause}", smtp.host, smtp.port)
    })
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
        other => words(other),
    })
}

fn words(error: impl ToString) -> String {
    printable(&error.to_string())
}
