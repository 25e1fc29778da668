//! The position that is expected now, from the best of what is known.

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::Position;
use sbdshore_observations::geo::Offset;
use serde::Serialize;

use super::motion::{FIX_RADIUS_M, Motion};
use crate::format::age;
use crate::pipeline::{Stored, estimate};

/// On a real float's mail, twice the gateway's radius held the GPS fix 96 times in 100.
const RADIUS_PER_CEP: f64 = 2.0;
const LEAST_ESTIMATE_RADIUS_KM: f64 = 5.0;
const UNSTATED_ESTIMATE_RADIUS_KM: f64 = 50.0;

/// What measured a place.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Basis {
    Fix,
    Estimate,
}

impl Basis {
    pub fn words(self) -> &'static str {
        match self {
            Self::Fix => "last fix",
            Self::Estimate => "network's estimate",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Expected {
    #[serde(flatten)]
    pub place: Position,
    /// The vehicle should be within this distance of the place about 19 times in 20.
    pub radius_km: f64,
    pub basis: Basis,
    pub basis_time: DateTime<Utc>,
    /// False if no motion is known, so that the place is that of its basis.
    pub extrapolated: bool,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Estimate {
    pub(super) place: Position,
    radius_km: f64,
}

impl Estimate {
    pub(super) fn of_session(stored: &Stored) -> Option<Self> {
        let place = estimate(stored)?;
        let Some(cep_km) = stored.session.estimate?.cep_radius_km else {
            return Some(Self::without_radius(place));
        };
        let radius_km = (f64::from(cep_km) * RADIUS_PER_CEP).max(LEAST_ESTIMATE_RADIUS_KM);
        Some(Self { place, radius_km })
    }

    pub(super) fn without_radius(place: Position) -> Self {
        Self { place, radius_km: UNSTATED_ESTIMATE_RADIUS_KM }
    }
}

/// `estimates` are later than the `fix`, and the latest is first.
pub(super) fn at(
    now: DateTime<Utc>,
    fix: Option<Position>,
    estimates: &[Estimate],
    motion: &Motion,
    horizon: TimeDelta,
) -> Result<Expected, String> {
    let Some(latest) = estimates.first().map(|it| it.place).or(fix) else {
        return Err("No position of it is known.".to_owned());
    };
    let from = |basis, place: &Position, radius_km: f64| {
        let carried = motion.carry(place, now);
        (now - place.time <= horizon).then_some(Expected {
            place: carried.place,
            radius_km: radius_km.hypot(carried.error_m / 1000.0),
            basis,
            basis_time: place.time,
            extrapolated: carried.has_moved,
        })
    };
    let by_network =
        estimates.iter().filter_map(|it| from(Basis::Estimate, &it.place, it.radius_km));
    let by_fix = fix.and_then(|fix| from(Basis::Fix, &fix, FIX_RADIUS_M / 1000.0));
    // An older place may be the more exact, but it gives way to a newer one that contradicts it.
    let best = by_network.chain(by_fix).reduce(|newer, older| {
        let apart_km = Offset::between(&newer.place, &older.place).distance_m() / 1000.0;
        let agrees = apart_km <= newer.radius_km + older.radius_km;
        if agrees && older.radius_km < newer.radius_km { older } else { newer }
    });
    best.ok_or_else(|| {
        format!("Its last position is {} old, which is too old to go by.", age(now - latest.time))
    })
}
