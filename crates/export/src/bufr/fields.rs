//! A profile's values, in the units and codes of BUFR.

use std::ops::RangeInclusive;

use chrono::{DateTime, Datelike, Timelike, Utc};
use sbdshore_observations::platform::VehicleKind;
use sbdshore_observations::variable::{
    CONDUCTIVITY, DEPTH, PRESSURE, SALINITY, SIGMA0, TEMPERATURE,
};
use sbdshore_observations::{Dive, Flag, PROFILES, Place, Table, Variable, tidy};

use super::Identity;
use super::elements::{
    COUNT, DAY, FLAG, FLAG_QUALIFIER, HOUR, LATITUDE, LONGITUDE, MINUTE, MONTH, SECOND, YEAR,
};
use super::message::{Bits, Element};
use super::templates::Item;

const ESTIMATED: f64 = 8.0;
const ZERO_CELSIUS_K: f64 = 273.15;
/// A receiver may refuse a whole message for one temperature beyond these, whatever its flag.
const BELIEVABLE_K: RangeInclusive<f64> = 250.0..=330.0;

#[derive(Clone, Copy)]
pub(super) enum Field {
    WmoId,
    Model,
    Serial,
    Name,
    CallSign,
    Line,
    Agency,
    InstrumentType,
    Recorder,
    IsThinned,
    Number,
    ProfileId,
    Direction,
    PositionFlag,
    LevelPositionFlag,
    CurrentPeriodMin,
    CurrentSpeedMS,
    CurrentTowardDeg,
}

#[derive(Clone, Copy)]
pub(super) enum Event {
    Profile,
    /// The end of the dive over which the current is the mean.
    Current,
}

#[derive(Clone, Copy)]
pub(super) enum Quantity {
    PressurePa,
    DepthM,
    TemperatureK,
    Salinity,
    ConductivitySM,
    Sigma0KgM3,
}

impl Quantity {
    fn variable(self) -> &'static Variable {
        match self {
            Self::PressurePa => &PRESSURE,
            Self::DepthM => &DEPTH,
            Self::TemperatureK => &TEMPERATURE,
            Self::Salinity => &SALINITY,
            Self::ConductivitySM => &CONDUCTIVITY,
            Self::Sigma0KgM3 => &SIGMA0,
        }
    }

    fn converted(self, value: f64) -> Option<f64> {
        match self {
            Self::PressurePa => Some(tidy(value * 1e4)),
            Self::TemperatureK => {
                Some(tidy(value + ZERO_CELSIUS_K)).filter(|it| BELIEVABLE_K.contains(it))
            }
            _ => Some(value),
        }
    }
}

/// One profile, and whose it is.
pub(super) struct Subject<'a> {
    pub(super) identity: &'a Identity,
    pub(super) kind: VehicleKind,
    pub(super) dive: &'a Dive,
    pub(super) table: &'a Table,
    /// Eight characters that tell it from the vehicle's other profiles.
    pub(super) id: String,
}

