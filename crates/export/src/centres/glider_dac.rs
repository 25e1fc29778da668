//! The IOOS Glider DAC's format: a file for each profile.

use std::ops::RangeInclusive;

use netcdf_writer::NcWriteFormat;
use sbdshore_observations::metadata::Key::{self, *};
use sbdshore_observations::variable::{
    CONDUCTIVITY, DENSITY, DEPTH, PRESSURE, SALINITY, TEMPERATURE,
};
use sbdshore_observations::{Ascent, Current, Deployment, Dive, DiveStream, Flag, PROFILES, Place};

use super::glider::{self, GliderProfile};
use super::outline::OutlinedFile;
use super::{CentreFormat, Files};
use crate::Error;
use crate::attribution::Calibrations;
use crate::text::iso;

pub(crate) static GLIDER_DAC: CentreFormat = CentreFormat {
    holds: glider::HOLDS,
    needs: |dives| glider::is_glider(dives).then_some(NEEDS),
    write,
};

#[rustfmt::skip]
const NEEDS: &[Key] = &[
    WmoId, Institution, Project, Summary, License, Acknowledgement, SeaName, NamingAuthority,
    References, MetadataLink, CreatorName, CreatorEmail, CreatorUrl, PublisherName, PublisherEmail,
    PublisherUrl, ContributorName, ContributorRole, PlatformName, DeploymentTime, CtdModel,
    CtdSerial, CtdCalibrationDate, GtsIngest,
];
const OUTLINE: &str = include_str!("glider_dac.outline");
/// As in the outline.
const VALID_DEPTH_M: RangeInclusive<f64> = -5.0..=12_000.0;
const UNTESTED: u8 = 0;
const ESTIMATED: u8 = 8;

fn write(
    dives: &mut DiveStream,
    deployment: &Deployment,
    files: &mut Files<'_>,
) -> Result<(), Error> {
    for dive in dives.iter() {
        let dive = dive?;
        let Some(table) = dive.profile(PROFILES) else { continue };
        match GliderProfile::new(deployment, &dive, table) {
            None => files.leave_out(deployment, &dive, glider::NO_TIME),
            Some(_) if dive.running_number < Some(1) => {
                files.leave_out(deployment, &dive, "the Glider DAC counts profiles from 1");
            }
            Some(profile) if !depth_varies(&profile) => {
                files.leave_out(deployment, &dive, "the Glider DAC needs two different depths");
            }
            Some(profile) => write_profile(deployment, &dive, &profile, files)?,
        }
    }
    Ok(())
}

fn depth_varies(profile: &GliderProfile<'_>) -> bool {
    let depths = profile.levels.iter().filter_map(|level| profile.value(&DEPTH, level).0);
    let mut valid = depths.filter(|depth| VALID_DEPTH_M.contains(depth));
    let ends = valid.next().zip(valid.next_back());
    ends.is_some_and(|(first, last)| (first - last).abs() > 1e-3)
}

fn write_profile(
    deployment: &Deployment,
    dive: &Dive,
    profile: &GliderProfile<'_>,
    files: &mut Files<'_>,
) -> Result<(), Error> {
    let GliderProfile { table, ascent, levels, .. } = profile;
    let (name, launch) = glider::name_and_launch(deployment);
    let trajectory = format!("{name}-{}", launch.format("%Y%m%dT%H%M"));
    let facts = [
        ("levels", levels.len().to_string()),
        ("trajectory_length", trajectory.len().to_string()),
        ("trajectory", trajectory.clone()),
        ("vehicle", deployment.vehicle_name()),
        ("date", iso(files.date_of(dive))),
        ("estimates", Ascent::METHOD.to_owned()),
        ("current_method", Current::METHOD.to_owned()),
        ("calibration", Calibrations::of(deployment, dive, table).text()),
        ("tests_run", glider::test_names(table.quality.tests_run())),
        ("tests_failed", glider::test_names(table.quality.tests_failed())),
    ];
    let mut file = OutlinedFile::new(OUTLINE, deployment, &facts)?;
    file.texts("trajectory", [&trajectory])?;
    file.numbers("profile_id", [dive.running_number.map(f64::from)])?;

    let mut put = |name: &str, values: Vec<(Option<f64>, u8)>| {
        file.numbers(name, values.iter().map(|&(value, _)| value))?;
        file.numbers(&format!("{name}_qc"), values.iter().map(|&(_, flag)| Some(flag.into())))
    };
    for variable in [&PRESSURE, &DEPTH, &TEMPERATURE, &CONDUCTIVITY, &SALINITY, &DENSITY] {
        let values = levels.iter().map(|level| profile.value(variable, level));
        put(&variable.stem, values.map(|(value, flag)| (value, flag.code())).collect())?;
    }

    let at = |share| vec![(ascent.time_s(share), ascent.place(share))];
    let place_flag = profile.place_fault().map_or(ESTIMATED, Flag::code);
    for ([time, latitude, longitude], points) in [
        (["time", "lat", "lon"], levels.iter().map(|it| (it.time_s, it.place)).collect()),
        (["profile_time", "profile_lat", "profile_lon"], at(0.5)),
        (["time_uv", "lat_uv", "lon_uv"], at(0.0)),
    ] {
        let degrees = |of: fn(Place) -> f64| {
            points.iter().map(|(_, place)| (place.map(of), place_flag)).collect()
        };
        put(time, points.iter().map(|&(time_s, _)| (Some(time_s), ESTIMATED)).collect())?;
        put(latitude, degrees(|place| place.latitude_deg))?;
        put(longitude, degrees(|place| place.longitude_deg))?;
    }

    let current_fault = dive.current.map_or(Some(Flag::Missing), |_| profile.place_fault());
    let current_flag = current_fault.map_or(UNTESTED, Flag::code);
    put("u", vec![(dive.current.map(|it| it.east_m_s), current_flag)])?;
    put("v", vec![(dive.current.map(|it| it.north_m_s), current_flag)])?;

    let file_name = format!("{name}_{}.nc", ascent.start.format("%Y%m%dT%H%M%SZ"));
    files.add(file_name, &file.finish(NcWriteFormat::Offset64)?)
}
