//! Joins the attachments of one modem into whole messages.
//!
//! The rule that outranks all others: a piece of an old message never joins a new one, for an XBT
//! drop has no checksum to catch the mistake. Where the pieces leave doubt, they wait.
//!
//! A [`Joiner`] has no stored form. To carry one over a restart, keep the pieces that
//! [`Joiner::marked`] names, and give them to [`Joiner::restore`] of a new one in that order.
//! Pushing them does the same, in a time that grows with the square of their number.
//!
//! ```
//! use chrono::{DateTime, TimeDelta};
//! use sbdshore_decode::join::{Framing, Joined, Joiner, Piece, XFrames};
//!
//! let mut joiner = Joiner::new(Framing::Parcel, TimeDelta::hours(24));
//! let parcel = |id, bytes: &[u8]| Piece::new(id, 0, DateTime::UNIX_EPOCH, bytes.to_vec());
//! assert!(joiner.push(parcel(1, b"\x00\x07\x02\x02\x00shore"), &XFrames).is_empty());
//! let joined = joiner.push(parcel(2, b"\x00\x07\x01\x02\x00sbd"), &XFrames);
//! assert!(matches!(&joined[..], [Joined::Message(whole)] if whole.bytes == b"sbdshore"));
//! ```

mod momsn;
mod parcel;
mod retained;

use chrono::{DateTime, TimeDelta, Utc};

pub use self::retained::Retained;
use self::retained::State;
use crate::Error;
use crate::frame::{self, Frame};
pub use crate::length::Length;

/// The most pieces that wait for one modem. The longest parcelled message has 255.
pub const MAX_WAITING_PIECES: usize = 2048;
/// Finished messages that are remembered, so that a piece sent again is known for a repeat.
const REMEMBERED_MESSAGES: usize = 16;
/// Mailbox checks that are remembered for the sake of pieces whose mail is late.
const REMEMBERED_CHECKS: usize = 64;

/// How a vehicle cuts its messages into attachments.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Framing {
    /// An attachment is a whole message.
    #[default]
    Single,
    /// Five bytes lead each piece: sequence (two), parcel number, parcel count, and a spare.
    Parcel,
    /// Headerless pieces in MOMSN order. The message's own length ends it.
    Momsn,
}

/// One successful session. A mailbox check is a piece with no bytes: it uses up a MOMSN.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Piece {
    id: u64,
    momsn: u16,
    time: DateTime<Utc>,
    bytes: Vec<u8>,
}

impl Piece {
    /// `id` is the caller's own name for the piece, and must differ from piece to piece.
    pub fn new(id: u64, momsn: u16, session_time: DateTime<Utc>, bytes: Vec<u8>) -> Self {
        Self { id, momsn, time: session_time, bytes }
    }
}

/// What joining needs to know of a platform's messages.
pub trait Measure {
    /// How long the message is that starts with `prefix`.
    fn length(&self, prefix: &[u8]) -> Length;

    /// Whether the message proves itself, as by a checksum. Asked only of a doubtful join.
    fn proves_itself(&self, _message: &[u8]) -> bool {
        false
    }

    /// Whether the message shows that all its pieces belong together, as only a checksum over every
    /// byte can. Parcels that it does not vouch for join only if their sessions leave no doubt.
    fn proves_its_pieces(&self, _message: &[u8]) -> bool {
        false
    }

    /// Whether an attachment is a whole message under any framing, as a ship's plain text is.
    fn stands_alone(&self, _attachment: &[u8]) -> bool {
        false
    }
}

/// The [`Measure`] of platforms that send X frames.
#[derive(Debug, Clone, Copy)]
pub struct XFrames;

impl Measure for XFrames {
    fn length(&self, prefix: &[u8]) -> Length {
        frame::length(prefix)
    }

    fn proves_itself(&self, message: &[u8]) -> bool {
        Frame::parse(message).is_ok()
    }

    fn proves_its_pieces(&self, message: &[u8]) -> bool {
        self.proves_itself(message)
    }
}

/// A whole message.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Whole {
    /// The message, without piece headers.
    pub bytes: Vec<u8>,
    /// The pieces that it came in, in its order.
    pub pieces: Vec<u64>,
    /// How many leading bytes of each piece were dropped.
    pub header_bytes: usize,
}

impl Whole {
    fn of<'a>(pieces: impl IntoIterator<Item = &'a Piece>, header_bytes: usize) -> Self {
        let mut whole = Self { bytes: Vec::new(), pieces: Vec::new(), header_bytes };
        for piece in pieces {
            whole.bytes.extend(piece.bytes.iter().skip(header_bytes));
            whole.pieces.push(piece.id);
        }
        whole
    }
}

