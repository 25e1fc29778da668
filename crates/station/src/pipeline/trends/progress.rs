//! A glider that gets no nearer to its waypoint.

use chrono::TimeDelta;
use sbdshore_archive::Position;
use sbdshore_archive::vitals::{Course, Order};
use sbdshore_observations::geo::Drift;

use super::Finding;
use super::episode::Episode;
use super::series::days;
use crate::config::Trend;
use crate::format::duration;
use crate::pipeline::vitals::DiveVitals;

/// Progress is taken over a tide at least, and over this many legs.
const TIDE: TimeDelta = TimeDelta::minutes(11 * 60 + 30);
const FEWEST_LEGS: usize = 2;
/// A glider makes some 20 km a day through the water.
const NO_PROGRESS_KM_PER_DAY: f64 = 2.0;
const FAIR_PROGRESS_KM_PER_DAY: f64 = 8.0;
/// It holds station within this range, or within what it flies in two dives.
const ON_STATION_KM: f64 = 5.0;
const FLIES_KM_PER_DAY: f64 = 20.0;
const OFF_COURSE_DEG: f64 = 30.0;
const ON_COURSE_DEG: f64 = 5.0;

/// From one surfacing to a later one, with the same waypoint.
struct Leg<'a> {
    dive: &'a DiveVitals,
    span: TimeDelta,
    gained_km: f64,
    left_km: f64,
    /// Whether it headed for the waypoint, or near it with a heading that it had worked out anew,
    /// as it does against a current.
    steers_for_waypoint: bool,
    /// Whether it was on station, or steered elsewhere by order.
    is_excused: bool,
}

struct Progress {
    gained_km: f64,
    span: TimeDelta,
}

impl Progress {
    fn over(legs: &[Leg<'_>]) -> Self {
        let gained_km = legs.iter().map(|leg| leg.gained_km).sum();
        Self { gained_km, span: legs.iter().map(|leg| leg.span).sum() }
    }
}

pub(super) fn judge(dives: &[DiveVitals]) -> Option<Finding> {
    let legs = legs(dives);
    let score = |place: usize| {
        let Some(latest) = last_tide(&legs[..=place]) else { return 0.0 };
        let Progress { gained_km, span } = Progress::over(latest);
        let shortfall = FAIR_PROGRESS_KM_PER_DAY - gained_km / days(span);
        shortfall / (FAIR_PROGRESS_KM_PER_DAY - NO_PROGRESS_KM_PER_DAY)
    };
    // A heading that was set by hand before the launch has no echo. So progress is expected only
    // once the glider has shown that it steers for its waypoint.
    let steers_from = (0..legs.len()).find(|&place| {
        let has_gained = last_tide(&legs[..=place]).is_some() && score(place) <= 0.0;
        has_gained || legs[place].steers_for_waypoint
    })?;
    let score = |place| if place < steers_from { 0.0 } else { score(place) };
    let episode = Episode::among(legs.len(), score)?;

    let start = episode.first + 1 - last_tide(&legs[..=episode.first])?.len();
    let Progress { gained_km, span } = Progress::over(&legs[start..=episode.latest]);
    let latest = &legs[episode.latest];
    let evidence = format!(
        "makes no progress to its waypoint: {:.1} km {} in {}, with {:.0} km to go",
        gained_km.abs(),
        if gained_km < 0.0 { "further off" } else { "nearer" },
        duration(span),
        latest.left_km
    );
    Some(Finding::new(Trend::NoProgress, "", latest.dive, evidence))
}

/// The fewest of the latest legs that span a tide, unless one of them is excused.
fn last_tide<'a, 'b>(legs: &'a [Leg<'b>]) -> Option<&'a [Leg<'b>]> {
    let mut span = TimeDelta::zero();
    for (count, leg) in (1..).zip(legs.iter().rev().take_while(|leg| !leg.is_excused)) {
        span += leg.span;
        if count >= FEWEST_LEGS && span >= TIDE {
            return Some(&legs[legs.len() - count..]);
        }
    }
    None
}

fn legs(dives: &[DiveVitals]) -> Vec<Leg<'_>> {
    let (mut legs, mut before, mut by_hand_until) = (Vec::new(), None::<(Position, Course)>, None);
    for dive in dives {
        let course = dive.vitals.course.filter(|course| dive.is_dive() && has_sure_signs(course));
        if let Some((fix, course)) = dive.end_fix().zip(course) {
            let from = before.filter(|(_, earlier)| earlier.waypoint_deg == course.waypoint_deg);
            let is_by_hand = dive.vitals.dive <= by_hand_until;
            legs.extend(from.and_then(|from| leg(dive, from, (fix, course), is_by_hand)));
            before = Some((fix, course));
        }
        for order in &dive.vitals.orders {
            match *order {
                Order::SteerByHandUntil(number) => by_hand_until = Some(number),
                Order::SteerForWaypoint => by_hand_until = None,
                _ => {}
            }
        }
    }
    legs
}

/// A Spray's waypoint has no sign within a degree of the equator or of Greenwich.
fn has_sure_signs(course: &Course) -> bool {
    course.waypoint_deg.iter().all(|degrees| degrees.abs() >= 1.0)
}

fn leg(
    dive: &DiveVitals,
    (start, earlier): (Position, Course),
    (end, course): (Position, Course),
    is_by_hand: bool,
) -> Option<Leg<'_>> {
    let [latitude_deg, longitude_deg] = course.waypoint_deg;
    let waypoint = Position { time: end.time + TIDE, latitude_deg, longitude_deg };
    let (from, to) = (Drift::between(&start, &waypoint)?, Drift::between(&end, &waypoint)?);
    let span = end.time - start.time;
    let station_km = ON_STATION_KM.max(2.0 * FLIES_KM_PER_DAY * days(span.min(TIDE / 2)));
    let off_deg =
        (f64::from(course.heading_deg) - from.toward_deg + 180.0).rem_euclid(360.0) - 180.0;
    let has_turned = course.heading_deg != earlier.heading_deg;
    let on_course_deg = if has_turned { OFF_COURSE_DEG } else { ON_COURSE_DEG };
    Some(Leg {
        dive,
        span,
        gained_km: from.distance_km - to.distance_km,
        left_km: to.distance_km,
        steers_for_waypoint: off_deg.abs() <= on_course_deg,
        is_excused: to.distance_km <= station_km || is_by_hand && off_deg.abs() > OFF_COURSE_DEG,
    })
}
