//! The `[commands]` table.

use std::path::PathBuf;

use sbdshore_gateway::send::{
    CommandRoute, Email, MAX_PAYLOAD_BYTES, RockBlock, RouteKind, SHORT_PAYLOAD_BYTES, directip,
};
use sbdshore_gateway::{Credential, smtp};
use serde::Deserialize;

use super::alerts::address;
use super::mailbox::password;
use super::source::Source;
use super::values::{FromText, Given, OneOrMore, Plain, choice};

/// What a vehicle may be sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Uplink {
    pub(crate) max_bytes: usize,
    pub(crate) takes_unconfirmed_frame: bool,
}

impl Default for Uplink {
    fn default() -> Self {
        Self { max_bytes: SHORT_PAYLOAD_BYTES, takes_unconfirmed_frame: false }
    }
}

impl Uplink {
    pub(super) fn new(
        max_bytes: Option<u16>,
        takes_unconfirmed_frame: bool,
    ) -> Result<Self, String> {
        let max_bytes = max_bytes.map_or(SHORT_PAYLOAD_BYTES, usize::from);
        if !(1..=MAX_PAYLOAD_BYTES).contains(&max_bytes) {
            return Err(format!("`max_command_bytes` is from 1 to {MAX_PAYLOAD_BYTES}"));
        }
        Ok(Self { max_bytes, takes_unconfirmed_frame })
    }
}

impl FromText for RouteKind {
    fn from_text(text: &str) -> Result<Self, String> {
        let routes =
            [("email", Self::Email), ("directip", Self::DirectIp), ("rockblock", Self::RockBlock)];
        choice("route", text, &routes)
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct CommandsTable {
    route: Plain<RouteKind>,
    to: Option<Plain<String>>,
    from: Option<String>,
    user: Option<Plain<String>>,
    password_file: Option<PathBuf>,
    password_env: Option<String>,
    password_command: Option<OneOrMore>,
}

impl CommandsTable {
    pub(super) fn build(
        self,
        source: &Source,
        smtp: Option<&smtp::Server>,
    ) -> Result<CommandRoute, String> {
        let password =
            password(source, self.password_file, self.password_env, self.password_command)?;
        let (kind, to, user) = (self.route.0, self.to.get(), self.user.get());
        if kind != RouteKind::RockBlock && (user.is_some() || password.is_some()) {
            return Err("only route = \"rockblock\" takes a `user` and a password here".to_owned());
        }
        if kind != RouteKind::Email && self.from.is_some() {
            return Err("only route = \"email\" takes `from`".to_owned());
        }
        match kind {
            RouteKind::Email => {
                let mut server = smtp.ok_or("route = \"email\" needs an [smtp] table")?.clone();
                if let Some(from) = &self.from {
                    server.from = address("from", from)?;
                }
                let to = address("to", to.as_deref().unwrap_or(Email::GATEWAY))?;
                Ok(CommandRoute::Email(Box::new(Email { server, to })))
            }
            RouteKind::DirectIp => {
                let server = to.as_deref().and_then(directip_server);
                let fault = "route = \"directip\" needs the address that your provider gave, as to = \"HOST:PORT\"";
                Ok(CommandRoute::DirectIp(server.ok_or(fault)?))
            }
            RouteKind::RockBlock => {
                let url = to.filter(|url| RockBlock::is_private(url));
                let url =
                    url.ok_or("route = \"rockblock\" needs the service's https URL as `to`")?;
                let (user, password) = user
                    .zip(password)
                    .ok_or("route = \"rockblock\" needs a `user` and a password")?;
                let login = smtp::Login { user, credential: Credential::Password(password) };
                Ok(CommandRoute::RockBlock(Box::new(RockBlock { url, login })))
            }
        }
    }
}

fn directip_server(address: &str) -> Option<directip::Server> {
    let (host, port) = address.rsplit_once(':').filter(|(host, _)| smtp::is_host_name(host))?;
    Some(directip::Server { host: host.to_owned(), port: port.parse().ok()? })
}

/// Gives the route the login of `[smtp]`, once that is linked with the other secrets.
pub(super) fn share_smtp_login(route: Option<&mut CommandRoute>, smtp: Option<&smtp::Server>) {
    if let (Some(CommandRoute::Email(email)), Some(smtp)) = (route, smtp) {
        email.server.login.clone_from(&smtp.login);
    }
}
