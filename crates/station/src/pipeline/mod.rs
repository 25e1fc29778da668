//! From sessions to lines: routing, joining, groups, health and MOMSN gaps. It does no I/O.

mod assembler;
mod cycles;
mod envelope;
mod group;
mod groups;
mod health;
mod history;
mod inherited;
mod joiners;
mod message;
pub(crate) mod momsn;
mod packets;
mod readings;
pub(crate) mod routing;
mod summary;
pub(crate) mod trends;
pub(crate) mod vitals;
mod waiting;

pub(crate) use assembler::{Assembled, Assembler, estimate};
use assembler::{Taken, guarded};
pub(crate) use health::{BATTERY_SHARE, Dated, Health, VACUUM_SHARE};
pub(crate) use history::{History, Printed, SessionId, Stored};
pub(crate) use joiners::piece_of;
pub(crate) use readings::Readings;
pub(crate) use summary::{Claim, Summary, Waiting};
