//! A port on which a gateway or a reseller hands over messages.
//!
//! A sender is told of success only after the station has confirmed its [`Delivery`], so whatever
//! was acknowledged is durable. Each connection is a task of its own, and carries one message.

mod access;
mod address_range;
mod connection;
mod directip;
mod intake;
mod places;
mod server;
mod webhook;

use std::fmt;
use std::net::SocketAddr;
use std::path::PathBuf;

pub use access::AccessError;
pub use address_range::{AddressRange, BadRange};
pub use intake::{Refusals, Sink};
pub use server::run;

use crate::{Delivery, Route, SecretFile, VendorKey};

#[derive(Debug, Clone, PartialEq)]
pub struct Listener {
    pub route: Route,
    pub address: SocketAddr,
    /// Who may connect. `None` admits any address.
    pub allow: Option<Vec<AddressRange>>,
    /// Holds the path of a webhook's URL. DirectIP has none.
    pub secret_file: Option<SecretFile>,
    pub tls: Option<TlsFiles>,
    /// Who signs RockBLOCK's JSON.
    pub vendor_key: VendorKey,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TlsFiles {
    pub certificate: PathBuf,
    pub key: SecretFile,
}

impl Listener {
    /// Its name in logs and in the store.
    pub fn name(&self) -> String {
        self.to_string()
    }

    pub fn secret_files_mut(&mut self) -> impl Iterator<Item = &mut SecretFile> {
        self.secret_file.iter_mut().chain(self.tls.iter_mut().map(|tls| &mut tls.key))
    }
}

impl fmt::Display for Listener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.route, self.address)
    }
}

#[derive(Debug)]
pub enum Event {
    Delivered(Delivery),
    Changed(Change),
}

/// What a listener tells of itself.
#[derive(Debug)]
pub enum Change {
    Listening(SocketAddr),
    /// Why it does not listen, in words for the operator. It keeps trying.
    Failed(String),
    Refused(Refusals),
}
