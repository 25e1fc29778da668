//! Handing one message for a modem to the gateway. Nothing here tries twice.

pub mod directip;
mod email;
mod rockblock;

pub use email::Email;
pub use rockblock::RockBlock;

use crate::smtp::Login;
use crate::{Credential, Imei};

/// The most that any modem takes: a 9522.
pub const MAX_PAYLOAD_BYTES: usize = 1890;
/// The most that a 9601, 9602 or 9603 takes, and so a RockBLOCK.
pub const SHORT_PAYLOAD_BYTES: usize = 270;

#[derive(Debug, Clone, PartialEq)]
pub enum CommandRoute {
    Email(Box<Email>),
    DirectIp(directip::Server),
    RockBlock(Box<RockBlock>),
}

/// A mobile-terminated message.
#[derive(Debug, Clone, Copy)]
pub struct Outgoing<'a> {
    pub imei: Imei,
    pub payload: &'a [u8],
    /// For the attachment. It is all that ties the gateway's notice to the email.
    pub file_name: &'a str,
    /// Only DirectIP lets the sender choose it. Never 0.
    pub mtmsn: u16,
}

/// What came of one attempt. The words are for the operator, and hold no secret.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Outcome {
    /// A mail server has it, and the gateway's notice will follow.
    Posted(String),
    Queued(String),
    /// It is certain that the gateway has not queued it.
    Refused(String),
    /// The gateway may have it.
    Doubtful(String),
}

impl CommandRoute {
    pub fn send(&self, message: &Outgoing<'_>) -> Outcome {
        match self {
            Self::Email(route) => route.send(message),
            Self::DirectIp(route) => route.send(message),
            Self::RockBlock(route) => route.send(message),
        }
    }

    pub fn kind(&self) -> RouteKind {
        match self {
            Self::Email(_) => RouteKind::Email,
            Self::DirectIp(_) => RouteKind::DirectIp,
            Self::RockBlock(_) => RouteKind::RockBlock,
        }
    }

    /// The login that it does not share with the station's other email.
    pub fn own_login(&self) -> Option<&Login> {
        match self {
            Self::RockBlock(service) => Some(&service.login),
            Self::Email(_) | Self::DirectIp(_) => None,
        }
    }

    pub fn own_credential_mut(&mut self) -> Option<&mut Credential> {
        match self {
            Self::RockBlock(service) => Some(&mut service.login.credential),
            Self::Email(_) | Self::DirectIp(_) => None,
        }
    }

    pub fn max_payload_bytes(&self) -> usize {
        match self {
            Self::RockBlock(_) => SHORT_PAYLOAD_BYTES,
            Self::Email(_) | Self::DirectIp(_) => MAX_PAYLOAD_BYTES,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum RouteKind {
    Email,
    DirectIp,
    RockBlock,
}

impl std::fmt::Display for CommandRoute {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Email(route) => write!(f, "email to {}", route.to),
            Self::DirectIp(route) => write!(f, "DirectIP to {}:{}", route.host, route.port),
            Self::RockBlock(route) => write!(f, "RockBLOCK at {}", route.url),
        }
    }
}
