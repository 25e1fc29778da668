//! The global attributes that every kind of netCDF file has: whose data it is, and how that was scaled.

use sbdshore_observations::metadata::{Group, Key};
use sbdshore_observations::{AppliedScale, Deployment, Dive, Table};

/// The metadata that is not for one format alone, each under its key's name. Where the vehicles
/// differ, each value follows its vehicle's name.
pub(crate) fn attributes(deployments: &[&Deployment]) -> Vec<(&'static str, String)> {
    Key::in_group(Group::General).filter_map(|key| attribute(deployments, key)).collect()
}

/// The same, of a file that holds a CTD's values.
pub(crate) fn ctd_attributes(deployments: &[&Deployment]) -> Vec<(&'static str, String)> {
    Key::in_group(Group::Ctd).filter_map(|key| attribute(deployments, key)).collect()
}

fn attribute(deployments: &[&Deployment], key: Key) -> Option<(&'static str, String)> {
    let first = deployments.iter().find_map(|it| it.metadata.get(key))?;
    if deployments.iter().all(|it| it.metadata.get(key) == Some(first)) {
        return Some((key.name(), first.to_owned()));
    }
    let own = |it: &&Deployment| Some(format!("{}: {}", it.vehicle_name(), it.metadata.get(key)?));
    Some((key.name(), deployments.iter().filter_map(own).collect::<Vec<_>>().join("; ")))
}

/// The equations of a file's profiles, told again wherever they change.
#[derive(Default)]
pub(crate) struct Calibrations {
    current: Option<(String, Vec<AppliedScale>)>,
    sentences: Vec<String>,
}

impl Calibrations {
    pub(crate) fn of(deployment: &Deployment, dive: &Dive, profile: &Table) -> Self {
        let mut calibrations = Self::default();
        calibrations.note(deployment, dive, profile);
        calibrations
    }

    pub(crate) fn note(&mut self, deployment: &Deployment, dive: &Dive, profile: &Table) {
        let new = (deployment.vehicle_name(), profile.calibration.clone());
        if profile.calibration.is_empty() || self.current.as_ref() == Some(&new) {
            return;
        }
        let equations: Vec<_> = profile.calibration.iter().map(AppliedScale::to_string).collect();
        let (noun, number) = (deployment.noun(), dive.number);
        self.sentences.push(format!("{} from {noun} {number}: {}.", new.0, equations.join("; ")));
        self.current = Some(new);
    }

    /// Empty if every instrument sent physical units.
    pub(crate) fn text(&self) -> String {
        self.sentences.join(" ")
    }
}
