//! One test program, so that it is linked once. Tests that need Dovecot or outside samples are
//! ignored by default; `.ci/run` runs them.

mod archiving;
mod commands;
mod export;
mod joining;
mod mailbox;
mod manual;
mod pd0;
mod solo2;
mod spray;
mod web;
mod xbt;
