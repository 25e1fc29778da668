//! Sound speed as Turo's software computes it.

/// Stands in for the salinity that an XBT cannot measure: the open ocean's mean, near enough.
pub const USUAL_SALINITY_PSU: f64 = 35.0;

/// Chen and Millero (1977) as in UNESCO 1983. A row is a power of pressure in bar, and a column one
/// of temperature; the tables are for pure water and for salinity to the powers 1, 1.5 and 2.
const C: &[&[f64]] = &[
    &[1402.388, 5.03711, -5.80852e-2, 3.3420e-4, -1.47800e-6, 3.1464e-9],
    &[0.153563, 6.8982e-4, -8.1788e-6, 1.3621e-7, -6.1185e-10],
    &[3.1260e-5, -1.7107e-6, 2.5974e-8, -2.5335e-10, 1.0405e-12],
    &[-9.7729e-9, 3.8504e-10, -2.3643e-12],
];
const A: &[&[f64]] = &[
    &[1.389, -1.262e-2, 7.164e-5, 2.006e-6, -3.21e-8],
    &[9.4742e-5, -1.2580e-5, -6.4885e-8, 1.0507e-8, -2.0122e-10],
    &[-3.9064e-7, 9.1041e-9, -1.6002e-10, 7.988e-12],
    &[1.100e-10, 6.649e-12, -3.389e-13],
];
const B: &[&[f64]] = &[&[-1.922e-2, -4.42e-5], &[7.3637e-5, 1.7945e-7]];
const D: &[&[f64]] = &[&[1.727e-3], &[-7.9836e-6]];

/// The formula's temperatures are on the scale of 1968, and today's on that of 1990.
const IPTS68_PER_ITS90: f64 = 1.00024;

pub fn sound_speed_m_s(
    temperature_degc: f64,
    salinity_psu: f64,
    depth_m: f64,
    latitude_deg: f64,
) -> f64 {
    chen_millero(
        temperature_degc * IPTS68_PER_ITS90,
        salinity_psu,
        pressure_bar(depth_m, latitude_deg),
    )
}

fn chen_millero(t68: f64, salinity: f64, bar: f64) -> f64 {
    let sum =
        |table: &[&[f64]]| table.iter().rfold(0.0, |sum, row| sum * bar + polynomial(row, t68));
    sum(C) + sum(A) * salinity + sum(B) * salinity.powf(1.5) + sum(D) * salinity.powi(2)
}

/// Leroy and Parthiot (1998), with no regional correction.
fn pressure_bar(depth_m: f64, latitude_deg: f64) -> f64 {
    let gravity = 9.7803 * (1.0 + 5.3e-3 * latitude_deg.to_radians().sin().powi(2));
    let at_45_degrees_mpa = polynomial(&[0.0, 1.00818e-2, 2.465e-8, -1.25e-13, 2.8e-19], depth_m);
    10.0 * at_45_degrees_mpa * (gravity - 2e-5 * depth_m) / (9.80612 - 2e-5 * depth_m)
}

fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rfold(0.0, |sum, coefficient| sum * x + coefficient)
}

#[cfg(test)]
mod tests {
    #[test]
    fn gives_unescos_check_value() {
        assert!((super::chen_millero(40.0, 40.0, 1000.0) - 1731.995).abs() < 0.0005);
    }
}
