//! Ground Control's RockBLOCK service: one form, and one line in answer.

use std::io::ErrorKind;
use std::time::Duration;

use ureq::tls::{RootCerts, TlsConfig};

use super::{Outcome, Outgoing};
use crate::is_loopback;
use crate::smtp::Login;

const TIMEOUT: Duration = Duration::from_secs(30);
const MAX_ANSWER_BYTES: u64 = 64 << 10;
/// The service's own failure, after which the message may be queued or not.
const SYSTEM_ERROR: &str = "99";

#[derive(Debug, Clone, PartialEq)]
pub struct RockBlock {
    pub url: String,
    pub login: Login,
}

impl RockBlock {
    /// Whether `url` is fit to be sent a password.
    pub fn is_private(url: &str) -> bool {
        let Ok(uri) = url.parse::<ureq::http::Uri>() else { return false };
        match uri.scheme_str() {
            Some("https") => true,
            Some("http") => uri.host().is_some_and(is_loopback),
            _ => false,
        }
    }

    pub(super) fn send(&self, message: &Outgoing<'_>) -> Outcome {
        let password = match self.login.secret() {
            Ok(password) => password,
            Err(error) => return Outcome::Refused(format!("it was not sent: {error}")),
        };
        let (imei, data) = (message.imei.to_string(), hex::encode(message.payload));
        let form = [
            ("imei", imei.as_str()),
            ("username", self.login.user.as_str()),
            ("password", password.expose()),
            ("data", data.as_str()),
        ];
        let answer = self.agent().post(&self.url).send_form(form).and_then(|mut response| {
            response.body_mut().with_config().limit(MAX_ANSWER_BYTES).read_to_string()
        });
        let answer = match answer {
            Ok(answer) => answer,
            Err(error) => {
                let cause = password.scrub(&error.to_string());
                return if never_connected(&error) {
                    Outcome::Refused(format!("it was not sent: {cause}"))
                } else {
                    Outcome::Doubtful(format!("RockBLOCK gave no clear answer: {cause}"))
                };
            }
        };
        let words = format!("RockBLOCK says {}", password.scrub(&answer));
        match answer.split(',').map(str::trim).collect::<Vec<_>>()[..] {
            ["OK", _] => Outcome::Queued(words),
            ["FAILED", code, ..] if code != SYSTEM_ERROR => Outcome::Refused(words),
            _ => Outcome::Doubtful(words),
        }
    }

    fn agent(&self) -> ureq::Agent {
        let config = ureq::Agent::config_builder()
            .timeout_global(Some(TIMEOUT))
            .max_redirects(0)
            .tls_config(TlsConfig::builder().root_certs(RootCerts::PlatformVerifier).build());
        // A proxy must not see what is sent in the clear to this machine.
        let config = if self.url.starts_with("https:") { config } else { config.proxy(None) };
        config.build().new_agent()
    }
}

fn never_connected(error: &ureq::Error) -> bool {
    match error {
        ureq::Error::HostNotFound | ureq::Error::ConnectionFailed => true,
        ureq::Error::Io(error) => error.kind() == ErrorKind::ConnectionRefused,
        _ => false,
    }
}
