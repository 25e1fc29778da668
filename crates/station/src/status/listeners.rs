//! The listeners, and the routes that have gone quiet.

use chrono::{DateTime, Utc};
use serde::Serialize;

use super::{Concern, Kind, OddMail, Status};
use crate::config::Config;
use crate::error::Result;
use crate::format::stamp;
use crate::store::Store;

#[derive(Debug, Clone, Serialize)]
pub struct ListenerStatus {
    pub name: String,
    pub kind: &'static str,
    pub address: String,
    pub listening: bool,
    /// Why a running daemon cannot open its port.
    pub trouble: Option<String>,
    /// All that it has stored, with repeats, tests and what is unreadable.
    pub messages: u64,
    pub last_message: Option<DateTime<Utc>>,
    /// The connections that gave no message.
    pub refused: OddMail,
}

impl Status {
    pub(super) fn add_listeners(&mut self, store: &Store, config: &Config) -> Result<()> {
        for listener in &config.listeners {
            let name = listener.name();
            let row = store.listener(&name)?;
            let is_started = self.daemon_running && row.is_some();
            let row = row.unwrap_or_default();
            let trouble = row.trouble.filter(|_| is_started);
            let traffic = store.traffic(&name)?;
            if let Some(trouble) = &trouble {
                let summary = format!("the listener {name} is not open: {trouble}");
                self.raise(Concern::new(Kind::Listener, &name, summary), None);
            }
            if let Some((cause, time)) = row.sender_refusal.zip(row.sender_refusal_time) {
                let summary = format!("the listener {name} refused a message {cause}");
                self.raise(Concern::new(Kind::TurnedAway, &name, summary).event(time), None);
            }
            self.listeners.push(ListenerStatus {
                name,
                kind: listener.route.name(),
                address: listener.address.to_string(),
                listening: is_started && trouble.is_none(),
                trouble,
                messages: traffic.messages,
                last_message: traffic.last_message,
                refused: row.refusals.into(),
            });
        }
        self.add_quiet_routes(store, config)
    }

    fn add_quiet_routes(&mut self, store: &Store, config: &Config) -> Result<()> {
        // Without a listener the traffic is not kept up.
        if config.listeners.is_empty() {
            return Ok(());
        }
        let listeners = config.listeners.iter().map(|it| ("listener", it.name()));
        let mailboxes = config.mailboxes.iter().map(|it| ("mailbox", it.name()));
        for (what, name) in listeners.chain(mailboxes) {
            let traffic = store.traffic(&name)?;
            let (Some(last), Some(since), Some(other)) =
                (traffic.last_message, traffic.passed_at, traffic.passed_by)
            else {
                continue;
            };
            let summary = format!(
                "the {what} {name} has been quiet since {}, while {other} still delivers for its modems",
                stamp(last)
            );
            let from = since + config.alerts.route_quiet_for;
            self.raise(Concern::new(Kind::RouteQuiet, &name, summary), Some(from));
        }
        Ok(())
    }

    /// Whether no mailbox can be read, and no listener takes their place.
    pub(crate) fn is_cut_off(&self) -> bool {
        let has_sources = !self.mailboxes.is_empty() || !self.listeners.is_empty();
        has_sources
            && self.mailboxes.iter().all(|mailbox| mailbox.trouble.is_some())
            && self.listeners.iter().all(|listener| !listener.listening)
    }
}
