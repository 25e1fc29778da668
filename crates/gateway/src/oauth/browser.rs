//! Consent in a browser, with a proof key (RFC 7636) and a redirect to loopback (RFC 8252).
//!
//! A browser on another machine cannot follow the redirect, so its last address may be pasted.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use sha2::{Digest, Sha256};

use super::{Error, LOGIN_TIMEOUT, OAuth2, Provider, first_refresh_token};
use crate::{Secret, printable};

const PATIENCE: Duration = Duration::from_secs(15 * 60);
const POLL: Duration = Duration::from_millis(50);
/// A browser opens connections that it never uses.
const REQUEST_TIMEOUT: Duration = Duration::from_secs(2);
const MAX_REQUEST_BYTES: u64 = 64 << 10;

pub struct BrowserLogin<'a> {
    /// The page that asks for consent.
    pub address: String,
    /// Where the provider then sends the browser.
    pub redirect_uri: String,
    oauth: &'a OAuth2,
    listener: TcpListener,
    state: String,
    verifier: Secret,
}

impl<'a> BrowserLogin<'a> {
    /// Listens on `port` of the loopback address, or on any free one if it is 0.
    pub fn start(
        oauth: &'a OAuth2,
        authorize_url: &str,
        user: &str,
        port: u16,
    ) -> Result<Self, Error> {
        let deaf = |error| Error::Local(format!("cannot listen on 127.0.0.1:{port}: {error}"));
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(deaf)?;
        listener.set_nonblocking(true).map_err(deaf)?;
        let port = listener.local_addr().map_err(deaf)?.port();
        let is_microsoft = oauth.provider == Some(Provider::Microsoft);
        // Microsoft allows any port only under this name.
        let host = if is_microsoft { "localhost" } else { "127.0.0.1" };
        let redirect_uri = format!("http://{host}:{port}");
        let state = random_text()?;
        let verifier = Secret(random_text()?);

        let mut query = form_urlencoded::Serializer::new(String::new());
        query.extend_pairs([
            ("client_id", oauth.client_id.as_str()),
            ("redirect_uri", &redirect_uri),
            ("response_type", "code"),
            ("login_hint", user),
            ("code_challenge", &URL_SAFE_NO_PAD.encode(Sha256::digest(verifier.expose()))),
            ("code_challenge_method", "S256"),
            ("state", &state),
        ]);
        query.extend_pairs(oauth.scope.iter().map(|scope| ("scope", scope)));
        if !is_microsoft {
            // Google gives a refresh token only with a fresh consent.
            query.extend_pairs([("access_type", "offline"), ("prompt", "consent")]);
        }
        let joint = if authorize_url.contains('?') { '&' } else { '?' };
        let address = format!("{authorize_url}{joint}{}", query.finish());
        Ok(Self { address, redirect_uri, oauth, listener, state, verifier })
    }

    /// Waits for the browser or for its address among the `pasted` lines, and returns the
    /// refresh token.
    pub fn finish(self, pasted: &Receiver<String>) -> Result<Secret, Error> {
        let code = self.await_answer(pasted)?.code(&self.state)?;
        let mut form = self.oauth.token_form("authorization_code", None)?;
        form.add("redirect_uri", &self.redirect_uri);
        form.add_secret("code", code);
        form.add_secret("code_verifier", self.verifier);
        first_refresh_token(&self.oauth.post(&self.oauth.token_url, &form, LOGIN_TIMEOUT)?)
    }

    fn await_answer(&self, pasted: &Receiver<String>) -> Result<Answer, Error> {
        let deadline = Instant::now() + PATIENCE;
        while Instant::now() < deadline {
            let visit = self.listener.accept().and_then(|(stream, _)| serve(&stream));
            if let Ok(Some(answer)) = visit {
                return Ok(answer);
            }
            for line in pasted.try_iter().filter(|line| !line.trim().is_empty()) {
                match Answer::in_address(&line) {
                    Some(answer) => return Ok(answer),
                    None => tracing::warn!(
                        "that has no `code=`; paste the whole address that starts with {}",
                        self.redirect_uri
                    ),
                }
            }
            std::thread::sleep(POLL);
        }
        Err(Error::Local(format!("no answer came in {} minutes", PATIENCE.as_secs() / 60)))
    }
}

/// The query of the address to which the provider has sent the browser.
struct Answer(Vec<(String, String)>);

impl Answer {
    fn in_address(address: &str) -> Option<Self> {
        let (_, query) = address.split_once('?')?;
        let query = query.split(['#', ' ', '"', '\'', '\r', '\n']).next()?;
        let answer = Self(form_urlencoded::parse(query.as_bytes()).into_owned().collect());
        answer.get("code").or(answer.get("error")).is_some().then_some(answer)
    }

    fn get(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    fn code(&self, state: &str) -> Result<Secret, Error> {
        if self.get("state") != Some(state) {
            let fault = "the browser's answer has another login's `state`; log in again, from the new address";
            return Err(Error::Local(fault.to_owned()));
        }
        self.get("code").map(|code| Secret(code.to_owned())).ok_or_else(|| {
            let code = self.get("error").unwrap_or_default().to_owned();
            let description = self.get("error_description").unwrap_or("no consent was given");
            Error::Refused { words: printable(&format!("{code}, {description}")), code }
        })
    }
}

/// Answers one request of a browser, which may be for no more than an icon.
fn serve(mut stream: &TcpStream) -> io::Result<Option<Answer>> {
    stream.set_nonblocking(false)?;
    stream.set_read_timeout(Some(REQUEST_TIMEOUT))?;
    let mut lines = BufReader::new(stream.take(MAX_REQUEST_BYTES)).lines().map_while(Result::ok);
    let answer = lines.next().and_then(|request| Answer::in_address(&request));
    // Closing with headers unread would reset the connection under the browser.
    lines.take_while(|header| !header.is_empty()).for_each(drop);
    let (status, text) = match answer {
        Some(_) => ("200 OK", "sbdshore has the answer. Its terminal says how the login went.\n"),
        None => ("404 Not Found", "There is nothing here.\n"),
    };
    let head = format!("Content-Type: text/plain\r\nContent-Length: {}", text.len());
    // The answer counts even if the browser has gone.
    let _ = write!(stream, "HTTP/1.1 {status}\r\n{head}\r\nConnection: close\r\n\r\n{text}");
    Ok(answer)
}

/// 256 bits that nobody can guess, as 43 characters.
fn random_text() -> Result<String, Error> {
    let mut bytes = [0; 32];
    let filled = crate::tls::crypto().secure_random.fill(&mut bytes);
    filled.map_err(|_| Error::Local("the system gives no random numbers".to_owned()))?;
    Ok(URL_SAFE_NO_PAD.encode(bytes))
}
