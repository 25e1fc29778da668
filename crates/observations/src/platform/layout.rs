//! Devices that have a layout. They have no dives, and their records are indexed apart.

use sbdshore_archive::{Platform, Record};

use super::{Claim, Interpreter};

pub(super) struct Layout;

impl Interpreter for Layout {
    fn platform(&self) -> Platform {
        Platform::Layout
    }

    fn noun(&self) -> &'static str {
        "record"
    }

    fn has_shared_lines(&self) -> bool {
        false
    }

    fn claim(&self, record: &Record) -> Option<Claim> {
        matches!(record, Record::Layout(_)).then_some(Claim::Vehicle)
    }
}
