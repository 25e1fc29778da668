//! Sends one email, with a deadline on every step.

use std::path::PathBuf;
use std::time::Duration;

use base64::Engine;
use lettre::message::header::ContentType;
use lettre::transport::smtp::authentication::{Credentials, DEFAULT_MECHANISMS};
use lettre::transport::smtp::client::{SmtpConnection, TlsParameters};
use lettre::transport::smtp::commands::{Data, Mail, Rcpt};
use lettre::transport::smtp::extension::{ClientId, MailParameter};
use tokio_rustls::rustls::client::danger::ServerCertVerifier;
use tokio_rustls::rustls::pki_types::{CertificateDer, ServerName, UnixTime};

pub use lettre::Message;
pub use lettre::message::Mailbox as Address;

use crate::secret::scrub_all;
use crate::{Credential, Secret, Security, oauth, printable, tls};

const TIMEOUT: Duration = Duration::from_secs(20);

/// How to reach a mail server that takes the station's email.
#[derive(Debug, Clone, PartialEq)]
pub struct Server {
    pub host: String,
    pub port: u16,
    pub security: Security,
    pub ca_file: Option<PathBuf>,
    /// The name that EHLO gives, in place of this machine's.
    pub ehlo_name: Option<String>,
    pub login: Option<Login>,
    pub from: Address,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Login {
    pub user: String,
    pub credential: Credential,
}

/// Why an email was not sent, in words for the operator. It holds no secret.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct Error {
    pub kind: ErrorKind,
    /// Whether the server was given the whole email, and did not answer.
    pub may_have_gone: bool,
    cause: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ErrorKind {
    /// No email would have gone, for now.
    Unavailable,
    /// The server has seen this email, and does not want it yet.
    Deferred,
    /// The server will never take this email.
    Rejected,
}

impl Error {
    fn of(cause: impl ToString) -> Self {
        Self { kind: ErrorKind::Unavailable, may_have_gone: false, cause: cause.to_string() }
    }

    /// For an answer to the recipient or the content. `passing` is what a 4xx code means there.
    fn of_answer(error: &lettre::transport::smtp::Error, passing: ErrorKind) -> Self {
        let kind = match error.status().map(u16::from) {
            // The server is closing, or wants a login.
            Some(421 | 530..=539) | None => ErrorKind::Unavailable,
            Some(500..) => ErrorKind::Rejected,
            Some(_) => passing,
        };
        Self { kind, may_have_gone: false, cause: error.to_string() }
    }
}

impl Server {
    /// Sends plain text.
    pub fn send(&self, to: &str, subject: &str, body: &str) -> Result<(), Error> {
        let message_id = format!("<{:032x}@{}>", fastrand::u128(..), self.from.email.domain());
        let message = Message::builder()
            .from(self.from.clone())
            .to(to.parse().map_err(Error::of)?)
            .subject(subject)
            .message_id(Some(message_id))
            .header(ContentType::TEXT_PLAIN)
            .body(body.to_owned())
            .map_err(Error::of)?;
        self.send_message(&message)
    }

    pub fn send_message(&self, message: &Message) -> Result<(), Error> {
        let secret = self.login.as_ref().map(Login::secret).transpose()?;
        let sent = self.connect().and_then(|mut connection| {
            if let Some((login, secret)) = self.login.as_ref().zip(secret.as_ref()) {
                login.log_in(&mut connection, secret)?;
            }
            let sent = transfer(&mut connection, message);
            connection.abort();
            sent
        });
        sent.map_err(|Error { kind, may_have_gone, cause }| Error {
            kind,
            may_have_gone,
            cause: format!("{}:{}: {}", self.host, self.port, scrub_all(&cause, &secret)),
        })
    }

    fn connect(&self) -> Result<SmtpConnection, Error> {
        let host = tls::without_brackets(&self.host);
        let name = ClientId::Domain(self.own_name());
        let open = |tls: Option<&TlsParameters>| {
            SmtpConnection::connect((host, self.port), Some(TIMEOUT), &name, tls, None)
                .map_err(Error::of)
        };
        if self.security == Security::Plain {
            return open(None);
        }
        let pinned = self.ca_file.as_deref().map(tls::certificates).transpose();
        let pinned = pinned.map_err(Error::of)?;
        // lettre takes no verifier of ours. With a `ca_file` it only proves that the server has
        // the key of the certificate shown, which is verified below, before any login or email.
        let parameters = TlsParameters::builder(host.to_owned())
            .dangerous_accept_invalid_certs(pinned.is_some())
            .dangerous_accept_invalid_hostnames(pinned.is_some())
            .build()
            .map_err(Error::of)?;
        let mut connection = open((self.security == Security::Tls).then_some(&parameters))?;
        if self.security == Security::StartTls {
            connection.starttls(&parameters, &name).map_err(Error::of)?;
        }
        if let Some(pinned) = pinned {
            verify_server(&connection, host, pinned)?;
        }
        Ok(connection)
    }

