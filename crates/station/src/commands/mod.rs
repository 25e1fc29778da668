//! Commands to vehicles, from the outbox to the vehicle's echo.
//!
//! - A command is stored before it is sent, and its one attempt is committed before it begins.
//!   An attempt with no outcome is `unknown`, and nothing is sent a second time.
//! - Only [`dispatch`] sends, and only a command whose own permit lies beside the store. So a copy
//!   of the store sends nothing.
//! - A modem has one command in flight. Its others are held.
//! - Each change is one transaction with its note for the archive, so any process may make it.

mod dispatch;
mod follow;
mod matching;
mod outbox;
pub(crate) mod permit;
mod recipient;
mod steps;

pub(crate) use dispatch::{dispatch, has_work};
pub(crate) use follow::{follow, follow_evidence};
pub(crate) use outbox::{abandon, cancel, hold, waits_behind};
pub use outbox::{foreign, list};
pub use recipient::{Content, Order};
pub use sbdshore_gateway::send::MAX_PAYLOAD_BYTES;

pub use crate::store::{CommandState, CommandStep};
