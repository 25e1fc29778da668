//! The lines of ADCPs.
#![allow(unused_variables)]

records! {
    /// A line of ADCPs.
    Pd0Record {}
}
