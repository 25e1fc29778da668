//! Messages whose lines follow from several together, as a float's profile does from its packets.

use chrono::TimeDelta;

/// What a message is to the other messages of its vehicle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Its lines follow from it alone.
    Alone,
    /// It is one of a group.
    Member(Membership),
    /// It proves that its sender is of a kind whose other messages would be misread as this
    /// platform's. None of them should be decoded.
    Foreign {
        /// The sender.
        serial: u32,
        /// What it is.
        kind: &'static str,
    },
}

/// A message's place in a group.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Membership {
    /// The sender.
    pub serial: u32,
    /// The group's number. The numbers start again when the vehicle does.
    pub dive: i32,
    /// No two messages of a group have the same slot.
    pub slot: u8,
    /// Only a vehicle that has just started makes such a group, so higher numbers will come again.
    pub starts_up: bool,
    /// The longest time from a group's first session to its last.
    pub open_for: TimeDelta,
}

/// How much of a group has come.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// All of it.
    Whole,
    /// Nothing is known to be missing, but only silence can show that no more will come.
    Uncounted,
    /// What is missing, in words.
    Lacks(String),
}
