//! A mission file.

use std::path::PathBuf;
use std::sync::Arc;

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::{Codec, Dialect, Platform, Record, Settings, lines};
use sbdshore_decode::join::Framing;
use sbdshore_gateway::{Imei, smtp};
use sbdshore_observations::metadata::Metadata;
use sbdshore_observations::quality::QualitySettings;
use serde::Deserialize;
use toml::Spanned;

use super::alerts::{MissionAlerts, MissionAlertsTable, Thresholds, command, require_smtp};
use super::calibration::{CalibrationTable, DopplerTable, WrittenHeader, require_gains};
use super::commands::Uplink;
use super::layout::{LayoutChoice, Layouts, require_framing_suits};
use super::metadata::{self, MetadataTable};
use super::publish::{self, Publication, PublishTable};
use super::quality::{BadSensorTable, Positive, QartodTable, QualityKeys};
use super::source::Source;
use super::trends::{self, Trend};
use super::values::{Given, Moment, OneOrMore, Plain};
use crate::error::ConfigError;
use crate::file_key::FileKey;
use crate::os::child::Command;

/// Folders of the archive that no mission can have.
const RESERVED_NAMES: [&str; 2] = [crate::file_key::UNASSIGNED, crate::file_key::CURRENT];

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Mission {
    /// Its file's name without `.toml`, which also names its folder.
    pub key: String,
    pub path: PathBuf,
    pub name: String,
    pub id: Option<String>,
    pub description: String,
    /// Its vehicles' dates, unless they have their own.
    pub start: Option<DateTime<Utc>>,
    pub end: Option<DateTime<Utc>>,
    /// Set if the mission has a folder of its own choosing.
    pub archive_dir: Option<PathBuf>,
    pub publications: Vec<Publication>,
    pub(crate) alerts: MissionAlerts,
    pub(crate) on_append: Option<Command>,
}

/// One vehicle on one mission.
#[derive(Debug, Clone, PartialEq)]
pub struct Vehicle {
    /// `None` for the stand-in under which unassigned mail is read.
    pub mission: Option<Arc<Mission>>,
    pub platform: Platform,
    pub imei: Option<Imei>,
    pub framing: Framing,
    pub start: Option<DateTime<Utc>>,
    /// The mission's last second.
    pub end: Option<DateTime<Utc>>,
    pub join_within: TimeDelta,
    pub settle: TimeDelta,
    pub settings: Settings,
    pub(crate) written: WrittenHeader,
    pub(crate) thresholds: Thresholds,
    /// Whether every fix goes out as an alert.
    pub(crate) recovery: bool,
    pub(crate) ignored_trends: Vec<Trend>,
    pub(crate) uplink: Uplink,
    pub(super) quality: Arc<QualitySettings>,
    pub(super) metadata: Arc<Metadata>,
    pub(super) line: usize,
}

impl Vehicle {
    /// A vehicle on no mission, with every default.
    pub fn stand_in(platform: Platform) -> Self {
        Self {
            mission: None,
            platform,
            imei: None,
            framing: Framing::Single,
            start: None,
            end: None,
            join_within: TimeDelta::hours(24),
            settle: TimeDelta::minutes(30),
            settings: Settings::default(),
            written: WrittenHeader::default(),
            thresholds: Thresholds::default(),
            recovery: false,
            ignored_trends: Vec::new(),
            uplink: Uplink::default(),
            quality: Arc::default(),
            metadata: Arc::default(),
            line: 0,
        }
    }

    pub fn serial(&self) -> u32 {
        self.settings.serial
    }

    /// The name of its mission's file, or nothing for a stand-in.
    pub fn mission_key(&self) -> &str {
        self.mission.as_ref().map_or("", |mission| &mission.key)
    }

    /// As messages name it: `0012 (line90)`.
    pub fn label(&self) -> String {
        format!("{:04} ({})", self.serial(), self.mission_key())
    }

    /// Whether `time` is from its `start` to its `end`.
    pub(crate) fn spans(&self, time: DateTime<Utc>) -> bool {
        self.start.is_none_or(|start| start <= time) && self.end.is_none_or(|end| time <= end)
    }

