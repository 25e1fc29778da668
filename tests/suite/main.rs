//! One test program, so that it is linked once. Tests that need Dovecot or outside samples are
//! ignored by default; `.ci/run` runs them.

mod archiving;
mod commands;
mod export;
mod imap_faults;
mod joining;
mod mail_forms;
mod mailbox;
mod manual;
mod oauth;
mod pd0;
mod recovery;
mod solo2;
mod spray;
mod upkeep;
mod web;
mod xbt;
