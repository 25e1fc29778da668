//! Encoders, a simulated fleet and a practice mailbox, for the demo, the tests and the benchmark.
//!
//! The encoders are written from the specifications and share no code with the decoders. This
//! crate is a part of the `sbdshore` program, and its interface may change in any release.

pub mod arvor;
pub mod bgc_solo;
pub mod fleet;
pub mod frame;
pub mod gateway;
pub mod mailbox;
pub mod mission;
mod ocean;
pub mod pd0;
pub mod routes;
pub mod solo2;
pub mod spray;
pub mod uplink;
pub mod xbt;
