//! A mooring.
