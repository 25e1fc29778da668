//! `mission add`, `mission list`, `vehicle add`, `vehicle end` and `redeploy`.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use sbdshore_sim::fleet::{Glider, Vehicle, imei_of};
use sbdshore_station::config::Config;
use sbdshore_tests::*;
use serde_json::json;

use super::{attempt, dives_in, dives_of, ok, report};

const MISSION: &str = r#"# Line 90
dialect = "scripps-2019"   # for readsat

[alerts]
command = "true"

# The old one
[[vehicle]]
serial   = "0012"  # yellow
platform = "spray"
imei     = "300000000000120"
recovery = true
settle   = "5m"

[vehicle.calibration]
salinity = { lab_offset = -0.2 }  # from the bath

[[vehicle]]
serial = 13
platform = "spray"
end = 2030-01-01  # planned
# argos_id = 7
"#;

fn windows(text: &str) -> String {
    format!("\u{feff}{}", text.replace('\n', "\r\n"))
}

#[test]
fn edits_keep_comments_layout_encoding_and_rights() {
    let expected = MISSION
        .replace("\"5m\"\n", "\"5m\"\nend = 2025-03-01\n")
        .replace("2030-01-01", "2025-04-01T08:00:00Z")
        + "\n[[vehicle]]\nserial = 14\nplatform = \"solo2\"\nimei = \"300000000000140\"\nmin_battery_v = 9.5\n";
    let forms: [fn(&str) -> Vec<u8>; 3] = [
        |text| text.into(),
        |text| windows(text).into(),
        |text| windows(text).encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for form in forms {
        let station = Station::empty();
        let path = station.path("missions/m.toml");
        station.write("missions/m.toml", form(MISSION));
        fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
        ok(&station, "vehicle end 12 --at 2025-03-01");
        ok(&station, "vehicle end 13 --at 2025-04-01T08:00");
        ok(
            &station,
            "vehicle add M --serial 14 --platform solo2 --imei 300000000000140 --set min_battery_v=9.5",
        );
        assert!(fs::read(&path).unwrap() == form(&expected), "{}", station.read("missions/m.toml"));
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o640);
        assert_eq!(files_in(&station.path("missions")).len(), 1);
    }
}

#[test]
fn vehicles_that_are_written_inline_are_edited_too() {
    let station = Station::new("vehicle = [{ serial = 12, platform = 'spray', firmware = 707 }]\n");
    ok(
        &station,
        "vehicle add m --serial 13 --platform spray --set calibration.salinity.gain=0.002",
    );
    ok(&station, "vehicle end 12 --at 2025-03-01");
    ok(&station, "redeploy 12 next");
    let config = Config::load(&station.path("station.toml")).unwrap();
    let [first, added, again] = config.vehicles() else { panic!("{:?}", config.vehicles()) };
    assert!(first.end.is_some() && added.settings.salinity.gain == 0.002);
    assert_eq!((again.settings.firmware, again.end), (707, None));
}

#[test]
fn a_later_deployment_keeps_every_key_and_its_people_by_whichever_command() {
    for command in [
        "redeploy 12 next --start 2025-01-01T08:00",
        "mission add next --serial 12 --platform spray --start 2025-01-01T08:00",
        "vehicle add next --serial 12 --platform spray --start 2025-01-01T08:00",
    ] {
        let station = Station::new(MISSION);
        station.import(&emails(&glider_dives(3)));
        let ran = ok(&station, command);
        assert!(ran.out.contains("0012 keeps `calibration`, `imei`"), "{}", ran.out);
        assert!(ran.out.contains("1 stored session in m/0012.txt will go to next/0012.txt"));
        let config = Config::load(&station.path("station.toml")).unwrap();
        let [old, _, new] = config.vehicles() else { panic!("{:?}", config.vehicles()) };
        assert_eq!((&new.settings, new.imei, new.settle), (&old.settings, old.imei, old.settle));
        let text = station.read("missions/next.toml");
        assert!(text.contains("# from the bath") && text.contains("command = \"true\""), "{text}");
        assert!(!text.contains("recovery") && station.read("missions/m.toml") == MISSION);
        ok(&station, "rebuild");
        assert_eq!(["m/0012", "next/0012"].map(|file| dives_in(&station, file)), ["1 2", "3"]);
    }
}

#[test]
fn a_later_mission_written_by_hand_is_told_what_calibration_it_lacks() {
    let station = Station::new(MISSION).with("[alerts]\ncommand = 'true'");
    let next = "start = 2025-06-01\n[[vehicle]]\nserial = 12\nplatform = 'spray'\n";
    station.write("missions/next.toml", next);
    let log = ok(&station, "check").log;
    assert!(log.contains("0012 (next) lacks the calibration that it had on m"), "{log}");
    assert!(log.contains("calibration.salinity.lab_offset = -0.2"), "{log}");
    station.write("missions/next.toml", format!("{next}calibration.salinity.lab_offset = 0"));
    assert_eq!(ok(&station, "check").log, "");
}

