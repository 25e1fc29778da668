//! A time and a place for a profile with no fix, since CF's readers may drop one that has none.

use chrono::{DateTime, Utc};
use sbdshore_observations::quality::ProfileQuality;
use sbdshore_observations::{Place, TimeAndPlace};

/// Argo's codes for the times and places of profiles.
pub(super) const MEANINGS: [(u8, &str); 4] =
    [(1, "good"), (4, "bad"), (8, "estimated"), (9, "missing")];
pub(super) const TIME_METHOD: &str = "an estimated time is that of the satellite session";
pub(super) const PLACE_METHOD: &str = "an estimated position is the Iridium network's, or else \
    that of the vehicle's nearest dive that has one";

/// What the vehicle measured, or else an estimate.
#[derive(Debug, Clone, Copy)]
pub(super) struct Estimated<T> {
    pub(super) value: Option<T>,
    is_measured: bool,
    fails_a_test: bool,
}

impl<T: Copy> Estimated<T> {
    fn new(measured: Option<T>, estimate: Option<T>) -> Self {
        Self { value: measured.or(estimate), is_measured: measured.is_some(), fails_a_test: false }
    }

    pub(super) fn code(self) -> u8 {
        let [good, bad, estimated, missing] = MEANINGS.map(|(code, _)| code);
        match self.value {
            None => missing,
            Some(_) if self.fails_a_test => bad,
            Some(_) if self.is_measured => good,
            Some(_) => estimated,
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Coordinates {
    pub(super) time: Estimated<DateTime<Utc>>,
    pub(super) place: Estimated<Place>,
}

impl Coordinates {
    pub(super) fn new(measured: TimeAndPlace, session: TimeAndPlace) -> Self {
        Self {
            time: Estimated::new(measured.time, session.time),
            place: Estimated::new(measured.place, session.place),
        }
    }

    /// With what Argo's tests found.
    pub(super) fn tested(mut self, quality: &ProfileQuality) -> Self {
        self.time.fails_a_test = quality.time.is_suspect();
        self.place.fails_a_test = quality.position.is_suspect();
        self
    }
}

/// Gives those of one vehicle's profiles that still have no place that of the nearest in order.
pub(super) fn fill_places(mut profiles: Vec<&mut Coordinates>) {
    let places = profiles.iter().map(|profile| profile.place.value).enumerate();
    let known: Vec<(usize, Place)> = places.filter_map(|(at, place)| Some((at, place?))).collect();
    for (at, profile) in profiles.iter_mut().enumerate() {
        let next = known.partition_point(|&(other, _)| other < at);
        let neighbours = known[next.saturating_sub(1)..].iter().take(2);
        let nearest = neighbours.min_by_key(|(other, _)| other.abs_diff(at));
        profile.place.value = nearest.map(|&(_, place)| place);
    }
}
