//! One sensor's latest profiles, and its section.

use serde::Serialize;

use super::Quantity;
use super::profile::{Column, Profile};

const SECTION_COLUMNS: usize = 400;
/// Of all the sections of a page together, which are most of its weight.
const ALL_COLUMNS: usize = 4000;

#[derive(Serialize)]
pub(super) struct Sensor {
    #[serde(flatten)]
    quantity: Quantity,
    /// Oldest first.
    profiles: Vec<Profile>,
    /// Whether the last of them is the latest dive's. If not, the sensor gave nothing in that dive.
    has_latest: bool,
    /// Such a one has no section, and is drawn only when it is asked for.
    is_minor: bool,
    section: Vec<Column>,
}

impl Sensor {
    pub(super) fn new(quantity: Quantity, is_minor: bool) -> Self {
        Self { quantity, profiles: Vec::new(), has_latest: false, is_minor, section: Vec::new() }
    }

    /// Takes what it measured in each of the latest dives in turn, even if that is nothing.
    pub(super) fn add_latest(&mut self, profiles: impl IntoIterator<Item = Profile>) {
        let before = self.profiles.len();
        self.profiles.extend(profiles.into_iter().filter(Profile::has_values));
        self.has_latest = self.profiles.len() > before;
    }

    pub(super) fn add_to_section(
        &mut self,
        profiles: impl IntoIterator<Item = Profile>,
        step: f64,
    ) {
        if !self.is_minor {
            self.section.extend(profiles.into_iter().filter_map(|profile| profile.gridded(step)));
        }
    }

    /// `None` if it has measured nothing.
    pub(super) fn finish(mut self) -> Option<Self> {
        self.section.sort_by_key(|column| column.time);
        (self.profiles.len() + self.section.len() > 0).then_some(self)
    }
}

/// How many columns the section of each of these may have.
pub(super) fn section_columns<'a>(sensors: impl Iterator<Item = &'a Sensor>) -> usize {
    let sections = sensors.filter(|sensor| !sensor.is_minor).count();
    (ALL_COLUMNS / sections.max(1)).clamp(2, SECTION_COLUMNS)
}

pub(super) fn sampling_note(noun: &str) -> String {
    format!("The sections show an even sample of {noun}s. Downloads have all.")
}
