//! The lines of SOLO floats.
#![allow(unused_variables)]

records! {
    /// A line of SOLO floats.
    Solo2Record {}
}
