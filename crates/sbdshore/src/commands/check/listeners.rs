//! What `check` says of a listener. systemd logs these words at a reload, so they hold no secret.

use sbdshore_gateway::Route;
use sbdshore_gateway::listen::Listener;

pub(super) fn for_the_provider(listener: &Listener) -> String {
    let port = listener.address.port();
    let is_loopback = listener.address.ip().is_loopback();
    let setting = match listener.route {
        Route::DirectIp => {
            return format!(
                "ask your provider for DirectIP delivery to this machine's public address, port {port}, with acknowledgement (\"MO ack\") turned on; without that, a message can be lost"
            );
        }
        Route::RockBlock => "in RockBLOCK's delivery group, choose HTTP_JSON or HTTP_POST",
        Route::Cloudloop => "in Cloudloop Data, add an HTTP webhook in the format Lingo",
    };
    let url = match listener.tls {
        Some(_) => format!("https://HOST:{port}/SECRET"),
        None if is_loopback => {
            format!(
                "https://HOST/SECRET, which your proxy passes on to http://{}/SECRET",
                listener.address
            )
        }
        None => format!("http://HOST:{port}/SECRET"),
    };
    let file = listener.secret_file.as_ref().map(|file| file.path.display().to_string());
    format!(
        "{setting}, and give the address {url}. HOST is this machine's public name, and SECRET is the first line of {}",
        file.unwrap_or_default()
    )
}

/// A warning, if others on the way can read its secret.
pub(super) fn exposure(listener: &Listener) -> Option<String> {
    let is_in_the_clear = listener.tls.is_none() && !listener.address.ip().is_loopback();
    (listener.secret_file.is_some() && is_in_the_clear).then(|| {
        format!(
            "listener {listener}: its secret travels in the clear; give it `certificate_file` and `key_file`, or put it behind a proxy with TLS"
        )
    })
}
