//! The JSON Web Token in RockBLOCK's JSON. Its header never chooses the algorithm: that is RS256.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use rustls::pki_types::SubjectPublicKeyInfoDer;
use rustls::pki_types::pem::PemObject;
use serde_json::Value;
use tokio_rustls::rustls;

use crate::printable;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum SignatureFault {
    #[error("its JSON has no signature")]
    Missing,
    #[error("its JWT is malformed")]
    Malformed,
    #[error("it is signed by the algorithm {0}, and only RS256 is taken")]
    Algorithm(String),
    #[error("its \"{0}\" is not the one that is signed")]
    Changed(&'static str),
    #[error("its signature is not that of RockBLOCK's key, or of `public_key_file`")]
    Wrong,
}

#[derive(Debug, Clone, thiserror::Error)]
#[error("it holds no PEM block \"PUBLIC KEY\"")]
pub struct BadKey;

/// The public key of whoever signs a webhook's messages.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct VendorKey(SubjectPublicKeyInfoDer<'static>);

impl VendorKey {
    pub fn from_pem(pem: &[u8]) -> Result<Self, BadKey> {
        let text = super::text_of(pem);
        SubjectPublicKeyInfoDer::from_pem_slice(text.as_bytes()).map(Self).map_err(|_| BadKey)
    }

    /// The one that RockBLOCK publishes. It signs for every customer, so it proves no account.
    pub fn of_rockblock() -> Self {
        Self::from_pem(include_bytes!("rockblock-key.pem")).expect("the built-in key is PEM")
    }

    fn has_signed(&self, text: &str, signature: &[u8]) -> bool {
        let algorithm = webpki::ring::RSA_PKCS1_2048_8192_SHA256;
        webpki::RawPublicKeyEntity::try_from(&self.0)
            .and_then(|key| key.verify_signature(algorithm, text.as_bytes(), signature))
            .is_ok()
    }
}

pub(super) struct Token<'a> {
    pub(super) claims: Value,
    /// The header and the claims, as they came.
    signed: &'a str,
    signature: Vec<u8>,
}

impl<'a> Token<'a> {
    pub(super) fn parse(text: &'a str) -> Result<Self, SignatureFault> {
        let bytes = |part| URL_SAFE_NO_PAD.decode(part).or(Err(SignatureFault::Malformed));
        let json = |part| -> Result<Value, SignatureFault> {
            serde_json::from_slice(&bytes(part)?).or(Err(SignatureFault::Malformed))
        };
        let (signed, signature) = text.rsplit_once('.').ok_or(SignatureFault::Malformed)?;
        let (header, claims) = signed.split_once('.').ok_or(SignatureFault::Malformed)?;
        let algorithm = &json(header)?["alg"];
        if algorithm != "RS256" {
            return Err(SignatureFault::Algorithm(printable(&algorithm.to_string())));
        }
        Ok(Self { claims: json(claims)?, signed, signature: bytes(signature)? })
    }

    pub(super) fn verify(&self, keys: &[VendorKey]) -> Result<(), SignatureFault> {
        let is_signed = keys.iter().any(|key| key.has_signed(self.signed, &self.signature));
        if is_signed { Ok(()) } else { Err(SignatureFault::Wrong) }
    }
}
