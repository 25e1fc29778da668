//! Argo 3.1 real-time profile files: one for each ascent or descent of a float's CTD.

use chrono::{DateTime, Utc};
use netcdf_writer::NcWriteFormat;
use sbdshore_observations::metadata::Key::{self, *};
use sbdshore_observations::platform::VehicleKind;
use sbdshore_observations::variable::{PRESSURE, SALINITY, TEMPERATURE};
use sbdshore_observations::{
    Column, Deployment, Dive, DiveStream, Flag, PROFILES, Table, Variable, position_of,
};

use super::outline::OutlinedFile;
use super::{CentreFormat, Files};
use crate::attribution::Calibrations;
use crate::text::iso;
use crate::{Error, VERSION};

pub(crate) static ARGO: CentreFormat = CentreFormat {
    holds: "the profiles of floats",
    needs: |dives| {
        let is_float = dives.deployment().kind() == VehicleKind::Float;
        (is_float && !dives.summary().profiles.is_empty()).then_some(NEEDS)
    },
    write,
};

#[rustfmt::skip]
const NEEDS: &[Key] = &[
    WmoId, Institution, Project, PiName, PlatformModel, PlatformSerial, DataCentre, WmoInstType,
    FirmwareVersion, SamplingScheme, ConfigMissionNumber,
];
const OUTLINE: &str = include_str!("argo.outline");
/// The variables that repeat a key for each profile.
const STATED: [(&str, Key); 8] = [
    ("PLATFORM_NUMBER", WmoId),
    ("PROJECT_NAME", Project),
    ("PI_NAME", PiName),
    ("DATA_CENTRE", DataCentre),
    ("PLATFORM_TYPE", PlatformModel),
    ("FLOAT_SERIAL_NO", PlatformSerial),
    ("FIRMWARE_VERSION", FirmwareVersion),
    ("WMO_INST_TYPE", WmoInstType),
];
const PARAMETERS: [&str; 3] = ["PRES", "TEMP", "PSAL"];
/// A table, with its direction and the ending of its file's name.
const LEGS: [(&str, &str, &str); 2] = [("descent", "D", "D"), (PROFILES, "A", "")];
const DAYS_FROM_1950_TO_1970: f64 = 7305.0;
const ESTIMATED: u8 = 8;

fn write(
    dives: &mut DiveStream,
    deployment: &Deployment,
    files: &mut Files<'_>,
) -> Result<(), Error> {
    let wmo_id = deployment.metadata.get(WmoId).unwrap_or_default();
    let vehicle = deployment.vehicle_name();
    if wmo_id.len() == 7 && wmo_id.get(1..2) != Some("9") {
        return Err(Error::NoFloatId { vehicle, wmo_id: wmo_id.to_owned() });
    }
    let mut last_shift = 0;
    for dive in dives.iter() {
        let dive = dive?;
        for (name, direction, ending) in LEGS {
            let has_ctd = |it: &&Table| it.column(&TEMPERATURE).is_some_and(Column::has_values);
            let Some(table) = dive.profile(name).filter(has_ctd) else { continue };
            let Some(cycle) = dive.running_number else {
                files.leave_out(deployment, &dive, "Argo counts cycles from 0");
                continue;
            };
            if cycle - dive.number != last_shift {
                last_shift = cycle - dive.number;
                let own = dive.number;
                files
                    .notes
                    .push(format!("{vehicle} restarted, so its cycle {own} is Argo's {cycle}"));
            }
            let date = files.date_of(&dive);
            let leg =
                Leg { deployment, dive: &dive, table, direction, profiles: profiles(table), date };
            files.add(format!("R{wmo_id}_{cycle:03}{ending}.nc"), &leg.bytes()?)?;
        }
    }
    Ok(())
}

