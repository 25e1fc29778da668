//! Argo's tests of a profile by itself. Each has a profile that just passes, and one that fails.

use sbdshore_observations::quality::ArgoTest::{self, *};
use sbdshore_observations::seawater::Sample;

use super::*;

/// The flags of a float's profile at a place, which must be the same whichever way it runs.
#[track_caller]
fn tested_at(place: [i32; 2], levels: &[Level], test: ArgoTest, passes: bool) -> String {
    let head = fix_at(1, "21 Sep 2006 12:00", place, 0.0) + &set_to(1, 1000);
    let upwards: Vec<_> = levels.iter().rev().copied().collect();
    let [down, up] =
        [levels, &upwards].map(|it| profiles(&(head.clone() + &cast(1, it))).remove(0));
    assert_eq!([passed(&down, test), passed(&up, test)], [Some(passes); 2]);
    let turned =
        flags(&up).split(' ').map(|it| it.chars().rev().collect()).collect::<Vec<String>>();
    assert_eq!(turned.join(" "), flags(&down));
    flags(&down)
}

#[track_caller]
fn passes(test: ArgoTest, levels: &[Level]) -> String {
    tested_at([32, -117], levels, test, true)
}

#[track_caller]
fn fails(test: ArgoTest, levels: &[Level]) -> String {
    tested_at([32, -117], levels, test, false)
}

#[test]
fn a_value_out_of_range_is_bad_and_so_is_what_depends_on_it() {
    assert_eq!(passes(GlobalRange, &[[-2.36, 40.0, 2.0], [900.0, -2.5, 41.0]]), "11 11 11");
    assert_eq!(fails(GlobalRange, &[[-5.2, 10.0, 35.0]]), "4 4 4");
    assert_eq!(fails(GlobalRange, &[[-2.4, 10.0, 35.0]]), "3 3 3");
    assert_eq!(fails(GlobalRange, &[[10.0, 40.001, 35.0]]), "1 4 4");
    assert_eq!(fails(GlobalRange, &[[10.0, -2.501, -1.0]]), "1 4 9");
    assert_eq!(fails(GlobalRange, &[[10.0, 10.0, 41.001]]), "1 1 4");
}

#[test]
fn a_level_beyond_the_set_pressure_and_its_margin_is_doubtful() {
    let to = |dbar| [[10.0, 10.0, 34.0], [dbar, 4.0, 34.5]];
    assert_eq!(passes(DeepestPressure, &to(1100.0)), "11 11 11");
    assert_eq!(fails(DeepestPressure, &to(1100.04)), "13 13 13");
    // 505 dbar has a margin of 80 %. The setting lasts, and a shallower one waits for a dive.
    let archive = [set_to(1, 505), cast(1, &to(909.0)), cast(2, &to(909.04))].concat()
        + &[set_to(3, 10), cast(3, &to(900.0)), cast(4, &to(25.0)), cast(5, &to(25.04))].concat();
    assert_eq!(verdicts(&archive, DeepestPressure), [true, false, true, true, false].map(Some));
    assert_eq!(verdicts(&cast(1, &to(1500.0)), DeepestPressure), [None]);
}

#[test]
fn the_red_sea_and_the_mediterranean_have_narrower_ranges() {
    let at =
        |place, degc, psu, passes| tested_at(place, &[[10.0, degc, psu]], RegionalRange, passes);
    assert_eq!(at([20, 38], 21.0, 41.0, true), "1 1 1");
    assert_eq!(at([20, 38], 20.999, 40.0, false), "1 4 4");
    assert_eq!(at([43, 7], 10.0, 40.0, true), "1 1 1");
    assert_eq!(at([43, 7], 9.999, 38.0, false), "1 4 4");
    assert_eq!(at([43, 7], 13.0, 40.001, false), "1 1 4");
    assert_eq!(at([44, -3], 9.0, 40.5, true), "1 1 1");
}

#[test]
fn pressure_that_stands_or_turns_back_is_bad() {
    let of = |dbars: &[f64]| {
        Vec::from_iter(dbars.iter().map(|&it| [it, 10.0 - it / 10.0, 34.0 + it / 100.0]))
    };
    assert_eq!(passes(PressureOrder, &of(&[10.0, 10.04, 20.0])), "111 111 111");
    let levels = of(&[10.0, 20.0, 20.0, 30.0, 26.0, 28.0, 40.0]);
    assert_eq!(fails(PressureOrder, &levels), "1141441 1141441 1141441");
}

