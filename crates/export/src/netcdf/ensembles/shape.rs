//! What must be known of all the ensembles before the first is written.

use chrono::{DateTime, Utc};
use sbdshore_decode::pd0::{CoordinateSystem, Ensemble};
use sbdshore_observations::adcp::{self, Clock};
use sbdshore_observations::scratch::List;
use sbdshore_observations::{DiveStream, packed};

use crate::left_out::LeftOut;
use crate::{Error, Notes};

#[derive(Default)]
pub(super) struct Shape {
    /// Oldest first.
    pub(super) order: List<Placed>,
    pub(super) cells: usize,
    pub(super) systems: Vec<CoordinateSystem>,
    /// Those of the first profiles, and of the second.
    pub(super) profile_systems: [Vec<CoordinateSystem>; 2],
    pub(super) has_vertical_beam: bool,
    pub(super) has_true_utc: bool,
}

packed! {
    /// An ensemble's time, and where to find it.
    pub(super) struct Placed {
        pub(super) time: DateTime<Utc>,
        pub(super) vehicle: usize,
        pub(super) place: usize,
    }
}

impl Shape {
    pub(super) fn of(vehicles: &mut [DiveStream], notes: &mut Notes) -> Result<Self, Error> {
        let mut shape = Self { cells: 1, ..Self::default() };
        let mut left_out = LeftOut::default();
        for (vehicle, dives) in vehicles.iter_mut().enumerate() {
            let first_clock = dives.ensembles().flatten().find_map(|it| Clock::of(&it));
            shape.has_true_utc |= first_clock.is_some();
            let mut clock = first_clock.unwrap_or_default();
            for (place, ensemble) in dives.ensembles().enumerate() {
                let ensemble = ensemble?;
                left_out.note(&ensemble);
                shape.note(&ensemble);
                shape.order.push(&Placed { time: clock.best_time(&ensemble), vehicle, place })?;
            }
        }
        left_out.tell(notes);
        shape.order.sort_by_key(|placed| placed.time)?;
        Ok(shape)
    }

    fn note(&mut self, ensemble: &Ensemble) {
        add_system(&mut self.systems, ensemble);
        self.has_vertical_beam |= ensemble.vertical_beam.is_some();
        for (systems, number) in self.profile_systems.iter_mut().zip(1..) {
            if let Some(profile) = adcp::profile_of(ensemble, number) {
                add_system(systems, profile);
                self.cells = self.cells.max(adcp::most_cells(profile));
            }
        }
    }
}

fn add_system(systems: &mut Vec<CoordinateSystem>, ensemble: &Ensemble) {
    if !systems.contains(&ensemble.fixed.coordinate_system) {
        systems.push(ensemble.fixed.coordinate_system);
    }
}
