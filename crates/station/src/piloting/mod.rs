//! What a pilot asks of the station. [`Inspector`](crate::Inspector) is the way in.

mod place;
mod whereabouts;

pub use place::{Place, PlaceError};
pub use whereabouts::{
    Activity, Basis, Expected, Leg, Movement, RangeAndBearing, TrackedFix, Whereabouts,
};
