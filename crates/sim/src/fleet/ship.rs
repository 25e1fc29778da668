//! A ship.