/// Pieces that wait for others.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Incomplete {
    /// The greatest ID among the pieces.
    pub newest_piece: u64,
    /// The latest of their session times.
    pub last_time: DateTime<Utc>,
    /// How many there are.
    pub piece_count: usize,
    /// What is missing, in words.
    pub missing: String,
    /// The stretches of the message that have come, in order.
    pub stretches: Vec<Vec<u8>>,
    /// Whether the first stretch starts the message.
    pub has_start: bool,
}

impl Incomplete {
    fn of<'a>(
        pieces: impl IntoIterator<Item = &'a Piece>,
        missing: String,
        stretches: Vec<Vec<u8>>,
        has_start: bool,
    ) -> Self {
        let mut this = Self {
            newest_piece: 0,
            last_time: DateTime::<Utc>::MIN_UTC,
            piece_count: 0,
            missing,
            stretches,
            has_start,
        };
        for piece in pieces {
            this.newest_piece = this.newest_piece.max(piece.id);
            this.last_time = this.last_time.max(piece.time);
            this.piece_count += 1;
        }
        this
    }
}

/// What came of a piece, other than waiting.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Joined {
    /// A message is whole.
    Message(Whole),
    /// The piece had come before.
    Repeat,
    /// The piece's header is impossible.
    Malformed(Error),
    /// These pieces were the oldest when more than [`MAX_WAITING_PIECES`] waited.
    Abandoned(Incomplete),
}

/// The pieces of one modem.
#[derive(Debug, Clone)]
pub struct Joiner(Method);

#[derive(Debug, Clone)]
enum Method {
    Single,
    Parcel(parcel::Parcels),
    Momsn(momsn::Chain),
}

impl Joiner {
    /// Pieces join only if their sessions lie `within` this time of the first one.
    pub fn new(framing: Framing, within: TimeDelta) -> Self {
        Self(match framing {
            Framing::Single => Method::Single,
            Framing::Parcel => Method::Parcel(parcel::Parcels::new(within)),
            Framing::Momsn => Method::Momsn(momsn::Chain::new(within)),
        })
    }

    /// Takes a piece, in any order. Nothing comes back while it waits.
    pub fn push(&mut self, piece: Piece, measure: &dyn Measure) -> Vec<Joined> {
        match &mut self.0 {
            Method::Momsn(chain) => chain.push(piece, measure),
            Method::Parcel(parcels) => parcels.push(piece, measure),
            Method::Single if piece.bytes.is_empty() => Vec::new(),
            Method::Single => vec![Joined::Message(Whole {
                bytes: piece.bytes,
                pieces: vec![piece.id],
                header_bytes: 0,
            })],
        }
    }

    /// Takes back a piece that [`Self::marked`] named, with its mark. Nothing is joined.
    pub fn restore(&mut self, piece: Piece, mark: u64, measure: &dyn Measure) {
        match &mut self.0 {
            Method::Single => {}
            Method::Parcel(parcels) => parcels.restore(piece, State::of_mark(mark), measure),
            Method::Momsn(chain) => chain.restore(piece, State::of_mark(mark), measure),
        }
    }

    /// The messages that still lack pieces.
    pub fn incomplete(&self, measure: &dyn Measure) -> Vec<Incomplete> {
        self.incomplete_where(measure, &|_| true)
    }

    /// Those of them whose [`Incomplete::newest_piece`] is wanted. The others cost next to nothing.
    pub fn incomplete_where(
        &self,
        measure: &dyn Measure,
        is_wanted: &dyn Fn(u64) -> bool,
    ) -> Vec<Incomplete> {
        match &self.0 {
            Method::Single => Vec::new(),
            Method::Parcel(parcels) => parcels.incomplete(is_wanted),
            Method::Momsn(chain) => chain.incomplete(measure, is_wanted),
        }
    }

    /// The IDs of the pieces that still matter, in the order in which they came.
    pub fn retained(&self) -> Vec<u64> {
        self.marked().iter().map(|retained| retained.piece).collect()
    }

    /// The same pieces, each with what has become of it.
    pub fn marked(&self) -> Vec<Retained> {
        match &self.0 {
            Method::Single => Vec::new(),
            Method::Parcel(parcels) => parcels.retained(),
            Method::Momsn(chain) => chain.retained(),
        }
    }
}
