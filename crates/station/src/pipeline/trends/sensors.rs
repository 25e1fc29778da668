//! A sensor that used to give data, and now gives none or always the same.

use std::collections::BTreeSet;

use sbdshore_archive::vitals::{Order, Sensor};

use super::Finding;
use super::episode::{Episode, score_of};
use crate::config::Trend;
use crate::pipeline::vitals::DiveVitals;

/// Fewer samples than these may well be alike.
const STUCK_FROM_SAMPLES: usize = 5;
/// Some sensors run only now and then. One that has stopped worked on most of so many dives.
const REGULAR_AMONG: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Output {
    Varies,
    Stuck,
    Nothing,
}

pub(super) fn judge(dives: &[DiveVitals]) -> impl Iterator<Item = Finding> {
    let sensors: BTreeSet<Sensor> =
        dives.iter().flat_map(|dive| dive.vitals.sensors.keys().copied()).collect();
    sensors.into_iter().filter_map(|sensor| stopped(dives, sensor))
}

fn stopped(all: &[DiveVitals], sensor: Sensor) -> Option<Finding> {
    // A command may have switched it off.
    let last_order = all.iter().rposition(|it| it.vitals.orders.contains(&Order::Sensor(sensor)));
    let since_order = &all[last_order.map_or(0, |place| place + 1)..];
    let (dives, outputs): (Vec<_>, Vec<_>) =
        since_order.iter().filter_map(|dive| Some((dive, output(dive, sensor)?))).unzip();
    let first_good = outputs.iter().position(|&output| output == Output::Varies)?;
    let is_amiss = |place: usize| outputs[place] != Output::Varies && place > first_good;
    let episode = Episode::among(dives.len(), |place| score_of(is_amiss(place)))?;

    let before = &outputs[first_good..episode.first];
    let before = &before[before.len().saturating_sub(REGULAR_AMONG)..];
    let good = before.iter().filter(|&&output| output == Output::Varies).count();
    if good < 2 || 3 * good < 2 * before.len() {
        return None;
    }
    let (name, extent) = (sensor.name(), episode.extent());
    let fault = match outputs[episode.latest] {
        Output::Stuck => format!("its {name} readings were stuck at one value {extent}"),
        _ => format!("it gave no {name} data {extent}"),
    };
    let last_good = outputs[..episode.latest].iter().rposition(|&it| it == Output::Varies)?;
    let evidence = format!(
        "has a sensor that has stopped: {fault}, and last worked on dive {}",
        dives[last_good].vitals.dive?
    );
    Some(Finding::new(Trend::Sensor, name, dives[episode.latest], evidence))
}

/// `None` if the dive cannot tell.
fn output(dive: &DiveVitals, sensor: Sensor) -> Option<Output> {
    match dive.vitals.sensors.get(&sensor) {
        _ if !dive.is_dive() => None,
        Some(samples) if !samples.are_alike() => Some(Output::Varies),
        Some(samples) => (samples.count() >= STUCK_FROM_SAMPLES).then_some(Output::Stuck),
        None => dive.vitals.is_whole().then_some(Output::Nothing),
    }
}
