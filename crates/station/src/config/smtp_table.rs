//! The `[smtp]` table.

use std::path::{Path, PathBuf};

use sbdshore_gateway::oauth::{Protocol, Provider};
use sbdshore_gateway::{Credential, Security, is_loopback, smtp};
use serde::Deserialize;

use super::alerts::address;
use super::mailbox::password;
use super::oauth2::{Endpoint, OAuth2Table};
use super::source::Source;
use super::values::{Given, OneOrMore, Plain};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SmtpTable {
    provider: Option<Plain<Provider>>,
    host: Option<Plain<String>>,
    port: Option<Plain<u16>>,
    security: Option<Plain<Security>>,
    ca_file: Option<PathBuf>,
    ehlo_name: Option<Plain<String>>,
    from: String,
    user: Option<Plain<String>>,
    password_file: Option<PathBuf>,
    password_env: Option<String>,
    password_command: Option<OneOrMore>,
    oauth2: Option<OAuth2Table>,
}

impl SmtpTable {
    pub(super) fn build(self, source: &Source, data_dir: &Path) -> Result<smtp::Server, String> {
        let endpoint = Endpoint::new(
            Protocol::Smtp,
            self.host.get(),
            self.provider.get(),
            self.oauth2.as_ref(),
        )?;
        let from = address("from", &self.from)?;
        let password =
            password(source, self.password_file, self.password_env, self.password_command)?;
        let login = match (self.user.get(), password, self.oauth2) {
            (None, None, None) => None,
            (Some(user), Some(password), None) => {
                Some(smtp::Login { user, credential: Credential::Password(password) })
            }
            (user, None, Some(table)) => {
                let user = user.unwrap_or_else(|| from.email.to_string());
                let credential = table.build(source, data_dir, &endpoint, &user)?;
                Some(smtp::Login { user, credential })
            }
            (_, Some(_), Some(_)) => {
                return Err("[smtp] takes a password or [smtp.oauth2], not both".to_owned());
            }
            _ => return Err("[smtp] takes both a `user` and a password, or neither".to_owned()),
        };
        let security = self.security.or_use(Security::StartTls);
        if login.is_some() && security == Security::Plain && !is_loopback(&endpoint.host) {
            return Err("security = \"plain\" would send the password in the clear; use \"starttls\" or \"tls\"".to_owned());
        }
        let ehlo_name = self.ehlo_name.get();
        if !ehlo_name.as_deref().is_none_or(smtp::is_host_name) {
            return Err("`ehlo_name` is a host's name, such as \"shore.lab.example\"".to_owned());
        }
        let port = self.port.or_use(match security {
            Security::Tls => 465,
            Security::StartTls => 587,
            Security::Plain => 25,
        });
        let ca_file = self.ca_file.map(|path| source.resolve(path));
        Ok(smtp::Server { host: endpoint.host, port, security, ca_file, ehlo_name, login, from })
    }
}
