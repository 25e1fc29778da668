//! A `[[listen]]` table.

use std::io::Read;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use sbdshore_gateway::listen::{AddressRange, Listener, TlsFiles};
use sbdshore_gateway::{Route, SecretFile, VendorKey, printable};
use serde::Deserialize;
use toml::Spanned;

use super::Config;
use super::source::Source;
use super::values::{FromText, OneOrMore, Plain};
use crate::error::ConfigError;

/// An RSA key of the greatest size has 1.5 kB.
const MAX_KEY_BYTES: u64 = 64 << 10;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ListenTable {
    kind: Plain<Route>,
    address: Plain<SocketAddr>,
    allow: Option<OneOrMore>,
    secret_file: Option<PathBuf>,
    certificate_file: Option<PathBuf>,
    key_file: Option<PathBuf>,
    public_key_file: Option<PathBuf>,
}

impl FromText for Route {
    fn from_text(text: &str) -> Result<Self, String> {
        Self::named(text).ok_or_else(|| {
            let names = Self::ALL.map(Self::name).join("`, `");
            format!("unknown kind `{}`, expected one of `{names}`", printable(text))
        })
    }
}

/// `page` is where the fleet page listens.
pub(super) fn build_all(
    tables: Vec<Spanned<ListenTable>>,
    source: &Source,
    page: Option<SocketAddr>,
) -> Result<Vec<Listener>, ConfigError> {
    let mut listeners = Vec::new();
    for table in tables {
        let listener = source.build(table, |table| {
            require_own_port(table.address.0, &listeners, page)?;
            table.build(source)
        })?;
        listeners.push(listener);
    }
    Ok(listeners)
}

fn require_own_port(
    address: SocketAddr,
    others: &[Listener],
    page: Option<SocketAddr>,
) -> Result<(), String> {
    // With port 0 the system chooses a free one.
    let has_same_port = |other: SocketAddr| other.port() == address.port() && other.port() != 0;
    if page.is_some_and(has_same_port) {
        return Err(format!("the port {} is the fleet page's; choose another", address.port()));
    }
    let overlaps = |other: SocketAddr| {
        let takes_all = |one: SocketAddr| one.ip().is_unspecified();
        let is_same_family = other.is_ipv4() == address.is_ipv4();
        other == address
            || has_same_port(other) && is_same_family && (takes_all(other) || takes_all(address))
    };
    match others.iter().find(|other| overlaps(other.address)) {
        Some(other) => Err(format!("the listener {other} has this port; choose another")),
        None => Ok(()),
    }
}

impl ListenTable {
    fn build(self, source: &Source) -> Result<Listener, String> {
        self.require_keys_of_kind()?;
        let secret = |path| SecretFile::new(source.resolve(path));
        let tls = match (self.certificate_file, self.key_file) {
            (Some(certificate), Some(key)) => {
                Some(TlsFiles { certificate: source.resolve(certificate), key: secret(key) })
            }
            (None, None) => None,
            _ => return Err("TLS needs both `certificate_file` and `key_file`".to_owned()),
        };
        Ok(Listener {
            route: self.kind.0,
            address: self.address.0,
            allow: self.allow.map(ranges).transpose()?,
            secret_file: self.secret_file.map(secret),
            tls,
            vendor_key: match self.public_key_file {
                Some(path) => vendor_key(&source.resolve(path))?,
                None => VendorKey::of_rockblock(),
            },
        })
    }

    fn require_keys_of_kind(&self) -> Result<(), &'static str> {
        let webhook_files = [&self.secret_file, &self.certificate_file, &self.key_file];
        match self.kind.0 {
            Route::DirectIp if self.allow.is_none() => Err(
                "DirectIP has no login, so it needs `allow`, with the addresses that your provider's gateway connects from",
            ),
            Route::DirectIp if webhook_files.iter().any(|file| file.is_some()) => Err(
                "DirectIP has no secret and no TLS; remove `secret_file`, `certificate_file` and `key_file`",
            ),
            Route::RockBlock | Route::Cloudloop if self.secret_file.is_none() => {
                Err("a webhook needs `secret_file`, whose first line is the path of its URL")
            }
            Route::DirectIp | Route::Cloudloop if self.public_key_file.is_some() => {
                Err("only RockBLOCK signs its messages; remove `public_key_file`")
            }
            _ => Ok(()),
        }
    }
}

fn ranges(allow: OneOrMore) -> Result<Vec<AddressRange>, String> {
    let texts = allow.into_list();
    if texts.is_empty() {
        return Err("an empty `allow` admits nobody; list the sender's addresses".to_owned());
    }
    texts.iter().map(|text| text.parse().map_err(|fault| format!("`allow`: {fault}"))).collect()
}

fn vendor_key(path: &Path) -> Result<VendorKey, String> {
    let unusable =
        |fault: String| format!("cannot use `public_key_file` {}: {fault}", path.display());
    let mut pem = Vec::new();
    let read =
        std::fs::File::open(path).and_then(|it| it.take(MAX_KEY_BYTES).read_to_end(&mut pem));
    read.map_err(|fault| unusable(fault.to_string()))?;
    VendorKey::from_pem(&pem).map_err(|fault| unusable(fault.to_string()))
}

impl Config {
    /// Whether messages come in any way but `import`.
    pub fn has_sources(&self) -> bool {
        !self.mailboxes.is_empty() || !self.listeners.is_empty()
    }

    /// RockBLOCK's own key, and those that the listeners name.
    pub(crate) fn vendor_keys(&self) -> Vec<VendorKey> {
        let named = self.listeners.iter().map(|listener| listener.vendor_key.clone());
        named.chain([VendorKey::of_rockblock()]).collect()
    }
}
