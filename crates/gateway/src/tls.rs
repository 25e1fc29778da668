//! Which servers are trusted.

use std::path::Path;
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, DigitallySignedStruct, SignatureScheme};
use tokio_rustls::rustls;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Security {
    #[default]
    Tls,
    StartTls,
    Plain,
}

/// Whether `host` is this machine, so that a password sent to it in the clear goes nowhere.
pub fn is_loopback(host: &str) -> bool {
    let address = without_brackets(host).parse::<std::net::IpAddr>();
    host.eq_ignore_ascii_case("localhost") || address.is_ok_and(|address| address.is_loopback())
}

/// An IPv6 address may be written in brackets.
pub(crate) fn without_brackets(host: &str) -> &str {
    host.trim_matches(['[', ']'])
}

#[allow(deprecated, reason = "ring lacks post-quantum key exchange, but needs only a C compiler")]
pub(crate) fn crypto() -> Arc<CryptoProvider> {
    rustls::crypto::ring::default_provider().into()
}

/// Chooses the cryptography for all TLS in the process. Call it once, before any connection.
pub fn install_crypto() {
    // An error says that one is installed already.
    let _ = Arc::unwrap_or_clone(crypto()).install_default();
}

#[derive(Debug, Clone, thiserror::Error)]
#[error("cannot use the ca_file {path} ({fault}); it must be a readable PEM file")]
pub(crate) struct BadCaFile {
    path: String,
    fault: String,
}

pub(crate) fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, BadCaFile> {
    let read = CertificateDer::pem_file_iter(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let fault = match read {
        Ok(certificates) if !certificates.is_empty() => return Ok(certificates),
        Ok(_) => "it holds no certificate".to_owned(),
        Err(error) => error.to_string(),
    };
    Err(BadCaFile { path: path.display().to_string(), fault })
}

/// Trusts what the system's authorities or those of `ca_file` have signed, and a server that
/// shows one of that file's very certificates. Its name and its dates are checked either way.
#[derive(Debug)]
pub(crate) struct Verifier {
    authorities: rustls_platform_verifier::Verifier,
    pinned: Vec<CertificateDer<'static>>,
}

impl Verifier {
    pub(crate) fn new(pinned: Vec<CertificateDer<'static>>) -> Result<Self, rustls::Error> {
        let authorities =
            rustls_platform_verifier::Verifier::new_with_extra_roots(pinned.clone(), crypto())?;
        Ok(Self { authorities, pinned })
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        shown: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        match self.authorities.verify_server_cert(shown, intermediates, name, ocsp, now) {
            Err(rustls::Error::InvalidCertificate(fault))
                if self.pinned.contains(shown) && is_answered_by_pin(&fault) =>
            {
                verify_name(shown, name).map(|()| ServerCertVerified::assertion())
            }
            verdict => verdict,
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.authorities.verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.authorities.verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.authorities.supported_verify_schemes()
    }
}

/// webpki finds each of these only after it has found the certificate's dates to be good.
fn is_answered_by_pin(fault: &CertificateError) -> bool {
    match fault {
        CertificateError::UnknownIssuer | CertificateError::NotValidForNameContext { .. } => true,
        CertificateError::Other(other) => {
            matches!(other.0.downcast_ref(), Some(webpki::Error::CaUsedAsEndEntity))
        }
        _ => false,
    }
}

/// `openssl req -x509` gives a certificate a common name, and no list of names unless it is asked.
fn verify_name(pinned: &CertificateDer<'_>, name: &ServerName<'_>) -> Result<(), rustls::Error> {
    match rustls::client::verify_server_name(&ParsedCertificate::try_from(pinned)?, name) {
        Err(rustls::Error::InvalidCertificate(CertificateError::NotValidForNameContext {
            presented,
            ..
        })) if presented.is_empty() && has_common_name(pinned, &name.to_str()) => Ok(()),
        verdict => verdict,
    }
}

fn has_common_name(certificate: &CertificateDer<'_>, name: &str) -> bool {
    /// The identifier 2.5.4.3 in DER. A string's type and length follow it, and then the string.
    const COMMON_NAME: [u8; 5] = [6, 3, 0x55, 4, 3];
    let Ok(parsed) = webpki::EndEntityCert::try_from(certificate) else { return false };
    let subject = parsed.subject();
    let found = memchr::memmem::find(subject, &COMMON_NAME).and_then(|start| {
        let [_, length, rest @ ..] = &subject[start + COMMON_NAME.len()..] else { return None };
        rest.get(..usize::from(*length))
    });
    found.is_some_and(|found| found.eq_ignore_ascii_case(name.as_bytes()))
}
