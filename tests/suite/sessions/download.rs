//! The table that RockBLOCK's site gives for download.

use sbdshore_tests::{Ran, column, lines, outside_sample};

use super::*;

const HEADING: &str = "Date Time (UTC),Device,Direction,Payload,Approx Lat/Lng,Payload (Text),Length (Bytes),Credits\n";
const BY_SERIAL: &[&str] = &["--serial", "7"];

/// As the site lists them, newest first, and a few seconds after their sessions.
fn download(sessions: &[Session]) -> String {
    let row = |session: &Session| {
        let time = (session.time + chrono::TimeDelta::seconds(4)).format("%d/%b/%Y %H:%M:%S");
        let place = session.place_deg.map(|[north, east]| format!("\"{north},{east}\""));
        let (hex, length) = (hex::encode(&session.payload), session.payload.len());
        format!("{time},buoy,MO,{hex},{},,{length},1\n", place.unwrap_or_default())
    };
    HEADING.to_owned() + &sessions.iter().rev().map(row).collect::<String>()
}

fn import(station: &Station, table: impl AsRef<[u8]>, imei: u64) -> Ran {
    station.write("messages.csv", table);
    station.run(&["import", "messages.csv", "--imei", &imei.to_string()])
}

fn three() -> [Session; 3] {
    [drifted(1, b"\x00\x12"), drifted(2, b""), drifted(3, b"\x00\x12")]
}

#[test]
fn its_sessions_survive_a_second_import_a_rebuild_and_a_dump() {
    let station = Station::new(&mission());
    let table_text = download(&three()) + "01/Jan/2025 00:30:00,buoy,MT,6869,,hi,2,1\n";
    import(&station, &table_text, IMEI).succeeded();
    let expected = [
        "2025-01-01T01:00:11Z,,,0012,60.1",
        "2025-01-01T02:00:11Z,,,,60.2",
        "2025-01-01T03:00:11Z,,,0012,60.3",
    ];
    assert_eq!(table(&station, BY_SERIAL, "time momsn status hex estimated_latitude"), expected);
    assert_eq!(table(&station, &[FILE], "momsn hex"), [",0012", ",", ",0012"]);
    let file = station.read(FILE);
    import(&station, &table_text, IMEI).succeeded();
    station.ok(&["rebuild"]);
    station.ok(&["verify"]);
    assert_eq!(station.read(FILE), file);

    station.ok(&["dump-mail", "dump"]);
    let restored = Station::new(&mission());
    restored.import_path(&station.path("dump"));
    assert_eq!(restored.read(FILE), file);
}

#[test]
fn rows_and_emails_give_the_same_file_whichever_come_first() {
    let failed = Session { status: 13, ..drifted(5, b"") };
    // The same payload within the minute is still another session.
    let again = Session {
        momsn: 4,
        time: three()[2].time + chrono::TimeDelta::seconds(30),
        ..drifted(3, b"\x00\x12")
    };
    let sessions = [&three()[..], &[again, failed]].concat();
    let [by_mail, rows_first] = [(); 2].map(|()| Station::new(&mission()));
    by_mail.import(&emails(&sessions));
    let file = by_mail.read(FILE);
    import(&by_mail, download(&sessions), IMEI).succeeded();
    assert_eq!(by_mail.read(FILE), file);

    import(&rows_first, download(&sessions), IMEI).succeeded();
    rows_first.import(&emails(&[sessions[0].clone(), sessions[3].clone()]));
    assert_eq!(rows_first.status()["vehicles"][0]["missing_momsn"], serde_json::json!([[2, 3]]));
    for _ in 0..2 {
        rows_first.import(&emails(&sessions));
        assert_eq!(lines(&rows_first.read(FILE), "SBD").len(), 5);
    }
    assert_eq!(rows_first.status()["vehicles"][0]["missing_momsn"], serde_json::json!([]));
    let columns = "time momsn status hex cep_radius_km";
    assert_eq!(table(&rows_first, BY_SERIAL, columns), table(&by_mail, BY_SERIAL, columns));
    rows_first.ok(&["rebuild"]);
    assert!(rows_first.read(FILE).ends_with(&file));

    rows_first.ok(&["dump-mail", "dump"]);
    let restored = Station::new(&mission());
    restored.import_path(&rows_first.path("dump"));
    restored.ok(&["rebuild"]);
    assert!(restored.read(FILE).ends_with(&file));
}

#[test]
fn rows_are_decoded_and_do_not_double_the_sessions_of_an_inherited_file() {
    let (old, dives) = (Station::new(&glider_table()), glider_dives(3));
    old.import(&emails(&dives[..2]));
    let station = Station::new(&glider_table());
    station.write("archive/m/0012.txt", old.glider_file());
    import(&station, download(&dives), dives[0].imei).succeeded();
    for _ in ["as appended", "as rebuilt"] {
        assert_eq!(column(&station.glider_file(), "D", 1), ["1", "2", "3"]);
        assert_eq!(column(&station.glider_file(), "SBD", 6), ["1", "2", "0"]);
        station.ok(&["rebuild"]);
    }
}

