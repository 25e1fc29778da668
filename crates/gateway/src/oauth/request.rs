//! One exchange with a provider: a form goes out, and JSON comes back.

use std::time::Duration;

use serde_json::Value;
use ureq::tls::{Certificate, RootCerts, TlsConfig};

use super::{Error, OAuth2};
use crate::secret::scrub_all;
use crate::{Secret, tls};

const MAX_REPLY_BYTES: u64 = 1 << 20;

#[derive(Default)]
pub(super) struct Form {
    open: Vec<(&'static str, String)>,
    secret: Vec<(&'static str, Secret)>,
}

impl Form {
    pub(super) fn add(&mut self, name: &'static str, value: &str) {
        self.open.push((name, value.to_owned()));
    }

    pub(super) fn add_secret(&mut self, name: &'static str, value: Secret) {
        self.secret.push((name, value));
    }

    fn fields(&self) -> impl Iterator<Item = (&str, &str)> {
        let open = self.open.iter().map(|(name, value)| (*name, value.as_str()));
        open.chain(self.secret.iter().map(|(name, value)| (*name, value.expose())))
    }

    fn scrub(&self, text: &str) -> String {
        scrub_all(text, self.secret.iter().map(|(_, secret)| secret))
    }
}

/// Has no `Debug`, since it holds tokens.
pub(super) struct Reply(Value);

impl Reply {
    pub(super) fn text(&self, key: &str) -> Option<&str> {
        self.0.get(key)?.as_str().filter(|text| !text.is_empty())
    }

    /// Some providers put numbers in quotes.
    pub(super) fn seconds(&self, key: &str) -> Option<Duration> {
        let number = self.0.get(key)?.as_u64();
        number.or_else(|| self.text(key)?.parse().ok()).map(Duration::from_secs)
    }

    pub(super) fn require(&self, key: &str) -> Result<&str, Error> {
        self.text(key)
            .ok_or_else(|| Error::Passing { words: format!("the reply has no {key}"), wait: None })
    }

    pub(super) fn access_token(&self) -> Result<Secret, Error> {
        Ok(Secret(self.require("access_token")?.to_owned()))
    }

    pub(super) fn refresh_token(&self) -> Option<Secret> {
        self.text("refresh_token").map(|token| Secret(token.to_owned()))
    }
}

impl OAuth2 {
    pub(super) fn post(&self, url: &str, form: &Form, timeout: Duration) -> Result<Reply, Error> {
        let cut = |error: ureq::Error| Error::Passing {
            words: form.scrub(&error.to_string()),
            wait: None,
        };
        let mut response =
            self.agent(url, timeout)?.post(url).send_form(form.fields()).map_err(cut)?;
        let body = response.body_mut().with_config().limit(MAX_REPLY_BYTES).read_to_vec();
        let json: Option<Value> = serde_json::from_slice(&body.map_err(cut)?).ok();
        let is_whole = json.is_some();
        let reply = Reply(json.unwrap_or_default());
        let status = response.status();
        let code = reply.text("error");
        if status.is_success() && is_whole && code.is_none() {
            return Ok(reply);
        }

        let words = [
            Some(&*status.to_string()),
            (!is_whole).then_some("the reply is not whole JSON"),
            code,
            reply.text("error_description"),
        ]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(", ");
        let words = form.scrub(&words);
        let is_busy = status.is_server_error()
            || [408, 429].contains(&status.as_u16())
            || matches!(code, Some("temporarily_unavailable" | "server_error"));
        match code {
            Some(code) if !is_busy => Err(Error::Refused { code: code.to_owned(), words }),
            _ => {
                let retry_after = response.headers().get("retry-after");
                let seconds = retry_after.and_then(|value| value.to_str().ok()?.parse().ok());
                Err(Error::Passing { words, wait: seconds.map(Duration::from_secs) })
            }
        }
    }

    fn agent(&self, url: &str, timeout: Duration) -> Result<ureq::Agent, Error> {
        let roots = match &self.ca_file {
            Some(path) => {
                let roots =
                    tls::certificates(path).map_err(|error| Error::Local(error.to_string()))?;
                RootCerts::from(roots.iter().map(|der| Certificate::from_der(der).to_owned()))
            }
            None => RootCerts::PlatformVerifier,
        };
        let config = ureq::Agent::config_builder()
            .timeout_global(Some(timeout))
            .http_status_as_error(false)
            .max_redirects(0)
            .tls_config(TlsConfig::builder().root_certs(roots).build());
        // A proxy must not see what is sent in the clear to this machine.
        let config = if url.starts_with("http:") { config.proxy(None) } else { config };
        Ok(config.build().new_agent())
    }
}
