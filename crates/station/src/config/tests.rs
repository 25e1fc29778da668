use std::fs;

use super::*;
use crate::error::ConfigError;

pub(crate) fn load(station: &str, missions: &[(&str, &str)]) -> Result<Config, ConfigError> {
    let files: Vec<_> = missions
        .iter()
        .map(|(name, text)| (format!("{name}.toml"), text.as_bytes().to_vec()))
        .collect();
    load_files(station, &files)
}

fn load_files(station: &str, missions: &[(String, Vec<u8>)]) -> Result<Config, ConfigError> {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("missions")).unwrap();
    fs::write(folder.path().join("station.toml"), station).unwrap();
    for (name, bytes) in missions {
        fs::write(folder.path().join("missions").join(name), bytes).unwrap();
    }
    Config::load(&folder.path().join("station.toml"))
}

const MISSION: &str = "start = 2007-01-15\n[[vehicle]]\nserial = 12\nplatform = \"spray\"\nimei = \"300124010600070\"\nfirmware = \"0612\"\n";

fn essence(config: &Config) -> Vec<String> {
    config
        .vehicles()
        .iter()
        .map(|vehicle| {
            format!(
                "{:?} {:?} {:?} {}",
                vehicle.file(),
                vehicle.imei,
                vehicle.start,
                vehicle.fingerprint()
            )
        })
        .collect()
}

#[test]
fn a_mission_as_people_save_it_gives_the_same_vehicle() {
    let clean = essence(&load("", &[("m", MISSION)]).unwrap());
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{MISSION}").encode_utf16().flat_map(unit).collect::<Vec<u8>>()
    };
    let texts = [
        format!("\u{feff}{MISSION}"),
        MISSION.replace('\n', "\r\n"),
        MISSION.replace('\n', "\r"),
        MISSION.replace("spray", "SPRAY "),
        MISSION.replace("\"300124010600070\"", "300124010600070"),
        MISSION.replace("= 12", "= \"0012\""),
        MISSION.replace("\"0612\"", "612"),
        MISSION.replace("2007-01-15", "\"2007-01-15\""),
        MISSION.replace("2007-01-15", "2007-01-15T02:00:00+02:00"),
        MISSION.replace("2007-01-15", "\"2007-01-15 00:00 UTC\""),
    ];
    for bytes in texts
        .map(String::into_bytes)
        .into_iter()
        .chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)])
    {
        let litter = ["m.toml~", ".m.toml.swp", "#m.toml#", ".#m.toml", "._m.toml", "m.toml.bak"]
            .map(|name| (name.to_owned(), b"\0=".to_vec()));
        let files: Vec<_> =
            litter.into_iter().chain([("m.toml".to_owned(), bytes.clone())]).collect();
        assert_eq!(
            essence(&load_files("", &files).unwrap()),
            clean,
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn a_fault_in_a_mission_is_told_with_file_line_and_fix() {
    for (from, to, expected) in [
        (
            "platform",
            "platfrom",
            "m.toml, line 4: unknown key `platfrom`; did you mean `platform`?",
        ),
        ("spray", "sprai", "line 4: unknown platform `sprai`; did you mean `spray`?"),
        (
            "600070",
            "60007",
            "line 5: `imei`: `30012401060007` is not an IMEI: write the modem's 15 digits",
        ),
        ("= 12", "= 0012", "put the value in quotes"),
        ("= 12", "= 70000", "line 2: `serial` is 70000"),
        ("\"spray\"", "“spray”", "use straight quotes"),
        ("[[vehicle]]", "[vehicle]", "double brackets"),
        ("2007-01-15", "\"15/01/2007\"", "line 1: `start`: `15/01/2007` is not a UTC date"),
        ("2007-01-15", "\"07-01-15\"", "is not a UTC date"),
        ("serial = 12\n", "", "line 2: this table needs the key `serial`"),
        (
            "imei = \"300124010600070\"",
            "framing = \"parcel\"",
            "line 2: vehicle 12 needs an `imei`",
        ),
        ("firmware = \"0612\"", "settle = 30", "write one such as \"30s\""),
        ("firmware = \"0612\"", "end = 2007-01-14", "`end` before its `start`"),
        ("firmware = \"0612\"", "calibration.pressure = { lab_gain = 0 }", "gain of 0"),
        (
            "firmware = \"0612\"",
            "calibration.pressure = { gain = \"0,04\" }",
            "`0,04` is not a number",
        ),
        ("start = 2007-01-15", "name = \"NINECHARS\"", "line 1: `name` has 8 characters at most"),
    ] {
        let error = load("", &[("m", &MISSION.replace(from, to))]).unwrap_err().to_string();
        assert!(error.contains(expected), "{to}: {error}");
    }
    let latin1 = load_files("", &[("m.toml".to_owned(), b"\ndescription = \"L\xednea\"".to_vec())])
        .unwrap_err()
        .to_string();
    assert!(latin1.contains("line 2: this is not UTF-8"), "{latin1}");
}

#[test]
fn two_claims_with_equal_starts_name_both_files() {
    for copy in [MISSION.to_owned(), MISSION.replace("= 12", "= 13")] {
        let error = load("", &[("m", MISSION), ("m (copy)", &copy)]).unwrap_err().to_string();
        assert!(
            error.contains("m.toml, line 2")
                && error.contains("m (copy).toml, line 2")
                && error.contains("same start"),
            "{error}"
        );
    }
}

#[test]
fn a_fault_in_a_mailbox_is_told_without_its_secret() {
    for (more, expected) in [
        ("password = \"hunter2\"", "name that in `password_file`"),
        ("password = hunter2", "line 4: `password` is not written as it should be"),
        ("password_file = \"p\"\nsecurity = \"plain\"", "loopback host only"),
        ("password_file = \"p\"\npassword_env = \"P\"", "keep only one"),
        ("", "line 1: give the mailbox one of"),
        ("password_file = \"p\"\nsenders = \"a@b.example, c@d.example\"", "bare addresses"),
        (
            "[mailbox.oauth2]\ntoken_url = \"http://localhost:1@login.example/\"\nclient_id = \"c\"",
            "must start with https://",
        ),
    ] {
        let error =
            load(&format!("[[mailbox]]\nhost = \"imap.example.org\"\nuser = \"sbd\"\n{more}"), &[])
                .unwrap_err()
                .to_string();
        assert!(error.contains(expected) && !error.contains("hunter2"), "{more}: {error}");
    }
}