#[test]
fn pieces_that_only_their_numbers_could_join_wait_as_hex_for_their_emails() {
    let dive = glider_dives(1).remove(0);
    let piece = |(bytes, momsn)| Session {
        imei: dive.imei,
        time: hour(3) + chrono::TimeDelta::seconds(i64::from(momsn)),
        ..drifted(momsn, bytes)
    };
    let pieces: Vec<_> =
        dive.payload.chunks(dive.payload.len() / 2 + 1).zip(1_u16..).map(piece).collect();
    let station = Station::new(&glider_table().replace("single", "momsn"));
    import(&station, download(&pieces), dive.imei).succeeded();
    assert_eq!(lines(&station.glider_file(), "RAW").len(), 2);
    station.import(&emails(&pieces));
    station.ok(&["rebuild"]);
    assert_eq!(column(&station.glider_file(), "D", 1), ["1"]);
}

#[test]
fn no_imei_is_guessed_for_a_device() {
    let station = Station::new(&mission());
    let two = download(&three()).replacen("buoy", "other buoy", 1);
    let refused = import(&station, &two, IMEI);
    assert!(
        refused.code == Some(1)
            && refused.log.contains("--device NAME=IMEI for \"buoy\" and for \"other buoy\""),
        "{}",
        refused.log
    );
    let ran = station.ok(&["import", "messages.csv", "--device", &format!("Buoy={IMEI}")]);
    assert!(ran.log.contains("1 message passed over"), "{}", ran.log);
    assert_eq!(table(&station, BY_SERIAL, "size_bytes"), ["2", "0"]);
    station.write("messages.csv", two.replace("other buoy", &format!("RockBLOCK {IMEI}")));
    station.ok(&["import", "messages.csv"]);
    assert_eq!(table(&station, BY_SERIAL, "size_bytes"), ["2", "0", "2"]);
}

#[test]
fn a_table_that_a_spreadsheet_has_saved_gives_the_same_sessions() {
    let clean = format!(
        "{HEADING}13/May/2022 20:14:00,buoy,MO,0a12,\"66.5,-32.25\",\"a \"\"b\"\",\nc\",2,1\n"
    );
    let read = |bytes: &[u8]| sbdshore_gateway::download::read(bytes).unwrap().unwrap();
    let expected = read(clean.as_bytes());
    assert_eq!(expected.len(), 1);
    let times = [
        "13/05/2022 20:14",
        "5/13/22 8:14:00 PM",
        "13.05.2022 20:14",
        "13-May-22 20:14",
        "2022-05-13T22:14:00+02:00",
        "2022-05-13 20:14:00",
        "44694.843055556",
    ];
    let mut forms = Vec::from(times.map(|time| clean.replace("13/May/2022 20:14:00", time)));
    forms.push(format!("\u{feff}My buoys\r\n\r\n{},,,\r\n", clean.replace('\n', "\r\n")));
    forms.push(format!("sep=;\n{}", clean.replace(',', ";").replace("66.5;-32.25", "66,5,-32,25")));
    for form in &forms {
        assert_eq!(read(form.as_bytes()), expected, "{form}");
    }
    let tabbed = format!("\u{feff}{}", clean.replace(',', "\t").replace("5\t-", "5,-"));
    assert_eq!(read(&Vec::from_iter(tabbed.encode_utf16().flat_map(u16::to_le_bytes))), expected);
}

#[test]
fn what_a_spreadsheet_has_spoilt_is_refused_by_its_line() {
    let station = Station::new(&mission());
    for (from, to, words) in [
        (
            "01/Jan/2025 01",
            "01/02/2025 01",
            "line 4: the time \"01/02/2025 01:00:11\" may have its day or its month first",
        ),
        (" 02:00:11", "", "line 3: the time \"01/Jan/2025\" is not a date and a time"),
        ("0012", "12", "line 2: the payload \"12\" has 1 bytes, and not the stated 2"),
        ("0012", "1.2E+1", "line 2: the payload \"1.2E+1\" is not whole bytes of hex"),
        ("60.2,", "160.2,", "line 3: the position"),
        ("\"60.1,-30.5\",,2,1\n", "", "line 4: the length"),
    ] {
        let refused = import(&station, download(&three()).replacen(from, to, 1), IMEI);
        assert!(refused.code == Some(1) && refused.log.contains(words), "{}", refused.log);
    }
    assert_eq!(station.read(FILE), "");
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn a_real_download_gives_each_of_its_payloads() {
    let (station, path) =
        (Station::new(&mission()), outside_sample("layouts/openmetbuoy/rock7-download.csv"));
    station.ok(&["import", path.to_str().unwrap(), "--device", &format!("2022_seal1={IMEI}")]);
    let text = std::fs::read_to_string(path).unwrap();
    let sent = text
        .lines()
        .rev()
        .filter_map(|line| line.split_once(",2022_seal1,MO,")?.1.split(',').next());
    let payloads = table(&station, BY_SERIAL, "hex");
    assert_eq!((payloads.len(), payloads), (28, sent.map(str::to_owned).collect()));
}
