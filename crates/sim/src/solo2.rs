//! Messages of SOLO floats.
