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

/// Gives those of one vehicle's profiles that have no place that of the nearest in order.
#[derive(Default)]
pub(super) struct PlaceFiller {
    last_known: Option<Place>,
    /// How many profiles since then wait for the next place.
    waiting: usize,
}

impl PlaceFiller {
    /// Takes the next profile's place, and gives the places that are settled by it, in order.
    pub(super) fn push(
        &mut self,
        own: Estimated<Place>,
    ) -> impl Iterator<Item = Estimated<Place>> + use<> {
        let settled = own.value.map(|next| self.settle(Some(next)).chain([own]));
        self.waiting += usize::from(own.value.is_none());
        settled.into_iter().flatten()
    }

    /// Gives the places of the last profiles, and starts again for another vehicle.
    pub(super) fn finish(&mut self) -> impl Iterator<Item = Estimated<Place>> + use<> {
        self.settle(None)
    }

    fn settle(&mut self, next: Option<Place>) -> impl Iterator<Item = Estimated<Place>> + use<> {
        let Self { last_known, waiting } =
            std::mem::replace(self, Self { last_known: next, waiting: 0 });
        (0..waiting).map(move |at| {
            let is_nearer_the_last = at < waiting.div_ceil(2);
            Estimated::new(
                None,
                if is_nearer_the_last { last_known.or(next) } else { next.or(last_known) },
            )
        })
    }
}
