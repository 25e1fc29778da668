//! The entries of WMO's table B, version 41, that the templates have.

use super::message::Element;

const fn element(scale: i32, reference: i32, width_bits: u32) -> Element {
    Element { scale, reference, width_bits }
}

pub(super) const CALL_SIGN: Element = element(0, 0, 72); // 0-01-011
pub(super) const PLATFORM_COURSE: Element = element(0, 0, 9); // 0-01-012
pub(super) const PLATFORM_SPEED: Element = element(0, 0, 10); // 0-01-013
pub(super) const LONG_NAME: Element = element(0, 0, 256); // 0-01-019
pub(super) const AGENCY: Element = element(0, 0, 20); // 0-01-036
pub(super) const PROFILE_ID: Element = element(0, 0, 64); // 0-01-079
pub(super) const SHIP_LINE: Element = element(0, 0, 32); // 0-01-080
pub(super) const MODEL: Element = element(0, 0, 160); // 0-01-085
pub(super) const SERIAL: Element = element(0, 0, 256); // 0-01-086
pub(super) const WMO_ID: Element = element(0, 0, 23); // 0-01-087
pub(super) const IMO_NUMBER: Element = element(0, 0, 24); // 0-01-103
pub(super) const WIGOS_SERIES: Element = element(0, 0, 4); // 0-01-125
pub(super) const WIGOS_ISSUER: Element = element(0, 0, 16); // 0-01-126
pub(super) const WIGOS_ISSUE: Element = element(0, 0, 16); // 0-01-127
pub(super) const WIGOS_LOCAL_ID: Element = element(0, 0, 128); // 0-01-128
pub(super) const WIND_INSTRUMENT: Element = element(0, 0, 4); // 0-02-002
pub(super) const CURRENT_METHOD: Element = element(0, 0, 3); // 0-02-030
pub(super) const CURRENT_DURATION: Element = element(0, 0, 5); // 0-02-031
pub(super) const DIGITIZATION: Element = element(0, 0, 2); // 0-02-032
pub(super) const BUOY_KIND: Element = element(0, 0, 2); // 0-02-036
pub(super) const TEMPERATURE_METHOD: Element = element(0, 0, 4); // 0-02-038
pub(super) const LOCATION_SYSTEM: Element = element(0, 0, 5); // 0-02-148
pub(super) const BUOY_TYPE: Element = element(0, 0, 6); // 0-02-149
pub(super) const ANEMOMETER: Element = element(0, 0, 4); // 0-02-169
pub(super) const INSTRUMENT_SERIAL: Element = element(0, 0, 64); // 0-02-171
pub(super) const YEAR: Element = element(0, 0, 12); // 0-04-001
pub(super) const MONTH: Element = element(0, 0, 4); // 0-04-002
pub(super) const DAY: Element = element(0, 0, 6); // 0-04-003
pub(super) const HOUR: Element = element(0, 0, 5); // 0-04-004
pub(super) const MINUTE: Element = element(0, 0, 6); // 0-04-005
pub(super) const SECOND: Element = element(0, 0, 6); // 0-04-006
pub(super) const PERIOD_MIN: Element = element(0, -2_048, 12); // 0-04-025
pub(super) const LATITUDE: Element = element(5, -9_000_000, 25); // 0-05-001
pub(super) const TRANSECT: Element = element(0, 0, 7); // 0-05-036
pub(super) const PROFILE_NUMBER: Element = element(0, 0, 16); // 0-05-068
pub(super) const LONGITUDE: Element = element(5, -18_000_000, 26); // 0-06-001
pub(super) const HEIGHT_ABOVE_DECK: Element = element(2, 0, 16); // 0-07-032
pub(super) const HEIGHT_ABOVE_WATER: Element = element(1, 0, 12); // 0-07-033
pub(super) const DEPTH_M: Element = element(1, 0, 17); // 0-07-062
pub(super) const FINE_DEPTH_M: Element = element(2, 0, 20); // 0-07-063
pub(super) const PRESSURE_PA: Element = element(-3, 0, 17); // 0-07-065
pub(super) const TIME_SIGNIFICANCE: Element = element(0, 0, 5); // 0-08-021
pub(super) const SAMPLING: Element = element(0, 0, 4); // 0-08-034
pub(super) const DATA_SIGNIFICANCE: Element = element(0, 0, 5); // 0-08-041
pub(super) const FLAG_QUALIFIER: Element = element(0, 0, 6); // 0-08-080
pub(super) const WIND_DIRECTION: Element = element(0, 0, 9); // 0-11-001
pub(super) const WIND_SPEED: Element = element(1, 0, 12); // 0-11-002
pub(super) const HEADING: Element = element(0, 0, 9); // 0-11-104
pub(super) const AIR_TEMPERATURE: Element = element(2, 0, 16); // 0-12-101
pub(super) const DEW_POINT: Element = element(2, 0, 16); // 0-12-103
pub(super) const WAVE_DIRECTION: Element = element(0, 0, 9); // 0-22-001
pub(super) const CURRENT_DIRECTION: Element = element(0, 0, 9); // 0-22-004
pub(super) const SURFACE_CURRENT_DIRECTION: Element = element(0, 0, 9); // 0-22-005
pub(super) const WAVE_PERIOD: Element = element(0, 0, 6); // 0-22-011
pub(super) const WAVE_HEIGHT: Element = element(1, 0, 10); // 0-22-021
pub(super) const CURRENT_SPEED: Element = element(2, 0, 13); // 0-22-031
pub(super) const SURFACE_CURRENT_SPEED: Element = element(2, 0, 13); // 0-22-032
pub(super) const COARSE_TEMPERATURE_K: Element = element(2, 0, 15); // 0-22-043
pub(super) const TEMPERATURE_K: Element = element(3, 0, 19); // 0-22-045
pub(super) const CYCLE: Element = element(0, 0, 10); // 0-22-055
pub(super) const DIRECTION: Element = element(0, 0, 2); // 0-22-056
pub(super) const WATER_DEPTH: Element = element(0, 0, 14); // 0-22-063
pub(super) const SALINITY: Element = element(3, 0, 17); // 0-22-064
pub(super) const GLIDER_PRESSURE_PA: Element = element(-3, 0, 17); // 0-22-065
pub(super) const CONDUCTIVITY_S_M: Element = element(6, 0, 26); // 0-22-066
pub(super) const INSTRUMENT_TYPE: Element = element(0, 0, 10); // 0-22-067
pub(super) const RECORDER: Element = element(0, 0, 7); // 0-22-068
pub(super) const LAUNCHER_HEIGHT: Element = element(0, 0, 6); // 0-22-177
pub(super) const LAUNCHER: Element = element(0, 0, 8); // 0-22-178
pub(super) const SOFTWARE: Element = element(0, 0, 96); // 0-25-061
pub(super) const YEAR_MADE: Element = element(0, 0, 12); // 0-26-021
pub(super) const MONTH_MADE: Element = element(0, 0, 4); // 0-26-022
pub(super) const DAY_MADE: Element = element(0, 0, 6); // 0-26-023
pub(super) const SHORT_COUNT: Element = element(0, 0, 8); // 0-31-001
pub(super) const COUNT: Element = element(0, 0, 16); // 0-31-002
pub(super) const FLAG: Element = element(0, 0, 4); // 0-33-050
pub(super) const SIGMA0_KG_M3: Element = element(5, -10_000_000, 24); // 0-42-016

/// Widened by the operator 2-01-129.
pub(super) const GLIDER_WMO_ID: Element = element(0, 0, 24);
