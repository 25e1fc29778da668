//! Sends one email, within a deadline.

use std::path::PathBuf;
use std::time::Duration;

use lettre::Transport;
use lettre::message::header::ContentType;
use lettre::transport::smtp::authentication::Credentials;
use lettre::transport::smtp::client::{Certificate, Tls, TlsParameters};

pub use lettre::message::Mailbox as Address;

use crate::imap::Security;
use crate::{Secret, SecretSource, printable};

const TIMEOUT: Duration = Duration::from_secs(20);

/// How to reach a mail server that takes the station's email.
#[derive(Debug, Clone, PartialEq)]
pub struct Server {
    pub host: String,
    pub port: u16,
    pub security: Security,
    pub ca_file: Option<PathBuf>,
    pub login: Option<Login>,
    pub from: Address,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Login {
    pub user: String,
    pub password: SecretSource,
}

/// Why an email was not sent, in words for the operator. It holds no secret.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    fn of(cause: impl ToString) -> Self {
        Self(printable(&cause.to_string()))
    }
}

impl Server {
    pub fn send(&self, to: &str, subject: &str, body: &str) -> Result<(), Error> {
        let message_id = format!("<{:032x}@{}>", fastrand::u128(..), self.from.email.domain());
        let letter = lettre::Message::builder()
            .from(self.from.clone())
            .to(to.parse().map_err(Error::of)?)
            .subject(subject)
            .message_id(Some(message_id))
            .header(ContentType::TEXT_PLAIN)
            .body(body.to_owned())
            .map_err(Error::of)?;
        // "Dangerous" only says that the choice of TLS is ours.
        let mut transport = lettre::SmtpTransport::builder_dangerous(&self.host)
            .port(self.port)
            .timeout(Some(TIMEOUT))
            .tls(self.tls()?);
        let password = self.login.as_ref().map(Login::read_password).transpose()?;
        if let Some((login, password)) = self.login.as_ref().zip(password.as_ref()) {
            let credentials = Credentials::new(login.user.clone(), password.expose().to_owned());
            transport = transport.credentials(credentials);
        }
        transport.build().send(&letter).map(drop).map_err(|error| {
            let reply = error.to_string();
            let cause = password.map_or_else(|| printable(&reply), |secret| secret.scrub(&reply));
            Error(format!("{}:{}: {cause}", self.host, self.port))
        })
    }

    fn tls(&self) -> Result<Tls, Error> {
        let wrap = match self.security {
            Security::Tls => Tls::Wrapper,
            Security::StartTls => Tls::Required,
            Security::Plain => return Ok(Tls::None),
        };
        let mut parameters = TlsParameters::builder(self.host.clone());
        if let Some(path) = &self.ca_file {
            let pem = std::fs::read(path)
                .map_err(|error| Error(format!("cannot read {}: {error}", path.display())))?;
            let certificate = Certificate::from_pem(&pem).map_err(Error::of)?;
            parameters = parameters.add_root_certificate(certificate);
        }
        parameters.build().map(wrap).map_err(Error::of)
    }
}

impl Login {
    fn read_password(&self) -> Result<Secret, Error> {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()
            .map_err(Error::of)?;
        runtime.block_on(self.password.read()).map_err(Error::of)
    }
}
