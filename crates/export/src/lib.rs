//! The export crate.
