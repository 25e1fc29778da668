//! BUFR messages as files, with the lab's metadata.

use sbdshore_observations::metadata::Key::{self, *};
use sbdshore_observations::platform::VehicleKind;
use sbdshore_observations::{Deployment, DiveStream};

use super::{CentreFormat, Files};
use crate::Error;
use crate::bufr::{self, Identity, Message};

pub(crate) static BUFR: CentreFormat =
    CentreFormat { holds: "the profiles of floats, gliders and XBTs", needs, write };

fn needs(dives: &DiveStream) -> Option<&'static [Key]> {
    let keys: &[Key] = match dives.deployment().kind() {
        VehicleKind::Float => &[WmoId, BufrCentre, PlatformModel, PlatformSerial, WmoInstType],
        VehicleKind::Glider => &[WmoId, BufrCentre, PlatformName, PlatformModel, PlatformSerial],
        VehicleKind::Xbt => &[BufrCentre, BufrAgency, ShipName, ShipLine],
    };
    (!dives.summary().profiles.is_empty()).then_some(keys)
}

fn write(
    dives: &mut DiveStream,
    deployment: &Deployment,
    files: &mut Files<'_>,
) -> Result<(), Error> {
    let metadata = &deployment.metadata;
    let text = |key| metadata.get(key).map(str::to_owned);
    let is_ship = deployment.kind() == VehicleKind::Xbt;
    let identity = Identity {
        centre: metadata.parsed(BufrCentre).unwrap_or(u16::MAX),
        wmo_id: metadata.parsed(WmoId),
        model: text(PlatformModel),
        serial: text(PlatformSerial),
        instrument_type: metadata.parsed(WmoInstType),
        name: text(if is_ship { ShipName } else { PlatformName }),
        call_sign: files.request.call_sign.clone().or_else(|| text(CallSign)),
        line: text(ShipLine),
        agency: metadata.parsed(BufrAgency),
    };
    for dive in dives.iter() {
        let mut dive = dive?;
        // A profile has the same number at every data centre.
        dive.number = dive.running_number.unwrap_or(dive.number);
        for Message { file_name, bytes } in
            bufr::messages(deployment, &dive, &identity, files.notes)
        {
            files.add(file_name, &bytes)?;
        }
    }
    Ok(())
}
