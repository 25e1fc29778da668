//! The lines of XBT launchers.
#![allow(unused_variables)]

records! {
    /// A line of XBT launchers.
    XbtRecord {}
}
