//! All that is remembered of a file between sessions. It names raw sessions and holds nothing
//! half decoded, so a decoder's fix needs no migration.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, Utc};
use sbdshore_archive::Position;
use sbdshore_gateway::Imei;
use serde::{Deserialize, Serialize};

use super::SessionId;
use super::cycles::Cycles;
use super::groups::Groups;
use super::joiners::Marks;
use super::{Dated, Health};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Summary {
    pub(crate) sessions: u64,
    pub(crate) first_session: Option<DateTime<Utc>>,
    /// The latest session, and its modem.
    pub(crate) last_session: Option<Dated<Imei>>,
    /// Every modem that the file has mail from.
    pub(crate) modems: Vec<Imei>,
    /// Where the network last put the modem.
    pub(crate) estimate: Option<Position>,
    pub(crate) health: Health,
    /// What the last X frame of an unassigned modem says of itself.
    pub(crate) claims_to_be: Option<Dated<Claim>>,
    pub(crate) waiting: Vec<Waiting>,
    /// In a file that was taken over, the newest piece of each waiting message whose pieces are
    /// all in the inherited lines.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub(crate) inherited_waiting: BTreeSet<SessionId>,
    /// The dive of the message that was decoded last, however old.
    pub(crate) last_decoded_dive: i32,
    /// The sessions that the joiners still need, in the order in which they came.
    pub(crate) pieces: Vec<SessionId>,
    #[serde(skip_serializing_if = "Marks::is_empty")]
    pub(crate) marks: Marks,
    /// The sessions of the dives that may still grow.
    #[serde(skip_serializing_if = "Groups::is_empty")]
    pub(crate) groups: Groups,
    /// The same for a platform whose messages are a stream of packets.
    #[serde(skip_serializing_if = "Cycles::is_empty")]
    pub(crate) cycles: Cycles,
    /// Serial numbers that have proved to be another kind of vehicle than their platform, and which.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) foreign: BTreeMap<u32, String>,
    /// How far the wall clock has settled things.
    pub(crate) settled_until: Option<DateTime<Utc>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Claim {
    pub(crate) serial: u32,
    pub(crate) dive: i32,
}

/// A message that lacks pieces, or a dive that lacks messages.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Waiting {
    pub(crate) missing: String,
    pub(crate) pieces: usize,
    pub(crate) last_session: DateTime<Utc>,
    /// Whether the file has a note of it.
    pub(crate) settled: bool,
    pub(crate) newest_piece: SessionId,
}
