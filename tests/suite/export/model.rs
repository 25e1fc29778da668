//! From lines to dives in physical units.

use sbdshore_observations::variable::{OPTICAL, PRESSURE, SALINITY, TEMPERATURE};
use sbdshore_observations::{Dive, Problem};
use sbdshore_tests::{own, time};

use super::observed::{Observed, values};
use super::{USUAL_CALIBRATION, fix, profile};

fn read(parts: &[&str]) -> Observed {
    Observed::read((USUAL_CALIBRATION.to_owned() + &parts.concat()).as_bytes())
}

fn temperatures(dive: &Dive) -> Vec<f64> {
    values(dive, &TEMPERATURE).into_iter().flatten().collect()
}

/// Pressure, temperature, salinity and the optical value.
fn first_level(dive: &Dive) -> [Option<f64>; 4] {
    [&PRESSURE, &TEMPERATURE, &SALINITY, &OPTICAL].map(|variable| values(dive, variable)[0])
}

/// Each dive's restarts, number and temperatures.
fn outline(observed: &Observed) -> Vec<(u32, i32, Vec<f64>)> {
    observed.dives.iter().map(|dive| (dive.restarts, dive.number, temperatures(dive))).collect()
}

/// A dive with an end fix and one temperature.
fn dive(number: i32, day_and_time: &str, degc: i32) -> String {
    fix(number, 2, day_and_time, 0.0) + &profile(number, 0, &[[500, 5000 + 1000 * degc, 35000]])
}

fn email(day: u32) -> String {
    format!("!dive 0 999 {day}Sep2006 12:00:00\n")
}

#[test]
fn the_sample_is_in_physical_units() {
    let archive = std::fs::read(own("samples/spray/expected/0012.txt")).unwrap();
    let observed = Observed::read(&archive);
    assert_eq!(observed.problems, [Problem::Undecoded(1)], "one message has a bad checksum");
    assert_eq!(observed.deployment.serial, Some(12));
    assert_eq!(observed.contents.waypoints.len(), 7);

    let dive = observed.dive(135);
    // 0.04 * (12742 - 241); -5 + 11.069; 0.002 - 1 + 35.279; 3 * 0.042
    assert_eq!(first_level(dive), [500.04, 6.069, 34.281, 0.126].map(Some));
    assert_eq!(dive.at.time, Some(time("2006-09-21T22:53:00Z")));
    assert_eq!(dive.reading("battery_v"), Some(14.29));
    assert_eq!(dive.reading("pump_after_neutral_s"), Some(250.0));
    let first_row: Vec<_> = dive.series[0].columns.iter().map(|column| column.values[0]).collect();
    assert_eq!(first_row, [68.76, 0.176, 0.145, 0.039, 12.9, 4.8, -31.6, 47.3, 86.3].map(Some));

    let unfixed = observed.dive(136);
    assert_eq!((unfixed.at, first_level(unfixed)[3], unfixed.current), (None.into(), None, None));
    assert_eq!(observed.dive(138).commands, ["R 137;\r\nG 1\\;"]);
}

#[test]
fn a_calibration_holds_from_its_line_on_and_the_surface_replaces_its_offset() {
    let observed = read(&[
        &profile(1, 0, &[[500, 15000, 35000]]),
        "CP12 -10 0.04 1 2\nCT22 -5 0.001 0.5 1\n",
        &profile(2, 0, &[[500, 15000, 0]]),
        &profile(3, 0, &[[500, 15000, 35000]]),
        "EF01 3 5 200 506 17 99 0 -2.1 4000\n",
    ]);
    let values = |dive: &Dive| {
        let [pressure, temperature, salinity, _] = first_level(dive);
        (pressure.unwrap(), temperature.unwrap(), salinity)
    };
    assert_eq!(
        observed.dives.iter().map(values).collect::<Vec<_>>(),
        [(10.0, 10.0, Some(34.0)), (21.0, 10.5, None), (25.0, 10.5, Some(34.0))]
    );
}

#[test]
fn a_damaged_calibration_or_surface_line_gives_no_value_rather_than_a_wrong_one() {
    let observed = read(&[
        "CT22 -5 0.0o1 0.5 1\n",
        &fix(1, 2, "21 10:00", 0.0),
        "EF01 1 5 2?0 506 17 99 0 -2.1 4000\n",
        &profile(1, 0, &[[500, 15000, 35000]]),
        &dive(2, "21 13:00", 1),
    ]);
    let [first, second] = [0, 1].map(|at| first_level(&observed.dives[at]));
    assert_eq!((first[0], first[1]), (None, None));
    assert_eq!((first[2], second[0]), (Some(34.0), Some(10.0)));
    let line = |problem: &Problem| match problem {
        Problem::Damaged(error) => error.line,
        other => panic!("{other}"),
    };
    assert_eq!(observed.problems.iter().map(line).collect::<Vec<_>>(), [5, 7]);
}

