//! From imported mail to the files.

use chrono::TimeDelta;
use sbdshore_sim::fleet::imei_of;
use sbdshore_sim::frame::{block, frame, parcels};
use sbdshore_sim::gateway::{Modem, Session};
use sbdshore_tests::*;

pub fn assert_gives_the_spray_sample(station: &Station) {
    for name in ["0012.txt", "0013.txt"] {
        let expected = std::fs::read_to_string(own("samples/spray/expected").join(name)).unwrap();
        assert_eq!(
            without_notes(&station.read(&format!("archive/line90/{name}"))),
            without_notes(&expected),
            "{name}"
        );
    }
}

fn echo(serial: u16, dive: i16, text: &str) -> Vec<u8> {
    frame(serial, dive, 0, &[block(0xde, text.as_bytes())])
}

#[test]
fn the_spray_sample_gives_its_files_byte_for_byte() {
    let station = Station::like(&own("samples/spray"));
    station.import_path(&own("samples/spray/mail"));
    assert_gives_the_spray_sample(&station);
}

#[test]
fn it_does_so_with_a_restart_after_every_email() {
    let station = Station::like(&own("samples/spray"));
    for email in files_in(&own("samples/spray/mail")) {
        station.import_path(&email);
    }
    assert_gives_the_spray_sample(&station);
}

#[test]
fn a_bad_checksum_gives_a_note_and_a_raw_line_and_stops_nothing() {
    let (station, mut dives) = (Station::new(&glider_table()), glider_dives(2));
    dives[0].payload[20] ^= 1;
    let ran = station.import(&emails(&dives));
    let file = station.glider_file();
    assert_eq!(column(&file, "RAW", 1), [hex::encode(&dives[0].payload)]);
    assert_eq!(column(&file, "D", 1), ["2"]);
    assert!(file.contains("# not decoded: checksum at byte") && ran.log.contains("checksum"));
}

#[test]
fn repeats_are_told_by_modem_number_status_payload_and_time() {
    let station = Station::new(&format!(
        "[[vehicle]]\nserial = 12\nplatform = 'raw'\nimei = {}",
        imei_of(12)
    ));
    let session = |momsn, hours, payload: &[u8]| {
        Session::new(imei_of(12), momsn, hour(hours), payload.to_vec())
    };
    let failed = Session { status: 13, ..session(1, 0, b"") };
    let sessions = [
        failed,
        session(1, 1, b"a"),
        session(1, 25, b"a"),
        session(1, 26, b"a"),
        session(1, 27, b"b"),
        session(2, 28, b""),
        session(2, 29, b""),
    ];
    assert!(station.import(&emails(&sessions)).out.contains("6 new sessions, 1 seen before"));
    assert_eq!(column(&station.glider_file(), "RAW", 1), ["61", "61", "62"]);
    assert_eq!(column(&station.glider_file(), "SBD", 5), ["0", "1", "1", "1", "1", "1"]);
}

#[test]
fn a_bare_file_repeats_any_session_and_otherwise_takes_the_given_time() {
    let (station, dives) = (Station::new(&glider_table()), glider_dives(2));
    station.import(&emails(&dives[..1]));
    for dive in &dives {
        station.write(&format!("bare/{}_{:06}.sbd", dive.imei, dive.momsn), &dive.payload);
    }
    station.ok(&["import", "bare", "--time", "2025-06-01T12:00:00Z"]);
    assert_eq!(column(&station.glider_file(), "SBD", 4), ["1.1250", "152.5000"]);
}

#[test]
fn the_2019_dialect_adds_the_packet_and_the_delay() {
    let station = Station::new(&format!("dialect = 'scripps-2019'\n{}", glider_table()));
    let mut modem = Modem::new(imei_of(12));
    station.import(&emails(&[
        modem.send(hour(0), frame(12, 5, 2, &[])),
        modem.send(hour(1), Vec::new()),
    ]));
    assert_eq!(
        lines(&station.glider_file(), "SBD"),
        [
            "SBD    5  12 300000000000120   1.0000 1    1   12        NaN        NaN NaN   2    3",
            "SBD    5  12 300000000000120   1.0417 1    2    0        NaN        NaN NaN   0    3"
        ]
    );
}

