//! OceanGliders' format OG1: one file for a glider's mission, with a row for each level and fix.

use chrono::{DateTime, Utc};
use sbdshore_archive::Position;
use sbdshore_observations::metadata::Key::{self, *};
use sbdshore_observations::quality::{ArgoTest, TestSet};
use sbdshore_observations::scratch::List;
use sbdshore_observations::variable::{
    CONDUCTIVITY, DENSITY, DEPTH, PRESSURE, SALINITY, TEMPERATURE,
};
use sbdshore_observations::{
    Ascent, Deployment, Dive, DiveStream, Flag, PROFILES, Place, packed, position_of,
};

use super::glider::{self, GliderProfile, Level};
use super::long_variables::LongVariable;
use super::outline::OutlinedFile;
use super::{CentreFormat, Files};
use crate::Error;
use crate::attribution::Calibrations;

pub(crate) static OG1: CentreFormat = CentreFormat {
    holds: glider::HOLDS,
    needs: |dives| glider::is_glider(dives).then_some(NEEDS),
    write,
};

#[rustfmt::skip]
const NEEDS: &[Key] = &[
    WmoId, Institution, PiName, PiEmail, PlatformName, PlatformModel, PlatformSerial,
    DeploymentTime, CtdModel, CtdSerial,
];
const OUTLINE: &str = include_str!("og1.outline");
const DATE: &str = "%Y%m%dT%H%M%S";
const COORDINATES: [&str; 3] = ["TIME", "LATITUDE", "LONGITUDE"];
const MEASURED: [&str; 6] = ["PRES", "DEPTH", "TEMP", "PSAL", "CNDC", "DENSITY"];

/// A value and its flag. `Flag::Missing` also stands for "not tested".
type Cell = (Option<f64>, Flag);
const EMPTY: Cell = (None, Flag::Missing);

packed! {
struct Row {
    time_s: f64,
    place: Option<Place>,
    place_flag: Flag,
    is_fix: bool,
    /// In the order of [`MEASURED`].
    measured: [Cell; 6],
}
}

impl Row {
    /// Its time in microseconds.
    fn order(&self) -> i64 {
        (self.time_s * 1e6) as i64
    }

    fn of_level(profile: &GliderProfile<'_>, level: &Level) -> Self {
        let variables = [&PRESSURE, &DEPTH, &TEMPERATURE, &SALINITY, &CONDUCTIVITY, &DENSITY];
        Self {
            time_s: level.time_s,
            place: level.place,
            place_flag: profile.place_fault().unwrap_or(Flag::Missing),
            is_fix: false,
            measured: variables.map(|variable| profile.value(variable, level)),
        }
    }

    /// Only the fix that places a profile has a flag.
    fn of_fix(dive: &Dive, fix: Position) -> Self {
        let placed = dive.profile(PROFILES).filter(|_| dive.at.position() == Some(fix));
        Self {
            time_s: fix.time.timestamp() as f64,
            place: Some(fix.into()),
            place_flag: placed.map_or(Flag::Missing, |profile| profile.quality.position),
            is_fix: true,
            measured: [EMPTY; 6],
        }
    }
}

#[derive(Default)]
struct Mission {
    rows: List<Row>,
    calibrations: Calibrations,
    tests_run: TestSet,
    tests_failed: TestSet,
    date: DateTime<Utc>,
}

fn union(one: TestSet, other: TestSet) -> TestSet {
    ArgoTest::ALL.into_iter().filter(|&test| one.contains(test) || other.contains(test)).collect()
}

