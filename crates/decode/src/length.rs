/// How long a message is, judged from its first bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Length {
    /// The whole message has this many bytes.
    Exactly(usize),
    /// More bytes are needed to tell.
    NeedsMore,
    /// No message starts like this.
    NotAStart,
}
