//! Where a vehicle was, how it moves, and where it is expected now.

mod expected;
mod legs;
mod motion;

use chrono::{DateTime, Utc};
use sbdshore_archive::Position;
use sbdshore_observations::geo::{Drift, KM_PER_NAUTICAL_MILE, Offset};
use serde::Serialize;

use expected::Estimate;
pub use expected::{Basis, Expected};
pub use legs::{Leg, TrackedFix};
use motion::Motion;

use crate::error::{Error, Result};
use crate::format::{age, distance, duration};
use crate::inspect::Inspector;
use crate::status::VehicleStatus;

/// As many as there are fixes.
const MOST_ESTIMATES: u32 = 8;

/// What a vehicle has been doing since it was last heard, as far as anyone ashore can tell.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Activity {
    /// It has aborted, or stays up, or is of a kind that never dives.
    Surface,
    /// It flies or parks under water, but for a few minutes of each dive.
    Diving,
}

/// The way from one fix to a later one.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Movement {
    pub from: DateTime<Utc>,
    pub to: DateTime<Utc>,
    pub distance_km: f64,
    pub toward_deg: f64,
    pub speed_knots: f64,
}

impl Movement {
    /// `None` unless time has passed between them.
    pub(super) fn between(from: &Position, to: &Position) -> Option<Self> {
        let Drift { distance_km, toward_deg, speed_knots } = Drift::between(from, to)?;
        Some(Self { from: from.time, to: to.time, distance_km, toward_deg, speed_knots })
    }
}

/// Such as `0.45 kn toward 180 true (1.7 km in 2 h)`.
impl std::fmt::Display for Movement {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { speed_knots, toward_deg, .. } = self;
        let (far, long) = (distance(self.distance_km), duration(self.to - self.from));
        write!(f, "{speed_knots:.2} kn toward {toward_deg:03.0} true ({far} in {long})")
    }
}

/// What to steer, along the great circle.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct RangeAndBearing {
    pub range_km: f64,
    pub range_nm: f64,
    /// True, not magnetic.
    pub bearing_deg: f64,
}

impl RangeAndBearing {
    pub fn between(boat: &Position, target: &Position) -> Self {
        let offset = Offset::between(boat, target);
        let range_km = offset.distance_m() / 1000.0;
        let range_nm = range_km / KM_PER_NAUTICAL_MILE;
        Self { range_km, range_nm, bearing_deg: offset.toward_deg() }
    }
}

/// Such as `2.70 nm (5.0 km), bearing 045 true`.
impl std::fmt::Display for RangeAndBearing {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { range_km, range_nm, bearing_deg } = self;
        write!(f, "{range_nm:.2} nm ({}), bearing {bearing_deg:03.0} true", distance(*range_km))
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Whereabouts {
    pub time: DateTime<Utc>,
    pub activity: Activity,
    /// The latest first.
    pub fixes: Vec<TrackedFix>,
    /// The network's estimates that are later than every fix, the latest first.
    pub estimates: Vec<Position>,
    /// From the latest surfacing that has fixes far enough apart in time.
    pub surface_drift: Option<Movement>,
    /// From the fix before its latest dive to the fix after it.
    pub dive_travel: Option<Movement>,
    /// Where it is expected at `time`, or in a sentence why that cannot be said.
    pub expected: Result<Expected, String>,
}

impl Inspector<'_> {
    /// Where one of the vehicles of a status was, and where it is expected at `now`.
    pub fn whereabouts(&self, status: &VehicleStatus, now: DateTime<Utc>) -> Result<Whereabouts> {
        let vehicle = self.config.vehicle_of(&status.key()).ok_or_else(|| {
            Error::Refused(format!("{} has no vehicle {}", status.mission, status.serial))
        })?;
        let store = &self.store;
        let file = store.file(&status.key())?.map(|row| row.id);
        let track = legs::track(store, file, vehicle, status, now)?;
        let located = file.map(|file| store.latest_located(file, MOST_ESTIMATES)).transpose()?;
        let mut estimates: Vec<Estimate> =
            located.iter().flatten().filter_map(Estimate::of_session).collect();
        // Mail from outside its dates is in another file.
        let latest_own = estimates.first().map(|it| it.place.time);
        let stray = status.last_estimate.filter(|it| Some(it.time) > latest_own);
        estimates.splice(..0, stray.map(Estimate::without_radius));
        let is_past_fixes =
            |place: &Position| status.last_fix.is_none_or(|fix| place.is_later_than_fix(&fix));
        estimates.retain(|it| !it.place.is_null() && is_past_fixes(&it.place));

        let stays_up = status.adrift_since.is_some() || legs::lingers(&track, now);
        let activity = if stays_up || !vehicle.platform.dives() {
            Activity::Surface
        } else {
            Activity::Diving
        };
        let surface_fixes = legs::latest_at_surface(&track);
        let motion = match activity {
            Activity::Surface => Motion::at_surface(&surface_fixes),
            Activity::Diving => Motion::diving(&legs::one_of_each_surfacing(&track)),
        };
        let expected = if status.active {
            let horizon = motion.horizon(vehicle);
            expected::at(now, status.last_fix, &estimates, &motion, horizon)
        } else {
            Err("It is not out on this mission now.".to_owned())
        };
        let ends = surface_fixes.first().zip(surface_fixes.last());
        Ok(Whereabouts {
            time: now,
            activity,
            estimates: estimates.iter().map(|it| it.place).collect(),
            surface_drift: ends.and_then(|(first, last)| Movement::between(first, last)),
            dive_travel: legs::latest_dive(&track),
            expected,
            fixes: track.into_iter().rev().collect(),
        })
    }
}

impl Whereabouts {
    /// What its expected place rests on, as sentences.
    pub fn grounds(&self, expected: &Expected) -> String {
        let (basis, old) = (expected.basis.words(), age(self.time - expected.basis_time));
        let how = match (expected.extrapolated, self.activity) {
            (false, _) => "as its motion is not known",
            (true, Activity::Surface) => "carried on by its surface drift",
            (true, Activity::Diving) => "carried on as over its last dives",
        };
        let warning =
            if self.activity == Activity::Diving { " It may be under water." } else { "" };
        format!("That is the {basis} of {old} ago, {how}.{warning}")
    }

    /// The latest place that was measured, and by what.
    pub fn last_known(&self) -> Option<(Basis, Position)> {
        let estimate = self.estimates.first().map(|&place| (Basis::Estimate, place));
        estimate.or(self.fixes.first().map(|it| (Basis::Fix, it.fix)))
    }
}
