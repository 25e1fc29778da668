//! What release 0.1.0 stored and exported, which later versions must give too.
//! The files in `tests/pinned` were made by that release.

mod store;
