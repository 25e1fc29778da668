//! What a pilot asks of the station. [`Inspector`](crate::Inspector) is the way in.

mod gaps;
mod overview;
mod place;
mod report;
mod whereabouts;

pub use gaps::{AffectedDives, GapCause, MailGap, MailGaps};
pub use overview::{CountedConcerns, CountedVehicles, Overview, is_old};
pub use place::{Place, PlaceError};
pub use report::{Depths, Exception, Progress, Reading, Report, Since, SinceError, VehicleReport};
pub use whereabouts::{
    Activity, Basis, Expected, Leg, Movement, RangeAndBearing, TrackedFix, Whereabouts,
};
