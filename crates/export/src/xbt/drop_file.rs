//! The netCDF file that Turo's software writes on the ship for each drop.

use std::collections::BTreeMap;
use std::io;

use chrono::{DateTime, NaiveDate, Utc};
use sbdshore_archive::{Platform, Position};
use sbdshore_observations::geo::wrap_longitude;
use sbdshore_observations::variable::{DEPTH, TEMPERATURE};
use sbdshore_observations::{
    Column, Deployment, Dive, DiveStream, Flag, Launch, Mission, PROFILES, Table, Variable,
};

use super::sound_speed_m_s;
use crate::Error;
use crate::netcdf::classic;

/// The processed sound speed comes before the raw one, and each has had two names.
const SOUND_SPEEDS: [&str; 4] =
    ["procSoundSpeed", "derivedProcSoundSpeed", "soundSpeed", "derivedSoundSpeed"];

/// One drop of an XBT or XSV probe, at full resolution.
#[derive(Debug, Clone, PartialEq)]
pub struct DropFile {
    pub position: Position,
    pub samples: Vec<DropSample>,
    attributes: BTreeMap<String, String>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct DropSample {
    /// Since the first sample. The file's own clock can be hours wrong.
    pub elapsed_s: Option<f64>,
    pub depth_m: f64,
    pub resistance_ohm: Option<f64>,
    pub temperature_degc: Option<f64>,
    /// After the ship's quality control.
    pub processed_temperature_degc: Option<f64>,
    /// Measured by an XSV; for an XBT, computed on the ship.
    pub sound_speed_m_s: Option<f64>,
    pub quality: Quality,
}

/// Turo's flag: a state in bits 7-6, what was done in bits 5-4, and the kind of error in bits 3-0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Quality(pub u8);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum State {
    Good,
    Suspect,
    Bad,
    NotChecked,
}

impl Quality {
    const NOT_CHECKED: Self = Self(0xc0);

    pub fn state(self) -> State {
        [State::Good, State::Suspect, State::Bad, State::NotChecked][usize::from(self.0 >> 6)]
    }
}

impl DropFile {
    pub fn read(bytes: &[u8]) -> Result<Self, Error> {
        let file = classic::File::parse(bytes)?;
        let on_one_line = |text: String| text.replace(char::is_control, " ").trim().to_owned();
        Ok(Self {
            position: position(&file)?,
            samples: samples(&file)?,
            attributes: file.attributes().map(|(name, value)| (name, on_one_line(value))).collect(),
        })
    }

    /// A global attribute on one line, or nothing.
    pub fn attribute(&self, name: &str) -> &str {
        self.attributes.get(name).map_or("", String::as_str)
    }

    pub(super) fn is_xsv(&self) -> bool {
        self.attribute("Data_Type").eq_ignore_ascii_case("XSV")
            || self.samples.iter().all(|sample| sample.processed_temperature_degc.is_none())
    }

    pub(crate) fn number(&self) -> i32 {
        self.attribute("DropNo").parse().unwrap_or(0)
    }

    pub(super) fn launch(&self) -> Launch {
        Launch {
            call_sign: self.attribute("CallSign").to_owned(),
            probe_code: self.attribute("Code").parse().ok(),
            recorder_code: self.attribute("InterfaceCode").parse().ok(),
            gts: !self.attribute("TestCanister").eq_ignore_ascii_case("yes"),
            is_thinned: false,
        }
    }

    pub(super) fn usable_samples(&self) -> impl Iterator<Item = &DropSample> {
        self.samples.iter().filter(|sample| sample.quality.state() != State::Bad)
    }

    /// The salinity that the ship computed its sound speeds with, if one gives them all back.
    pub(super) fn salinity_psu(&self) -> Option<f64> {
        let excess = |at: &DropSample, psu: f64| {
            let latitude = self.position.latitude_deg;
            Some(
                sound_speed_m_s(at.processed_temperature_degc?, psu, at.depth_m, latitude)
                    - at.sound_speed_m_s?,
            )
        };
        let first = self.usable_samples().find(|at| excess(at, 0.0).is_some())?;
        let (mut low, mut high) = (0.0, 45.0);
        for _ in 0..24 {
            let middle = f64::midpoint(low, high);
            *(if excess(first, middle)? > 0.0 { &mut high } else { &mut low }) = middle;
        }
        let psu = (low * 1000.0).round() / 1000.0;
        let mut excesses = self.usable_samples().filter_map(|at| excess(at, psu));
        excesses.all(|excess| excess.abs() < 0.001).then_some(psu)
    }

    /// The drop as one dive, for the formats that serve every platform.
    pub(crate) fn to_dives(&self) -> io::Result<DiveStream> {
        let dive = Dive {
            number: self.number(),
            at: Some(self.position).into(),
            profiles: Vec::from_iter(Some(self.profile()).filter(|table| table.rows() > 0)),
            series: vec![self.series()],
            launch: Some(self.launch()),
            ..Dive::default()
        };
        let [name, description] = ["Voyage", "Ship"].map(|name| self.attribute(name).to_owned());
        let deployment = Deployment {
            mission: Some(Mission { id: String::new(), name, description }),
            platform: Some(Platform::Xbt),
            ..Deployment::default()
        };
        DiveStream::of_drop(deployment, dive)
    }

