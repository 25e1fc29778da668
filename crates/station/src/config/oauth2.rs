//! `[mailbox.oauth2]` and `[smtp.oauth2]`, and the accounts that `login` serves.

use std::path::{Path, PathBuf};

use sbdshore_gateway::oauth::{Grant, OAuth2, Protocol, Provider, RefreshToken};
use sbdshore_gateway::{Credential, SecretFile, is_loopback};
use serde::Deserialize;

use super::Config;
use super::source::Source;
use super::values::{Given, Plain};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct OAuth2Table {
    provider: Option<Plain<Provider>>,
    tenant: Option<Plain<String>>,
    token_url: Option<Plain<String>>,
    authorize_url: Option<Plain<String>>,
    device_code_url: Option<Plain<String>>,
    client_id: Plain<String>,
    client_secret_file: Option<PathBuf>,
    refresh_token_file: Option<PathBuf>,
    scope: Option<Plain<String>>,
    ca_file: Option<PathBuf>,
}

/// The server that a `[[mailbox]]` or `[smtp]` table names, by its `host` or its `provider`.
pub(super) struct Endpoint {
    pub(super) host: String,
    provider: Option<Provider>,
    protocol: Protocol,
}

impl Endpoint {
    /// `provider` may stand in the table itself, or in its `oauth2`.
    pub(super) fn new(
        protocol: Protocol,
        host: Option<String>,
        provider: Option<Provider>,
        oauth2: Option<&OAuth2Table>,
    ) -> Result<Self, String> {
        let inner = oauth2.and_then(|table| table.provider.get());
        if provider.zip(inner).is_some_and(|(outer, inner)| outer != inner) {
            return Err("`provider` is given twice, and differently; keep one".to_owned());
        }
        let provider = provider.or(inner);
        let host = host.or_else(|| Some(provider?.host(protocol).to_owned()));
        let host = host.ok_or("this table needs the key `host`, or a `provider`")?;
        Ok(Self { host, provider, protocol })
    }
}

impl OAuth2Table {
    pub(super) fn build(
        self,
        source: &Source,
        data_dir: &Path,
        endpoint: &Endpoint,
        user: &str,
    ) -> Result<Credential, String> {
        let provider = endpoint.provider;
        let is_client_alone = self.refresh_token_file.is_none()
            && self.client_secret_file.is_some()
            && self.authorize_url.is_none()
            && self.device_code_url.is_none()
            && provider.is_none_or(|provider| provider.client_scope().is_some());
        let token_url = self.token_url(provider, is_client_alone)?;
        let authorize_url =
            self.authorize_url.get().or_else(|| Some(provider?.authorize_url(&token_url)));
        let device_code_url =
            self.device_code_url.get().or_else(|| provider?.device_code_url(&token_url));
        require_safe_url("token_url", &token_url)?;
        authorize_url.iter().try_for_each(|url| require_safe_url("authorize_url", url))?;
        device_code_url.iter().try_for_each(|url| require_safe_url("device_code_url", url))?;

        let client_id = self.client_id.0;
        let can_log_in = authorize_url.is_some() || device_code_url.is_some();
        let given = match self.refresh_token_file {
            Some(path) => Some(source.resolve(path)),
            None if is_client_alone => None,
            None if can_log_in => Some(data_dir.join(own_file_name(user, &client_id, &token_url))),
            None => return Err("an `oauth2` table needs a `provider`, a `refresh_token_file` or a `client_secret_file`".to_owned()),
        };
        let renewed_name = file_stem(&format!("{user}@{}", endpoint.host)) + ".token";
        let grant = given.map_or(Grant::ClientCredentials, |path| {
            let renewed_file = data_dir.join(renewed_name);
            Grant::RefreshToken(RefreshToken { given: SecretFile::new(path), renewed_file })
        });
        let usual_scope = provider.and_then(|provider| match grant {
            Grant::ClientCredentials => provider.client_scope(),
            Grant::RefreshToken(_) => Some(provider.user_scope(endpoint.protocol)),
        });
        Ok(Credential::OAuth2(Box::new(OAuth2 {
            provider,
            token_url,
            authorize_url,
            device_code_url,
            client_id,
            client_secret: self
                .client_secret_file
                .map(|path| SecretFile::new(source.resolve(path))),
            scope: self.scope.get().or(usual_scope.map(str::to_owned)),
            grant,
            ca_file: self.ca_file.map(|path| source.resolve(path)),
        })))
    }

