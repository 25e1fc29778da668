//! Gets an access token for XOAUTH2.

use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Deserialize;
use ureq::tls::{Certificate, RootCerts, TlsConfig};

use super::{Error, Mailbox, transport};
use crate::{Secret, SecretError, SecretFile};

#[derive(Debug, Clone, PartialEq)]
pub struct OAuth2 {
    pub token_url: String,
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
    RefreshToken {
        source: SecretFile,
        /// Where the provider's replacement is kept: the operator's own file is often read-only.
        renewed_file: PathBuf,
    },
}

#[derive(Deserialize, Default)]
struct Reply {
    access_token: Option<String>,
    refresh_token: Option<String>,
    error: Option<String>,
    error_description: Option<String>,
}

impl OAuth2 {
    pub(crate) fn check(&self) -> Result<(), SecretError> {
        self.client_secret.iter().try_for_each(|file| file.read().map(drop))?;
        match &self.grant {
            Grant::RefreshToken { source, .. } => source.read().map(drop),
            Grant::ClientCredentials => Ok(()),
        }
    }

    pub(super) async fn access_token(&self, mailbox: &Mailbox) -> Result<Secret, Error> {
        let mut secrets = Vec::new();
        if let Some(source) = &self.client_secret {
            secrets.push(("client_secret", source.read()?));
        }
        let mut given = None;
        if let Grant::RefreshToken { source, renewed_file } = &self.grant {
            let token = source.read()?;
            let mark = fingerprint(&token);
            secrets.push(("refresh_token", renewed(renewed_file, &mark).unwrap_or(token)));
            given = Some((renewed_file, mark));
        }
        let (this, timeout) = (self.clone(), mailbox.timeout);
        let request = tokio::task::spawn_blocking(move || this.request(&secrets, timeout));
        let (access, replacement) =
            request.await.map_err(|error| Error::Credential(error.to_string()))??;
        if let Some(((path, mark), replacement)) = given.zip(replacement)
            && let Err(error) = keep_renewed(path, &mark, &replacement)
        {
            tracing::warn!("cannot keep the renewed refresh token in {}: {error}", path.display());
        }
        Ok(access)
    }

    /// Returns the access token, and a new refresh token if the provider sent one.
    fn request(
        &self,
        secrets: &[(&str, Secret)],
        timeout: Duration,
    ) -> Result<(Secret, Option<Secret>), Error> {
        let fault = |cause: &str| {
            let cause = crate::secret::scrub_all(cause, secrets.iter().map(|(_, secret)| secret));
            format!("no OAuth2 token: {cause}")
        };
        let roots = match &self.ca_file {
            Some(path) => RootCerts::from(
                transport::certificates(path)?
                    .iter()
                    .map(|der| Certificate::from_der(der).to_owned()),
            ),
            None => RootCerts::PlatformVerifier,
        };
        let agent = ureq::Agent::config_builder()
            .timeout_global(Some(timeout))
            .http_status_as_error(false)
            .max_redirects(0)
            .tls_config(TlsConfig::builder().root_certs(roots).build());
        // A proxy must not see what is sent in the clear to this machine.
        let agent = if self.token_url.starts_with("http:") { agent.proxy(None) } else { agent }
            .build()
            .new_agent();
        let grant = if self.grant == Grant::ClientCredentials {
            "client_credentials"
        } else {
            "refresh_token"
        };
        let form = [("grant_type", grant), ("client_id", &self.client_id)].into_iter();
        let form = form.chain(self.scope.as_deref().map(|scope| ("scope", scope)));
        let form = form.chain(secrets.iter().map(|(name, secret)| (*name, secret.expose())));
        let mut response = agent
            .post(&self.token_url)
            .send_form(form)
            .map_err(|error| Error::Unreachable(fault(&error.to_string())))?;
        let body =
            response.body_mut().with_config().limit(1 << 20).read_to_vec().unwrap_or_default();
        let reply: Reply = serde_json::from_slice(&body).unwrap_or_default();
        match reply.access_token {
            Some(token) if response.status().is_success() && !token.is_empty() => {
                Ok((Secret(token), reply.refresh_token.map(Secret)))
            }
            _ => {
                let words =
                    [Some(response.status().to_string()), reply.error, reply.error_description];
                let cause = fault(&words.into_iter().flatten().collect::<Vec<_>>().join(", "));
                Err(if response.status().is_server_error() {
                    Error::Unreachable(cause)
                } else {
                    Error::LoginRefused(cause)
                })
            }
        }
    }
}

/// Ties a renewed token to the one that the operator gave, so that a new one of theirs wins.
fn fingerprint(token: &Secret) -> String {
    hex::encode(<sha2::Sha256 as sha2::Digest>::digest(token.expose()))
}

fn renewed(path: &Path, mark: &str) -> Option<Secret> {
    Some(Secret(std::fs::read_to_string(path).ok()?.strip_prefix(mark)?.trim().to_owned()))
}

fn keep_renewed(path: &Path, mark: &str, token: &Secret) -> std::io::Result<()> {
    let fresh = path.with_extension("new");
    let mut file = std::fs::File::options()
        .write(true)
        .create(true)
        .truncate(true)
        .mode(0o600)
        .open(&fresh)?;
    write!(file, "{mark}\n{}\n", token.expose())?;
    file.sync_all()?;
    std::fs::rename(fresh, path)
}
