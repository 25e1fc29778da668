//! What a source, such as a mailbox, hands to the station.

use crate::Receipt;

/// Receipts that are committed together, with their checkpoint.
#[derive(Debug, Default)]
pub struct Delivery {
    /// The source's name. `None` for an import, which is trusted.
    pub source: Option<String>,
    pub receipts: Vec<Receipt>,
    /// Where the source goes on after a restart.
    pub checkpoint: Option<Checkpoint>,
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
