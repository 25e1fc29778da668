//! WMO's templates for ocean profiles, each with its sequences expanded.

use self::Item::{Fixed, Flagged, Levels, Missing, Value, When, Where};
use super::elements::*;
use super::fields::{Event, Field, Quantity};
use super::message::Element;

pub(super) struct Template {
    /// Its X and Y in table D.
    pub(super) sequence: [u8; 2],
    pub(super) items: &'static [Item],
}

pub(super) enum Item {
    Value(Element, Field),
    /// An entry of a code table.
    Fixed(Element, u8),
    /// What no vehicle here reports.
    Missing(&'static [Element]),
    /// So many of year, month, day, hour, minute and second.
    When(Event, usize),
    /// Latitude and longitude.
    Where(Event),
    /// A level's value, then the code for what it is, and then its flag.
    Flagged(Element, Quantity, u8),
    /// Their count, and then these items for each.
    Levels(&'static [Item]),
}

const TO_THE_MINUTE: usize = 5;
const TO_THE_SECOND: usize = 6;
const IRIDIUM_AND_GPS: Item = Fixed(LOCATION_SYSTEM, 8);
const OF_POSITION: Item = Fixed(FLAG_QUALIFIER, 20);
const TEMPERATURE_AT_A_LEVEL: Item = Flagged(TEMPERATURE_K, Quantity::TemperatureK, 11);
const SALINITY_AT_A_LEVEL: Item = Flagged(SALINITY, Quantity::Salinity, 12);
const FLOAT_LEVELS: Item = Levels(&[
    Flagged(PRESSURE_PA, Quantity::PressurePa, 10),
    TEMPERATURE_AT_A_LEVEL,
    SALINITY_AT_A_LEVEL,
]);

pub(super) const FLOAT: Template = Template {
    sequence: [15, 3],
    items: &[
        Value(WMO_ID, Field::WmoId),
        Value(MODEL, Field::Model),
        Value(SERIAL, Field::Serial),
        Fixed(BUOY_KIND, 2), // A subsurface float.
        IRIDIUM_AND_GPS,
        Fixed(BUOY_TYPE, 26), // An Argo float.
        Value(CYCLE, Field::Number),
        Value(DIRECTION, Field::Direction),
        Value(INSTRUMENT_TYPE, Field::InstrumentType),
        When(Event::Profile, TO_THE_MINUTE),
        Where(Event::Profile),
        OF_POSITION,
        Value(FLAG, Field::PositionFlag),
        FLOAT_LEVELS,
    ],
};

/// It follows [`FLOAT`], for the levels above where the pump stopped.
pub(super) const NEAR_SURFACE: Template = Template {
    sequence: [6, 18],
    items: &[
        Fixed(DIGITIZATION, 0), // At selected depths.
        Fixed(SAMPLING, 4),     // Near the surface, averaged and unpumped.
        FLOAT_LEVELS,
        Missing(&[SAMPLING]),
    ],
};

pub(super) const XBT: Template = Template {
    sequence: [15, 4],
    items: &[
        Value(PROFILE_ID, Field::ProfileId),
        Value(CALL_SIGN, Field::CallSign),
        Missing(&[IMO_NUMBER]),
        Value(WMO_ID, Field::WmoId),
        Value(LONG_NAME, Field::Name),
        Value(SHIP_LINE, Field::Line),
        Missing(&[TRANSECT]),
        Value(AGENCY, Field::Agency),
        Missing(&[PLATFORM_SPEED, PLATFORM_COURSE]),
        When(Event::Profile, TO_THE_MINUTE),
        Where(Event::Profile),
        Missing(&[HEIGHT_ABOVE_DECK, HEIGHT_ABOVE_WATER]),
        Missing(&[WIND_INSTRUMENT, WIND_SPEED, WIND_DIRECTION]),
        Missing(&[HEIGHT_ABOVE_DECK, HEIGHT_ABOVE_WATER, AIR_TEMPERATURE, DEW_POINT]),
        Missing(&[HEIGHT_ABOVE_DECK, HEIGHT_ABOVE_WATER]),
        Missing(&[WAVE_DIRECTION, WAVE_PERIOD, WAVE_HEIGHT]),
        Missing(&[CURRENT_DURATION, CURRENT_METHOD]),
        Missing(&[SURFACE_CURRENT_DIRECTION, SURFACE_CURRENT_SPEED, WATER_DEPTH]),
        Fixed(FLAG_QUALIFIER, 4), // Of the water's depth.
        Missing(&[FLAG, LAUNCHER, LAUNCHER_HEIGHT]),
        Value(INSTRUMENT_TYPE, Field::InstrumentType),
        Fixed(DATA_SIGNIFICANCE, 13), // The date of manufacture.
        Missing(&[YEAR_MADE, MONTH_MADE, DAY_MADE]),
        Value(RECORDER, Field::Recorder),
        Missing(&[SOFTWARE, DATA_SIGNIFICANCE, FLAG_QUALIFIER]),
        // The surface thermometer, and then the probe's serial number.
        Missing(&[INSTRUMENT_SERIAL, TEMPERATURE_METHOD, FINE_DEPTH_M, TEMPERATURE_K]),
        Missing(&[INSTRUMENT_SERIAL]),
        Value(DIGITIZATION, Field::IsThinned),
        Levels(&[
            Flagged(FINE_DEPTH_M, Quantity::DepthM, 13),
            Flagged(COARSE_TEMPERATURE_K, Quantity::TemperatureK, 11),
        ]),
    ],
};

pub(super) const GLIDER: Template = Template {
    sequence: [15, 12],
    items: &[
        Missing(&[WIGOS_SERIES, WIGOS_ISSUER, WIGOS_ISSUE, WIGOS_LOCAL_ID]),
        Value(GLIDER_WMO_ID, Field::WmoId),
        Value(LONG_NAME, Field::Name),
        Value(AGENCY, Field::Agency),
        IRIDIUM_AND_GPS,
        Value(MODEL, Field::Model),
        Value(SERIAL, Field::Serial),
        Fixed(TIME_SIGNIFICANCE, 25), // The nominal time of the report.
        When(Event::Profile, TO_THE_SECOND),
        Where(Event::Profile),
        Missing(&[HEADING, ANEMOMETER, WIND_SPEED, WIND_DIRECTION, ANEMOMETER]),
        Missing(&[SURFACE_CURRENT_SPEED, SURFACE_CURRENT_DIRECTION]),
        When(Event::Current, TO_THE_SECOND),
        Fixed(TIME_SIGNIFICANCE, 2), // A mean over time.
        Value(PERIOD_MIN, Field::CurrentPeriodMin),
        Where(Event::Current),
        Value(CURRENT_SPEED, Field::CurrentSpeedMS),
        Value(CURRENT_DIRECTION, Field::CurrentTowardDeg),
        Missing(&[TIME_SIGNIFICANCE]),
        Value(PROFILE_NUMBER, Field::Number),
        Value(PROFILE_ID, Field::ProfileId),
        Fixed(SHORT_COUNT, 1), // One leg.
        Value(DIRECTION, Field::Direction),
        Levels(&[
            // A level's own time and place are not measured, so those of the surfacing stand in.
            When(Event::Profile, TO_THE_SECOND),
            Where(Event::Profile),
            OF_POSITION,
            Value(FLAG, Field::LevelPositionFlag),
            Flagged(DEPTH_M, Quantity::DepthM, 13),
            Flagged(GLIDER_PRESSURE_PA, Quantity::PressurePa, 10),
            TEMPERATURE_AT_A_LEVEL,
            Flagged(CONDUCTIVITY_S_M, Quantity::ConductivitySM, 25),
            SALINITY_AT_A_LEVEL,
            Flagged(SIGMA0_KG_M3, Quantity::Sigma0KgM3, 26),
        ]),
    ],
};
