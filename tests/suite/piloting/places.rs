//! Positions as people type them.

use proptest::prelude::*;
use sbdshore_station::format::degrees_and_minutes;
use sbdshore_station::piloting::{Place, PlaceError};

use super::*;

#[track_caller]
fn assert_reads(text: &str, [north, east]: [f64; 2], within: f64) {
    let place: Place = text.parse().unwrap_or_else(|error| panic!("{text}: {error}"));
    let error = (place.latitude_deg - north).abs().max((place.longitude_deg - east).abs());
    assert!(error <= within, "{text}: {place:?}");
}

#[test]
fn every_usual_form_gives_the_same_place() {
    for text in [
        "32.8,-117.4",
        " +32.8 , -117.4\r\n",
        "32.8 -117.4",
        "32.8\t\u{2212}117.4",
        "(32.8, -117.4)",
        "'32.8,-117.4'",
        "32.8°, -117.4°",
        "32,8; -117,4",
        "32,8, -117,4",
        "32 48.0, -117 24.0",
        "32.8n,117.4w",
        "32.8° N, 117.4° W",
        "117.4W 32.8N",
        "32 48.00N 117 24.00W",
        "32 48,00 N 117 24,00 W",
        "N32 48.000 W117 24.000",
        "N 32°48.0' / W 117°24.0'",
        "32°48'00.0\"N 117°24'00.0\"W",
        "32° 48′ 0″ N,\u{a0}117° 24′ 0″ W",
        "32-48.0N 117-24.0W",
        "32:48:00N 117:24:00W",
    ] {
        assert_reads(text, [32.8, -117.4], 1e-9);
    }
    assert_reads("-0 30, -0 06", [-0.5, -0.1], 1e-9);
    assert_reads("-90,180", [-90.0, 180.0], 0.0);
    assert_reads("33 -118", [33.0, -118.0], 0.0);
}

#[test]
fn the_ambiguous_and_the_impossible_are_refused() {
    use PlaceError::*;
    for (text, fault) in [
        ("", Shape),
        ("32.8", Shape),
        ("32.8,", Shape),
        ("32 48.5", Shape),
        ("32°48,5", Shape),
        ("32,8,-117,4", Shape),
        ("32 48 117 24", Shape),
        ("1,2,3", Shape),
        ("32.8N 117.4", Hemispheres),
        ("32.8N 117.4S", Hemispheres),
        ("1e1,2", Hemispheres),
        ("32.8N -117.4W", SignAndHemisphere),
        ("32.5 30N 117 24W", Parts),
        ("32 -48, 117 24", Parts),
        ("32 60N 117 24W", Minutes(60.0)),
        ("-117.4,32.8", Latitude(-117.4)),
        ("3248.00,N,11724.00,W", Latitude(3248.0)),
        ("32.8,242.6", Longitude(242.6)),
        ("32.48.00N 117.24.00W", Number("32.48.00".into())),
        ("nan,inf", Character('a')),
        (&"1".repeat(101), TooLong),
    ] {
        assert_eq!(text.parse::<Place>(), Err(fault), "{text}");
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn what_the_station_prints_can_be_pasted(north in -90.0..=90.0, east in -180.0..=180.0) {
        let place = Place { latitude_deg: north, longitude_deg: east }.at(hour(0));
        assert_reads(&degrees_and_minutes(&place), [north, east], 1e-4);
        assert_reads(&format!("{north:9.4} {east:9.4}"), [north, east], 1e-4);
    }

    #[test]
    fn any_text_is_refused_or_on_the_earth(text in "[-+0-9 .,;NSEW°'é]{0,16}") {
        if let Ok(place) = text.parse::<Place>() {
            prop_assert!(place.latitude_deg.abs() <= 90.0 && place.longitude_deg.abs() <= 180.0);
        }
    }
}
