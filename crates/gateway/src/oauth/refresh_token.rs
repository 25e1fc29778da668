//! A refresh token, which a provider may replace at each use.
//!
//! The given file is often read-only, so the replacement is kept in a file of its own. That file's
//! first line has the digests of the given tokens that it stands for, so that a new one from the
//! operator wins. Every process that uses it holds a lock until the replacement is kept.

use std::fs::File;
use std::io;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::Error;
use crate::ownership::{hand_over, make_folder, write_private};
use crate::{Secret, SecretError, SecretFile};

/// How many logins back a running service's copy of the given file may be.
const MAX_DIGESTS: usize = 8;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RefreshToken {
    /// From the operator, or from `login`.
    pub given: SecretFile,
    /// In `data_dir`.
    pub renewed_file: PathBuf,
}

/// The sole right to use and replace the token.
pub(super) struct Renewal<'a> {
    token: &'a RefreshToken,
    digests: Vec<String>,
    _lock: Option<File>,
}

impl RefreshToken {
    pub(super) fn check(&self) -> Result<(), SecretError> {
        self.read_given().map(drop)
    }

    /// Returns the newest token.
    pub(super) fn take(&self) -> Result<(Renewal<'_>, Secret), SecretError> {
        let given = self.read_given()?;
        // A user who cannot write in `data_dir` may still try a login.
        let lock = self.lock().ok();
        let digest = digest_of(&given);
        let renewed = self.read_renewed().filter(|(digests, _)| digests.contains(&digest));
        let (digests, newest) = renewed.unwrap_or((vec![digest], given));
        Ok((Renewal { token: self, digests, _lock: lock }, newest))
    }

    /// Fails if [`Self::replace`] would, so that nobody gives their consent in vain.
    pub fn require_writable(&self) -> Result<(), Error> {
        self.lock().map_err(cannot_write(&self.renewed_file))?;
        let folder = self.given.path.parent().unwrap_or(&self.given.path);
        let access = rustix::fs::access(folder, rustix::fs::Access::WRITE_OK);
        access.map_err(io::Error::from).map_err(cannot_write(&self.given.path))
    }

    /// Keeps the token of a new login. A running service has systemd's copy of the old given file,
    /// so the new token stands for that one too.
    pub fn replace(&self, token: &Secret) -> Result<(), Error> {
        let _lock = self.lock().map_err(cannot_write(&self.renewed_file))?;
        let mut digests = vec![digest_of(token)];
        digests.extend(self.read_given().ok().as_ref().map(digest_of));
        digests.extend(self.read_renewed().into_iter().flat_map(|(digests, _)| digests));
        digests.dedup();
        digests.truncate(MAX_DIGESTS);
        self.write_renewed(&digests, token).map_err(cannot_write(&self.renewed_file))?;
        write_private(&self.given.path, &format!("{}\n", token.expose()), self.data_dir())
            .map_err(cannot_write(&self.given.path))
    }

    fn data_dir(&self) -> &Path {
        self.renewed_file.parent().unwrap_or(&self.renewed_file)
    }

    fn read_given(&self) -> Result<Secret, SecretError> {
        self.given.read_trimmed().map_err(|error| match self.given.path.try_exists() {
            Ok(false) => SecretError(format!(
                "there is no refresh token in {} yet; run `sbdshore login`",
                self.given.path.display()
            )),
            _ => error,
        })
    }

    fn read_renewed(&self) -> Option<(Vec<String>, Secret)> {
        let text = std::fs::read_to_string(&self.renewed_file).ok()?;
        let (digests, token) = text.split_once('\n')?;
        Some((digests.split(' ').map(str::to_owned).collect(), Secret(token.trim().to_owned())))
    }

    fn write_renewed(&self, digests: &[String], token: &Secret) -> io::Result<()> {
        let text = format!("{}\n{}\n", digests.join(" "), token.expose());
        write_private(&self.renewed_file, &text, self.data_dir())
    }

    fn lock(&self) -> io::Result<File> {
        make_folder(self.data_dir())?;
        let path = self.renewed_file.with_extension("token-lock");
        // Whoever could open it could hold it, and stop all logins.
        let file = File::options().append(true).create(true).mode(0o600).open(&path)?;
        hand_over(&path);
        file.lock()?;
        Ok(file)
    }
}

impl Renewal<'_> {
    pub(super) fn keep(self, replacement: &Secret) {
        if let Err(error) = self.token.write_renewed(&self.digests, replacement) {
            let path = self.token.renewed_file.display();
            tracing::warn!("cannot keep the renewed refresh token in {path}: {error}");
        }
    }
}

fn digest_of(token: &Secret) -> String {
    hex::encode(Sha256::digest(token.expose()))
}

fn cannot_write(path: &Path) -> impl Fn(io::Error) -> Error {
    move |error| {
        Error::Local(format!(
            "cannot write {} ({error}); its folder must exist, and this user must be allowed to write there",
            path.display()
        ))
    }
}