    fn profile(&self) -> Table {
        // What the ship found bad is tested apart, lest it make a spike of a good neighbour.
        let sound = |at: &DropSample| {
            at.processed_temperature_degc.filter(|_| at.quality.state() != State::Bad)
        };
        let depths = self.column(DEPTH.clone(), |at| Some(at.depth_m));
        let mut table = Table::new(PROFILES, vec![depths, self.column(TEMPERATURE.clone(), sound)]);
        table.assess();
        if let Some(temperatures) = table.column_mut(&TEMPERATURE) {
            for (row, sample) in self.samples.iter().enumerate() {
                match (sample.quality.state(), sample.processed_temperature_degc) {
                    (State::Suspect, _) => temperatures.raise_flag(row, Flag::ProbablyBad),
                    (State::Bad, Some(degc)) => {
                        temperatures.values[row] = Some(to_thousandths(degc));
                        temperatures.flags[row] = Flag::Bad;
                    }
                    _ => {}
                }
            }
        }
        table
    }

    fn series(&self) -> Table {
        let column = |name, value| self.column(Variable::named(name), value);
        let columns = vec![
            column("elapsed_s", |at| at.elapsed_s),
            column("depth_m", |at| Some(at.depth_m)),
            column("resistance_ohm", |at| at.resistance_ohm),
            column("temperature_degc", |at| at.temperature_degc),
            column("processed_temperature_degc", |at| at.processed_temperature_degc),
            column("sound_speed_m_s", |at| at.sound_speed_m_s),
            column("turo_qc", |at| Some(at.quality.0.into())),
        ];
        Table::new("samples", columns)
    }

    fn column(&self, variable: Variable, value: fn(&DropSample) -> Option<f64>) -> Column {
        Column::new(variable, self.samples.iter().map(|at| value(at).map(to_thousandths)))
    }
}

/// A file has three decimals at most, and the rest is the noise of its 32-bit floats.
fn to_thousandths(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}

fn fault(variable: &'static str, fault: impl Into<String>) -> Error {
    Error::NoDropFile { variable, fault: fault.into() }
}

fn position(file: &classic::File<'_>) -> Result<Position, Error> {
    let single = |name: &'static str| match file.values(name)?.as_deref() {
        Some(&[Some(value)]) => Ok(value),
        Some([None]) => Err(fault(name, "has no value")),
        Some(values) => Err(fault(name, format!("has {} values in place of one", values.len()))),
        None => Err(fault(name, "is missing")),
    };
    let degrees = |name, range: std::ops::RangeInclusive<f64>| match single(name)? {
        value if range.contains(&value) => Ok(value),
        value => Err(fault(name, format!("is {value}, which is not on the Earth"))),
    };
    Ok(Position {
        time: launch_time(single("woce_date")?, single("woce_time")?)?,
        latitude_deg: degrees("latitude", -90.0..=90.0)?,
        longitude_deg: wrap_longitude(degrees("longitude", -180.0..=360.0)?),
    })
}

/// From the numbers `yyyymmdd` and `hhmmss`.
fn launch_time(date: f64, time: f64) -> Result<DateTime<Utc>, Error> {
    let pairs = |number: f64| {
        let number = u32::try_from(number as i64).ok()?;
        Some((number / 10_000, number / 100 % 100, number % 100))
    };
    let day = pairs(date)
        .filter(|(year, ..)| (1900..10_000).contains(year))
        .and_then(|(year, month, day)| NaiveDate::from_ymd_opt(year.cast_signed(), month, day))
        .ok_or_else(|| fault("woce_date", format!("is {date}, an impossible date")))?;
    let moment =
        pairs(time).and_then(|(hour, minute, second)| day.and_hms_opt(hour, minute, second));
    Ok(moment
        .ok_or_else(|| fault("woce_time", format!("is {time}, an impossible time")))?
        .and_utc())
}

fn samples(file: &classic::File<'_>) -> Result<Vec<DropSample>, Error> {
    let depths = file.values("depth")?.ok_or_else(|| fault("depth", "is missing"))?;
    let series = |name: &'static str| match file.values(name)? {
        Some(values) if values.len() != depths.len() => {
            Err(fault(name, format!("has {} values for {} depths", values.len(), depths.len())))
        }
        values => Ok(values),
    };
    let (times_ms, resistances, flags) =
        (series("sampleTime")?, series("resistance")?, series("sampleQC")?);
    let (raw, processed) = (series("temperature")?, series("procTemperature")?);
    let speeds = SOUND_SPEEDS.into_iter().map(series).collect::<Result<Vec<_>, _>>()?;
    let speeds = speeds.into_iter().flatten().next();
    if raw.is_none() && speeds.is_none() {
        return Err(fault("temperature", "is missing, and so is soundSpeed"));
    }
    let processed = processed.or_else(|| raw.clone());
    let start_ms = times_ms.iter().flatten().find_map(|&time| time);
    let sample = |(row, depth_m): (usize, &Option<f64>)| {
        let at = |values: &Option<Vec<Option<f64>>>| values.as_ref()?[row];
        Some(DropSample {
            elapsed_s: at(&times_ms).zip(start_ms).map(|(time, start)| (time - start) / 1000.0),
            depth_m: (*depth_m)?,
            resistance_ohm: at(&resistances),
            temperature_degc: at(&raw),
            processed_temperature_degc: at(&processed),
            sound_speed_m_s: at(&speeds),
            // netCDF-3 has only signed bytes.
            quality: at(&flags).map_or(Quality::NOT_CHECKED, |flag| Quality(flag as i64 as u8)),
        })
    };
    Ok(depths.iter().enumerate().filter_map(sample).collect())
}
