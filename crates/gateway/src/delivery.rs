//! What a source, such as a mailbox, hands to the station.

use tokio::sync::oneshot;

use crate::Receipt;

/// Receipts that are committed together, with their checkpoint.
#[derive(Debug, Default)]
pub struct Delivery {
    /// The source's name. `None` for an import, which is trusted.
    pub source: Option<String>,
    pub receipts: Vec<Receipt>,
    /// Where the source goes on after a restart.
    pub checkpoint: Option<Checkpoint>,
    /// Set if the sender waits for an answer, and tries again unless that is a success.
    pub reply: Option<Reply>,
}

/// The answer to a sender. Dropping it tells of failure.
#[derive(Debug)]
pub struct Reply(oneshot::Sender<()>);

impl Reply {
    /// Also returns whether it comes to be confirmed.
    pub(crate) fn new() -> (Self, impl Future<Output = bool>) {
        let (sender, receiver) = oneshot::channel();
        (Self(sender), async { receiver.await.is_ok() })
    }

    /// Call it only once the delivery is durable.
    pub fn confirm(self) {
        // A sender that has gone will send a repeat.
        let _ = self.0.send(());
    }
}

/// How far a source has been read. Only that source knows what the text means.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Checkpoint(pub String);

#[derive(Debug)]
pub enum SourceEvent {
    Delivered(Delivery),
    /// The source has nothing more to give for now.
    Drained,
    /// The same, but it holds more that it does not give.
    Incomplete(Shortfall),
    Failed(Trouble),
}

/// What a source that otherwise works has not handed over.
#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Shortfall {
    /// Changes when something new is withheld.
    pub id: String,
    /// In words for the operator.
    pub cause: String,
}

/// Why a source cannot be read.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Trouble {
    /// In words for the operator.
    pub cause: String,
    /// Whether it will not mend by itself.
    pub login_refused: bool,
}

/// For how long a source runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    DrainOnce,
    Watch,
}
