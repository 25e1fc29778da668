//! The bounds of a file's times and places.

use std::collections::BTreeMap;

use sbdshore_observations::Place;
use sbdshore_observations::geo::longitude_bounds;

/// The least and the greatest value so far.
#[derive(Clone, Copy, Default)]
pub(super) struct Span<T>(pub(super) Option<[T; 2]>);

impl<T: Copy + PartialOrd> Span<T> {
    pub(super) fn add(&mut self, value: T) {
        let [least, greatest] = self.0.get_or_insert([value; 2]);
        if value < *least {
            *least = value;
        } else if value > *greatest {
            *greatest = value;
        }
    }
}

#[derive(Default)]
pub(super) struct Area {
    pub(super) latitudes: Span<f64>,
    /// By hundredths of a degree. The bounds lie at the widest gap, which may be anywhere.
    longitudes: BTreeMap<i32, Span<f64>>,
}

impl Area {
    pub(super) fn add(&mut self, Place { latitude_deg, longitude_deg }: Place) {
        self.latitudes.add(latitude_deg);
        self.longitudes.entry((longitude_deg * 100.0) as i32).or_default().add(longitude_deg);
    }

    pub(super) fn longitudes(&self) -> Span<f64> {
        Span(longitude_bounds(self.longitudes.values().filter_map(|span| span.0).flatten()))
    }
}