    /// Google's relay turns away a client that calls itself `localhost` or `[127.0.0.1]`.
    fn own_name(&self) -> String {
        let of_machine = || {
            let text = std::fs::read_to_string("/proc/sys/kernel/hostname").ok()?;
            let name = text.trim().replace('_', "-");
            (is_host_name(&name) && !name.starts_with("localhost")).then_some(name)
        };
        let name = self.ehlo_name.clone().or_else(of_machine);
        name.unwrap_or_else(|| self.from.email.domain().to_owned())
    }
}

/// Whether `name` can follow EHLO.
pub fn is_host_name(name: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-.[]:".contains(&byte);
    !name.is_empty() && name.bytes().all(is_allowed)
}

fn verify_server(
    connection: &SmtpConnection,
    host: &str,
    pinned: Vec<CertificateDer<'static>>,
) -> Result<(), Error> {
    let chain = connection.certificate_chain().map_err(Error::of)?;
    let chain: Vec<CertificateDer<'_>> = chain.into_iter().map(CertificateDer::from).collect();
    let (shown, intermediates) =
        chain.split_first().ok_or_else(|| Error::of("the server shows no certificate"))?;
    let name = ServerName::try_from(host).map_err(Error::of)?;
    let verifier = tls::Verifier::new(pinned).map_err(Error::of)?;
    let verdict = verifier.verify_server_cert(shown, intermediates, &name, &[], UnixTime::now());
    verdict.map(drop).map_err(Error::of)
}

/// Takes the steps one by one, since the step tells whether a refusal concerns this email alone.
fn transfer(connection: &mut SmtpConnection, message: &Message) -> Result<(), Error> {
    let envelope = message.envelope();
    let content = message.formatted();
    let mut addresses = envelope.to().iter().chain(envelope.from());
    let is_ascii = content.is_ascii() && addresses.all(|address| address.to_string().is_ascii());
    let parameters = if is_ascii { Vec::new() } else { vec![MailParameter::SmtpUtfEight] };
    connection.command(Mail::new(envelope.from().cloned(), parameters)).map_err(Error::of)?;
    for recipient in envelope.to() {
        connection
            .command(Rcpt::new(recipient.clone(), Vec::new()))
            .map_err(|error| Error::of_answer(&error, ErrorKind::Unavailable))?;
    }
    connection.command(Data).map_err(|error| Error::of_answer(&error, ErrorKind::Deferred))?;
    connection.message(&content).map(drop).map_err(|error| Error {
        may_have_gone: error.status().is_none(),
        ..Error::of_answer(&error, ErrorKind::Deferred)
    })
}

impl Login {
    /// The password, or a fresh access token.
    pub(crate) fn secret(&self) -> Result<Secret, Error> {
        match &self.credential {
            Credential::OAuth2(oauth) => oauth.access_token(TIMEOUT).map_err(Error::of),
            Credential::Password(source) => {
                let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
                let password = runtime.map_err(Error::of)?.block_on(source.read());
                password.map_err(|error| Error::of(printable(&error.to_string())))
            }
        }
    }

    fn log_in(&self, connection: &mut SmtpConnection, secret: &Secret) -> Result<(), Error> {
        if self.credential.oauth2().is_none() {
            let credentials = Credentials::new(self.user.clone(), secret.expose().to_owned());
            return connection.auth(DEFAULT_MECHANISMS, &credentials).map(drop).map_err(Error::of);
        }
        let line = oauth::xoauth2(&self.user, secret);
        let line = Secret(base64::engine::general_purpose::STANDARD.encode(line.expose()));
        let mut answer = connection.command(format!("AUTH XOAUTH2 {}\r\n", line.expose()));
        // Gmail refuses a token with a challenge, and gives its reason after an empty answer.
        if answer.as_ref().is_ok_and(|answer| answer.has_code(334)) {
            answer = connection.command("\r\n");
        }
        match answer {
            Ok(answer) if answer.has_code(235) => Ok(()),
            Ok(answer) => Err(Error::of(format!("the token got the answer {}", answer.code()))),
            Err(error) => Err(Error::of(line.scrub(&format!("the token was refused: {error}")))),
        }
    }
}
