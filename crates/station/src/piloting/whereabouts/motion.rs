//! A vehicle's velocity, and how wrong that may be when it is carried forward.
//!
//! Each error is a radius that should hold the truth 19 times in 20.

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::Position;
use sbdshore_observations::geo::Offset;

use crate::config::Vehicle;

/// Standard deviations along one axis, in the radius that holds 95 % of a round scatter.
const RADIUS_PER_DEVIATION: f64 = 2.45;
pub(super) const FIX_RADIUS_M: f64 = 40.0;
/// About a knot: what is allowed for a vehicle whose motion has not been measured.
const UNKNOWN_SPEED_M_S: f64 = 0.55;

/// How much wind and tide change a drift along one axis, and the share of the drift that adds to it.
const DRIFT_CHANGE_M_S: f64 = 0.15;
const DRIFT_CHANGE_SHARE: f64 = 0.25;
/// How long a drift takes to change by that much.
const DRIFT_LASTS_S: f64 = 12.0 * 3600.0;
/// A drift that is older than this says nothing of the present one.
const DRIFT_KEEPS: TimeDelta = TimeDelta::hours(6);

const DIVES_AVERAGED: usize = 3;
const LEAST_TRAVEL_ERROR_M_S: f64 = 0.05;
const SHORTEST_HORIZON: TimeDelta = TimeDelta::days(3);

/// A mean velocity over some fixes, in the directions of the last.
#[derive(Debug, Clone, Copy)]
pub(super) struct Velocity {
    /// The way made in one second.
    per_second: Offset,
    /// The root mean square of how the steps between the fixes differ from the mean.
    scatter_m_s: f64,
    span: TimeDelta,
    steps: i32,
    last: Position,
}

impl Velocity {
    fn of(fixes: &[Position]) -> Option<Self> {
        let (first, last) = (fixes.first()?, *fixes.last()?);
        let per_second = |from: &Position, to: &Position| {
            let seconds = (to.time - from.time).as_seconds_f64();
            let way = Offset::between(&last, to) - Offset::between(&last, from);
            (seconds >= 60.0).then(|| (way * seconds.recip(), seconds))
        };
        let (mean, span_s) = per_second(first, &last)?;
        let steps = fixes.windows(2).filter_map(|pair| per_second(&pair[0], &pair[1]));
        let squares: Vec<f64> =
            steps.map(|(step, seconds)| (step - mean).distance_m().powi(2) * seconds).collect();
        Some(Self {
            per_second: mean,
            scatter_m_s: (squares.iter().sum::<f64>() / span_s).sqrt(),
            span: last.time - first.time,
            steps: squares.len().max(1) as i32,
            last,
        })
    }

    fn speed_m_s(&self) -> f64 {
        self.per_second.distance_m()
    }

    /// The error of a drift that is carried from `start` to `end`.
    fn drift_error_m_s(&self, start: DateTime<Utc>, end: DateTime<Utc>) -> f64 {
        let [span_s, pause_s, ahead_s] =
            [self.span, start - self.last.time, end - start].map(|it| it.as_seconds_f64().max(0.0));
        // The velocity wanders at random, until it has forgotten what it was.
        let forgotten = (((span_s + ahead_s) / 3.0 + pause_s) / DRIFT_LASTS_S).min(1.0);
        let change_m_s = DRIFT_CHANGE_M_S.hypot(DRIFT_CHANGE_SHARE * self.speed_m_s());
        let wander_m_s = RADIUS_PER_DEVIATION * change_m_s * (2.0 * forgotten).sqrt();
        // Each end has an error in its place, and up to a minute in its time.
        let measured_m_s = (FIX_RADIUS_M * 2f64.sqrt()).hypot(self.speed_m_s() * 50.0) / span_s;
        wander_m_s.hypot(measured_m_s).hypot(self.scatter_m_s)
    }

    /// A glider may turn and a float may meet another current, so its whole speed is in doubt.
    fn travel_error_m_s(&self) -> f64 {
        // One dive shows no scatter.
        let scatter_m_s = if self.steps > 1 { self.scatter_m_s } else { self.speed_m_s() / 2.0 };
        self.speed_m_s().hypot(RADIUS_PER_DEVIATION * scatter_m_s).hypot(LEAST_TRAVEL_ERROR_M_S)
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Motion {
    Drift(Option<Velocity>),
    Travel(Option<Velocity>),
}

/// Where a motion leads.
pub(super) struct Carried {
    pub(super) place: Position,
    pub(super) error_m: f64,
    /// False if no velocity was known, so that the place is the old one.
    pub(super) has_moved: bool,
}

impl Motion {
    /// From the fixes of one surfacing, oldest first.
    pub(super) fn at_surface(fixes: &[Position]) -> Self {
        Self::Drift(Velocity::of(fixes))
    }

    /// From one fix of each surfacing, oldest first.
    pub(super) fn diving(fixes: &[Position]) -> Self {
        Self::Travel(Velocity::of(&fixes[fixes.len().saturating_sub(DIVES_AVERAGED + 1)..]))
    }

    /// How far ahead anything is said. A float that parks for ten days is not late after three.
    pub(super) fn horizon(&self, vehicle: &Vehicle) -> TimeDelta {
        let usual = match self {
            Self::Drift(_) => None,
            Self::Travel(Some(velocity)) => Some(velocity.span / velocity.steps * 2),
            Self::Travel(None) => vehicle.thresholds.silent_after,
        };
        usual.unwrap_or_default().max(SHORTEST_HORIZON)
    }

    pub(super) fn carry(&self, from: &Position, until: DateTime<Utc>) -> Carried {
        let seconds = (until - from.time).as_seconds_f64().max(0.0);
        let pause = |velocity: &Velocity| from.time - velocity.last.time;
        let known = match self {
            Self::Drift(Some(it)) if pause(it) <= DRIFT_KEEPS => {
                Some((it, it.drift_error_m_s(from.time, until)))
            }
            Self::Travel(Some(it)) if pause(it) <= it.span => Some((it, it.travel_error_m_s())),
            _ => None,
        };
        let Some((velocity, error_m_s)) = known else {
            let place = Position { time: until, ..*from };
            return Carried { place, error_m: self.fastest_m_s() * seconds, has_moved: false };
        };
        // Near a pole, north at `from` is not the north of the velocity.
        let way = Offset::between(&velocity.last, from) + velocity.per_second * seconds;
        let place = Position { time: until, ..way.leads_from(&velocity.last) };
        Carried { place, error_m: error_m_s * seconds, has_moved: true }
    }

    fn fastest_m_s(&self) -> f64 {
        let (Self::Drift(velocity) | Self::Travel(velocity)) = self;
        velocity.map_or(0.0, |it| it.speed_m_s() * 1.5).max(UNKNOWN_SPEED_M_S)
    }
}
