//! Argo's tests of time and place, and those that need the dive before.

use sbdshore_observations::Flag;
use sbdshore_observations::quality::ArgoTest::*;
use sbdshore_observations::variable::DEPTH;

use super::*;
use crate::export::{column, export_bytes};

const PASS: Option<bool> = Some(true);
const FAIL: Option<bool> = Some(false);

fn dives(casts: &[Vec<Level>]) -> String {
    casts.iter().zip(1..).map(|(levels, dive)| cast(dive, levels)).collect()
}

#[test]
fn a_date_before_argo_or_in_the_future_is_bad() {
    let on = |time| profiles(&(fix_at(1, time, [32, -117], 0.0) + &cast(1, &sea(200, 0.0, 0.0))));
    for (time, verdict, flag) in [
        ("31 Dec 1996 23:59", FAIL, Flag::Bad),
        ("1 Jan 1997 00:00", PASS, Flag::Good),
        ("1 Jan 2099 00:00", FAIL, Flag::Bad),
    ] {
        let table = on(time).remove(0);
        assert_eq!((passed(&table, Date), table.quality.time), (verdict, flag), "{time}");
    }
}

#[test]
fn a_fix_off_the_earth_fails_and_no_fix_is_not_tested() {
    let at = |minutes| fix_at(1, "21 Sep 2006 12:00", [90, 180], minutes);
    for (fix, verdict) in [(at(0.0), PASS), (at(0.01), FAIL), (String::new(), None)] {
        assert_eq!(verdicts(&(fix + &cast(1, &sea(200, 0.0, 0.0))), Location), [verdict]);
    }
}

#[test]
fn a_fix_out_of_reach_is_bad_and_does_not_condemn_the_next() {
    // 3 m/s is 5.828 minutes of latitude in an hour.
    let mut archive = String::new();
    for (minutes, dive) in [0.0, 5.82, 11.66, 6.0, 50.0, 51.0].into_iter().zip(1..) {
        archive += &fix_at(dive, &format!("21 Sep 2006 0{dive}:00"), [32, -117], minutes);
        archive += &cast(dive, &sea(200, 0.0, 0.0));
    }
    assert_eq!(verdicts(&archive, Speed), [None, PASS, FAIL, PASS, FAIL, PASS]);
    assert_eq!(profiles(&archive)[2].column(&DEPTH).unwrap().flags, [Flag::Bad; 2]);
    // What a dive takes from the one before stays when it is exported alone.
    let csv = export_bytes(&archive, "--format csv --dive 3").succeeded().out;
    assert_eq!([column(&csv, "position_qc"), column(&csv, "tests_failed")], [["4"; 2], ["5"; 2]]);

    let over_the_date_line = [(1, 180), (2, -180)].map(|(dive, east)| {
        fix_at(dive, &format!("21 Sep 2006 0{dive}:00"), [32, east], 0.0)
            + &cast(dive, &sea(200, 0.0, 0.0))
    });
    assert_eq!(verdicts(&over_the_date_line.concat(), Speed), [None, PASS]);
}

#[test]
fn a_jump_in_deep_water_is_doubtful_until_it_is_undone() {
    let changes = [(0.0, 0.0), (1.0, 0.5), (2.001, 0.5), (2.1, 0.5), (1.1, 1.001), (1.2, 0.4)];
    let archive = dives(&changes.map(|(warmer, saltier)| sea(600, warmer, saltier)));
    let float = set_to(1, 2000) + &archive;
    assert_eq!(verdicts(&float, SensorDrift), [None, PASS, FAIL, FAIL, FAIL, PASS]);
    assert_eq!(flags(&profiles(&float)[2]), "111111 333333 333333");
    assert_eq!(flags(&profiles(&float)[4]), "111111 111111 333333");
    // A glider may have crossed a front.
    assert_eq!(verdicts(&archive, SensorDrift)[..4], [None, PASS, FAIL, PASS]);
}

#[test]
fn profiles_of_other_depths_and_a_gliders_shallow_dives_are_not_compared() {
    let float = set_to(1, 2000) + &dives(&[sea(1000, 0.0, 0.0), sea(2000, 0.1, 0.0)]);
    assert_eq!(verdicts(&float, SensorDrift), [None; 2]);
    let glider = dives(&[sea(400, 0.0, 0.0), sea(400, 0.0, 0.0), sea(400, 3.0, 0.0)]);
    assert_eq!([SensorDrift, FrozenProfile].map(|it| verdicts(&glider, it)), [[None; 3]; 2]);
}

#[test]
fn a_profile_that_repeats_the_last_is_bad() {
    let second = |change: fn(&mut [Level])| {
        let mut levels = sea(400, 0.0, 0.0);
        change(&mut levels);
        let table = profiles(&(set_to(1, 2000) + &dives(&[sea(400, 0.0, 0.0), levels]))).remove(1);
        (passed(&table, FrozenProfile), flags(&table))
    };
    let (frozen, sound) =
        ((FAIL, "1111 4444 4444".to_owned()), (PASS, "1111 1111 1111".to_owned()));
    assert_eq!(second(|levels| levels[0][1] += 0.007), frozen);
    assert_eq!(second(|levels| levels[0][1] += 0.008), sound);
    assert_eq!(second(|levels| levels[0][2] -= 0.015), frozen);
    assert_eq!(second(|levels| levels[0][2] -= 0.016), sound);
    assert_eq!(second(|levels| levels.iter_mut().for_each(|level| level[1] += 0.001)), sound);
}
