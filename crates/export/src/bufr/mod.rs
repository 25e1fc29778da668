//! WMO's BUFR, for the weather services: a message for each profile.

mod elements;
mod fields;
mod message;
mod templates;

use chrono::{DateTime, Utc};
use sbdshore_observations::platform::VehicleKind;
use sbdshore_observations::variable::TEMPERATURE;
use sbdshore_observations::{Column, Deployment, Dive, PROFILES, Table};

use self::fields::Subject;
use self::message::{Bits, Header, MOST_BYTES};
use self::templates::{FLOAT, GLIDER, NEAR_SURFACE, Template, XBT};
use crate::Notes;
use crate::notes::add_of_dive;

const DESCENT: &str = "descent";
/// A count has 16 bits, and all ones would mean that it is missing.
const MOST_LEVELS: usize = 65_534;

/// What a message says of its sender and vehicle. What is not given is sent as missing.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Identity {
    /// WMO's common code table 11.
    pub centre: u16,
    pub wmo_id: Option<u32>,
    pub model: Option<String>,
    pub serial: Option<String>,
    /// A float's, from WMO table 1770.
    pub instrument_type: Option<u16>,
    /// A glider's or a ship's.
    pub name: Option<String>,
    /// For drops that have none.
    pub call_sign: Option<String>,
    /// A ship's SOOP line.
    pub line: Option<String>,
    /// BUFR's code table 0-01-036.
    pub agency: Option<u32>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Message {
    pub file_name: String,
    pub bytes: Vec<u8>,
}

/// One for the dive's main profile, and one for its descent. What is left out goes to `notes`.
pub fn messages(
    deployment: &Deployment,
    dive: &Dive,
    identity: &Identity,
    notes: &mut Notes,
) -> Vec<Message> {
    let has_temperatures =
        |table: &&Table| table.column(&TEMPERATURE).is_some_and(Column::has_values);
    let tables = [PROFILES, DESCENT].into_iter().filter_map(|name| dive.profile(name));
    let title = format!("{} {} of {}", deployment.noun(), dive.number, deployment.vehicle_name());
    let mut messages = Vec::new();
    for table in tables.filter(has_temperatures) {
        match message(deployment, dive, table, identity) {
            Ok(message) => messages.push(message),
            Err(cause) => add_of_dive(notes, format!("{title} is left out: {cause}")),
        }
    }
    if !messages.is_empty() && dive.launch.as_ref().is_some_and(|launch| !launch.gts) {
        add_of_dive(notes, format!("{title} is not meant for the GTS, so do not forward it"));
    }
    messages
}

fn message(
    deployment: &Deployment,
    dive: &Dive,
    table: &Table,
    identity: &Identity,
) -> Result<Message, String> {
    let kind = deployment.kind();
    let mut subject = Subject { identity, kind, dive, table, id: String::new() };
    let time = subject.time().or(dive.session.time).ok_or("it has no time, which BUFR needs")?;
    subject.id = profile_id(deployment, time);

    let parts = parts(kind, table);
    let mut bits = Bits::default();
    for (template, rows) in &parts {
        subject.write(template.items, rows, &mut bits);
    }
    let header = Header {
        centre: identity.centre,
        subcategory: subcategory(kind),
        time,
        sequences: parts.iter().map(|(template, _)| template.sequence).collect(),
    };
    let bytes = header.message(bits).filter(|_| table.rows() <= MOST_LEVELS);
    let bytes =
        bytes.ok_or_else(|| format!("its levels do not fit a message of {MOST_BYTES} bytes"))?;

    let serial = deployment.serial.map(|serial| format!("{serial:04}-")).unwrap_or_default();
    let (time, noun) = (time.format("%Y%m%dT%H%MZ"), deployment.noun());
    let direction = if subject.is_descent() { "D" } else { "" };
    Ok(Message {
        file_name: format!("{serial}{time}-{noun}{:03}{direction}.bufr", dive.number),
        bytes,
    })
}

/// The same at each export. Its factor spreads the vehicles that surface in one second.
fn profile_id(deployment: &Deployment, time: DateTime<Utc>) -> String {
    let vehicle = deployment.serial.unwrap_or(0).wrapping_mul(0x9E37_79B9);
    format!("{:08X}", vehicle.wrapping_add(time.timestamp() as u32))
}

fn subcategory(kind: VehicleKind) -> u8 {
    match kind {
        VehicleKind::Float => 4,
        VehicleKind::Xbt => 5,
        VehicleKind::Glider => u8::MAX,
    }
}

/// Each template with its rows: a glider's in the order of its ascent, and the others downwards.
fn parts(kind: VehicleKind, table: &Table) -> Vec<(&'static Template, Vec<usize>)> {
    match kind {
        VehicleKind::Glider => vec![(&GLIDER, table.rows_downwards().into_iter().rev().collect())],
        VehicleKind::Xbt => vec![(&XBT, table.rows_downwards())],
        VehicleKind::Float => {
            let (pumped, unpumped) = table.pumped_and_unpumped_rows();
            let near_surface = (!unpumped.is_empty()).then_some((&NEAR_SURFACE, unpumped));
            [(&FLOAT, pumped)].into_iter().chain(near_surface).collect()
        }
    }
}
