//! `where`.

use super::*;

const MINUTE: f64 = 1.0 / 60.0;

/// A fix's phase, its age in minutes, and its place.
type Sent = (u8, i64, [f64; 2]);

/// Glider 12, which has sent a message for each of these dives.
fn glider(dives: &[(i16, &[Sent])]) -> Station {
    let mut modem = Modem::new(imei_of(12));
    let message = |&(dive, fixes): &(i16, &[Sent])| {
        let block = |&(phase, minutes, place): &Sent| Fix::new(phase, ago(minutes), place).block();
        let blocks: Vec<_> = fixes.iter().map(block).collect();
        modem.send(ago(fixes[fixes.len() - 1].1 - 1), frame(12, dive, 0, &blocks))
    };
    let station = Station::new(&glider_table());
    station.import(&emails(&Vec::from_iter(dives.iter().map(message))));
    station
}

fn legs(told: &Value) -> Vec<&str> {
    told["fixes"].as_array().unwrap().iter().map(|it| it["leg"].as_str().unwrap_or("")).collect()
}

/// It drifts south at a knot, and was last heard an hour ago.
fn adrift() -> Station {
    glider(&[
        (8, &[(1, 400, [33.0, -117.5]), (2, 200, [33.0, -117.4])]),
        (9, &[(3, 120, [33.0, -117.4])]),
        (9, &[(3, 60, [33.0 - MINUTE, -117.4])]),
    ])
}

#[test]
fn surface_drift_and_travel_are_told_apart_however_short_the_dive() {
    // Each dive takes 20 minutes to the west, and it drifts north for 40 between them.
    let north = 33.0 + 0.5 * MINUTE;
    let station = glider(&[
        (1, &[(1, 100, [33.0, -117.0]), (2, 80, [33.0, -117.005])]),
        (2, &[(1, 40, [north, -117.005]), (2, 20, [north, -117.01])]),
    ]);
    let told = json_of(&station, &["where", "12"]);
    assert_eq!(legs(&told), ["dive", "surface", "dive", ""]);
    assert_eq!(told["activity"], "diving");
    assert_near(&told["surface_drift"]["toward_deg"], 0.0, 0.0);
    assert_near(&told["surface_drift"]["speed_knots"], 0.75, 0.01);
    assert_near(&told["dive_travel"]["toward_deg"], 270.0, 0.0);
    let words = ["Surface drift:  0.75 kn toward 000", "Travel in dive:", "may be under water"];
    assert_says(&station.ok(&["where", "12"]).out, &words);
}

#[test]
fn a_lost_dive_is_not_taken_for_drift() {
    let station = glider(&[
        (1, &[(2, 400, [33.0, -117.0])]),
        (3, &[(1, 200, [33.0, -117.1]), (2, 20, [33.0, -117.2])]),
    ]);
    let told = json_of(&station, &["where", "12"]);
    assert_eq!((legs(&told), &told["surface_drift"]), (vec!["dive", "dive", ""], &json!(null)));
}

#[test]
fn an_aborted_glider_is_carried_on_by_its_drift_alone() {
    let told = json_of(&adrift(), &["where", "12"]);
    let expected = &told["expected"];
    let hours = (time(expected["time"].as_str().unwrap()) - ago(60)).as_seconds_f64() / 3600.0;
    assert_eq!((&told["activity"], &expected["basis"]), (&json!("surface"), &json!("fix")));
    assert_near(&expected["latitude_deg"], 33.0 - (1.0 + hours) * MINUTE, 1e-4);
    assert_near(&expected["longitude_deg"], -117.4, 1e-4);
    assert_near(&expected["radius_km"], 0.8, 0.4);
}

#[test]
fn a_glider_that_waits_at_the_surface_is_adrift_with_no_abort() {
    let fixes = [130, 70, 10].map(|minutes| [(2, minutes, [33.0 + minutes as f64 / 6e3, -117.0])]);
    let told = json_of(&glider(&fixes.each_ref().map(|it| (5, &it[..]))), &["where", "12"]);
    assert_eq!((&told["activity"], &told["dive_travel"]), (&json!("surface"), &json!(null)));
}

