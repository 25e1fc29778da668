//! What each route answers, and what none may.

use std::net::TcpListener;

use rustix::process::Signal;
use sbdshore_sim::gateway::Modem;
use sbdshore_sim::solo2::{self, Packing};
use sbdshore_sim::spray::Engineering;
use sbdshore_tests::{column, glider_dives, glider_table, hour, lines, program};

use super::*;

#[test]
fn the_pages_show_health_gaps_and_new_mail_with_markup_as_text() {
    let (fleet, mut sessions) = Fleet::after(3);
    let lost = sessions.iter().rposition(|session| session.imei == imei_of(8123));
    let lost = sessions.remove(lost.unwrap() - 1);
    let site = Site::start(&fleet.mission(), &sessions);
    let page = site.text("/");
    let [float, glider] = ["8123", "12"].map(|serial| page.find(&format!("/vehicle/m/{serial}")));
    assert!(float.is_some() && float < glider, "the one with a gap comes first:\n{page}");
    assert!(!site.text("/?q=SOLO2").contains("/vehicle/m/12"));
    let float = site.text("/vehicle/m/8123");
    assert!(float.contains(&format!("<li>MOMSN {} ", lost.momsn)), "{float}");
    assert!(float.contains("dive 3 lacks packet 1 of"), "{float}");

    assert!(site.text("/vehicle/m/8123/dive/3").contains("dive 3 is incomplete"));

    site.mailbox.deliver(emails(&fleet.round_with_markup()));
    wait_until("the echo shows", || site.text("/vehicle/m/12").contains("&lt;img src=x"));
    for path in ["/vehicle/m/12", "/?q=%22%3E%3Cimg%3E"] {
        let answer = site.get(path);
        assert!(!answer.body.contains("<img") && !answer.body.contains("<script>"));
        assert!(answer.head.contains("content-security-policy: default-src 'self'"));
    }
    assert!(site.text("/vehicle/m/12").contains("CalCOFI &lt;script&gt;"));
    site.daemon.stop();
}

#[test]
fn the_json_has_the_archives_values() {
    let site = Site::start(&glider_table(), &glider_dives(9));
    let (file, plots) = (site.station.glider_file(), site.json("/api/vehicle/m/12"));
    let number = |tag, place, row: usize| column(&file, tag, place)[row].parse::<f64>().unwrap();
    assert_eq!(plots["track"][0], serde_json::json!([number("G", 20, 0), number("G", 21, 0)]));
    assert_eq!(plots["trends"][0]["name"], "battery_v");
    assert_eq!(plots["trends"][0]["values"][8], number("EP01", 3, 8));

    let temperature = &plots["sensors"][0];
    assert_eq!(temperature["profiles"].as_array().unwrap().len(), 6);
    let (latest, last_row) = (&temperature["profiles"][5], lines(&file, "p").len() - 1);
    let at = |key: &str, row: usize| latest[key][row].as_f64().unwrap();
    assert!((at("values", 0) - (number("p", 4, last_row) / 1000.0 - 5.0)).abs() < 1e-9);
    // The eleventh cell lies between the two shallowest samples.
    let level = 10.5 * plots["section_step"].as_f64().unwrap();
    let share = (level - at("levels", 0)) / (at("levels", 1) - at("levels", 0));
    let cell = temperature["section"][8]["values"][10].as_f64().unwrap();
    assert!((cell - (at("values", 0) * (1.0 - share) + at("values", 1) * share)).abs() < 1e-4);

    let status = site.json("/api/status");
    assert_eq!(
        (&status["daemon_running"], &status["vehicles"][0]["last_dive"]),
        (&true.into(), &9.into())
    );
    let trail = site.json("/api/fleet")[0]["trail"].clone();
    assert_eq!(trail.as_array().unwrap().last(), plots["track"].as_array().unwrap().last());
}

#[test]
fn a_dive_with_no_fix_keeps_its_place_in_the_trends() {
    let mut sessions = glider_dives(3);
    sessions[2].payload = frame(12, 3, 0, &[Engineering::new(3).block()]);
    let plots = Site::start(&glider_table(), &sessions).json("/api/vehicle/m/12");
    assert_eq!(plots["dives"], serde_json::json!([1, 2, 3]));
    assert_eq!(plots["times"][2], sessions[2].time.timestamp() + 3);
    assert!(plots["notes"][0].as_str().unwrap().contains("no valid fix"));
}

