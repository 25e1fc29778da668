//! Room for what grows with an archive, so that memory does not.
//!
//! A [`Spool`] holds bytes, and a [`List`] values of one size. The first few megabytes of all of
//! them are in memory. The rest is in one temporary file, which has no name and so cannot be left
//! behind.

mod block;
mod list;
mod packed;
mod spool;

pub use self::block::{prefer_folder, unnamed_file};
pub use self::list::List;
pub use self::packed::Packed;
pub(crate) use self::spool::sought;
pub use self::spool::{Spool, SpoolReader};
