//! All that the pipeline needs of the store.

use chrono::{DateTime, Utc};
use sbdshore_gateway::Session;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::error::Result;

pub(crate) trait History {
    fn session(&self, id: SessionId) -> Result<Stored>;

    /// Whether the file had the message before the assembler began.
    fn was_printed(&self, message: &Printed) -> Result<bool>;
}

/// Rises in the order in which sessions were stored.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub(crate) struct SessionId(pub(crate) i64);

impl SessionId {
    pub(super) fn of_piece(piece: u64) -> Self {
        Self(piece.cast_signed())
    }

    pub(super) fn as_piece(self) -> u64 {
        self.0.cast_unsigned()
    }
}

/// A session as the store has it.
#[derive(Debug, Clone)]
pub(crate) struct Stored {
    pub(crate) id: SessionId,
    pub(crate) session: Session,
    pub(crate) received: DateTime<Utc>,
    /// The session's time for order, waiting and health.
    pub(crate) counts_at: DateTime<Utc>,
    /// Whether its time is only that of a file.
    pub(crate) bare: bool,
    /// Whether it is known only from a table that gives no MOMSN, so that its session has 0.
    pub(crate) unnumbered: bool,
}

/// A whole message that a file holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Printed {
    pub(crate) dive: i32,
    pub(crate) digest: [u8; 16],
}

impl Printed {
    pub(super) fn of(dive: i32, message: &[u8]) -> Self {
        let mut digest = [0; 16];
        digest.copy_from_slice(&Sha256::digest(message)[..16]);
        Self { dive, digest }
    }
}
