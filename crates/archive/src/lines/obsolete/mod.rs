//! The lines of older programs.
#![allow(unused_variables)]

records! {
    /// A line of older programs.
    ObsoleteRecord {}
}
