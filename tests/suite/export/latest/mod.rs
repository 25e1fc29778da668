//! The end of a long archive gives what the whole of it does.

mod eventful;
mod kept_index;
mod skim;

use std::fs::File;
use std::path::Path;

use sbdshore_archive::Platform;
use sbdshore_observations::quality::{BadSensor, QualitySettings};
use sbdshore_observations::{Dive, Dives, Flag, KeptIndex, KnownVehicle, LatestDives};

fn glider(bad_dives: Option<(i32, Option<i32>)>) -> KnownVehicle {
    let bad = bad_dives.map(|(from_dive, to_dive)| BadSensor {
        sensor: "salinity".to_owned(),
        from_dive,
        to_dive,
        restarts: 0,
        flag: Flag::Bad,
    });
    let quality =
        QualitySettings { bad_sensors: Vec::from_iter(bad), ..QualitySettings::default() };
    let (quality, metadata) = (quality.into(), Default::default());
    KnownVehicle { serial: 12, platform: Platform::Spray, quality, model: None, metadata }
}

fn all_dives(path: &Path, vehicle: &KnownVehicle) -> Dives {
    Dives::open(File::open(path).unwrap(), Some(vehicle.clone())).unwrap()
}

#[track_caller]
fn read_and_compare(path: &Path, vehicle: &KnownVehicle, index: Option<&KeptIndex>) -> LatestDives {
    let latest = LatestDives::read(File::open(path).unwrap(), vehicle, index).unwrap();
    let all: Vec<Dive> = all_dives(path, vehicle).iter().map(Result::unwrap).collect();
    assert_eq!(latest.dives.is_empty(), all.is_empty());
    assert_eq!(latest.dives, all[all.len() - latest.dives.len()..], "{:?}", latest.coverage);
    latest
}
