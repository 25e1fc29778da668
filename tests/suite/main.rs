//! One test program, so that it is linked once. Tests that need Dovecot or outside samples are
//! ignored by default; `.ci/run` runs them.

mod archiving;
mod commands;
mod joining;
mod mailbox;
mod manual;
mod spray;
