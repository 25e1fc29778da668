//! What a joiner needs to go on where another left off.

use super::Piece;

/// A piece that still matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Retained {
    /// Its ID.
    pub piece: u64,
    /// What has become of it, for [`Joiner::restore`](super::Joiner::restore) under the same framing.
    pub mark: u64,
}

impl Retained {
    pub(super) fn new(piece: &Piece, state: State) -> Self {
        Self { piece: piece.id, mark: state.mark() }
    }
}

/// What has become of a piece. Finished messages are counted from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    Unused,
    PartOf(u64),
    /// It has the same bytes as a part of that message.
    CopyFrom(u64),
}

impl State {
    pub(super) fn of_mark(mark: u64) -> Self {
        match (mark / 2, mark % 2) {
            (0, _) => Self::Unused,
            (message, 0) => Self::PartOf(message),
            (message, _) => Self::CopyFrom(message),
        }
    }

    fn mark(self) -> u64 {
        match self {
            Self::Unused => 0,
            Self::PartOf(message) => message.saturating_mul(2),
            Self::CopyFrom(message) => message.saturating_mul(2).saturating_add(1),
        }
    }

    pub(super) fn message(self) -> Option<u64> {
        match self {
            Self::Unused => None,
            Self::PartOf(message) | Self::CopyFrom(message) => Some(message),
        }
    }
}