#[test]
fn a_lost_pressure_packet_is_a_gap_in_the_section() {
    let counts = |first: i32, step: i32| Vec::from_iter((0..75).map(|bin| first + step * bin));
    let mut blocks =
        vec![solo2::fix(2, hour(0), [33.0, -120.0]), solo2::mission(solo2::USUAL_GAINS)];
    blocks.extend(Packing::Curvature(2).blocks(0x10, &counts(300, 50)));
    blocks.extend(Packing::Curvature(8).blocks(0x20, &counts(20_000, -10)));
    let mut packets = solo2::dive(8123, 1, &Default::default(), &blocks);
    packets.remove(4);
    let sessions = Modem::new(imei_of(8123)).send_all(hour(0), [33.0, -120.0], packets);
    let site = Site::start(&Float::new(8123, [0.0; 2], 0).table(), &sessions);
    let plots = site.json("/api/vehicle/m/8123");
    let cell = |dbar: f64| (dbar / plots["section_step"].as_f64().unwrap()) as usize;
    let values = &plots["sensors"][0]["section"][0]["values"];
    assert_eq!([60.0, 100.0, 140.0].map(|dbar| values[cell(dbar)].is_null()), [false, true, false]);
}

#[test]
fn each_further_profile_table_is_plotted_at_its_own_levels() {
    use crate::bgc_solo::{dive, mission, sessions};
    let site = Site::start(&mission("bgc-solo"), &sessions(10, &dive(1, &Default::default())));
    let plots = site.json("/api/vehicle/m/4007");
    let sensors = plots["sensors"].as_array().unwrap();
    let further = sensors.iter().filter(|sensor| sensor["name"].as_str().unwrap().contains('.'));
    assert_eq!((further.count(), &sensors[0]["name"]), (20, &"temperature_degc".into()));
    let ph = sensors.iter().find(|sensor| sensor["name"] == "ph.reference_v").unwrap();
    assert_eq!((&ph["label"], &ph["unit"]), (&"ph: reference (uncalibrated)".into(), &"V".into()));
    let profile = &ph["profiles"][0];
    assert_eq!(profile["levels"].as_array().unwrap().len(), 60);
    assert_eq!(
        (&profile["levels"][58], &profile["values"][58]),
        (&988.4.into(), &(-0.765998).into())
    );
    assert_eq!(ph["section"].as_array().unwrap().len(), 1);
}

#[test]
fn a_vehicle_with_no_fix_is_mapped_by_the_networks_estimates() {
    use crate::sessions::{drifted, mission};
    let site = Site::start(&mission(), &[drifted(1, b"a"), drifted(2, b"b")]);
    let plots = site.json("/api/vehicle/m/7");
    assert_eq!(plots["track"], serde_json::json!([]));
    assert_eq!(plots["estimates"], serde_json::json!([[60.1, -30.5], [60.2, -30.5]]));
    assert!(site.text("/vehicle/m/7").contains("/vehicle/m/7/kml"));
    assert!(site.text("/vehicle/m/7/geojson").contains("estimated_track"));
}

#[test]
fn downloads_are_the_archive_and_what_export_writes() {
    let site = Site::start(&glider_table(), &glider_dives(3));
    assert_eq!(site.text("/vehicle/m/12/txt"), site.station.glider_file());
    for (format, extension) in
        [("csv", "csv"), ("geojson", "geojson"), ("kml", "kml"), ("netcdf", "nc")]
    {
        let name = format!("0012.{extension}");
        site.station.ok(&["export", "--format", format, "--out", &name, "--serial", "12"]);
        let (answer, exported) = (
            site.get(&format!("/vehicle/m/12/{extension}")),
            std::fs::read(site.station.path(&name)).unwrap(),
        );
        assert!(answer.head.contains(&format!("filename=\"{name}\"")), "{}", answer.head);
        assert!(answer.head.contains(&format!("content-length: {}", exported.len())));
        // A netCDF file says when it was made.
        assert!(format == "netcdf" || answer.body.as_bytes() == exported, "{format}");
    }
}

#[test]
fn metrics_and_healthz_tell_a_vehicles_trouble_from_the_stations() {
    let site = Site::start(&glider_table(), &glider_dives(2));
    let metrics = site.text("/metrics");
    let labels = r#"{mission="m",serial="12",platform="spray"}"#;
    let battery: f64 = column(&site.station.glider_file(), "EP01", 3)[1].parse().unwrap();
    for line in [
        format!("sbdshore_vehicle_battery_volts{labels} {battery:?}"),
        format!("sbdshore_vehicle_last_dive{labels} 2.0"),
        r#"sbdshore_concerns{kind="silent"} 1.0"#.to_owned(),
        "sbdshore_level 2.0".to_owned(),
    ] {
        assert!(metrics.lines().any(|each| each == line), "{line} in\n{metrics}");
    }
    assert_eq!(site.text("/healthz"), "ok\n");

    let Site { station, daemon, mailbox: _mailbox, .. } = site;
    daemon.stop();
    station.write("password", "wrong");
    let daemon = station.start();
    let address = address_in(&daemon, 0);
    let health = || request(&address, "GET /healthz", "localhost");
    wait_until("the refused login shows", || health().body.contains("login was refused"));
    assert_eq!(health().code, 503);
}