#[test]
fn packets_join_in_order_and_one_that_comes_again_replaces_itself() {
    let observed = read(&[
        &profile(5, 1, &[[400, 7000, 0]]),
        &profile(5, 0, &[[900, 9000, 0]]),
        &profile(5, 0, &[[500, 6000, 0]]),
    ]);
    assert_eq!(outline(&observed), [(0, 5, vec![1.0, 2.0])]);
}

#[test]
fn sensors_that_came_in_separate_packets_share_their_levels() {
    let observed = read(&[
        &profile(5, 0, &[[500, 6000, 0], [750, 7000, 0]]),
        &profile(5, 1, &[[0, 0, 35000], [0, 0, 36000]]),
    ]);
    let dive = &observed.dives[0];
    let pairs = values(dive, &PRESSURE).into_iter().zip(values(dive, &SALINITY));
    assert_eq!(pairs.collect::<Vec<_>>(), [(Some(10.0), Some(34.0)), (Some(20.0), Some(35.0))]);
}

#[test]
fn late_mail_is_no_restart() {
    let parts = [dive(2, "21 13:00", 2), dive(3, "21 16:00", 3), dive(1, "21 10:00", 1)];
    let observed = read(&[&parts.concat(), &fix(0, 0, "21 07:00", 0.0)]);
    assert_eq!(
        outline(&observed),
        [(0, 0, vec![]), (0, 1, vec![1.0]), (0, 2, vec![2.0]), (0, 3, vec![3.0])]
    );
}

#[test]
fn nothing_is_replaced_across_a_restart() {
    let before = dive(1, "21 10:00", 1) + &dive(2, "21 13:00", 2);
    let expected = [(0, 1, vec![1.0]), (0, 2, vec![2.0]), (1, 1, vec![3.0])];
    let undated = profile(1, 0, &[[500, 8000, 35000]]);
    for after in [
        dive(1, "23 10:00", 3),
        fix(1, 0, "23 07:00", 0.0) + &dive(1, "23 10:00", 3),
        fix(1, 0, "23 07:00", 0.0).replace(" 1 +32", " 0 +32") + &undated,
        undated.clone(),
    ] {
        assert_eq!(outline(&read(&[&before, &after])), expected, "{after}");
    }
}

#[test]
fn a_dive_with_no_session_of_its_own_takes_none_from_before_a_restart() {
    let session = "SBD 5 12 300000000000120 263.50000 1 7 90 32 -117 4\n";
    let before = [&email(20), session, &dive(5, "20 11:50", 10)].concat();
    let restart = email(21) + &dive(1, "21 11:50", 11);
    let observed = read(&[&before, &restart, &email(22), &dive(5, "22 11:50", 12)]);
    let [old, _, new] = &observed.dives[..] else { panic!("{:?}", outline(&observed)) };
    assert!(old.session.place.is_some());
    assert_eq!((new.session.time, new.session.place), (Some(time("2006-09-22T12:00:00Z")), None));
}

#[test]
fn packets_that_are_late_or_early_about_a_restart_find_their_own_dive() {
    let second_packet = |degc: i32| profile(1, 1, &[[400, 5000 + 1000 * degc, 35000]]);
    let observed = read(&[
        &(email(21) + &dive(1, "21 10:00", 1) + &dive(2, "21 11:00", 2)),
        &(email(23) + &second_packet(4)),
        &(email(23) + &dive(1, "23 10:00", 3)),
        // Received on the 25th, but sent on the 21st.
        &(email(25) + "SBD 1 12 300124010600070 264.5 1 7 99 NaN NaN NaN\n" + &second_packet(5)),
    ]);
    assert_eq!(
        outline(&observed),
        [(0, 1, vec![1.0, 5.0]), (0, 2, vec![2.0]), (1, 1, vec![3.0, 4.0])]
    );
}

#[test]
fn a_profile_is_placed_at_its_end_fix_or_else_its_last_valid_one() {
    let invalid_end = fix(2, 2, "21 13:00", 24.0).replace(" 1 +32", " 0 +32");
    let observed = read(&[
        &(fix(1, 1, "21 07:00", 0.0) + &fix(1, 2, "21 10:00", 6.0) + &fix(1, 3, "21 10:05", 12.0)),
        &(fix(2, 1, "21 10:10", 18.0) + &invalid_end),
    ]);
    let latitudes = observed.dives.iter().map(|dive| dive.at.place.unwrap().latitude_deg);
    assert_eq!(latitudes.collect::<Vec<_>>(), [32.1, 32.3]);
    assert_eq!(observed.contents.track.len(), 4);
}

#[test]
fn the_current_is_what_dead_reckoning_leaves_unexplained() {
    let fixes = fix(1, 1, "21 07:00", 0.0) + &fix(1, 2, "21 17:00", 6.0);
    let current = |reference: &str| {
        let navigation = format!("EN01 1 3600 3889 31 -122 290 100 0 235 {reference}\n");
        read(&[&fixes, &navigation]).dives[0].current
    };
    // A tenth of a degree of latitude at 32 N is 11,089 m.
    let found = current("T").unwrap();
    assert_eq!((found.east_m_s, found.north_m_s, found.duration_s), (-0.1, 0.2, 36_000.0));
    assert_eq!(current("M"), None);
}