/// The rows of the primary profile, and then those above where the pump stopped, if there are any.
fn profiles(table: &Table) -> Vec<Vec<usize>> {
    let (pumped, unpumped) = table.pumped_and_unpumped_rows();
    if unpumped.is_empty() { vec![pumped] } else { vec![pumped, unpumped] }
}

/// An ascent or a descent.
struct Leg<'a> {
    deployment: &'a Deployment,
    dive: &'a Dive,
    table: &'a Table,
    direction: &'static str,
    profiles: Vec<Vec<usize>>,
    date: DateTime<Utc>,
}

impl Leg<'_> {
    fn bytes(&self) -> Result<Vec<u8>, Error> {
        let facts = [
            ("profiles", self.profiles.len().to_string()),
            ("levels", self.levels().to_string()),
            ("date", iso(self.date)),
            ("calibration", Calibrations::of(self.deployment, self.dive, self.table).text()),
        ];
        let mut file = OutlinedFile::new(OUTLINE, self.deployment, &facts)?;
        self.put_identity(&mut file)?;
        self.put_time_and_place(&mut file)?;
        for (name, variable) in PARAMETERS.into_iter().zip([&PRESSURE, &TEMPERATURE, &SALINITY]) {
            self.put_levels(&mut file, name, variable)?;
        }
        self.put_history(&mut file)?;
        file.finish(NcWriteFormat::Classic)
    }

    fn levels(&self) -> usize {
        self.profiles.iter().map(Vec::len).fold(1, usize::max)
    }

    fn stamp(&self) -> String {
        self.date.format("%Y%m%d%H%M%S").to_string()
    }

    /// The same for each profile.
    fn each<T: Clone>(&self, value: T) -> Vec<T> {
        vec![value; self.profiles.len()]
    }

    fn put_identity(&self, file: &mut OutlinedFile<'_>) -> Result<(), Error> {
        let metadata = &self.deployment.metadata;
        for (name, text) in [
            ("DATA_TYPE", "Argo profile"),
            ("FORMAT_VERSION", "3.1"),
            ("HANDBOOK_VERSION", "1.2"),
            ("REFERENCE_DATE_TIME", "19500101000000"),
            ("DATE_CREATION", &self.stamp()),
            ("DATE_UPDATE", &self.stamp()),
            ("DIRECTION", &self.each(self.direction).concat()),
            ("DATA_MODE", &self.each("R").concat()),
        ] {
            file.texts(name, [text])?;
        }
        for (name, key) in STATED {
            file.texts(name, self.each(metadata.get(key).unwrap_or_default()))?;
        }
        file.texts("DATA_STATE_INDICATOR", self.each("2B"))?;
        file.texts("POSITIONING_SYSTEM", self.each("GPS"))?;
        file.texts("STATION_PARAMETERS", self.each(PARAMETERS).concat())?;
        file.texts("PARAMETER", self.each(PARAMETERS).concat())?;
        file.numbers("CYCLE_NUMBER", self.each(self.dive.running_number.map(f64::from)))?;
        file.numbers("CONFIG_MISSION_NUMBER", self.each(metadata.parsed(ConfigMissionNumber)))?;

        let scheme = metadata.get(SamplingScheme).unwrap_or_default();
        let (kind, details) = scheme.split_once('[').unwrap_or((scheme, "]"));
        let kind = kind.trim_end();
        let primary = format!("Primary sampling: {kind} [{details}");
        let near_surface = format!("Near-surface sampling: {kind}, unpumped []");
        file.texts("VERTICAL_SAMPLING_SCHEME", [primary, near_surface])
    }

    fn put_time_and_place(&self, file: &mut OutlinedFile<'_>) -> Result<(), Error> {
        let Self { dive, table, .. } = *self;
        let at = dive.at_of(table);
        // A descent may have begun days before the session.
        let estimate = dive.session.time.filter(|_| table.name == PROFILES);
        let time = at.time.or(estimate);
        let is_estimated = at.time.is_none() && time.is_some();
        let time_flag = if is_estimated { ESTIMATED } else { table.quality.time.code() };
        let fixes = dive.fixes.iter().filter_map(position_of).chain(dive.previous_fix);
        let placing = fixes.filter(|&fix| Some(fix.into()) == at.place).map(|fix| fix.time);
        let fix_time = placing.min_by_key(|&fixed| time.map(|time| (fixed - time).abs()));

        let days =
            |time: DateTime<Utc>| time.timestamp() as f64 / 86_400.0 + DAYS_FROM_1950_TO_1970;
        file.numbers("JULD", self.each(time.map(days)))?;
        file.numbers("JULD_LOCATION", self.each(at.place.and(fix_time.or(time)).map(days)))?;
        file.numbers("LATITUDE", self.each(at.place.map(|place| place.latitude_deg)))?;
        file.numbers("LONGITUDE", self.each(at.place.map(|place| place.longitude_deg)))?;
        file.texts("JULD_QC", [digits(self.each(time_flag))])?;
        file.texts("POSITION_QC", [digits(self.each(table.quality.position.code()))])
    }

    fn put_levels(
        &self,
        file: &mut OutlinedFile<'_>,
        name: &str,
        variable: &Variable,
    ) -> Result<(), Error> {
        let column = self.table.column(variable);
        let levels = self.levels();
        let values = self
            .profiles
            .iter()
            .flat_map(|rows| (0..levels).map(move |level| column?.value(*rows.get(level)?)));
        file.numbers(name, values)?;
        let flag = |&row: &usize| column.map_or(Flag::Missing, |column| column.flag(row));
        let flags: Vec<Vec<_>> =
            self.profiles.iter().map(|it| it.iter().map(flag).collect()).collect();
        let codes = flags.iter().map(|flags| digits(flags.iter().map(|flag| flag.code())));
        file.texts(&format!("{name}_QC"), codes)?;
        let grades: String = flags.iter().map(|flags| grade(flags)).collect();
        file.texts(&format!("PROFILE_{name}_QC"), [grades])
    }

    /// A row for the tests that were run, and one for those that failed.
    fn put_history(&self, file: &mut OutlinedFile<'_>) -> Result<(), Error> {
        let quality = &self.table.quality;
        let centre = self.deployment.metadata.get(DataCentre).unwrap_or_default();
        let release = VERSION.rsplit_once('.').map_or(VERSION, |(release, _patch)| release);
        let stamp = self.stamp();
        let [run, failed] =
            [quality.tests_run(), quality.tests_failed()].map(|it| format!("{:X}", it.mask()));
        for (name, rows) in [
            ("HISTORY_INSTITUTION", [centre; 2]),
            ("HISTORY_STEP", ["ARGQ"; 2]),
            ("HISTORY_SOFTWARE", ["SBDS"; 2]),
            ("HISTORY_SOFTWARE_RELEASE", [release; 2]),
            ("HISTORY_DATE", [&stamp; 2].map(String::as_str)),
            ("HISTORY_ACTION", ["QCP$", "QCF$"]),
            ("HISTORY_QCTEST", [&run, &failed].map(String::as_str)),
        ] {
            file.texts(name, rows.into_iter().flat_map(|text| self.each(text)))?;
        }
        Ok(())
    }
}

fn digits(codes: impl IntoIterator<Item = u8>) -> String {
    codes.into_iter().map(|code| char::from(b'0' + code)).collect()
}

/// Argo's table 2a: the share of a profile's values that are good.
fn grade(flags: &[Flag]) -> char {
    let counted = flags.iter().filter(|&&flag| flag != Flag::Missing).count();
    let good = flags.iter().filter(|&&flag| flag == Flag::Good).count();
    match (4 * good).checked_div(counted) {
        None => ' ',
        Some(_) if good == 0 => 'F',
        Some(quarters) => ['E', 'D', 'C', 'B', 'A'][quarters],
    }
}
