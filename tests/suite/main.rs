//! One test program, so that it is linked once. Tests that need Dovecot or outside samples are
//! ignored by default; `.ci/run` runs them.

mod alerts;
mod archiving;
mod arvor;
mod bgc_solo;
mod commands;
mod demo;
mod export;
mod fleet;
mod imap_faults;
mod importing;
mod joining;
mod layout;
mod listen;
mod mail;
mod mail_forms;
mod mailbox;
mod manual;
mod oauth;
mod old_stores;
mod pd0;
mod piloting;
mod pinned;
mod publishing;
mod recovery;
mod sending;
mod service;
mod sessions;
mod solo2;
mod spray;
mod status;
mod trends;
mod upkeep;
mod web;
mod xbt;
