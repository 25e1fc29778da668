//! What a vehicle had on its last mission, and may lack on its next.

use sbdshore_archive::Settings;

use super::{Config, Vehicle};

impl Config {
    /// The deployments that follow another and are not over, each with the one before it.
    pub(crate) fn redeployments(&self) -> impl Iterator<Item = (&Vehicle, &Vehicle)> {
        let now = crate::os::now();
        let is_to_come = move |vehicle: &Vehicle| vehicle.start.is_some_and(|start| now < start);
        let vehicles = self.vehicles().iter();
        let current = vehicles.filter(move |it| is_to_come(it) || self.claims.is_out(it, now));
        current.filter_map(|vehicle| Some((vehicle, self.claims.previous_deployment(vehicle)?)))
    }

    pub(super) fn redeployment_losses(&self) -> Vec<String> {
        let has_people = |vehicle: &Vehicle| !self.channels(Some(vehicle.mission_key())).is_empty();
        let mut losses = Vec::new();
        for (vehicle, before) in self.redeployments() {
            losses.extend(vehicle.calibration_loss(before, &before.settings));
            if has_people(before) && !has_people(vehicle) {
                losses.push(format!(
                    "{} would alert nobody, though it had people on {}; give its mission or the station an [alerts] table",
                    vehicle.label(),
                    before.mission_key()
                ));
            }
        }
        losses
    }
}

impl Vehicle {
    /// Names the calibration that it had on the deployment `before`, and now lacks.
    pub(crate) fn calibration_loss(&self, before: &Self, earlier: &Settings) -> Option<String> {
        let mut keys = self.keys_to_keep(earlier);
        keys.retain(|key, _| key.starts_with("calibration."));
        let lost: Vec<String> =
            keys.iter().map(|(key, value)| format!("{key} = {value}")).collect();
        (!lost.is_empty()).then(|| {
            format!(
                "{} lacks the calibration that it had on {}: {}. Write each key in its table, with that value or a new one",
                self.label(),
                before.mission_key(),
                lost.join(", ")
            )
        })
    }
}
