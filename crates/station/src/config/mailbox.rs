//! A `[[mailbox]]` table.

use std::path::{Path, PathBuf};
use std::time::Duration;

use sbdshore_gateway::oauth::{Protocol, Provider};
use sbdshore_gateway::{
    Credential, Receipt, SecretFile, SecretSource, Security, imap, is_loopback,
};
use serde::Deserialize;
use wildmatch::WildMatch;

use super::oauth2::{Endpoint, OAuth2Table};
use super::source::Source;
use super::values::{Given, Moment, OneOrMore, Plain};

const DEFAULT_SENDERS: [&str; 3] =
    ["sbdservice@sbd.iridium.com", "service@sbd.pac.disa.mil", "*@rockblock.rock7.com"];

/// A mailbox, and whose mail in it is believed.
#[derive(Debug, Clone, PartialEq)]
pub struct Mailbox {
    pub imap: imap::Mailbox,
    senders: Vec<WildMatch>,
    authserv_id: Option<String>,
}

impl Mailbox {
    /// Its name in logs and in the store.
    pub fn name(&self) -> String {
        self.imap.to_string()
    }

    /// Why `email` must be held, if it must.
    pub(crate) fn objection(&self, email: &Receipt) -> Option<String> {
        let sender = &email.sender;
        if !self.senders.iter().any(|pattern| pattern.matches(sender)) {
            return Some(format!("the sender <{sender}> is not in `senders`"));
        }
        let server =
            self.authserv_id.as_ref().filter(|server| !email.is_authenticated_by(server))?;
        Some(format!("the Authentication-Results of {server} do not vouch for <{sender}>"))
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct MailboxTable {
    provider: Option<Plain<Provider>>,
    host: Option<Plain<String>>,
    port: Option<Plain<u16>>,
    security: Option<Plain<Security>>,
    ca_file: Option<PathBuf>,
    user: Plain<String>,
    password_file: Option<PathBuf>,
    password_env: Option<String>,
    password_command: Option<OneOrMore>,
    oauth2: Option<OAuth2Table>,
    folder: Option<Plain<String>>,
    since: Option<Plain<Moment>>,
    senders: Option<OneOrMore>,
    authserv_id: Option<Plain<String>>,
    timeout: Option<Plain<Duration>>,
    poll_every: Option<Plain<Duration>>,
    renew_idle_every: Option<Plain<Duration>>,
}

/// The one source that `password_file`, `password_env` and `password_command` name, if any.
pub(super) fn password(
    source: &Source,
    file: Option<PathBuf>,
    env: Option<String>,
    command: Option<OneOrMore>,
) -> Result<Option<SecretSource>, String> {
    Ok(Some(match (file, env, command) {
        (None, None, None) => return Ok(None),
        (Some(path), None, None) => SecretSource::File(SecretFile::new(source.resolve(path))),
        (None, Some(name), None) => SecretSource::Env(name),
        (None, None, Some(command)) => {
            let (program, arguments) = command
                .into_command()
                .ok_or("`password_command` names no program, or has an open quote")?;
            SecretSource::Command { program, arguments, folder: source.folder() }
        }
        _ => {
            return Err("keep only one of `password_file`, `password_env` and `password_command`"
                .to_owned());
        }
    }))
}

impl MailboxTable {
    pub(super) fn build(self, source: &Source, data_dir: &Path) -> Result<Mailbox, String> {
        let endpoint = Endpoint::new(
            Protocol::Imap,
            self.host.get(),
            self.provider.get(),
            self.oauth2.as_ref(),
        )?;
        let host = endpoint.host.clone();
        let (user, security) = (self.user.0, self.security.or_use(Security::Tls));
        let is_address = host.trim_matches(['[', ']']).parse::<std::net::IpAddr>().is_ok();
        if !is_address && (host.is_empty() || host.contains([':', '/', ' ', '@'])) {
            return Err("`host` is the server's name alone, such as \"imap.example.org\"; the port has its own key".to_owned());
        }
        if security == Security::Plain && !is_loopback(&host) {
            return Err("security = \"plain\" is for a loopback host only, since it sends the password in the clear; use \"tls\" or \"starttls\"".to_owned());
        }
        let credential = match (password(source, self.password_file, self.password_env, self.password_command)?, self.oauth2) {
            (Some(password), None) => Credential::Password(password),
            (None, Some(table)) => table.build(source, data_dir, &endpoint, &user)?,
            _ => return Err("give the mailbox one of `password_file`, `password_env`, `password_command` and [mailbox.oauth2]".to_owned()),
        };
        let period = |key: &str, given: Option<Plain<Duration>>, default_s| match given
            .or_use(Duration::from_secs(default_s))
        {
            Duration::ZERO => Err(format!("`{key}` must be longer than 0")),
            period => Ok(period),
        };
        let senders = self
            .senders
            .map_or_else(|| DEFAULT_SENDERS.map(String::from).to_vec(), OneOrMore::into_list);
        if let Some(odd) = senders.iter().find(|sender| {
            !sender.contains(['@', '*']) || sender.trim().contains([',', ';', ' ', '<'])
        }) {
            return Err(format!(
                "`senders` lists bare addresses, such as [\"a@lab.example\", \"*@lab.example\"], and {odd:?} is not one"
            ));
        }
        Ok(Mailbox {
            imap: imap::Mailbox {
                host,
                port: self.port.or_use(if security == Security::Tls { 993 } else { 143 }),
                security,
                ca_file: self.ca_file.map(|path| source.resolve(path)),
                user,
                credential,
                folder: self.folder.or_use("INBOX".to_owned()),
                since: self.since.get().map(|since| since.start().date_naive()),
                timeout: period("timeout", self.timeout, 30)?,
                poll_every: period("poll_every", self.poll_every, 10)?,
                renew_idle_every: period("renew_idle_every", self.renew_idle_every, 120)?,
            },
            senders: senders
                .iter()
                .map(|sender| WildMatch::new(&sender.trim().to_lowercase()))
                .collect(),
            authserv_id: self.authserv_id.get(),
        })
    }
}