#[test]
fn a_calibration_keeps_all_its_decimals_and_mission_text_cannot_start_a_line() {
    let station = Station::new(&format!(
        "description = \"Línea\\nG 1\"\n{}calibration.salinity.gain = 0.00025",
        glider_table()
    ));
    station.import(&emails(&glider_dives(1)));
    let file = station.glider_file();
    assert_eq!(lines(&file, "MD"), [r"MD 00/00:00 m        L\xc3\xadnea\x0aG 1"]);
    assert_eq!(lines(&file, "CS32"), ["CS32   -1.000 0.00025    0.0000   1.0000"]);
}

#[test]
fn unclaimed_mail_is_raw_unless_a_default_platform_can_read_it() {
    let mut modem = Modem::new(imei_of(7));
    let mail =
        emails(&[modem.send(hour(0), echo(7, 3, "hello")), modem.send(hour(1), b"other".to_vec())]);
    let file = |station_file| {
        let station = Station::empty().with(station_file);
        station.import(&mail);
        station.read(&format!("archive/unassigned/{}.txt", imei_of(7)))
    };
    let raw = file("");
    assert!(raw.starts_with("!dive"));
    assert_eq!((column(&raw, "SBD", 2), lines(&raw, "RAW").len()), (vec!["0", "0"], 2));
    let decoded = file("default_platform = 'spray'");
    assert_eq!(
        (lines(&decoded, "S"), lines(&decoded, "RAW")),
        (vec!["S    3 hello"], vec!["RAW 6f74686572"])
    );
}

#[test]
fn a_swapped_modem_is_followed_and_an_unknown_serial_is_kept_raw() {
    let station = Station::new(&format!(
        "{}[[vehicle]]\nserial = 13\nplatform = 'spray'\nimei = {}",
        glider_table(),
        imei_of(13)
    ));
    let mut modem = Modem::new(imei_of(12));
    let ran = station.import(&emails(&[
        modem.send(hour(0), echo(13, 1, "swapped")),
        modem.send(hour(1), echo(99, 1, "who")),
    ]));
    assert_eq!(lines(&station.read("archive/m/0013.txt"), "S"), ["S    1 swapped"]);
    assert!(ran.log.contains("by its serial number"));
    let own = station.glider_file();
    assert!(
        own.contains("names serial 99, not 12")
            && lines(&own, "RAW").len() == 1
            && lines(&own, "S").is_empty()
    );
}

#[test]
fn missing_pieces_are_named_after_settle_and_a_late_one_completes_the_message() {
    for (framing, missing) in
        [("parcel", "sequence 9 is missing parcel 2 of 3"), ("momsn", "missing, from MOMSN 2")]
    {
        let station = Station::new(&glider_table().replace("single", framing));
        let message =
            echo(12, 4, &(0..250).map(|number| number.to_string()).collect::<Vec<_>>().join(";"));
        let pieces = if framing == "parcel" {
            parcels(9, &message)
        } else {
            message.chunks(340).map(<[u8]>::to_vec).collect()
        };
        let mut modem = Modem::new(imei_of(12));
        let mut sessions =
            modem.send_all(sbdshore_station::now() - TimeDelta::minutes(10), [0.0; 2], pieces);
        let late = sessions.remove(1);
        station.import(&emails(&sessions));
        assert!(!station.glider_file().contains("incomplete"), "it has waited only ten minutes");
        station.import(&emails(&[modem.send(late.time + TimeDelta::hours(1), Vec::new())]));
        assert_eq!(station.glider_file().matches(missing).count(), 1, "{}", station.glider_file());
        station.import(&emails(&[late]));
        assert_eq!(column(&station.glider_file(), "S", 1), ["4"]);
    }
}

#[test]
fn a_session_from_the_future_is_flagged() {
    let station = Station::new(&glider_table());
    station.import(&emails(&[Session::new(
        imei_of(12),
        1,
        sbdshore_station::now() + TimeDelta::days(400),
        Vec::new(),
    )]));
    assert!(station.glider_file().contains("over a day after it was stored"));
    assert_eq!(station.count("SELECT count(*) FROM session, mail WHERE counts_at = stored_at"), 1);
}
