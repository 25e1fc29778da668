//! The variables that the profiles of several platforms share. Their ranges are those of Argo's
//! global range test.

use std::sync::LazyLock;

use super::Variable;

pub static PRESSURE: LazyLock<Variable> = LazyLock::new(|| Variable {
    standard_name: Some("sea_water_pressure".into()),
    heading: Some("dbar".into()),
    decimals: Some(2),
    valid_range: Some(-5.0..=f64::INFINITY),
    is_vertical: true,
    ..Variable::named("pressure_dbar")
});

/// For an instrument that measures no pressure.
pub static DEPTH: LazyLock<Variable> = LazyLock::new(|| Variable {
    standard_name: Some("depth".into()),
    heading: Some("m".into()),
    decimals: Some(1),
    valid_range: Some(-5.0..=f64::INFINITY),
    is_vertical: true,
    ..Variable::named("depth_m")
});

pub static TEMPERATURE: LazyLock<Variable> = LazyLock::new(|| Variable {
    standard_name: Some("sea_water_temperature".into()),
    heading: Some("degC".into()),
    decimals: Some(3),
    valid_range: Some(-2.5..=40.0),
    ..Variable::named("temperature_degc")
});

pub static SALINITY: LazyLock<Variable> = LazyLock::new(|| Variable {
    standard_name: Some("sea_water_practical_salinity".into()),
    heading: Some("PSU".into()),
    decimals: Some(3),
    valid_range: Some(2.0..=41.0),
    ..Variable::named("salinity_psu")
});

/// In the units of the `CO44` line's calibration.
pub static OPTICAL: LazyLock<Variable> = LazyLock::new(|| Variable {
    description: Some("optical sensor, in the units of its calibration".into()),
    decimals: Some(3),
    ..Variable::named("optical")
});

static ALL: [&LazyLock<Variable>; 5] = [&PRESSURE, &DEPTH, &TEMPERATURE, &SALINITY, &OPTICAL];

/// A key that sorts these variables into their usual order, before a platform's own.
pub fn rank(variable: &Variable) -> usize {
    ALL.iter().position(|standard| standard.name == variable.name).unwrap_or(ALL.len())
}

pub fn is_standard(variable: &Variable) -> bool {
    rank(variable) < ALL.len()
}