fn gather(
    dives: &mut DiveStream,
    deployment: &Deployment,
    files: &mut Files<'_>,
) -> Result<Mission, Error> {
    let mut mission = Mission::default();
    for dive in dives.iter() {
        let dive = dive?;
        let fixes = dive.fixes.iter().filter_map(position_of);
        // A fix may be sent again with the next dive.
        let new_fixes = fixes.filter(|&fix| Some(fix) != dive.previous_fix);
        let mut rows: Vec<_> = new_fixes.map(|fix| Row::of_fix(&dive, fix)).collect();
        match dive.profile(PROFILES).map(|table| GliderProfile::new(deployment, &dive, table)) {
            None => {}
            Some(None) => files.leave_out(deployment, &dive, glider::NO_TIME),
            Some(Some(profile)) => {
                let quality = &profile.table.quality;
                rows.extend(profile.levels.iter().map(|it| Row::of_level(&profile, it)));
                mission.calibrations.note(deployment, &dive, profile.table);
                mission.tests_run = union(mission.tests_run, quality.tests_run());
                mission.tests_failed = union(mission.tests_failed, quality.tests_failed());
            }
        }
        if !rows.is_empty() {
            mission.date = mission.date.max(files.date_of(&dive));
        }
        // This leaves nothing to sort later, unless dives overlap in time.
        rows.sort_by_key(Row::order);
        rows.iter().try_for_each(|row| mission.rows.push(row))?;
    }
    mission.rows.sort_by_key(Row::order)?;
    Ok(mission)
}

fn write(
    dives: &mut DiveStream,
    deployment: &Deployment,
    files: &mut Files<'_>,
) -> Result<(), Error> {
    let mission = gather(dives, deployment, files)?;
    if mission.rows.is_empty() {
        return Ok(());
    }
    let metadata = &deployment.metadata;
    let (name, launch) = glider::name_and_launch(deployment);
    let trajectory = format!("{name}_{}", launch.format(DATE));
    let ctd_serial = metadata.get(CtdSerial).unwrap_or_default().to_ascii_uppercase();
    let ctd_serial = ctd_serial.replace(|it: char| !it.is_ascii_alphanumeric(), "_");
    let facts = [
        ("trajectory", trajectory.clone()),
        ("ctd", format!("SENSOR_CTD_{ctd_serial:.64}")),
        ("launch", launch.format(DATE).to_string()),
        ("date", mission.date.format(DATE).to_string()),
        ("estimates", Ascent::METHOD.to_owned()),
        ("calibration", mission.calibrations.text()),
        ("tests_run", glider::test_names(mission.tests_run)),
        ("tests_failed", glider::test_names(mission.tests_failed)),
    ];
    let mut file = OutlinedFile::new(OUTLINE, deployment, &facts)?;
    file.texts("TRAJECTORY", [&trajectory])?;
    file.texts("WMO_IDENTIFIER", metadata.get(WmoId))?;
    file.texts("PLATFORM_SERIAL_NUMBER", metadata.get(PlatformSerial))?;
    file.texts("PLATFORM_MODEL", metadata.get(PlatformModel))?;
    file.numbers("DEPLOYMENT_TIME", [Some(launch.timestamp() as f64)])?;
    file.numbers("DEPLOYMENT_LATITUDE", [metadata.parsed(DeploymentLatitude)])?;
    file.numbers("DEPLOYMENT_LONGITUDE", [metadata.parsed(DeploymentLongitude)])?;
    let rows = mission.rows.len();
    let variables = long_variables(&file, mission.rows)?;
    files.add_long(format!("{trajectory}_R.nc"), file.finish_long(variables, rows)?)
}

/// Each quantity, and then its flags.
fn long_variables(file: &OutlinedFile<'_>, rows: List<Row>) -> Result<Vec<LongVariable>, Error> {
    let of_fixes = COORDINATES.map(|name| format!("{name}_GPS"));
    let names = COORDINATES.into_iter().chain(of_fixes.iter().map(String::as_str)).chain(MEASURED);
    let mut pairs = Vec::new();
    for name in names {
        pairs.push([file.long_variable(name)?, file.long_variable(&format!("{name}_QC"))?]);
    }
    for row in rows.iter() {
        let row = row?;
        let coordinates = [
            (Some(row.time_s), Flag::Missing),
            (row.place.map(|place| place.latitude_deg), row.place_flag),
            (row.place.map(|place| place.longitude_deg), row.place_flag),
        ];
        let of_fix = if row.is_fix { coordinates } else { [EMPTY; 3] };
        let cells = coordinates.into_iter().chain(of_fix).chain(row.measured);
        for ((value, flag), [values, flags]) in cells.zip(&mut pairs) {
            values.push(value)?;
            // The format's scale ends at 4, and 0 is "not tested".
            flags.push(Some(if flag == Flag::Missing { 0.0 } else { flag.code().into() }))?;
        }
    }
    Ok(pairs.into_flattened())
}
