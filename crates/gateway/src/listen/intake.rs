//! A listener's way to the station, for the messages that it takes and for those that it refuses.

use std::net::IpAddr;
use std::pin::Pin;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::{Notify, watch};

use super::{Change, Event};
use crate::{Delivery, Receipt, Reply};

/// A flood of refusals costs one write and one line of the log in this time.
const TELL_REFUSALS_EVERY: Duration = Duration::from_secs(5);

/// Takes an event, and is done when the station has room for it.
pub type Sink = Box<dyn Fn(Event) -> Pin<Box<dyn Future<Output = ()> + Send>> + Send + Sync>;

/// Why a connection gave no message. The words never hold a part of the request's path.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Refusal {
    /// Any open port has such callers.
    OfStranger(String),
    /// It had the address or the secret, so a real message may be waiting.
    OfSender(String),
}

/// The refusals since the last were told.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Refusals {
    pub count: u32,
    pub latest: String,
    pub latest_of_sender: Option<String>,
}

pub(super) struct Intake {
    source: String,
    sink: Sink,
    stalled: watch::Receiver<bool>,
    untold: Mutex<Refusals>,
    has_untold: Notify,
}

impl Intake {
    pub(super) fn new(source: String, sink: Sink, stalled: watch::Receiver<bool>) -> Self {
        Self { source, sink, stalled, untold: Mutex::default(), has_untold: Notify::new() }
    }

    /// Returns whether the message is now durable.
    pub(super) async fn store(&self, receipt: Receipt) -> bool {
        let (reply, is_confirmed) = Reply::new();
        let delivery = Delivery {
            source: Some(self.source.clone()),
            receipts: vec![receipt],
            checkpoint: None,
            reply: Some(reply),
        };
        let storing = async {
            (self.sink)(Event::Delivered(delivery)).await;
            is_confirmed.await
        };
        let mut stalled = self.stalled.clone();
        tokio::select! {
            biased;
            _ = stalled.wait_for(|&is_stalled| is_stalled) => false,
            is_stored = storing => is_stored,
        }
    }

    pub(super) async fn tell(&self, change: Change) {
        (self.sink)(Event::Changed(change)).await;
    }

    fn untold(&self) -> MutexGuard<'_, Refusals> {
        self.untold.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn refuse(&self, peer: IpAddr, refusal: Refusal) {
        let (Refusal::OfStranger(cause) | Refusal::OfSender(cause)) = &refusal;
        let mut untold = self.untold();
        untold.count = untold.count.saturating_add(1);
        untold.latest = format!("from {peer}: {cause}");
        if matches!(refusal, Refusal::OfSender(_)) {
            untold.latest_of_sender = Some(untold.latest.clone());
        }
        self.has_untold.notify_one();
    }

    /// It never ends.
    pub(super) async fn tell_refusals(&self) {
        loop {
            self.has_untold.notified().await;
            let refusals = std::mem::take(&mut *self.untold());
            if refusals.count > 0 {
                self.tell(Change::Refused(refusals)).await;
                tokio::time::sleep(TELL_REFUSALS_EVERY).await;
            }
        }
    }
}
