//! What proves an account's identity to a mail server.

use crate::imap::{Grant, OAuth2};
use crate::{SecretError, SecretFile, SecretSource};

#[derive(Debug, Clone, PartialEq)]
pub enum Credential {
    Password(SecretSource),
    OAuth2(OAuth2),
}

impl Credential {
    /// Reads the files that a login needs, without connecting or running anything.
    pub fn check(&self) -> Result<(), SecretError> {
        match self {
            Self::Password(source) => source.check(),
            Self::OAuth2(oauth) => oauth.check(),
        }
    }

    pub fn files_mut(&mut self) -> Vec<&mut SecretFile> {
        match self {
            Self::Password(SecretSource::File(file)) => vec![file],
            Self::Password(_) => Vec::new(),
            Self::OAuth2(OAuth2 { client_secret, grant, .. }) => {
                let refresh_token = match grant {
                    Grant::RefreshToken { source, .. } => Some(source),
                    Grant::ClientCredentials => None,
                };
                client_secret.iter_mut().chain(refresh_token).collect()
            }
        }
    }
}
