//! A glider's archive that has no index yet.

use proptest::collection::vec;
use proptest::prelude::*;
use sbdshore_observations::{Coverage, Dive, KnownVehicle};
use sbdshore_tests::{Station, seeded};

use super::eventful::{Event, archive, event};
use super::{all_dives, glider, read_and_compare};

const DIVES: usize = 360;
const FILLER_BYTES: usize = 9000;

fn is_skimmed(events: &[(usize, Event)], vehicle: &KnownVehicle) -> bool {
    let station = Station::empty();
    station.write("0012.txt", archive(DIVES, events, FILLER_BYTES));
    read_and_compare(&station.path("0012.txt"), vehicle, None).coverage == Coverage::Skimmed
}

#[test]
fn the_latest_dives_are_those_of_a_full_reading_whatever_happened_on_the_way() {
    let place = prop_oneof![0..DIVES, DIVES - 70..DIVES, DIVES - 4..DIVES];
    let bad_dives = prop::option::of((1..400, prop::option::of(200..400)));
    let skimmed = std::cell::Cell::new(0);
    proptest!(seeded(40), |(events in vec((place, event()), 0..5), bad in bad_dives)| {
        skimmed.set(skimmed.get() + usize::from(is_skimmed(&events, &glider(bad))));
    });
    assert!((20..40).contains(&skimmed.get()), "{skimmed:?} were skimmed");
}

#[test]
fn a_calibration_a_restart_or_late_mail_in_the_middle_needs_no_full_reading() {
    for event in [Event::Calibration, Event::Restart(false), Event::Late(true, 9)] {
        assert!(is_skimmed(&[(150, event)], &glider(None)), "{event:?}");
    }
}

#[test]
fn a_test_that_needs_a_dive_from_long_ago_gets_it() {
    let events = [(100, Event::Shallow(DIVES - 102)), (DIVES - 2, Event::Warm(1))];
    assert!(!is_skimmed(&events, &glider(None)));
    assert!(!is_skimmed(&[(100, Event::NoFixes(DIVES - 102))], &glider(None)));
}

#[test]
fn any_one_dive_is_that_of_a_full_reading() {
    let station = Station::empty();
    let events = [(60, Event::Restart(true)), (150, Event::Warm(49)), (198, Event::Frozen)];
    station.write("0012.txt", archive(DIVES, &events, 0));
    let mut dives = all_dives(&station.path("0012.txt"), &glider(Some((100, Some(200)))));
    let all: Vec<Dive> = dives.iter().map(Result::unwrap).collect();
    for place in [all.len() - 1, 7, 200, 199] {
        assert_eq!(dives.get(place).unwrap(), all[place]);
    }
}
