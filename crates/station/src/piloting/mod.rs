//! What a pilot asks of the station. [`Inspector`](crate::Inspector) is the way in.

mod gaps;
mod overview;
mod place;
mod whereabouts;

pub use gaps::{AffectedDives, GapCause, MailGap, MailGaps};
pub use overview::{CountedConcerns, CountedVehicles, Overview, is_old};
pub use place::{Place, PlaceError};
pub use whereabouts::{
    Activity, Basis, Expected, Leg, Movement, RangeAndBearing, TrackedFix, Whereabouts,
};
