//! Consent by a short code, which a person types in on any other device (RFC 8628).

use std::time::{Duration, Instant};

use super::request::Form;
use super::{Error, LOGIN_TIMEOUT, OAuth2, first_refresh_token};
use crate::{Secret, printable};

const USUAL_INTERVAL: Duration = Duration::from_secs(5);
const SHORTEST_INTERVAL: Duration = Duration::from_millis(200);
const SLOW_DOWN_BY: Duration = Duration::from_secs(5);
const USUAL_LIFETIME: Duration = Duration::from_secs(15 * 60);
const LONGEST_LIFETIME: Duration = Duration::from_secs(60 * 60);

pub struct DeviceLogin<'a> {
    /// The page at which to type the code.
    pub address: String,
    pub user_code: String,
    oauth: &'a OAuth2,
    poll: Form,
    interval: Duration,
    deadline: Instant,
}

impl<'a> DeviceLogin<'a> {
    pub fn start(oauth: &'a OAuth2, device_code_url: &str) -> Result<Self, Error> {
        let mut poll = oauth.token_form("urn:ietf:params:oauth:grant-type:device_code", None)?;
        let mut form = Form::default();
        form.add("client_id", &oauth.client_id);
        if let Some(scope) = &oauth.scope {
            form.add("scope", scope);
        }
        let reply = oauth.post(device_code_url, &form, LOGIN_TIMEOUT)?;
        poll.add_secret("device_code", Secret(reply.require("device_code")?.to_owned()));
        let interval = reply.seconds("interval").unwrap_or(USUAL_INTERVAL);
        let lifetime = reply.seconds("expires_in").unwrap_or(USUAL_LIFETIME);
        Ok(Self {
            address: printable(reply.require("verification_uri")?),
            user_code: printable(reply.require("user_code")?),
            oauth,
            poll,
            interval: interval.clamp(SHORTEST_INTERVAL, USUAL_LIFETIME),
            deadline: Instant::now() + lifetime.min(LONGEST_LIFETIME),
        })
    }

    /// Waits for the person's answer, and returns the refresh token.
    pub fn finish(mut self) -> Result<Secret, Error> {
        loop {
            std::thread::sleep(self.interval);
            match self.oauth.post(&self.oauth.token_url, &self.poll, LOGIN_TIMEOUT) {
                Ok(reply) => return first_refresh_token(&reply),
                Err(Error::Refused { code, .. }) if code == "authorization_pending" => {}
                Err(Error::Refused { code, .. }) if code == "slow_down" => {
                    self.interval += SLOW_DOWN_BY;
                }
                Err(Error::Passing { words, .. }) => tracing::warn!("{words}; asking again"),
                Err(error) => return Err(error),
            }
            if Instant::now() >= self.deadline {
                return Err(Error::Local("the code has expired before it was used".to_owned()));
            }
        }
    }
}
