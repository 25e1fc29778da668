//! The metadata that follows from a vehicle's settings and its archive, and so need not be stated.

use std::sync::Arc;

use sbdshore_observations::metadata::{Key, Metadata};
use sbdshore_observations::{Deployment, DiveStream};

use crate::text::iso;

/// A platform and its model, with its name and its code in WMO's table 1770. A Provor has several.
const MODELS: [(&str, Option<&str>, &str, Option<u16>); 6] = [
    ("spray", None, "Spray", None),
    ("solo2", None, "SOLO_II", Some(853)),
    ("bgc-solo", None, "SOLO_BGC", Some(884)),
    ("arvor", None, "ARVOR", Some(844)),
    ("arvor", Some("arvor"), "ARVOR", Some(844)),
    ("arvor", Some("deep"), "ARVOR_D", Some(838)),
];

/// The vehicle's deployment, with these values wherever the lab gave none.
pub(super) fn completed(dives: &DiveStream, fallback: &Arc<Metadata>) -> Deployment {
    let mut deployment = dives.deployment().clone();
    if *deployment.metadata == Metadata::default() {
        deployment.metadata = fallback.clone();
    }
    let platform = deployment.platform.map(|it| it.to_string()).unwrap_or_default();
    let model = MODELS.iter().find(|it| it.0 == platform && it.1 == deployment.model);
    let (serial, first) = (deployment.serial, dives.first_report());
    let known = [
        (Key::PlatformName, serial.filter(|_| platform == "spray").map(|it| format!("sp{it:03}"))),
        (Key::PlatformSerial, serial.map(|serial| serial.to_string())),
        (Key::PlatformModel, model.map(|&(_, _, name, _)| name.to_owned())),
        (Key::WmoInstType, model.and_then(|&(.., code)| code).map(|code| code.to_string())),
        (Key::DeploymentTime, first.time.map(iso)),
        (Key::DeploymentLatitude, first.place.map(|it| it.latitude_deg.to_string())),
        (Key::DeploymentLongitude, first.place.map(|it| it.longitude_deg.to_string())),
    ];
    let metadata = Arc::make_mut(&mut deployment.metadata);
    for (key, value) in known {
        if let (None, Some(value)) = (metadata.get(key), value) {
            metadata.set(key, value);
        }
    }
    deployment
}
