//! From a host name to a logged-in connection, with a deadline on every step.

use std::path::Path;
use std::sync::Arc;

use async_imap::imap_proto::{Response, Status};
use async_imap::{Authenticator, Client};
use base64::Engine;
use tokio::net::TcpStream;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, ServerName};
use tokio_rustls::{TlsConnector, rustls};

use super::link::{Io, Link};
use super::{Error, Mailbox, Security};
use crate::{Credential, Secret, printable};

pub(super) async fn within<T>(
    mailbox: &Mailbox,
    stage: &'static str,
    step: impl Future<Output = T>,
) -> Result<T, Error> {
    tokio::time::timeout(mailbox.timeout, step)
        .await
        .map_err(|_| Error::Silent(mailbox.timeout, stage))
}

pub(super) async fn log_in(mailbox: &Mailbox) -> Result<async_imap::Session<Link>, Error> {
    let secret = match &mailbox.credential {
        Credential::Password(source) => source.read().await?,
        Credential::OAuth2(oauth) => oauth.access_token(mailbox).await?,
    };
    let client = connect(mailbox).await?;
    let (outcome, secret) = match mailbox.credential {
        Credential::Password(_) => (
            within(mailbox, "at the login", client.login(&mailbox.user, secret.expose())).await?,
            vec![secret],
        ),
        Credential::OAuth2(_) => {
            let line = format!("user={}\x01auth=Bearer {}\x01\x01", mailbox.user, secret.expose());
            let sent = Secret(base64::engine::general_purpose::STANDARD.encode(&line));
            (
                within(mailbox, "at the login", client.authenticate("XOAUTH2", XOAuth2(line)))
                    .await?,
                vec![sent, secret],
            )
        }
    };
    outcome.map_err(|(error, _)| {
        let scrub = |text: &str| {
            printable(&secret.iter().fold(text.to_owned(), |text, secret| secret.hide_in(&text)))
        };
        match error {
            async_imap::error::Error::No(text) | async_imap::error::Error::Bad(text) => {
                let words = text
                    .split_once("info: Some(\"")
                    .map_or(&*text, |(_, words)| words.trim_end_matches("\")"));
                // RFC 5530: the server's own fault, which will pass.
                if words.contains("[UNAVAILABLE]") {
                    Error::Unreachable(scrub(words))
                } else {
                    Error::LoginRefused(scrub(words))
                }
            }
            async_imap::error::Error::ConnectionLost => {
                Error::Broken("closed at the login".to_owned())
            }
            // Its words would quote the server's bytes, in forms that no scrubbing is sure to catch.
            _ => Error::Broken("no readable answer to the login".to_owned()),
        }
    })
}

struct XOAuth2(String);

impl Authenticator for XOAuth2 {
    type Response = String;

    /// A second challenge carries the server's complaint, and wants an empty answer.
    fn process(&mut self, _challenge: &[u8]) -> String {
        std::mem::take(&mut self.0)
    }
}

async fn connect(mailbox: &Mailbox) -> Result<Client<Link>, Error> {
    let unreachable = |error: std::io::Error| Error::Unreachable(error.to_string());
    let address = (mailbox.host.trim_matches(['[', ']']), mailbox.port);
    let tcp = within(mailbox, "when connecting", TcpStream::connect(address)).await;
    let tcp = tcp.map_err(|_| Error::Unreachable("timed out".to_owned()))?.map_err(unreachable)?;
    tcp.set_nodelay(true).map_err(unreachable)?;
    let mut client = Client::new(if mailbox.security == Security::Tls {
        encrypt(mailbox, tcp).await?
    } else {
        Link::new(tcp)
    });
    match within(mailbox, "before its greeting", client.read_response()).await? {
        Ok(Some(greeting)) => match greeting.parsed() {
            Response::Data { status: Status::Ok, .. } => {}
            Response::Data { outcome, .. } => {
                return Err(Error::Unreachable(printable(
                    outcome.information.as_deref().unwrap_or("turned away"),
                )));
            }
            _ => return Err(Error::Unreachable("it does not greet as IMAP does".to_owned())),
        },
        Ok(None) => return Err(Error::Broken("closed before the greeting".to_owned())),
        Err(error) if error.kind() == std::io::ErrorKind::Other => {
            return Err(Error::Unreachable("it does not speak IMAP".to_owned()));
        }
        Err(error) => return Err(Error::Broken(error.to_string())),
    }
    if mailbox.security != Security::StartTls {
        return Ok(client);
    }
    let asked =
        within(mailbox, "at STARTTLS", client.run_command_and_check_ok("STARTTLS", None)).await?;
    asked.map_err(|error| Error::Tls(format!("STARTTLS: {}", printable(&error.to_string()))))?;
    Ok(Client::new(encrypt(mailbox, client.into_inner().into_inner()).await?))
}

pub(super) fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, Error> {
    let fault = match CertificateDer::pem_file_iter(path)
        .and_then(Iterator::collect::<Result<Vec<_>, _>>)
    {
        Ok(certificates) if !certificates.is_empty() => return Ok(certificates),
        Ok(_) => "it holds no certificate".to_owned(),
        Err(error) => error.to_string(),
    };
    Err(Error::Credential(format!(
        "cannot use the ca_file {} ({fault}); it must be a readable PEM file",
        path.display()
    )))
}

async fn encrypt(mailbox: &Mailbox, stream: impl Io + 'static) -> Result<Link, Error> {
    let tls = |error: rustls::Error| Error::Tls(error.to_string());
    let provider = crate::crypto();
    let config = rustls::ClientConfig::builder_with_provider(provider.clone())
        .with_safe_default_protocol_versions()
        .map_err(tls)?;
    let roots = mailbox.ca_file.as_deref().map(certificates).transpose()?.unwrap_or_default();
    let verifier =
        rustls_platform_verifier::Verifier::new_with_extra_roots(roots, provider).map_err(tls)?;
    // "Dangerous" is rustls's word for any verifier but its own; this one asks the system.
    let config = config
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier))
        .with_no_client_auth();
    let name = ServerName::try_from(mailbox.host.trim_matches(['[', ']']).to_owned())
        .map_err(|error| Error::Tls(error.to_string()))?;
    match within(
        mailbox,
        "in the TLS handshake",
        TlsConnector::from(Arc::new(config)).connect(name, stream),
    )
    .await?
    {
        Ok(stream) => Ok(Link::new(stream)),
        Err(error) => Err(match error.get_ref().and_then(|cause| cause.downcast_ref()) {
            Some(rustls::Error::InvalidCertificate(cause)) => {
                Error::Certificate(printable(&cause.to_string()))
            }
            Some(_) => Error::Tls(error.to_string()),
            None => Error::Broken(format!("in the TLS handshake: {error}")),
        }),
    }
}
