//! GeoJSON and KML.

use serde_json::{Value, json};

use super::{export_bytes, spray_archive};

fn features(archive: &str) -> Vec<Value> {
    let collection: Value =
        serde_json::from_str(&export_bytes(archive, "--format geojson").succeeded().out).unwrap();
    collection["features"].as_array().unwrap().clone()
}

/// A fix an hour, at whole degrees north and east.
fn voyage(places: &[[i32; 2]]) -> String {
    let line = |([north, east], hour): (&[i32; 2], u8)| {
        format!("G {hour} 2 21 Sep 2006 {hour:02}:00 1 {north} 0 {east} 0 50 4 22 37 48 2.4 0 0\n")
    };
    places.iter().zip(1..).map(line).collect()
}

#[test]
fn a_track_has_its_valid_fixes_its_last_one_and_the_waypoints() {
    let invalid = "G 139 2 23 Sep 2006 08:54 0 +1 0.00 +2 0.00 50 4 22 37 48 2.4 0 0\n";
    let features = features(&(spray_archive() + invalid));
    let start = [-117.2505, 32.8697];
    let track = json!([start, start, [-117.29, 32.85], [-117.36, 32.81], [-117.4, 32.8]]);
    assert_eq!(features[0]["geometry"], json!({ "type": "LineString", "coordinates": track }));
    assert_eq!(features[1]["geometry"]["coordinates"], json!([-117.4, 32.8]));
    assert_eq!(features[1]["properties"]["time"], "2006-09-22T08:54:00Z");
    assert_eq!((features.len(), &features[2]["properties"]["name"]), (2 + 7, &json!("HOME")));
    assert_eq!(features[3]["geometry"]["coordinates"], json!([-120.782, 34.325]));
    export_bytes(invalid, "--format kml").failed_saying(&["no valid fix"]);
}

#[test]
fn a_track_is_cut_at_the_date_line_in_both_directions() {
    let archive = voyage(&[[10, 179], [14, -177], [18, 177]]);
    let lines = json!([
        [[179.0, 10.0], [180.0, 11.0]],
        [[-180.0, 11.0], [-177.0, 14.0], [-180.0, 16.0]],
        [[180.0, 16.0], [177.0, 18.0]],
    ]);
    assert_eq!(
        features(&archive)[0]["geometry"],
        json!({ "type": "MultiLineString", "coordinates": lines })
    );
    let kml = export_bytes(&archive, "--format kml").succeeded().out;
    let coordinates =
        kml.split("<coordinates>").skip(1).map(|rest| rest.split('<').next().unwrap());
    assert_eq!(
        coordinates.collect::<Vec<_>>(),
        ["179,10 180,11", "-180,11 -177,14 -180,16", "180,16 177,18", "177,18"]
    );
}

#[test]
fn one_fix_makes_no_line() {
    let features = features(&voyage(&[[10, 20]]));
    assert_eq!((features.len(), &features[0]["properties"]["kind"]), (1, &json!("last_fix")));
}

#[test]
fn markup_stays_text_in_kml() {
    let text = r"<script>alert(1)</script> ]]> &amp; \x00";
    let archive = format!("MD - <b>M</b> {text}\n{}S 1 {text}\n", voyage(&[[10, 20]]));
    let kml = export_bytes(archive, "--format kml").succeeded().out;
    let twice = r"&amp;lt;script&amp;gt;alert(1)&amp;lt;/script&amp;gt; ]]&amp;gt; &amp;amp;amp; \x00</description>";
    assert_eq!(kml.matches(twice).count(), 2, "{kml}");
    assert!(!kml.contains("<script") && !kml.contains("<b>") && !kml.contains("&lt;"));
}
