//! A float.
