//! From a greeting to a logged-in connection, by the way that the server offers.

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;

use super::connection::{Connection, Reply, Untagged};
use super::transport::{self, within};
use super::{Error, Mailbox};
use crate::{Credential, Secret, Security, oauth};

const PURPOSE: &str = "take the login";

pub(super) async fn log_in(mailbox: &Mailbox) -> Result<Connection<'_>, Error> {
    let secret = read_secret(mailbox).await?;
    let mut connection = Connection::new(mailbox, transport::connect(mailbox).await?);
    let greeting = within(mailbox, "before its greeting", greeting(&mut connection)).await??;
    match (greeting, mailbox.security) {
        // Anybody on the way can say PREAUTH, to keep the link in the clear.
        (Untagged::PreAuth, Security::StartTls) => {
            return Err(Error::Tls("the server's PREAUTH rules out STARTTLS".to_owned()));
        }
        (Untagged::PreAuth, _) => return Ok(connection),
        (_, Security::StartTls) => connection = start_tls(connection).await?,
        _ => {}
    }
    if !connection.knows_capabilities() {
        connection.try_run("CAPABILITY").await?;
    }
    connection.secrets.push(Secret(secret.expose().to_owned()));
    let outcome = match mailbox.credential {
        Credential::Password(_) => send_password(&mut connection, secret).await,
        Credential::OAuth2(_) => {
            authenticate(&mut connection, "XOAUTH2", [oauth::xoauth2(&mailbox.user, &secret)]).await
        }
    };
    connection.secrets.clear();
    match outcome {
        Err(Error::Refused(_, words)) => Err(Error::LoginRefused(words)),
        outcome => outcome.map(|()| connection),
    }
}

async fn read_secret(mailbox: &Mailbox) -> Result<Secret, Error> {
    match &mailbox.credential {
        Credential::Password(source) => Ok(source.read().await?),
        Credential::OAuth2(oauth) => {
            let (oauth, timeout) = (oauth.clone(), mailbox.timeout);
            let request = tokio::task::spawn_blocking(move || oauth.access_token(timeout));
            Ok(request.await.map_err(|error| Error::Credential(error.to_string()))??)
        }
    }
}

async fn greeting(connection: &mut Connection<'_>) -> Result<Untagged, Error> {
    loop {
        match connection.read().await? {
            Reply::Status(Untagged::ByeOrBad, words) => {
                return Err(
                    Error::of_any_refusal(&words, &words).unwrap_or(Error::Unreachable(words))
                );
            }
            Reply::Status(greeting, _) => return Ok(greeting),
            Reply::Continue => {
                return Err(Error::Unreachable("it does not greet as IMAP does".to_owned()));
            }
            _ => {}
        }
    }
}

async fn start_tls(mut connection: Connection<'_>) -> Result<Connection<'_>, Error> {
    match connection.run("start TLS", "STARTTLS").await {
        Ok(_) => connection.encrypt().await,
        Err(Error::Refused(_, words)) => Err(Error::Tls(format!("STARTTLS: {words}"))),
        Err(error) => Err(error),
    }
}

async fn send_password(connection: &mut Connection<'_>, password: Secret) -> Result<(), Error> {
    let user = &connection.mailbox.user;
    let may_use_login = !connection.offers("LOGINDISABLED");
    if may_use_login && can_be_quoted(user) && can_be_quoted(password.expose()) {
        let command = format!("LOGIN {} {}", quoted(user), quoted(password.expose()));
        connection.run(PURPOSE, &command).await.map(drop)
    } else if connection.offers("AUTH=PLAIN") {
        let message = Secret(format!("\0{user}\0{}", password.expose()));
        authenticate(connection, "PLAIN", [message]).await
    } else if may_use_login {
        log_in_with_literals(connection, user, password.expose()).await
    } else if connection.offers("AUTH=LOGIN") {
        authenticate(connection, "LOGIN", [Secret(user.clone()), password]).await
    } else {
        let fault = "the server takes no password on this link; it may want TLS (`security`), or [mailbox.oauth2]";
        Err(Error::Credential(fault.to_owned()))
    }
}

async fn log_in_with_literals(
    connection: &mut Connection<'_>,
    user: &str,
    password: &str,
) -> Result<(), Error> {
    let announce_password = format!("{{{}}}", password.len());
    let (start, rest) = if can_be_quoted(user) {
        (format!("LOGIN {} {announce_password}", quoted(user)), vec![password.to_owned()])
    } else {
        let user_line = format!("{user} {announce_password}");
        (format!("LOGIN {{{}}}", user.len()), vec![user_line, password.to_owned()])
    };
    converse(connection, &start, &rest).await
}

async fn authenticate<const N: usize>(
    connection: &mut Connection<'_>,
    mechanism: &str,
    messages: [Secret; N],
) -> Result<(), Error> {
    let lines = messages.map(|message| BASE64.encode(message.expose()));
    connection.secrets.extend(lines.iter().cloned().map(Secret));
    converse(connection, &format!("AUTHENTICATE {mechanism}"), &lines).await
}

/// Sends `command`, and then each of `lines` when the server asks for it.
async fn converse(
    connection: &mut Connection<'_>,
    command: &str,
    lines: &[String],
) -> Result<(), Error> {
    connection.send(PURPOSE, command).await?;
    // One challenge too many carries the server's complaint, and wants an empty answer.
    for line in lines.iter().map(String::as_str).chain([""]) {
        if !connection.is_asked_for_more().await? {
            return Ok(());
        }
        connection.send_line(line).await?;
    }
    connection.finish().await.map(drop)
}

pub(super) fn can_be_quoted(text: &str) -> bool {
    text.bytes().all(|byte| (b' '..=b'~').contains(&byte))
}

pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
