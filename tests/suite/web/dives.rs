//! What the page has of single dives, and of a glider's currents, Doppler and T-S.

use sbdshore_tests::{csv_rows, glider_dives, glider_table, hour};
use serde_json::json;

use super::scenery::{Fault, Spray};
use super::*;

fn location(site: &Site, path: &str) -> String {
    let head = site.get(path).head;
    head.lines().find_map(|line| line.strip_prefix("location: ")).unwrap_or(&head).to_owned()
}

#[test]
fn a_restart_gives_a_number_a_second_address_and_changes_no_first() {
    let mut glider = Spray::new(12, hour(0), [33.0, -118.0]);
    let mut sessions = glider.dives(3);
    glider.dive = 0;
    sessions.extend(glider.dives(2));
    let site = Site::start(&Spray::table(12), &sessions);
    let time =
        |address| site.json(&format!("/api/vehicle/m/12/dive/{address}"))["latest"]["time"].clone();
    assert_eq!(["2", "2/1", "2/2"].map(time), [4, 4, 10].map(|it| json!(hour(it).timestamp())));
    for (query, address) in [
        (String::new(), "2/2"),
        ("?number=3".to_owned(), "3"),
        ("?number=1".to_owned(), "1/2"),
        (format!("?number=1&near={}", hour(3).timestamp()), "1"),
    ] {
        let found = location(&site, &format!("/vehicle/m/12/dive{query}"));
        assert_eq!(found, format!("/vehicle/m/12/dive/{address}"));
    }
    let page = site.text("/vehicle/m/12/dive/3");
    assert!(page.contains(r#"rel="next" href="/vehicle/m/12/dive/1/2""#), "{page}");
    assert!(site.get("/vehicle/m/12/dive/4").body.contains("no dive 4; its dives run from 1 to 3"));
    for address in ["4", "3/2", "1/0", "1/x", "x", "99999999999"] {
        assert_eq!(site.get(&format!("/vehicle/m/12/dive/{address}")).code, 404, "{address}");
    }
}

#[test]
fn a_sensor_that_has_stopped_has_no_latest_profile() {
    let mut glider = Spray::new(12, hour(0), [33.0, -118.0]);
    let sessions = [glider.dives(2), glider.dive(Fault::NoSalinity)].concat();
    let plots = Site::start(&Spray::table(12), &sessions).json("/api/vehicle/m/12");
    let has_latest = |sensor: usize| plots["sensors"][sensor]["has_latest"].as_bool();
    assert_eq!(plots["sensors"][1]["name"], "salinity_psu");
    assert_eq!([0, 1].map(has_latest), [Some(true), Some(false)]);
    assert_eq!((&plots["latest"]["dive"], &plots["ts"]["latest"]), (&json!(3), &Value::Null));
}

#[test]
fn a_glider_with_no_valid_fix_is_shown_at_the_networks_estimate() {
    let mut glider = Spray::new(12, hour(0), [33.0, -118.0]);
    let sessions = [glider.dives(1), glider.dive(Fault::NoFix)].concat();
    let site = Site::start(&Spray::table(12), &sessions);
    let marker = &site.json("/api/fleet")[0];
    assert_eq!(
        (&marker["name"], &marker["estimate"]),
        (&json!("0012 est."), &json!([32.96, -118.0]))
    );
    for path in ["/", "/vehicle/m/12", "/vehicle/m/12/dive/2", "/vehicle/m/12/recovery"] {
        let page = site.text(path);
        assert!(page.contains("network's estimate") && page.contains("32 57.60N"), "{page}");
    }
}

#[test]
fn currents_doppler_and_the_ts_diagram_have_the_values_of_the_exports() {
    let mut glider = Glider::new(12, [33.0, -118.0], 1).with_scans(8).in_parcels();
    let sessions: Vec<_> = (1..=3).flat_map(|dive| glider.dive(hour(3 * dive))).collect();
    let site = Site::start(&glider.table(), &sessions);
    let plots = site.json("/api/vehicle/m/12");
    // A table's last row is the shallowest level of the last dive.
    let exported = |table: &str, name: &str| {
        let rows = csv_rows(&site.text(&format!("/vehicle/m/12/csv?table={table}")));
        json!(rows.last().unwrap()[name].parse::<f64>().unwrap())
    };
    assert_eq!(plots["currents"][2]["north_m_s"], exported("currents", "north_m_s"));
    let sensors = plots["sensors"].as_array().unwrap();
    let east = sensors.iter().find(|sensor| sensor["name"] == "doppler.east_m_s").unwrap();
    assert_eq!(east["profiles"][2]["levels"][0], exported("doppler", "pressure_dbar"));
    assert_eq!(east["profiles"][2]["values"][0], exported("doppler", "east_m_s"));
    let point = ["salinity_psu", "conservative_temperature_degc", "pressure_dbar"];
    assert_eq!(plots["ts"]["latest"]["points"][0], json!(point.map(|it| exported("profiles", it))));
}

#[test]
fn each_download_that_is_offered_has_content() {
    let (fleet, sessions) = Fleet::after(2);
    let site = Site::start(&fleet.mission(), &sessions);
    for serial in [12, 13, 8123, 40, 50] {
        let url = format!("/vehicle/m/{serial}");
        let has_tables = ![40, 50].contains(&serial);
        wait_until("the tables are known", || !has_tables || site.text(&url).contains("?table="));
        let page = site.text(&url);
        let downloads = &page[page.find("id=\"downloads\"").unwrap()..];
        let links: Vec<&str> =
            downloads.split("href=\"").skip(1).filter_map(|it| it.split('"').next()).collect();
        assert!(links.len() >= 5, "{page}");
        for link in links {
            assert!(site.text(link).len() > 100, "{link}");
        }
    }
}

#[test]
fn a_download_with_nothing_in_it_says_why() {
    let mut sessions = glider_dives(1);
    sessions[0].payload = frame(12, 1, 0, &[sbdshore_sim::spray::Engineering::new(1).block()]);
    sessions[0].place_deg = None;
    let site = Site::start(&glider_table(), &sessions);
    wait_until("no track is offered", || !site.text("/vehicle/m/12").contains("/12/kml"));
    let answer = site.get("/vehicle/m/12/kml");
    assert_eq!(answer.code, 404);
    assert!(answer.body.contains("there is no valid fix or waypoint"), "{}", answer.body);
}