#[test]
fn a_spike_is_judged_by_its_depth_and_a_steep_step_is_none() {
    let at = |top: f64, degc: [f64; 3], psu: [f64; 3]| {
        [0, 1, 2].map(|row| [top + 10.0 * row as f64, degc[row], psu[row]])
    };
    let (degc, psu) = ([10.001, 10.0, 10.0], [35.0, 35.001, 35.002]);
    passes(Spike, &at(100.0, [10.0, 16.0, 10.0], [35.0, 35.9, 35.0]));
    assert_eq!(fails(Spike, &at(100.0, [10.001, 16.002, 10.0], psu)), "111 141 141");
    assert_eq!(fails(Spike, &at(100.0, degc, [35.0, 34.099, 35.001])), "111 111 141");
    passes(Spike, &at(490.0, [10.0, 12.0, 10.0], [35.0, 35.3, 35.0]));
    assert_eq!(fails(Spike, &at(490.0, [10.001, 12.002, 10.0], psu)), "111 141 141");
    assert_eq!(fails(Spike, &at(490.0, degc, [35.0, 35.302, 35.001])), "111 111 141");
    assert_eq!(passes(Spike, &at(490.0, [18.0, 10.0, 9.0], psu)), "111 111 111");
}

#[test]
fn a_rollover_condemns_its_two_levels_and_casts_doubt_on_the_rest() {
    let step = |degc: f64, psu: f64, dbar: f64| {
        [
            [10.0, 25.1, 29.9],
            [20.0, 25.0, 30.0],
            [dbar, degc, psu],
            [dbar + 10.0, degc - 0.1, psu + 0.1],
        ]
    };
    assert_eq!(passes(DigitRollover, &step(15.0, 35.0, 30.0)), "1111 1111 1111");
    assert_eq!(fails(DigitRollover, &step(14.999, 35.0, 30.0)), "1111 3443 3443");
    assert_eq!(fails(DigitRollover, &step(15.0, 35.001, 30.0)), "1111 1111 3443");
    // Across a lost packet.
    assert_eq!(passes(DigitRollover, &step(8.0, 35.0, 400.0)), "1111 1111 1111");
}

#[test]
fn a_stuck_sensor_is_bad_but_not_on_a_gliders_shallow_dive() {
    let to = |dbar: f64, psu: f64| [[10.0, 12.0, 35.0], [20.0, 11.0, 35.0], [dbar, 10.0, psu]];
    assert_eq!(passes(StuckValue, &to(30.0, 35.001)), "111 111 111");
    assert_eq!(fails(StuckValue, &to(30.0, 35.0)), "111 111 444");
    let glider = cast(1, &to(39.96, 35.0)) + &cast(2, &to(40.0, 35.0));
    assert_eq!(verdicts(&glider, StuckValue), [None, Some(false)]);
}

#[test]
fn denser_water_above_lighter_is_bad() {
    let upper = |psu| [[990.0, 4.0, psu], [1010.0, 4.001, 34.4], [1050.0, 3.5, 34.5]];
    let excess = |psu| {
        let [one, other, _] = upper(psu).map(|[pressure_dbar, temperature_degc, salinity_psu]| {
            let water = Sample { pressure_dbar, temperature_degc, salinity_psu }.water();
            water.unwrap().density_kg_m3(1000.0).unwrap()
        });
        one - other
    };
    assert!(excess(34.438) < 0.03 && excess(34.439) > 0.03, "{}", excess(34.438));
    assert_eq!(passes(DensityInversion, &upper(34.438)), "111 111 111");
    assert_eq!(fails(DensityInversion, &upper(34.439)), "111 441 441");
}

#[test]
fn a_thinned_drop_has_only_the_tests_that_suit_it() {
    let drop = |degc: f64| {
        format!(
            "XB 19 1995-06-12T00:06Z 3.5555 55.9259 VRDE7 042 71 1 2\nt 4.0 29.0\nt 190.0 {degc:.3}\n"
        )
    };
    for degc in [29.0, 12.0] {
        let quality = profiles(&drop(degc)).remove(0).quality;
        let run: Vec<_> = quality.tests_run().iter().collect();
        assert_eq!(run, [Date, Location, GlobalRange, RegionalRange, PressureOrder]);
        assert_eq!([quality.tests_run().mask(), quality.tests_failed().mask()], [0x1cc, 0]);
    }
}