    pub fn codec(&self) -> Codec<'_> {
        Codec::new(self.platform, &self.settings)
    }

    pub fn file(&self) -> Option<FileKey> {
        self.mission
            .as_ref()
            .map(|mission| FileKey::Vehicle { mission: mission.key.clone(), serial: self.serial() })
    }

    /// The `MD` line, or nothing for a stand-in.
    pub(crate) fn mission_line(&self) -> String {
        let line = |mission: &Mission| {
            lines::Mission::new(
                mission.id.as_deref().unwrap_or("00/00:00"),
                &mission.name,
                &mission.description,
            )
        };
        self.mission
            .as_deref()
            .map(|mission| Record::Mission(line(mission)).to_string())
            .unwrap_or_default()
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MissionFile {
    name: Option<Spanned<Plain<String>>>,
    id: Option<Spanned<Plain<String>>>,
    description: Option<Plain<String>>,
    start: Option<Plain<Moment>>,
    end: Option<Plain<Moment>>,
    archive_dir: Option<PathBuf>,
    #[serde(default)]
    publish: Vec<Spanned<PublishTable>>,
    dialect: Option<Plain<Dialect>>,
    on_append: Option<Spanned<OneOrMore>>,
    alerts: Option<Spanned<MissionAlertsTable>>,
    qartod: Option<Box<QartodTable>>,
    #[serde(default)]
    metadata: MetadataTable,
    #[serde(default)]
    vehicle: Vec<Spanned<VehicleTable>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct VehicleTable {
    serial: Plain<u32>,
    platform: Plain<Platform>,
    model: Option<Plain<String>>,
    layout: Option<Spanned<Plain<LayoutChoice>>>,
    imei: Option<Plain<Imei>>,
    framing: Option<Plain<Framing>>,
    start: Option<Plain<Moment>>,
    end: Option<Plain<Moment>>,
    join_within: Option<Plain<TimeDelta>>,
    settle: Option<Plain<TimeDelta>>,
    recovery: Option<Plain<bool>>,
    ignore_trends: Option<OneOrMore>,
    max_command_bytes: Option<Plain<u16>>,
    unconfirmed_command_frame: Option<Plain<bool>>,
    silent_after: Option<Plain<TimeDelta>>,
    min_battery_v: Option<Plain<f64>>,
    min_vacuum_inhg: Option<Plain<f64>>,
    firmware: Option<Plain<u16>>,
    argos_id: Option<Plain<u32>>,
    engineering_series: Option<Plain<u8>>,
    calibration: Option<CalibrationTable>,
    doppler: Option<DopplerTable>,
    profile_pressure_dbar: Option<Plain<Positive>>,
    qartod: Option<Box<QartodTable>>,
    #[serde(default)]
    bad_sensor: Vec<BadSensorTable>,
    wmo_id: Option<metadata::Value>,
    #[serde(default)]
    metadata: MetadataTable,
}

pub(super) fn read(
    source: &Source,
    smtp: Option<&smtp::Server>,
    station_metadata: &Arc<Metadata>,
) -> Result<(Arc<Mission>, Vec<Vehicle>), ConfigError> {
    let file: MissionFile = source.parse()?;
    let key = source.path.file_stem().and_then(|stem| stem.to_str()).unwrap_or_default().to_owned();
    if key.is_empty()
        || key.contains(char::is_control)
        || RESERVED_NAMES.contains(&key.to_lowercase().as_str())
    {
        return Err(ConfigError::new(
            &source.path,
            None,
            "this name cannot be a mission's folder in the archive; rename the file",
        ));
    }
    let word = |value: Option<Spanned<Plain<String>>>, key: &str| match value {
        Some(value) if value.get_ref().0.chars().count() > 8 => Err(source.error(
            value.span(),
            format!("`{key}` has 8 characters at most; put the rest in `description`"),
        )),
        _ => Ok(value.map(|value| value.into_inner().0).filter(|word| !word.is_empty())),
    };
    let alerts = |table: MissionAlertsTable| {
        table.build(source).and_then(|alerts| require_smtp(&alerts.channels, smtp).map(|()| alerts))
    };
    let mission = Arc::new(Mission {
        alerts: file
            .alerts
            .map(|table| source.build(table, alerts))
            .transpose()?
            .unwrap_or_default(),
        on_append: file
            .on_append
            .map(|given| source.build(given, |given| command("on_append", given, source)))
            .transpose()?,
        publications: publish::read(file.publish, &key, source)?,
        name: word(file.name, "name")?.unwrap_or_else(|| key.chars().take(8).collect()),
        id: word(file.id, "id")?,
        description: file.description.get().unwrap_or_default(),
        start: file.start.get().map(Moment::start),
        end: file.end.get().map(Moment::end),
        archive_dir: file.archive_dir.map(|path| source.resolve(path)),
        path: source.path.clone(),
        key,
    });
    let mut defaults = Vehicle::stand_in(Platform::Raw);
    defaults.mission = Some(mission.clone());
    defaults.start = mission.start;
    defaults.end = mission.end;
    defaults.thresholds = mission.alerts.thresholds;
    defaults.settings.dialect = file.dialect.get().unwrap_or_default();
    let quality = QualityKeys { qartod: file.qartod, ..QualityKeys::default() };
    defaults.quality = quality.build(&defaults.quality).map_err(|it| source.error(0..0, it))?;
    defaults.metadata = file.metadata.build(station_metadata, source)?;
    let mut layouts = Layouts::default();
    let vehicles = file.vehicle.into_iter().map(|table| {
        let mut defaults = Vehicle { line: source.line_of(&table.span()), ..defaults.clone() };
        let layout = table.get_ref().layout.as_ref().map(|given| layouts.load(source, given));
        defaults.settings.layout = layout.transpose()?;
        let VehicleTable { metadata, wmo_id, .. } = table.get_ref();
        let own = metadata.clone().with_wmo_id(wmo_id.clone());
        defaults.metadata = own.build(&defaults.metadata, source)?;
        source.build(table, |table| table.build(defaults))
    });
    let vehicles: Vec<Vehicle> = vehicles.collect::<Result<_, _>>()?;
    super::bounds::check(&mission.alerts.bounds, &vehicles, source)?;
    Ok((mission, vehicles))
}

impl VehicleTable {
    fn build(self, defaults: Vehicle) -> Result<Vehicle, String> {
        let (serial, platform) = (self.serial.0, self.platform.0);
        let mut settings = defaults.settings;
        settings.serial = serial;
        let model = self.model.get().map(|name| platform.model(&name));
        settings.model = model.transpose().map_err(|error| error.to_string())?;
        settings.engineering_series = self.engineering_series.get();
        settings.doppler = self.doppler.map(DopplerTable::build);
        if self.calibration.is_some() && !platform.takes_calibration() {
            return Err(format!("platform {platform} takes no [vehicle.calibration]; remove it"));
        }
        let written = WrittenHeader {
            firmware: self.firmware.get(),
            argos_id: self.argos_id.get(),
            calibration: self.calibration.map(Box::new),
        };
        written.apply(&mut settings);
        require_gains(&settings)?;
        let (silent_after, min_battery_v, min_vacuum_inhg) =
            (self.silent_after.get(), self.min_battery_v.get(), self.min_vacuum_inhg.get());
        let quality = QualityKeys {
            qartod: self.qartod,
            bad_sensors: self.bad_sensor,
            profile_pressure_dbar: self.profile_pressure_dbar,
        };
        let vehicle = Vehicle {
            quality: quality.build(&defaults.quality)?,
            thresholds: Thresholds { silent_after, min_battery_v, min_vacuum_inhg }
                .or(defaults.thresholds, Codec::new(platform, &settings).usual_limits()),
            recovery: self.recovery.or_use(false),
            ignored_trends: trends::ignored(self.ignore_trends)?,
            uplink: Uplink::new(
                self.max_command_bytes.get(),
                self.unconfirmed_command_frame.or_use(false),
            )?,
            written,
            platform,
            imei: self.imei.get(),
            framing: self.framing.get().unwrap_or_default(),
            start: self.start.get().map(Moment::start).or(defaults.start),
            end: self.end.get().map(Moment::end).or(defaults.end),
            join_within: self.join_within.or_use(defaults.join_within),
            settle: self.settle.or_use(defaults.settle),
            settings,
            ..defaults
        };
        if vehicle.imei.is_none()
            && !(platform.sends_x_frames() && vehicle.framing == Framing::Single)
        {
            return Err(format!(
                "vehicle {serial} needs an `imei`: with its platform and framing, nothing else tells its mail"
            ));
        }
        if vehicle.codec().cycles().is_some() && vehicle.framing != Framing::Single {
            return Err(format!("platform {platform} sends whole messages; remove `framing`"));
        }
        match (&vehicle.settings.layout, platform == Platform::Layout) {
            (Some(layout), true) => require_framing_suits(layout, vehicle.framing)?,
            (Some(_), false) => {
                return Err(format!(
                    "platform {platform} takes no `layout`; write platform = \"layout\""
                ));
            }
            (None, true) => {
                return Err(format!(
                    "vehicle {serial} needs a `layout`: a file such as \"buoy.toml\", or a name from `sbdshore layout list`"
                ));
            }
            (None, false) => {}
        }
        if platform.sends_x_frames() && u16::try_from(serial).is_err() {
            return Err(format!("`serial` is {serial}, but that of a {platform} is 65535 at most"));
        }
        if vehicle.start.zip(vehicle.end).is_some_and(|(start, end)| end < start) {
            return Err(format!("vehicle {serial} has its `end` before its `start`"));
        }
        Ok(vehicle)
    }
}
