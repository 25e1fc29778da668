//! `[metadata]` and `wmo_id`, from the configuration to the files.

use sbdshore_observations::metadata::Key;
use sbdshore_station::config::Config;

use super::*;

/// A text attribute of a netCDF-3 file, by its first mention.
fn attribute(bytes: &[u8], name: &str) -> Option<String> {
    let head = [&(name.len() as u32).to_be_bytes(), name.as_bytes()].concat();
    let start = bytes.windows(head.len()).position(|window| window == head)?;
    let (length, text) = bytes[start + head.len().next_multiple_of(4) + 4..].split_first_chunk()?;
    let text = &text[..u32::from_be_bytes(*length) as usize];
    Some(String::from_utf8(text.to_vec()).unwrap())
}

fn netcdf(station: &Station, words: &str) -> Vec<u8> {
    station.ok(&Vec::from_iter(["export", "--out", "out.nc"].into_iter().chain(words.split(' '))));
    std::fs::read(station.path("out.nc")).unwrap()
}

#[test]
fn the_nearest_value_wins_in_every_kind_of_netcdf_and_no_file_is_stale() {
    let station = demo();
    let own =
        "serial = 12\nmetadata = { project = 'Own {name} é', license = '', ctd_serial = 1.10 }\n";
    let mission = station.read("missions/m.toml").replace("serial = 12\n", own);
    let shared = "[metadata]\nproject = 'Shared'\nlicense = \"Two\\nlines\"\n";
    station.write("missions/m.toml", mission + shared);
    station.import(&emails(&Fleet::new(1).round(hour(3))));
    assert_eq!(station.status()["rebuild_may_change"], serde_json::json!([]));

    for (words, project) in [
        ("--serial 12", "Own {name} é"),
        ("--serial 12 --format ioos-dac --dive 1", "Own {name} é"),
        ("--serial 13 --table engineering", "Shared"),
        ("--serial 8123 --format argo --dive 1", "Shared"),
        ("--serial 301", "Shared"),
        ("--serial 401", "Shared"),
        ("--serial 12,13", "Spray 12: Own {name} é; Spray 13: Shared"),
    ] {
        let bytes = netcdf(&station, words);
        let found = ["project", "license", "institution"].map(|it| attribute(&bytes, it).unwrap());
        assert_eq!(found, [project, "Two lines", "Example Institute of Oceanography"], "{words}");
    }
    assert_eq!(attribute(&netcdf(&station, "--serial 13"), "wmo_id").unwrap(), "4900013");
    assert_eq!(attribute(&netcdf(&station, "--serial 12"), "ctd_serial").unwrap(), "1.10");
    assert_eq!(attribute(&netcdf(&station, "--serial 201"), "ctd_model"), None);
}

#[test]
fn a_file_tells_each_calibration_that_it_used() {
    let station = awkward_glider();
    let later = "CT22 -5 0.001 0.25 1\n".to_owned() + &super::super::profile(7, 0, &[[500, 9, 9]]);
    station.write("archive/m/0012.txt", station.read("archive/m/0012.txt") + &later);
    let told = attribute(&netcdf(&station, "--serial 12"), "calibration").unwrap();
    let sentence = |dive, lab_offset| {
        format!(
            "Spray 12 from dive {dive}: pressure_dbar = 0 + 1 * (-10 + 0.04 * counts); \
             temperature_degc = {lab_offset} + 1 * (-5 + 0.001 * counts); \
             salinity_psu = 0 + 1 * (-1 + 0.001 * counts)."
        )
    };
    assert_eq!(told, format!("{} {}", sentence(1, 0.0), sentence(7, 0.25)));
}

#[test]
fn what_is_missing_is_told_at_once_as_toml_that_is_enough_when_filled_in() {
    let station = demo();
    let example = example_metadata();
    for format in FORMATS {
        station.write("station.toml", "");
        station.write("missions/m.toml", Fleet::new(1).mission_file());
        let log = export(&station, format).failed_saying(&["the metadata lacks"]).log;
        assert!(log.contains("\nwmo_id = \"\"\n"), "{log}");
        assert!(!station.path(format).exists());

        let pasted = &log[log.find("\n[metadata]").unwrap()..];
        station.write("station.toml", pasted);
        station.write("missions/m.toml", with_wmo_ids(&Fleet::new(1).mission_file()));
        assert!(
            export(&station, format).failed_saying(&["the metadata lacks"]).log.ends_with(pasted)
        );

        let keys = pasted.trim().lines().map(|line| line.split('=').next().unwrap());
        let filled = keys.map(|key| example.lines().find(|it| it.starts_with(key)).unwrap());
        station.write("station.toml", Vec::from_iter(filled).join("\n"));
        export(&station, format).succeeded();
    }
}

#[test]
fn a_wrong_key_or_value_is_refused_with_its_line() {
    for (line, words) in [
        ("metadata.licence = 'x'", "did you mean `license`?"),
        ("metadata.wmo_id = 4902337", "belongs to one vehicle"),
        ("wmo_id = 490233", "five or seven digits"),
        ("metadata.platform_name = '../up'", "letters, digits"),
        ("metadata.deployment_latitude = 91", "from -90 to 90"),
        ("metadata.deployment_time = 'soon'", "not a UTC date"),
        ("metadata.bufr_centre = 65536", "from 0 to 65535"),
        ("metadata.sampling_scheme = 'averaged in bins'", "in [ ]"),
        (&format!("metadata.summary = '{}'", "x".repeat(10_001)), "limit of 10000"),
    ] {
        let station =
            Station::new(&format!("[[vehicle]]\nserial = 12\nplatform = 'spray'\n{line}\n"));
        station.run(&["check"]).failed_saying(&["m.toml, line 4", words]);
    }
}

#[test]
fn a_redeployed_vehicle_keeps_its_metadata_but_not_its_launch() {
    let own = "[vehicle.metadata]\nctd_serial = 7412\ndeployment_time = 2025-01-15\n";
    let station = described(&format!("[[vehicle]]\nserial = 12\nplatform = 'spray'\n{own}"));
    station.ok(&["redeploy", "12", "next", "--start", "2025-06-01"]);
    let config = Config::load(&station.path("station.toml")).unwrap();
    let metadata = config.find_vehicle(12, Some("next")).unwrap().known().metadata;
    let kept = [Key::WmoId, Key::CtdSerial, Key::DeploymentTime].map(|key| metadata.get(key));
    assert_eq!(kept, [Some("4900012"), Some("7412"), None]);
}

#[test]
fn the_manual_has_every_key() {
    let manual = std::fs::read_to_string(own("../docs/data-centres.md")).unwrap();
    Key::NAMES.iter().for_each(|name| assert!(manual.contains(&format!("`{name}`")), "{name}"));
}
