//! The plots of a device that has a layout.

use sbdshore_sim::gateway::Modem;
use sbdshore_tests::{csv_rows, hour, wait_until};
use serde_json::json;

use super::Site;

#[test]
fn each_field_has_a_plot_and_each_fix_is_on_the_map() {
    let mission = "[[vehicle]]\nserial = 7\nplatform = 'layout'\nlayout = 'openmetbuoy'\nimei = '300000000000070'\n";
    let stamp = |hours| (hour(hours).timestamp() as u32).to_le_bytes();
    let place = [665_000_000, -312_500_000].map(i32::to_le_bytes).concat();
    let gps = [&b"G\x07F"[..], &stamp(2), &place, b"E"].concat();
    let floats = [1.5, 0.25, 0.5, 65_000.0].map(f32::to_le_bytes).concat();
    let waves = [&b"Y"[..], &stamp(1), &[0; 4], &floats, &[3, 0].repeat(56), b"E"].concat();
    let mut modem = Modem::new(300_000_000_000_070);
    let site = Site::start(mission, &[modem.send(hour(3), gps), modem.send(hour(4), waves)]);

    let plots = site.json("/api/vehicle/m/7");
    assert_eq!(plots["track"], json!([[66.5, -31.25]]));
    assert_eq!(plots["times"], json!([hour(1).timestamp(), hour(2).timestamp()]));
    let trends = plots["trends"].as_array().unwrap();
    assert_eq!(trends.len(), 8);
    let height = json!({
        "name": "significant_height", "label": "waves: significant height", "unit": "m", "values": [1.5, null],
    });
    assert!(trends.contains(&height), "{plots}");
    assert_eq!(plots["sensors"][0]["profiles"][0]["values"], json!(vec![3.0; 55]));
    assert!(site.text("/vehicle/m/7/csv").starts_with("time,fix_count,latitude"));

    let url = "/vehicle/m/7/csv?table=waves";
    wait_until("each message is offered", || site.text("/vehicle/m/7").contains(url));
    let answer = site.get(url);
    assert!(answer.head.contains("filename=\"0007-waves.csv\""), "{}", answer.head);
    assert_eq!(csv_rows(&answer.body)[0]["significant_height"], "1.5");
    assert_eq!(site.get("/vehicle/m/7/nc?table=waves").code, 200);
    assert_eq!(site.get("/vehicle/m/7/csv?table=%0d%0ax").code, 404);
}
