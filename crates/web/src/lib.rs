//! The read-only fleet page, its JSON and its metrics. `docs/fleet-page.md` lists the routes.
//!
//! This crate is a part of the `sbdshore` program, and its interface may change in any release.

mod archive;
mod assets;
mod cache;
mod dive_address;
mod download;
mod error;
mod excerpt;
mod fleet;
mod guard;
mod listener;
mod metrics;
mod pages;
mod plots;
mod reader;
mod routes;
mod server;
mod site;
mod snapshot;
mod worker;

pub use server::serve;
