//! OceanGliders' format OG1: one file for a glider's mission, with a row for each level and fix.

use chrono::{DateTime, Utc};
use netcdf_writer::NcWriteFormat;
use sbdshore_archive::Position;
use sbdshore_observations::metadata::Key::{self, *};
use sbdshore_observations::quality::{ArgoTest, TestSet};
use sbdshore_observations::variable::{
    CONDUCTIVITY, DENSITY, DEPTH, PRESSURE, SALINITY, TEMPERATURE,
};
use sbdshore_observations::{Ascent, Deployment, Dive, Dives, Flag, PROFILES, Place, position_of};

use super::glider::{self, GliderProfile, Level};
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
const MEASURED: [&str; 6] = ["PRES", "DEPTH", "TEMP", "PSAL", "CNDC", "DENSITY"];

/// A value and its flag. `Flag::Missing` also stands for "not tested".
type Cell = (Option<f64>, Flag);
const EMPTY: Cell = (None, Flag::Missing);

struct Row {
    time_s: f64,
    place: Option<Place>,
    place_flag: Flag,
    is_fix: bool,
    /// In the order of [`MEASURED`].
    measured: [Cell; 6],
}

impl Row {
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
    rows: Vec<Row>,
    calibrations: Calibrations,
    tests_run: TestSet,
    tests_failed: TestSet,
    date: DateTime<Utc>,
}

fn union(one: TestSet, other: TestSet) -> TestSet {
    ArgoTest::ALL.into_iter().filter(|&test| one.contains(test) || other.contains(test)).collect()
}

fn gather(
    dives: &mut Dives,
    deployment: &Deployment,
    files: &mut Files<'_>,
) -> Result<Mission, Error> {
    let mut mission = Mission::default();
    for dive in dives.iter() {
        let dive = dive?;
        let rows_before = mission.rows.len();
        let fixes = dive.fixes.iter().filter_map(position_of);
        // A fix may be sent again with the next dive.
        let new_fixes = fixes.filter(|&fix| Some(fix) != dive.previous_fix);
        mission.rows.extend(new_fixes.map(|fix| Row::of_fix(&dive, fix)));
        match dive.profile(PROFILES).map(|table| GliderProfile::new(deployment, &dive, table)) {
            None => {}
            Some(None) => files.leave_out(deployment, &dive, glider::NO_TIME),
            Some(Some(profile)) => {
                let quality = &profile.table.quality;
                mission.rows.extend(profile.levels.iter().map(|it| Row::of_level(&profile, it)));
                mission.calibrations.note(deployment, &dive, profile.table);
                mission.tests_run = union(mission.tests_run, quality.tests_run());
                mission.tests_failed = union(mission.tests_failed, quality.tests_failed());
            }
        }
        if mission.rows.len() > rows_before {
            mission.date = mission.date.max(files.date_of(&dive));
        }
    }
    mission.rows.sort_by(|one, other| one.time_s.total_cmp(&other.time_s));
    Ok(mission)
}

fn write(dives: &mut Dives, deployment: &Deployment, files: &mut Files<'_>) -> Result<(), Error> {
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
        ("rows", mission.rows.len().to_string()),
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
    put_rows(&mut file, &mission.rows)?;
    files.add(format!("{trajectory}_R.nc"), file.finish(NcWriteFormat::Nc4)?)
}

fn put_rows(file: &mut OutlinedFile<'_>, rows: &[Row]) -> Result<(), Error> {
    let mut put = |name: &str, cell: &dyn Fn(&Row) -> Cell| {
        // The format's scale ends at 4, and 0 is "not tested".
        let code = |(_, flag): Cell| (flag != Flag::Missing).then(|| flag.code().into());
        file.numbers(name, rows.iter().map(|row| cell(row).0))?;
        file.numbers(&format!("{name}_QC"), rows.iter().map(|row| code(cell(row)).or(Some(0.0))))
    };
    let coordinates: [fn(&Row) -> Cell; 3] = [
        |row| (Some(row.time_s), Flag::Missing),
        |row| (row.place.map(|place| place.latitude_deg), row.place_flag),
        |row| (row.place.map(|place| place.longitude_deg), row.place_flag),
    ];
    for (name, cell) in ["TIME", "LATITUDE", "LONGITUDE"].into_iter().zip(coordinates) {
        put(name, &cell)?;
        put(&format!("{name}_GPS"), &|row| if row.is_fix { cell(row) } else { EMPTY })?;
    }
    MEASURED.iter().enumerate().try_for_each(|(place, name)| put(name, &|row| row.measured[place]))
}