    fn token_url(
        &self,
        provider: Option<Provider>,
        is_client_alone: bool,
    ) -> Result<String, String> {
        let tenant = self.tenant.as_ref().map(|tenant| tenant.0.as_str());
        let is_name = |name: &str| {
            !name.is_empty()
                && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-.".contains(&byte))
        };
        let fault = match (&self.token_url, provider, tenant) {
            (_, None | Some(Provider::Gmail), Some(_)) => {
                "`tenant` goes with provider = \"microsoft\""
            }
            (_, _, Some(name)) if !is_name(name) => {
                "`tenant` is the directory's ID or its domain, such as \"lab.example\""
            }
            (Some(url), ..) => return Ok(url.0.clone()),
            (None, None, _) => "this table needs the key `token_url`, or a `provider`",
            (None, Some(_), None) if is_client_alone => {
                "with a `client_secret_file` alone, Microsoft needs the `tenant`"
            }
            (None, Some(provider), _) => return Ok(provider.token_url(tenant)),
        };
        Err(fault.to_owned())
    }
}

fn file_stem(account: &str) -> String {
    account.replace(|character: char| !character.is_alphanumeric(), "-")
}

/// Tables share the token of one login only if they would all send it to the same place.
fn own_file_name(user: &str, client_id: &str, token_url: &str) -> String {
    let user = user.to_lowercase();
    let mark = crc32fast::hash(format!("{user} {client_id} {token_url}").as_bytes());
    format!("{}-{mark:08x}.login", file_stem(&user))
}

/// Refuses a URL that would carry a secret in the clear to another machine.
fn require_safe_url(key: &str, url: &str) -> Result<(), String> {
    let authority = url.strip_prefix("http://").and_then(|rest| rest.split(['/', '?', '#']).next());
    let host = authority.map(|authority| {
        authority
            .rsplit_once(':')
            .filter(|(_, port)| port.parse::<u16>().is_ok())
            .map_or(authority, |(host, _)| host)
    });
    if url.starts_with("https://") || host.is_some_and(is_loopback) {
        Ok(())
    } else {
        Err(format!("`{key}` must start with https://"))
    }
}

/// Gives all who use one refresh token the same file for its replacement.
pub(super) fn share_renewals(credentials: &mut [&mut Credential]) {
    let mut first_users: Vec<RefreshToken> = Vec::new();
    for credential in credentials {
        let Credential::OAuth2(oauth) = credential else { continue };
        let Grant::RefreshToken(token) = &mut oauth.grant else { continue };
        match first_users.iter().find(|first| first.given.path == token.given.path) {
            Some(first) => token.renewed_file = first.renewed_file.clone(),
            None => first_users.push(token.clone()),
        }
    }
}

/// An account whose owner must consent once.
#[derive(Debug, Clone)]
pub struct Account {
    pub user: String,
    pub refresh_token: RefreshToken,
    /// With the scopes of all the tables that share the token.
    pub oauth: OAuth2,
}

impl Config {
    /// One for each refresh token.
    pub fn accounts(&self) -> Vec<Account> {
        let mut accounts: Vec<Account> = Vec::new();
        for (user, credential) in self.logins() {
            let Some(oauth) = credential.oauth2() else { continue };
            let Some(token) = oauth.refresh_token() else { continue };
            let is_shared =
                |account: &&mut Account| account.refresh_token.given.path == token.given.path;
            match accounts.iter_mut().find(is_shared) {
                Some(account) => add_scope(&mut account.oauth.scope, oauth.scope.as_deref()),
                None => accounts.push(Account {
                    user: user.to_owned(),
                    refresh_token: token.clone(),
                    oauth: oauth.clone(),
                }),
            }
        }
        accounts
    }

    /// Each user of a server, with its credential.
    pub(super) fn logins(&self) -> impl Iterator<Item = (&str, &Credential)> {
        let of_mailboxes =
            self.mailboxes.iter().map(|mailbox| (&*mailbox.imap.user, &mailbox.imap.credential));
        let of_smtp = self.smtp.iter().flat_map(|smtp| &smtp.login);
        let of_route = self.commands.iter().filter_map(|route| route.own_login());
        of_mailboxes.chain(of_smtp.chain(of_route).map(|login| (&*login.user, &login.credential)))
    }
}

fn add_scope(scope: &mut Option<String>, more: Option<&str>) {
    let mut names: Vec<&str> = scope.as_deref().unwrap_or_default().split_whitespace().collect();
    for name in more.unwrap_or_default().split_whitespace() {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    *scope = (!names.is_empty()).then(|| names.join(" "));
}