impl Subject<'_> {
    /// Its own, unless that is impossible.
    pub(super) fn time(&self) -> Option<DateTime<Utc>> {
        self.dive.at_of(self.table).time.filter(|_| !self.table.quality.time.is_suspect())
    }

    /// Only a float's template has a flag to go with an impossible one.
    pub(super) fn place(&self) -> Option<Place> {
        let may_be_sent =
            self.kind == VehicleKind::Float || !self.table.quality.position.is_suspect();
        self.dive.at_of(self.table).place.filter(|_| may_be_sent)
    }

    pub(super) fn is_descent(&self) -> bool {
        self.table.name != PROFILES
    }

    /// `rows` are the levels to write, or the one that `items` are of.
    pub(super) fn write(&self, items: &[Item], rows: &[usize], bits: &mut Bits) {
        for item in items {
            match *item {
                Item::Value(element, field) => self.write_field(element, field, bits),
                Item::Fixed(element, code) => bits.number(element, Some(code.into())),
                Item::Missing(elements) => elements.iter().for_each(|&it| bits.number(it, None)),
                Item::When(event, parts) => {
                    let values = self.time().filter(|_| self.has(event)).map(parts_of);
                    let elements = [YEAR, MONTH, DAY, HOUR, MINUTE, SECOND].into_iter().take(parts);
                    for (place, element) in elements.enumerate() {
                        bits.number(element, values.map(|values| values[place]));
                    }
                }
                Item::Where(event) => {
                    let place = self.place().filter(|_| self.has(event));
                    bits.number(LATITUDE, place.map(|place| place.latitude_deg));
                    bits.number(LONGITUDE, place.map(|place| place.longitude_deg));
                }
                Item::Flagged(element, quantity, qualifier) => {
                    let level = rows.first().and_then(|&row| self.level(quantity, row));
                    let level = level.filter(|&(value, _)| element.code(value).is_some());
                    bits.number(element, level.map(|(value, _)| value));
                    bits.number(FLAG_QUALIFIER, Some(qualifier.into()));
                    bits.number(FLAG, level.and_then(|(_, flag)| flag_code(flag)));
                }
                Item::Levels(items) => {
                    bits.number(COUNT, Some(rows.len() as f64));
                    rows.iter().for_each(|&row| self.write(items, &[row], bits));
                }
            }
        }
    }

    fn has(&self, event: Event) -> bool {
        match event {
            Event::Profile => true,
            Event::Current => self.dive.current.is_some(),
        }
    }

    fn level(&self, quantity: Quantity, row: usize) -> Option<(f64, Flag)> {
        let column = self.table.column(quantity.variable())?;
        Some((quantity.converted(column.value(row)?)?, column.flag(row)))
    }

    fn write_field(&self, element: Element, field: Field, bits: &mut Bits) {
        let Self { identity, dive, .. } = *self;
        let launch = dive.launch.as_ref();
        // A current from an impossible fix is as wrong as that.
        let current = dive.current.filter(|_| self.place().is_some());
        let number = match field {
            Field::Model => return bits.text(element, identity.model.as_deref()),
            Field::Serial => return bits.text(element, identity.serial.as_deref()),
            Field::Name => return bits.text(element, identity.name.as_deref()),
            Field::Line => return bits.text(element, identity.line.as_deref()),
            Field::ProfileId => return bits.text(element, Some(&self.id)),
            Field::CallSign => {
                let sent = launch.map(|it| it.call_sign.as_str()).filter(|it| !it.is_empty());
                return bits.text(element, sent.or(identity.call_sign.as_deref()));
            }
            Field::WmoId => identity.wmo_id.map(f64::from),
            Field::Agency => identity.agency.map(f64::from),
            Field::InstrumentType => {
                launch.map_or(identity.instrument_type, |it| it.probe_code).map(f64::from)
            }
            Field::Recorder => launch.and_then(|it| it.recorder_code).map(f64::from),
            Field::IsThinned => launch.map(|it| it.is_thinned.into()),
            Field::Number => Some(dive.number.into()),
            Field::Direction => Some(self.is_descent().into()),
            Field::PositionFlag => flag_code(self.table.quality.position),
            Field::LevelPositionFlag => self.place().map(|_| ESTIMATED),
            Field::CurrentPeriodMin => current.map(|it| -it.duration_s / 60.0),
            Field::CurrentSpeedMS => current.map(|it| it.east_m_s.hypot(it.north_m_s)),
            Field::CurrentTowardDeg => current.map(|it| toward_deg(it.east_m_s, it.north_m_s)),
        };
        bits.number(element, number);
    }
}

/// In BUFR, 9 does not mean missing.
fn flag_code(flag: Flag) -> Option<f64> {
    (flag != Flag::Missing).then(|| flag.code().into())
}

/// North is 360, since 0 means that there is no current.
fn toward_deg(east: f64, north: f64) -> f64 {
    let degrees = east.atan2(north).to_degrees().round().rem_euclid(360.0);
    if degrees == 0.0 && north > 0.0 { 360.0 } else { degrees }
}

fn parts_of(time: DateTime<Utc>) -> [f64; 6] {
    let year = time.year().cast_unsigned();
    [year, time.month(), time.day(), time.hour(), time.minute(), time.second()].map(f64::from)
}
