//! Tracks from the network's estimates.

use serde_json::{Value, json};

use super::*;

fn features(station: &Station, serial: &str) -> Vec<Value> {
    let ran = station.ok(&["export", "--serial", serial, "--format", "geojson", "--out", "-"]);
    ran.out.parse::<Value>().unwrap()["features"].as_array().unwrap().clone()
}

#[test]
fn a_raw_vehicle_has_a_track_that_is_marked_as_estimated() {
    let station = Station::new(&mission());
    let nowhere = Session { place_deg: Some([0.0, 0.0]), ..drifted(3, b"c") };
    station.import(&emails(&[drifted(2, b""), nowhere]));
    station.import(&emails(&[drifted(1, b"a")]));
    let [track, end] = &features(&station, "7")[..] else { panic!("two features") };
    assert_eq!(track["geometry"]["coordinates"], json!([[-30.5, 60.1], [-30.5, 60.2]]));
    for (feature, kind) in [(track, "estimated_track"), (end, "last_estimate")] {
        let about = &feature["properties"];
        assert_eq!((&about["kind"], &about["estimated"]), (&kind.into(), &true.into()));
    }
    let kml = station.ok(&["export", FILE, "--format", "kml", "--out", "-"]).out;
    assert!(kml.contains("Track by the network's estimates") && !kml.contains("Last fix"), "{kml}");
    assert!(kml.contains("<coordinates>-30.5,60.1 -30.5,60.2</coordinates>"), "{kml}");

    let told = station.ok(&["where", "7"]).out;
    let places: Vec<_> =
        told.lines().skip_while(|line| !line.contains("estimate")).skip(1).collect();
    assert!(
        places.len() == 2 && places[0].contains("60.2000") && places[1].contains("60.1000"),
        "{told}"
    );
}

#[test]
fn estimates_begin_only_where_the_fixes_end() {
    let (station, dives) = (Station::new(&glider_table()), glider_dives(2));
    station.import(&emails(&dives));
    let with_fixes_alone = features(&station, "12");
    assert!(with_fixes_alone.iter().all(|it| it["properties"]["estimated"].is_null()));

    let checks = [20, 21].map(|momsn| Session { imei: dives[0].imei, ..drifted(momsn, b"") });
    station.import(&emails(&checks));
    let (estimated, rest): (Vec<_>, Vec<_>) =
        features(&station, "12").into_iter().partition(|it| it["properties"]["estimated"] == true);
    assert_eq!(rest, with_fixes_alone);
    assert_eq!(estimated[0]["geometry"]["coordinates"], json!([[-30.5, 62.0], [-30.5, 62.1]]));
    let told: Value = station.ok(&["where", "12", "--json"]).out.parse().unwrap();
    assert_eq!(told["estimates"].as_array().unwrap().len(), 2);
    assert_eq!(told["estimates"][0], told["estimate"]);
}