#[test]
fn a_refused_edit_and_a_dry_run_change_nothing() {
    let station = Station::new(&format!("start = 2025-01-01\n{MISSION}"));
    let before = station.read("missions/m.toml");
    for (command, words) in [
        ("vehicle add m --serial 12 --platform spray", "is on m already"),
        ("vehicle add m --serial 14 --platform spray --imei 300000000000120", "same start"),
        ("vehicle add m --serial 14 --platform xbt", "needs an `imei`"),
        ("vehicle add m --serial 14 --platform spray --set setle=5m", "did you mean `settle`"),
        ("vehicle add ../up --serial 14 --platform spray", "cannot name a mission"),
        ("vehicle add current --serial 14 --platform spray", "cannot be a mission's folder"),
        ("vehicle end 12 --at 2024-01-01", "`end` before its `start`"),
        ("vehicle end 99", "there is no vehicle 99"),
        ("redeploy 12 m", "is on m already"),
        ("redeploy 12 next --start 2024-01-01", "give a later --start"),
    ] {
        attempt(&station, command).failed_saying(&[words]);
    }
    assert!(ok(&station, "redeploy 12 next --dry-run").out.starts_with("would write"));
    assert_eq!(report(&station, "vehicle end 12 --dry-run")["followed_by"], json!(null));
    assert_eq!(
        (station.read("missions/m.toml"), files_in(&station.path("missions")).len()),
        (before, 1)
    );
}

#[test]
fn a_modem_does_not_change_vehicles_without_a_word() {
    let station = Station::new(MISSION);
    let add = format!(
        "vehicle add m --serial 14 --platform spray --imei {} --start 2025-02-01",
        imei_of(12)
    );
    assert!(ok(&station, &add).log.contains("takes the modem 300000000000120 from 0012 (m)"));
    attempt(&station, "redeploy 12 next").failed_saying(&["has since gone to 0014 (m)"]);
    ok(&station, "redeploy 12 next --imei 300000000000990");
}

#[test]
fn the_list_says_which_vehicles_are_out() {
    let station = Station::new(MISSION);
    ok(&station, "vehicle end 13");
    ok(&station, "redeploy 12 next --start 2025-06-01");
    ok(&station, "redeploy 13 next --start 2099-01-01");
    let list = report(&station, "mission list");
    let states = |mission: usize| {
        json!([0, 1].map(|at| &list["missions"][mission]["vehicles"][at]["state"]))
    };
    assert_eq!([states(0), states(1)], [json!(["redeployed", "ended"]), json!(["out", "planned"])]);
    let out = ok(&station, "mission list").out;
    let next = "next: 2 vehicles, 1 out\n  0012 out: spray, modem 300000000000120, from 2025-06-01T00:00:00Z\n";
    assert!(out.contains(next), "{out}");
}

#[test]
fn the_guides_first_mission_takes_the_place_of_the_untouched_example() {
    let station = Station::empty();
    let add = "-c new mission add line90 --serial 12 --platform spray --imei 300124010600070 --start 2026-01-15";
    ok(&station, "init new");
    assert!(ok(&station, add).out.contains("takes the place of the example"));
    assert!(station.read("new/missions/line90.toml").contains("start = 2026-01-15\n"));
    attempt(&station, add).failed_saying(&["exists already", "vehicle add line90"]);
}

#[test]
fn an_empty_mission_file_is_named_and_a_huge_one_is_refused() {
    let station = Station::new("");
    assert!(ok(&station, "check").log.contains("m.toml has no [[vehicle]]"));
    for name in ["missions/m.toml", "station.toml"] {
        fs::File::create(station.path(name)).unwrap().set_len(100 << 20).unwrap();
        station.run_capped(&["check"]).failed_saying(&[name, "limit of 8 MiB"]);
    }
}

#[test]
fn a_long_mission_name_keeps_the_columns_of_status() {
    let station = Station::new(&glider_table());
    ok(&station, "vehicle add california-current-2026 --serial 13 --platform spray");
    let screen = ok(&station, "status").out;
    let places: Vec<_> =
        screen.lines().filter_map(|it| it.find("platform").or(it.find("spray"))).collect();
    assert_eq!(places, [places[0]; 3], "{screen}");
}

#[test]
fn a_redeployed_float_keeps_its_model() {
    let station = Station::empty();
    ok(&station, "vehicle add m --serial 7 --platform arvor --model deep --imei 300234010753370");
    for mission in ["next", "third"] {
        let vehicle = &report(&station, &format!("redeploy 7 {mission}"))["vehicles"][0];
        assert_eq!(json!([vehicle["model"], vehicle["state"]]), json!(["deep", "out"]));
    }
}

#[test]
fn a_redeployment_to_a_mission_that_alerts_nobody_is_warned_of() {
    let station = Station::new(MISSION);
    ok(&station, "vehicle add next --serial 14 --platform spray");
    assert!(ok(&station, "redeploy 12 next").log.contains("0012 (next) would alert nobody"));
}

#[test]
fn a_date_among_the_pieces_of_a_dive_is_warned_of() {
    let glider = Glider::new(12, [33.0, -118.0], 1).in_parcels();
    let station = Station::new(&glider.table());
    station.import(&emails(&dives_of(glider, 1).concat()));
    for command in ["redeploy 12 next --dry-run --start", "vehicle end 12 --dry-run --at"] {
        let log = |time| ok(&station, &format!("{command} 2025-01-01T{time}")).log;
        assert!(log("03:00:10").contains("a dive may be parted"), "{command}");
        assert_eq!(log("03:02"), "");
    }
}
