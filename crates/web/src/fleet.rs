//! Which vehicles the fleet's page lists and maps, and in which order.

use std::collections::HashMap;

use sbdshore_station::piloting::Overview;
use sbdshore_station::status::{Concern, Level, Status, VehicleStatus};
use serde::{Deserialize, Serialize};

use crate::pages::{missing_count, state_of, url_of};
use crate::plots::{Place, place};

/// Any shorter number is a part of many IMEIs.
const LEAST_IMEI_DIGITS: usize = 6;

#[derive(Deserialize)]
pub(crate) struct Filter {
    #[serde(default)]
    pub(crate) q: String,
}

/// A vehicle with its concerns, the gravest first.
pub(crate) struct Listed<'a> {
    pub(crate) vehicle: &'a VehicleStatus,
    pub(crate) concerns: Vec<&'a Concern>,
}

impl Filter {
    /// The vehicles that each word fits, the most urgent first.
    pub(crate) fn apply<'a>(&self, status: &'a Status) -> Vec<Listed<'a>> {
        let mut concerns: HashMap<(&str, u32), Vec<&Concern>> = HashMap::new();
        for concern in &status.concerns {
            if let Some(owner) = concern.mission.as_deref().zip(concern.serial) {
                concerns.entry(owner).or_default().push(concern);
            }
        }
        let listed = Overview::whole(status).vehicles.into_iter().map(|vehicle| Listed {
            vehicle,
            concerns: concerns.remove(&(&vehicle.mission, vehicle.serial)).unwrap_or_default(),
        });
        let query = self.q.to_lowercase();
        let fits = |it: &Listed| query.split_whitespace().all(|word| it.fits(word));
        let mut found: Vec<_> = listed.filter(fits).collect();
        // Those in trouble keep the order of `status`, which has today's trouble first.
        found.sort_by_key(|&Listed { vehicle: it, .. }| {
            (!it.active, (it.level == Level::Ok).then_some((!it.recovery, &it.mission, it.serial)))
        });
        found
    }
}

impl Listed<'_> {
    /// The sentence of each concern, without the vehicle's name that it starts with.
    pub(crate) fn reasons(&self) -> impl Iterator<Item = (&Concern, &str)> {
        let name = format!("{:04} ({}) ", self.vehicle.serial, self.vehicle.mission);
        (self.concerns.iter())
            .map(move |&it| (it, it.summary.strip_prefix(&name).unwrap_or(&it.summary)))
    }

    fn fits(&self, word: &str) -> bool {
        let VehicleStatus { serial, mission, mission_name, platform, imei, .. } = self.vehicle;
        let state = state_of(self.vehicle).word;
        let names = format!("{serial:04} {mission} {mission_name} {platform} {state}");
        let is_in_imei =
            word.len() >= LEAST_IMEI_DIGITS && imei.is_some_and(|it| it.to_string().contains(word));
        names.to_lowercase().contains(word) || is_in_imei || self.has_trouble(word)
    }

    /// Whether a word of what is wrong starts so. Numbers do not count, as they would match serials.
    fn has_trouble(&self, start: &str) -> bool {
        let vehicle = self.vehicle;
        let marks = [
            ("recovery", vehicle.recovery),
            ("missing", missing_count(vehicle) > 0),
            ("incomplete", !vehicle.waiting.is_empty()),
        ];
        let marks = marks.into_iter().filter_map(|(mark, holds)| holds.then_some(mark));
        let reasons = self.reasons().flat_map(|(concern, reason)| [concern.kind.name(), reason]);
        let texts = reasons.chain(marks).chain(vehicle.flags.iter().map(String::as_str));
        let mut words = texts.flat_map(|text| text.split([' ', '_', '(']).chain([text]));
        start.starts_with(char::is_alphabetic)
            && words.any(|word| word.to_lowercase().starts_with(start))
    }
}

#[derive(Serialize)]
pub(crate) struct Marker {
    url: String,
    name: String,
    level: &'static str,
    trail: Vec<Place>,
    /// The network's, if it is newer than the last fix.
    #[serde(skip_serializing_if = "Option::is_none")]
    estimate: Option<Place>,
}

/// Past missions are on the map only when none of the `listed` is out.
pub(crate) fn markers(listed: &[Listed]) -> Vec<Marker> {
    let vehicles = || listed.iter().map(|listed| listed.vehicle);
    let any_out = vehicles().any(|vehicle| vehicle.active);
    let marker = |vehicle: &VehicleStatus| {
        let estimate = vehicle.estimate_past_fix().as_ref().map(place);
        let trail = match &vehicle.fixes[..] {
            [] => vec![estimate?],
            fixes => fixes.iter().map(place).collect(),
        };
        let name = format!("{:04}{}", vehicle.serial, estimate.map_or("", |_| " est."));
        Some(Marker { url: url_of(vehicle), name, level: state_of(vehicle).class, trail, estimate })
    };
    vehicles().filter(|vehicle| vehicle.active == any_out).filter_map(marker).collect()
}
