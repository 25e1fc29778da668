//! From a host name to a stream, with a deadline on every step.

use std::sync::Arc;

use tokio::net::TcpStream;
use tokio_rustls::rustls::pki_types::ServerName;
use tokio_rustls::{TlsConnector, rustls};

use super::link::{Io, Link};
use super::{Error, Mailbox};
use crate::{Security, printable, tls};

pub(super) async fn within<T>(
    mailbox: &Mailbox,
    stage: &'static str,
    step: impl Future<Output = T>,
) -> Result<T, Error> {
    tokio::time::timeout(mailbox.timeout, step)
        .await
        .map_err(|_| Error::Silent(mailbox.timeout, stage))
}

pub(super) async fn connect(mailbox: &Mailbox) -> Result<Link, Error> {
    let unreachable = |error: std::io::Error| Error::Unreachable(error.to_string());
    let address = (tls::without_brackets(&mailbox.host), mailbox.port);
    let tcp = within(mailbox, "when connecting", TcpStream::connect(address)).await;
    let tcp = tcp.map_err(|_| Error::Unreachable("timed out".to_owned()))?.map_err(unreachable)?;
    tcp.set_nodelay(true).map_err(unreachable)?;
    match mailbox.security {
        Security::Tls => encrypt(mailbox, tcp).await,
        Security::StartTls | Security::Plain => Ok(Link::new(tcp)),
    }
}

pub(super) async fn encrypt(mailbox: &Mailbox, stream: impl Io + 'static) -> Result<Link, Error> {
    let failed = |error: rustls::Error| Error::Tls(error.to_string());
    let pinned = mailbox.ca_file.as_deref().map(tls::certificates).transpose()?;
    let verifier = tls::Verifier::new(pinned.unwrap_or_default()).map_err(failed)?;
    // "Dangerous" is rustls's word for any verifier but its own.
    let config = rustls::ClientConfig::builder_with_provider(tls::crypto())
        .with_safe_default_protocol_versions()
        .map_err(failed)?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier))
        .with_no_client_auth();
    let name = ServerName::try_from(tls::without_brackets(&mailbox.host).to_owned())
        .map_err(|error| Error::Tls(error.to_string()))?;
    let handshake = TlsConnector::from(Arc::new(config)).connect(name, stream);
    let stream = within(mailbox, "in the TLS handshake", handshake).await?;
    stream.map(Link::new).map_err(|error| {
        match error.get_ref().and_then(|cause| cause.downcast_ref()) {
            Some(rustls::Error::InvalidCertificate(cause)) => {
                Error::Certificate(printable(&cause.to_string()))
            }
            Some(_) => Error::Tls(error.to_string()),
            None => Error::Broken(format!("in the TLS handshake: {error}")),
        }
    })
}
