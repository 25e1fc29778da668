//! OAuth2: an access token for each login to a mail server, and the consent that comes first.

mod browser;
mod device;
mod provider;
mod refresh_token;
mod request;

use std::path::PathBuf;
use std::time::Duration;

pub use browser::BrowserLogin;
pub use device::DeviceLogin;
pub use provider::{Protocol, Provider};
pub use refresh_token::RefreshToken;
use request::{Form, Reply};

use crate::{Secret, SecretError, SecretFile};

/// How long a token server has for each step of `login`.
const LOGIN_TIMEOUT: Duration = Duration::from_secs(30);

#[derive(Debug, Clone, PartialEq)]
pub struct OAuth2 {
    pub provider: Option<Provider>,
    pub token_url: String,
    /// Where a browser asks for consent.
    pub authorize_url: Option<String>,
    /// Where a machine with no browser gets a code for another device.
    pub device_code_url: Option<String>,
    pub client_id: String,
    pub client_secret: Option<SecretFile>,
    pub scope: Option<String>,
    pub grant: Grant,
    /// Trusted for the token server in place of the system's roots.
    pub ca_file: Option<PathBuf>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Grant {
    ClientCredentials,
    RefreshToken(RefreshToken),
}

/// Why there is no token. No variant holds a secret.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The fault is on this machine.
    #[error("{0}")]
    Local(String),
    /// `code` is the provider's own, such as `invalid_grant`.
    #[error("no OAuth2 token: {words}")]
    Refused { code: String, words: String },
    /// The token server is busy, failing or out of reach. It may say how long to wait.
    #[error("no OAuth2 token: {words}")]
    Passing { words: String, wait: Option<Duration> },
}

impl From<SecretError> for Error {
    fn from(error: SecretError) -> Self {
        Self::Local(error.to_string())
    }
}

impl OAuth2 {
    pub(crate) fn check(&self) -> Result<(), SecretError> {
        self.client_secret.iter().try_for_each(|file| file.read().map(drop))?;
        self.refresh_token().into_iter().try_for_each(RefreshToken::check)
    }

    /// `None` if the client logs in by its own secret, and so needs nobody's consent.
    pub fn refresh_token(&self) -> Option<&RefreshToken> {
        match &self.grant {
            Grant::RefreshToken(token) => Some(token),
            Grant::ClientCredentials => None,
        }
    }

    /// Blocks for up to `timeout`, and for as long as another login is using the refresh token.
    pub(crate) fn access_token(&self, timeout: Duration) -> Result<Secret, Error> {
        let Some(refresh_token) = self.refresh_token() else {
            let form = self.token_form("client_credentials", self.scope.as_deref())?;
            return self.post(&self.token_url, &form, timeout)?.access_token();
        };
        let mut form = self.token_form("refresh_token", self.scope.as_deref())?;
        let (renewal, token) = refresh_token.take()?;
        form.add_secret("refresh_token", token);
        let reply = self.post(&self.token_url, &form, timeout).map_err(advise_login)?;
        if let Some(replacement) = reply.refresh_token() {
            renewal.keep(&replacement);
        }
        reply.access_token()
    }

    fn token_form(&self, grant_type: &str, scope: Option<&str>) -> Result<Form, Error> {
        let mut form = Form::default();
        form.add("grant_type", grant_type);
        form.add("client_id", &self.client_id);
        if let Some(scope) = scope {
            form.add("scope", scope);
        }
        if let Some(file) = &self.client_secret {
            form.add_secret("client_secret", file.read_trimmed()?);
        }
        Ok(form)
    }
}

fn advise_login(error: Error) -> Error {
    match error {
        Error::Refused { code, words }
            if ["invalid_grant", "interaction_required"].contains(&code.as_str()) =>
        {
            Error::Refused { code, words: format!("{words}; run `sbdshore login` again") }
        }
        other => other,
    }
}

/// The refresh token that a person's consent has given.
fn first_refresh_token(reply: &Reply) -> Result<Secret, Error> {
    reply.refresh_token().ok_or_else(|| {
        let fault = "the provider gave no refresh token; `scope` may need `offline_access`";
        Error::Local(fault.to_owned())
    })
}

/// The first message of SASL's XOAUTH2.
pub(crate) fn xoauth2(user: &str, token: &Secret) -> Secret {
    Secret(format!("user={user}\x01auth=Bearer {}\x01\x01", token.expose()))
}
