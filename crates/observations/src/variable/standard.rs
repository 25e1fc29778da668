//! The variables that the profiles of several platforms share. Their ranges are those of Argo's
//! global range test.

use std::sync::LazyLock;

use super::{ANY_VALUE, Variable};

pub static PRESSURE: LazyLock<Variable> = LazyLock::new(|| Variable {
    standard_name: Some("sea_water_pressure".into()),
    heading: Some("dbar".into()),
    decimals: Some(2),
    valid_range: Some(-5.0..=f64::INFINITY),
    is_vertical: true,
    ..Variable::named("pressure_dbar")
});

/// An XBT's own, and derived where there is a pressure.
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

pub static PUMPED: LazyLock<Variable> = LazyLock::new(|| Variable {
    description: Some("1 where the CTD's pump ran, and 0 above that".into()),
    is_marker: true,
    ..Variable::named("pumped")
});

pub static CONDUCTIVITY: LazyLock<Variable> = LazyLock::new(|| Variable {
    standard_name: Some("sea_water_electrical_conductivity".into()),
    description: Some("conductivity, calculated from salinity".into()),
    decimals: Some(4),
    ..derived("conductivity_s_m", "S/m")
});

pub static DENSITY: LazyLock<Variable> = LazyLock::new(|| Variable {
    standard_name: Some("sea_water_density".into()),
    ..derived("density_kg_m3", "kg/m3")
});

pub static SIGMA0: LazyLock<Variable> = LazyLock::new(|| Variable {
    standard_name: Some("sea_water_sigma_theta".into()),
    description: Some("potential density at the surface, less 1000 kg m-3".into()),
    ..derived("sigma0_kg_m3", "sigma0")
});

pub static CONSERVATIVE_TEMPERATURE: LazyLock<Variable> = LazyLock::new(|| Variable {
    standard_name: Some("sea_water_conservative_temperature".into()),
    ..derived("conservative_temperature_degc", "CT degC")
});

fn derived(name: &'static str, heading: &'static str) -> Variable {
    Variable {
        heading: Some(heading.into()),
        decimals: Some(3),
        valid_range: Some(ANY_VALUE),
        is_derived: true,
        ..Variable::named(name)
    }
}

static MEASURED: [&LazyLock<Variable>; 5] = [&PRESSURE, &DEPTH, &TEMPERATURE, &SALINITY, &OPTICAL];

/// What follows from pressure, temperature and salinity together.
pub static DERIVED: [&LazyLock<Variable>; 4] =
    [&CONDUCTIVITY, &DENSITY, &SIGMA0, &CONSERVATIVE_TEMPERATURE];

/// A key that sorts these variables into their usual order, then a platform's own, and last the
/// derived ones.
pub fn rank(variable: &Variable) -> usize {
    if variable.is_derived {
        return MEASURED.len() + 1;
    }
    MEASURED.iter().position(|standard| standard.name == variable.name).unwrap_or(MEASURED.len())
}

pub fn is_standard(variable: &Variable) -> bool {
    MEASURED.iter().chain(&DERIVED).any(|standard| standard.name == variable.name)
}
