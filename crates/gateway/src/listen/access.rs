//! Who is let in, from a listener's settings and the files that they name.

use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use sha2::{Digest, Sha256};
use tokio_rustls::{TlsAcceptor, rustls};

use super::{Listener, TlsFiles};
use crate::{Secret, SecretError, SecretFile, tls};

/// A shorter secret might be guessed.
const ADVISED_SECRET_CHARS: usize = 20;

#[derive(Debug, thiserror::Error)]
pub enum AccessError {
    #[error("`secret_file`: {0}")]
    Secret(#[from] SecretError),
    #[error("the secret in {} cannot be the path of a URL; use only letters, digits, `-` and `_`", .0.display())]
    NoPath(PathBuf),
    #[error("cannot use the {key} {} ({fault}); it must be a readable PEM file", path.display())]
    Pem { key: &'static str, path: PathBuf, fault: String },
    #[error("`key_file` does not go with `certificate_file` ({0})")]
    Tls(#[from] rustls::Error),
}

pub(super) struct Access {
    pub(super) listener: Listener,
    pub(super) tls: Option<TlsAcceptor>,
    secret: Option<Secret>,
}

impl Access {
    pub(super) fn read(listener: Listener) -> Result<Self, AccessError> {
        Ok(Self {
            secret: listener.secret_file.as_ref().map(secret_path).transpose()?,
            tls: listener.tls.as_ref().map(acceptor).transpose()?,
            listener,
        })
    }

    pub(super) fn allows(&self, peer: IpAddr) -> bool {
        let allow = self.listener.allow.as_ref();
        allow.is_none_or(|ranges| ranges.iter().any(|range| range.contains(peer)))
    }

    /// It compares digests, so that the time it takes tells nothing of the secret.
    pub(super) fn is_secret(&self, path: &str) -> bool {
        let given = Sha256::digest(path.trim_matches('/'));
        self.secret.as_ref().is_some_and(|secret| Sha256::digest(secret.expose()) == given)
    }
}

impl Listener {
    /// Reads its files, and returns what is unwise in them.
    pub fn check_files(&self) -> Result<Option<String>, AccessError> {
        let secret = Access::read(self.clone())?.secret;
        Ok(secret.filter(|secret| secret.expose().len() < ADVISED_SECRET_CHARS).map(|_| {
            format!("its secret has under {ADVISED_SECRET_CHARS} characters; `openssl rand -hex 16` makes a good one")
        }))
    }
}

fn secret_path(file: &SecretFile) -> Result<Secret, AccessError> {
    let secret = file.read_trimmed()?;
    let path = secret.expose().trim_matches('/');
    let fits = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~!$&'()*+,;=:@/".contains(&byte);
    if path.is_empty() || !path.bytes().all(fits) {
        return Err(AccessError::NoPath(file.path.clone()));
    }
    Ok(Secret(path.to_owned()))
}

fn acceptor(TlsFiles { certificate, key }: &TlsFiles) -> Result<TlsAcceptor, AccessError> {
    let bad = |key, path: &Path, fault| AccessError::Pem { key, path: path.to_owned(), fault };
    let chain = CertificateDer::pem_file_iter(certificate)
        .and_then(Iterator::collect)
        .map_err(|fault| bad("certificate_file", certificate, fault.to_string()))?;
    let pem = key.bytes().map_err(|fault| bad("key_file", &key.path, fault.to_string()))?;
    // The parser's own words could quote a line of the key.
    let private_key = PrivateKeyDer::from_pem_slice(&pem)
        .map_err(|_| bad("key_file", &key.path, "it holds no unencrypted key".to_owned()))?;
    let config = rustls::ServerConfig::builder_with_provider(tls::crypto())
        .with_safe_default_protocol_versions()?
        .with_no_client_auth()
        .with_single_cert(chain, private_key)?;
    Ok(Arc::new(config).into())
}
