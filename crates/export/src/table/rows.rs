//! The columns that every table of dives has.

use sbdshore_observations::{Deployment, Dive, TimeAndPlace};

use super::cells::Cells;
use crate::text::{for_spreadsheet, iso};

pub(super) const FIRST_COLUMNS: [&str; 4] = ["dive", "time", "latitude", "longitude"];
pub(super) const OWNER_COLUMNS: [&str; 3] = ["serial", "mission", "restarts"];

/// The rows of one dive.
pub(super) struct Rows<'w> {
    text: &'w mut Cells,
    dive: i32,
    first: Cells,
    owner: Cells,
}

impl<'w> Rows<'w> {
    pub(super) fn new(text: &'w mut Cells, deployment: &Deployment, dive: &Dive) -> Self {
        let mut owner = owner_cells(deployment);
        owner.add(dive.restarts);
        let first = first_cells(dive.number, dive.at);
        Self { text, dive: dive.number, first, owner }
    }

    /// For the rows from here on, in place of the dive's.
    pub(super) fn set_time_and_place(&mut self, at: TimeAndPlace) {
        self.first = first_cells(self.dive, at);
    }

    pub(super) fn add(&mut self, middle: impl FnOnce(&mut Cells)) {
        self.add_with_tail(middle, |_| {});
    }

    pub(super) fn add_with_tail(
        &mut self,
        middle: impl FnOnce(&mut Cells),
        tail: impl FnOnce(&mut Cells),
    ) {
        self.text.append(&self.first);
        middle(self.text);
        self.text.append(&self.owner);
        tail(self.text);
        self.text.end_row();
    }
}

fn first_cells(dive: i32, at: TimeAndPlace) -> Cells {
    let mut cells = Cells::default();
    cells.add(dive);
    cells.add(at.time.map(iso));
    cells.add(at.place.map(|place| place.latitude_deg));
    cells.add(at.place.map(|place| place.longitude_deg));
    cells
}

/// The serial and the mission.
pub(super) fn owner_cells(deployment: &Deployment) -> Cells {
    let mut cells = Cells::default();
    cells.add(deployment.serial);
    cells.add(for_spreadsheet(deployment.mission_name()));
    cells
}
