//! How a page's address names one dive, though a vehicle that restarts uses its numbers again.

use std::fmt;

use sbdshore_observations::{DiveSummary, Dives};

use crate::error::Failure;

/// `7` is the first dive of that number and `7/2` the second, so a restart changes no address.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct DiveAddress {
    pub(crate) number: i32,
    /// From 1.
    pub(crate) occurrence: usize,
}

impl DiveAddress {
    pub(crate) fn parse(text: &str) -> Result<Self, Failure> {
        let (number, occurrence) = text.split_once('/').unwrap_or((text, "1"));
        let parts = number.parse().ok().zip(occurrence.parse().ok().filter(|&it| it > 0));
        parts.map(|(number, occurrence)| Self { number, occurrence }).ok_or(Failure::NotFound)
    }

    /// Of the dive at this place, if there is one.
    pub(crate) fn at(dives: &[DiveSummary], place: usize) -> Option<Self> {
        let number = dives.get(place)?.number;
        Some(Self { number, occurrence: places_of(&dives[..=place], number).count() })
    }

    /// The dive with this number that is nearest a Unix time. Without either, the latest counts.
    pub(crate) fn find(
        dives: &Dives,
        number: Option<i32>,
        near: Option<i64>,
    ) -> Result<Self, Failure> {
        let all = &dives.contents().dives;
        let distance = |&place: &usize| {
            let time = all[place].time.or(all[place].received);
            near.zip(time).map_or(u64::MAX, |(near, time)| near.abs_diff(time.timestamp()))
        };
        let is_wanted = |&place: &usize| number.is_none_or(|number| all[place].number == number);
        let place = (0..all.len()).rev().filter(is_wanted).min_by_key(distance);
        let found = place.and_then(|place| Self::at(all, place));
        found.ok_or_else(|| no_dive(dives, number.map(|number| Self { number, occurrence: 1 })))
    }

    /// Among the archive's contents.
    pub(crate) fn place(self, dives: &Dives) -> Result<usize, Failure> {
        let place = places_of(&dives.contents().dives, self.number).nth(self.occurrence - 1);
        place.ok_or_else(|| no_dive(dives, Some(self)))
    }
}

impl fmt::Display for DiveAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.occurrence {
            1 => write!(f, "{}", self.number),
            occurrence => write!(f, "{}/{occurrence}", self.number),
        }
    }
}

pub(crate) fn places_of(dives: &[DiveSummary], number: i32) -> impl Iterator<Item = usize> {
    (0..dives.len()).filter(move |&place| dives[place].number == number)
}

fn no_dive(dives: &Dives, wanted: Option<DiveAddress>) -> Failure {
    let noun = dives.deployment().noun();
    let numbers = || dives.contents().dives.iter().map(|dive| dive.number);
    Failure::NoDive(match (wanted, numbers().min().zip(numbers().max())) {
        (Some(wanted), Some((least, greatest))) => {
            format!(
                "this vehicle has no {noun} {wanted}; its {noun}s run from {least} to {greatest}"
            )
        }
        _ => format!("this vehicle has no {noun} to show yet"),
    })
}
