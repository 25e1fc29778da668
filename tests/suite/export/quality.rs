//! Argo's real-time tests.

use sbdshore_observations::variable::{PRESSURE, SALINITY, TEMPERATURE};

use super::observed::Observed;
use super::profile;

/// The flags of pressure, temperature and salinity, as a digit a level. The profile must get the
/// same flags whichever way it runs.
fn flags(levels: &[[f64; 3]]) -> [String; 3] {
    let counts = |[p, t, s]: [f64; 3]| [(p + 10.0) * 25.0, (t + 5.0) * 1e3, (s + 1.0) * 1e3];
    let mut rows: Vec<_> =
        levels.iter().map(|&level| counts(level).map(|c| c.round() as i32)).collect();
    let of = |rows: &[[i32; 3]]| {
        let dives = Observed::read(profile(1, 0, rows).as_bytes()).dives;
        let columns =
            [&PRESSURE, &TEMPERATURE, &SALINITY].map(|it| dives[0].profiles[0].column(it).unwrap());
        Vec::from_iter((0..rows.len()).map(|row| columns.map(|column| column.flags[row])))
    };
    let down = of(&rows);
    rows.reverse();
    assert!(of(&rows).iter().rev().eq(&down));
    [0, 1, 2].map(|sensor| down.iter().map(|flags| flags[sensor].code().to_string()).collect())
}

#[test]
fn a_value_out_of_range_is_bad_and_so_is_what_depends_on_it() {
    let levels = [
        [-5.2, 10.0, 35.0],
        [-3.0, 10.0, 35.0],
        [10.0, 40.001, 35.0],
        [20.0, 10.0, 41.001],
        [30.0, 10.0, -1.0],
        [40.0, -2.5, 2.0],
    ];
    assert_eq!(flags(&levels), ["431111", "434111", "434491"]);
}

#[test]
fn pressure_that_stands_or_turns_back_is_bad() {
    let levels = [10.0, 20.0, 20.0, 30.0, 26.0, 28.0, 40.0].map(|dbar| [dbar, 10.0, 35.0]);
    assert_eq!(flags(&levels), ["1141441"; 3]);
}

#[test]
fn a_spike_is_judged_by_its_depth_and_a_steep_step_is_none() {
    let at = |top: f64, degc: [f64; 3], psu: [f64; 3]| {
        let [_, temperature, salinity] =
            flags(&[0, 1, 2].map(|row| [top + 10.0 * row as f64, degc[row], psu[row]]));
        temperature + " " + &salinity
    };
    assert_eq!(at(100.0, [10.0, 16.0, 10.0], [35.0, 35.9, 35.0]), "111 111");
    assert_eq!(at(100.0, [10.0, 16.1, 10.0], [35.0; 3]), "141 141");
    assert_eq!(at(100.0, [10.0; 3], [35.0, 34.0, 35.0]), "111 141");
    assert_eq!(at(490.0, [10.0, 12.1, 10.0], [35.0; 3]), "141 141");
    assert_eq!(at(490.0, [10.0; 3], [35.0, 35.31, 35.0]), "111 141");
    assert_eq!(at(490.0, [25.0, 10.0, 9.0], [36.0, 34.0, 34.0]), "111 111");
}
