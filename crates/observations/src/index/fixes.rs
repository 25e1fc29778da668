//! Disbelieves the fixes that the station's status does, before anything depends on them.

use chrono::{DateTime, Utc};
use sbdshore_archive::Record;

use crate::{FixFault, Problem, position_of};

/// Makes a wrong fix invalid. `latest_session` is that of the file up to the record.
pub(super) fn check(record: &mut Record, latest_session: Option<DateTime<Utc>>) -> Option<Problem> {
    let Record::Fix(fix) = record else { return None };
    let position = position_of(fix)?;
    let fault = if position.is_null() {
        FixFault::Null
    } else if position.is_from_the_future(latest_session?) {
        FixFault::Future
    } else {
        return None;
    };
    fix.valid = false;
    Some(Problem::WrongFix { dive: fix.dive, time: fix.time, fault })
}