#[test]
fn two_fixes_in_one_minute_keep_the_drift() {
    let station = glider(&[
        (9, &[(3, 70, [33.0, -117.4])]),
        (9, &[(3, 10, [33.0 - MINUTE, -117.4]), (3, 10, [33.0 - MINUTE, -117.4002])]),
    ]);
    let told = json_of(&station, &["where", "12"]);
    assert_eq!(legs(&told), ["surface", "surface", ""]);
    assert_near(&told["fixes"][0]["drift"]["speed_knots"], 1.0, 0.01);
    assert_near(&told["surface_drift"]["speed_knots"], 1.0, 0.01);
}

#[test]
fn a_drift_goes_on_over_the_date_line_and_the_pole() {
    let expected = |from, to| {
        let station = glider(&[(9, &[(3, 180, from)]), (9, &[(3, 120, to)])]);
        json_of(&station, &["where", "12"])["expected"].clone()
    };
    assert_near(&expected([10.0, 179.98], [10.0, 179.99])["longitude_deg"], -179.99, 0.003);
    let beyond = expected([89.98, 30.0], [89.99, 30.0]);
    assert_near(&beyond["latitude_deg"], 89.99, 0.003);
    assert_near(&beyond["longitude_deg"], -150.0, 0.1);
}

#[test]
fn little_or_old_knowledge_is_not_made_more_of() {
    let single = json_of(&glider(&[(9, &[(3, 120, [33.0, -117.4])])]), &["where", "12"]);
    assert_eq!(single["expected"]["extrapolated"], false);
    assert_near(&single["expected"]["latitude_deg"], 33.0, 1e-9);
    assert_near(&single["expected"]["radius_km"], 4.2, 0.5);

    let old = glider(&[(9, &[(3, 7300, [33.0, -117.4])]), (9, &[(3, 7200, [33.1, -117.4])])]);
    let told = json_of(&old, &["where", "12", "--from", "33,-117.4"]);
    assert_eq!([&told["expected"], &told["from"]["to_expected"]], [&json!(null); 2]);
    assert_near(&told["from"]["to_fix"]["range_nm"], 6.0, 0.01);
    assert_says(&old.ok(&["where", "12"]).out, &["is 5 d old, which is too old"]);

    let unheard = Station::new(&glider_table());
    assert_says(&unheard.ok(&["where", "12", "--from", "1,2"]).out, &["No position of it"]);
    let recovered = adrift();
    recovered.ok(&["vehicle", "end", "12"]);
    assert_says(&recovered.ok(&["where", "12"]).out, &["It is not out"]);
}

#[test]
fn the_networks_estimate_counts_when_it_is_better_or_contradicts_the_fixes() {
    let basis_after = |place| {
        let (station, check) = (adrift(), Session::new(imei_of(12), 4, ago(5), Vec::new()));
        station.import(&emails(&[Session { place_deg: Some(place), ..check }]));
        json_of(&station, &["where", "12"])["expected"]["basis"].clone()
    };
    assert_eq!(basis_after([32.95, -117.43]), "fix");
    assert_eq!(basis_after([32.7, -117.4]), "estimate");

    let station = Station::new(&crate::sessions::mission());
    let session = Session { time: ago(10), ..crate::sessions::drifted(1, b"a") };
    station.import(&emails(&[session]));
    let expected = &json_of(&station, &["where", "7"])["expected"];
    assert_near(&expected["latitude_deg"], 60.1, 1e-9);
    assert_near(&expected["radius_km"], 8.1, 0.1);
}

#[test]
fn a_boat_gets_its_range_and_bearing_however_its_position_is_typed() {
    let station = adrift();
    let forms: [&[&str]; 4] =
        [&["32.9,-117.4"], &["32.9,", "-117.4"], &["32", "54N", "117", "24W"], &["32.9, -117.4"]];
    for form in forms {
        let from = &json_of(&station, &[&["where", "12", "--from"], form].concat())["from"];
        assert_near(&from["to_fix"]["range_nm"], 5.0, 0.01);
        assert_near(&from["to_fix"]["bearing_deg"], 0.0, 0.0);
        assert_near(&from["to_expected"]["range_nm"], 3.85, 0.16);
    }
    let south = station.ok(&["where", "--from", "-33.5,-117.4", "12"]).out;
    assert_says(&south, &["33 30.00S 117 24.00W", "bearing 000 true to the expected position"]);
    let refused = station.run(&["where", "12", "--from", "-117.4,32.9"]);
    assert_eq!(refused.code, Some(2));
    assert_says(&refused.log, &["the latitude -117.4 is past 90", "Write it as"]);
    assert_eq!(station.run(&["where", "12", "13"]).code, Some(2));
}