#[test]
fn only_archives_are_read_and_only_under_a_local_name() {
    let site = Site::start(&glider_table(), &glider_dives(1));
    site.station.write("0012.txt", "outside");
    site.station.write("archive/m/0099.txt", "not a vehicle's");
    for path in [
        "/vehicle/../12/txt",
        "/vehicle/%2e%2e/12/txt",
        "/vehicle/m%2f..%2f../12/txt",
        "/vehicle/m/99/txt",
        "/vehicle/m/..%2f..%2fpassword/txt",
        "/vehicle/m/12/..%2f..%2f..%2fpassword",
        "/api/vehicle/%2e%2e/12",
        "/assets/../password",
        "/assets/..%2fCargo.toml",
        "/password",
    ] {
        assert_eq!(site.get(path).code, 404, "{path}");
    }
    let code = |line, host| request(&site.address, line, host).code;
    for host in ["localhost:9000", "127.0.0.1", "[::1]:8080"] {
        assert_eq!(code("GET /assets/page.js", host), 200, "{host}");
    }
    for host in ["station.example", "localhost.example", "127.0.0.1.example:8080"] {
        assert_eq!(code("GET /api/status", host), 403, "{host}");
    }
    assert_eq!(code("POST /", "localhost"), 405);
}

#[test]
fn a_reload_adds_vehicles_and_starts_and_stops_the_page() {
    let station = Station::empty();
    let daemon = station.start();
    wait_until("the daemon has a store", || station.path("data/store.sqlite").exists());
    assert!(!daemon.log().contains("fleet page"));
    station.write("station.toml", WEB);
    daemon.signal(Signal::HUP);
    let address = address_in(&daemon, 0);
    let get = |path: &str| request(&address, &format!("GET {path}"), "localhost");
    assert!(get("/").body.contains("No mission has a vehicle yet"));

    station.write("missions/line 90.toml", glider_table());
    station.write("missions/santa-barbara.toml", super::scenery::Spray::table(13));
    daemon.signal(Signal::HUP);
    wait_until("the vehicle shows", || get("/").body.contains("/vehicle/line%2090/12"));
    assert!(get("/vehicle/line%2090/12").body.contains("no mail yet"));
    assert!(get("/").body.contains("santa-barbara · spray"));
    assert!(get("/api/vehicle/line%2090/12").body.starts_with(r#"{"track":[]"#));

    station.write("station.toml", "");
    daemon.signal(Signal::HUP);
    wait_until("the page closes", || TcpStream::connect(&address).is_err());
    daemon.stop();
}

#[test]
fn a_port_in_use_is_named_once_and_stops_no_mail() {
    let other = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = other.local_addr().unwrap();
    let station = Station::new(&glider_table()).with(&format!("[web]\nlisten = '{address}'\n"));
    let daemon = station.start();
    daemon.wait_for_log(&format!("cannot listen on {address}: that port is in use"));
    station.import(&emails(&glider_dives(1)));
    station.wait_for_sessions("archive/m/0012.txt", 1);
    drop(other);
    assert_eq!(request(&address_in(&daemon, 0), "GET /", "localhost").code, 200);
    assert_eq!(daemon.stop().matches("in use").count(), 1);
}

#[test]
fn the_demo_prints_where_its_page_is() {
    let station = Station::empty();
    let mut command = program();
    let demo = station.spawn(command.arg("demo").arg("--dir").arg(station.path("demo")));
    let address = address_in(&demo, 0);
    let plots = || request(&address, "GET /api/vehicle/demo/12", &address).body;
    wait_until("a profile shows", || plots().contains("temperature_degc"));
    demo.stop();
}

#[test]
fn the_report_is_that_of_the_command() {
    let site = Site::start(&glider_table(), &glider_dives(5));
    let printed = site.station.run(&["report", "--since", "2025-01-01", "--json"]).out;
    let served = site.json("/api/report?since=2025-01-01");
    assert_eq!(served["vehicles"], printed.parse::<Value>().unwrap()["vehicles"]);
    assert!(site.text("/report?since=2025-01-01").contains("5 dives: 1 to 5"));
    assert!(site.text("/report").contains("No message in this period"));
    for since in ["soon", "0h", "2999-01-01", "99999999d", ""] {
        assert_eq!(site.get(&format!("/report?since={since}")).code, 400, "{since}");
    }
}

#[test]
fn the_manual_names_each_key_of_the_pages_json() {
    use crate::manual::json_keys::{keys_in, names, text_at};
    let (site, _) = Site::with_every_plot(3);
    let vehicles = ["12", "13", "40", "50", "8123", "8123/dive/2"];
    let plots = vehicles.map(|it| (format!("/api/vehicle/m/{it}"), "a-vehicle-or-a-dive"));
    for (path, section) in plots.into_iter().chain([("/api/fleet".to_owned(), "the-fleet")]) {
        let text = text_at(&format!("fleet-page.md#json-of-{section}"));
        let mut keys = keys_in(&site.json(&path));
        keys.retain(|key| !names(&text, key));
        assert!(keys.is_empty(), "{path} has {keys:?}");
    }
}
