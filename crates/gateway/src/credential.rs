//! What proves an account's identity to a mail server.

use crate::oauth::{Grant, OAuth2};
use crate::{SecretError, SecretFile, SecretSource};

#[derive(Debug, Clone, PartialEq)]
pub enum Credential {
    Password(SecretSource),
    OAuth2(Box<OAuth2>),
}

impl Credential {
    /// Reads the files that a login needs, without connecting or running anything.
    pub fn check(&self) -> Result<(), SecretError> {
        match self {
            Self::Password(source) => source.check(),
            Self::OAuth2(oauth) => oauth.check(),
        }
    }

    pub fn oauth2(&self) -> Option<&OAuth2> {
        match self {
            Self::OAuth2(oauth) => Some(oauth),
            Self::Password(_) => None,
        }
    }

    pub fn files_mut(&mut self) -> Vec<&mut SecretFile> {
        match self {
            Self::Password(SecretSource::File(file)) => vec![file],
            Self::Password(_) => Vec::new(),
            Self::OAuth2(oauth) => {
                let refresh_token = match &mut oauth.grant {
                    Grant::RefreshToken(token) => Some(&mut token.given),
                    Grant::ClientCredentials => None,
                };
                oauth.client_secret.iter_mut().chain(refresh_token).collect()
            }
        }
    }
}
