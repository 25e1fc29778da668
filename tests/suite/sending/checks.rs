//! What `send` shows, and what it refuses.

use sbdshore_sim::frame::parcels;

use super::*;

#[test]
fn a_dry_run_shows_all_and_nothing_goes_unconfirmed() {
    let mut shore = Shore::new();
    shore.station.run(&["send", "12", "--text", WAYPOINT]).failed_saying(&["no terminal", "--yes"]);
    assert!(!shore.station.path("data").exists());

    let heard = shore.session(hour(3), 0, 0);
    shore.station.import(&[heard]);
    let preview = shore.station.ok(&["send", "12", "--text", WAYPOINT, "--dry-run", "--yes"]).out;
    for shown in [
        "Spray 0012 (m)",
        "300000000000120",
        "2025-01-01T03:00:00Z",
        "34 bytes",
        "58 00 1b 00 0c",
        "118.5118 degrees west",
        "unconfirmed",
    ] {
        assert!(preview.contains(shown), "{shown} in {preview}");
    }
    assert_eq!((states(&shore.station), shore.gateway.received()), (String::new(), vec![]));
}

#[test]
fn each_unsafe_command_is_refused_before_it_is_stored() {
    let shore = Shore::new();
    let station = &shore.station;
    station.run(&["send", "99", "--text", "R 1;", "--yes"]).failed_saying(&["no vehicle 99"]);
    send(station, "3 1 33.6 \u{2212}118.5;").failed_saying(&["U+2212", "ASCII"]);
    send(station, &format!("R {};", "1".repeat(256))).failed_saying(&["271 bytes", "270"]);
    for (size, cause) in [(0, "empty"), (271, "270"), (1 << 20, "any modem's limit")] {
        station.write("bytes", vec![7; size]);
        station.run(&["send", "12", "--file", "bytes", "--yes"]).failed_saying(&[cause]);
    }
    let other = format!(
        "[[vehicle]]\nserial = 13\nplatform = 'spray'\nimei = {}\nstart = 2025-06-01",
        imei_of(12)
    );
    for (mission, cause) in [
        (glider_table(), "unconfirmed_command_frame"),
        (mission() + "end = 2025-01-01", "has ended"),
        (mission() + "start = 2999-01-01", "does not start"),
        (mission() + &other, "belongs to vehicle 0013"),
        ("[[vehicle]]\nserial = 12\nplatform = 'spray'".to_owned(), "give it an `imei`"),
    ] {
        station.write("missions/m.toml", mission);
        send(station, WAYPOINT).failed_saying(&[cause]);
    }
    station.write("station.toml", shore.gateway.tables().split("[commands]").next().unwrap());
    send(station, WAYPOINT).failed_saying(&["sending is off", "[commands]"]);
    assert_eq!((states(station), shore.gateway.received()), (String::new(), vec![]));
}

#[test]
fn a_file_goes_byte_for_byte_up_to_the_modems_limit() {
    let shore = Shore::with(
        &(glider_table() + "max_command_bytes = 1890"),
        PracticeGateway::start().unwrap(),
    );
    let bytes: Vec<u8> =
        b"a\nb\r\n.\r\n".iter().copied().chain(0..=255).cycle().take(1890).collect();
    shore.station.write("bytes", &bytes);
    shore.station.ok(&["send", "12", "--file", "bytes", "--yes"]);
    let [message] = &shore.gateway.received()[..] else { panic!("there is not one message") };
    assert_eq!((message.imei, &message.payload), (imei_of(12), &bytes));
    assert!(message.file_name.len() <= 16);
}

#[test]
fn a_modem_that_last_spoke_for_another_serial_gets_nothing_under_any_framing() {
    for framing in ["single", "parcel", "momsn"] {
        let mut shore =
            Shore::with(&mission().replace("single", framing), PracticeGateway::start().unwrap());
        let mut speak = |serial, hours| {
            let message = frame(serial, hours, 0, &[block(0xde, &[0; 400])]);
            let pieces = match framing {
                "parcel" => parcels(hours.cast_unsigned(), &message),
                "momsn" => message.chunks(340).map(<[u8]>::to_vec).collect(),
                _ => vec![message],
            };
            let mut sessions = shore.modem.send_all(hour(hours.into()), [33.0, -118.0], pieces);
            sessions.push(shore.modem.send(hour(i64::from(hours) + 1), Vec::new()));
            shore.station.import(&emails(&sessions));
            send(&shore.station, WAYPOINT)
        };
        speak(13, 3).failed_saying(&["last heard speaking for serial 13"]);
        speak(12, 6).succeeded();
    }
}

#[test]
fn a_vehicle_that_was_last_heard_through_another_modem_gets_nothing() {
    let shore = Shore::new();
    shore.station.import(&[Modem::new(imei_of(40)).send(hour(1), frame(12, 1, 0, &[])).email()]);
    send(&shore.station, WAYPOINT).failed_saying(&["last heard through the modem 300000000000400"]);
}

#[test]
fn an_abort_needs_its_serial_typed_even_from_a_script() {
    let shore = Shore::new();
    shore.station.write("abort", frame(12, 0, 0, &["1;".into()]));
    let answer = |content: [&str; 2], typed: &str| {
        shore.station.write("typed", typed);
        let typed = std::fs::File::open(shore.station.path("typed")).unwrap();
        run(shore.station.command(&["send", "12", "--yes"]).args(content).stdin(typed))
    };
    for typed in ["", "y\n", "13\n"] {
        answer(["--text", "R 1;1;"], typed).failed_saying(&["typing the serial"]);
        answer(["--file", "abort"], typed).failed_saying(&["typing the serial"]);
    }
    assert_eq!(shore.gateway.received(), []);
    answer(["--text", "1"], "0012\n").succeeded();
    assert_eq!(states(&shore.station), "sent");
}

#[test]
fn one_is_in_flight_and_the_held_are_cancelled_or_checked_again() {
    let mut shore = Shore::new();
    let first = shore.post("R 1;");
    for text in ["R 2;", "R 3;", "R 4;"] {
        assert!(send(&shore.station, text).succeeded().out.contains("held until command 1"));
    }
    shore.station.ok(&["commands", "cancel", "2"]);
    shore.station.run(&["commands", "cancel", "1"]).failed_saying(&["is sent", "only a held one"]);
    shore.station.run(&["commands", "cancel", "9"]).failed_saying(&["no command 9"]);
    assert!(shore.station.ok(&["status"]).out.contains("command 3 to 0012 (m) is held: R 3;"));

    shore.after(first.notice(minute(0)));
    let delivery = shore.session(minute(1), 1, 0);
    assert_eq!(shore.after(delivery), "delivered cancelled held held");
    shore.station.ok(&["rebuild"]);
    assert_eq!(shore.gateway.received().len(), 1);
    shore.station.ok(&["run", "--once"]);
    assert_eq!(states(&shore.station), "delivered cancelled sent held");

    shore.station.ok(&["commands", "abandon", "3"]);
    shore.station.write("missions/m.toml", mission() + "end = 2025-01-01");
    shore.station.ok(&["run", "--once"]);
    assert_eq!(states(&shore.station), "delivered cancelled unknown refused");
    assert_eq!(
        (concerns(&shore.station).as_str(), shore.gateway.received().len()),
        ("command_refused", 2)
    );
}

#[test]
fn senders_at_the_same_moment_put_only_one_in_flight() {
    let shore = Shore::new();
    shore.station.ok(&["run", "--once"]);
    std::thread::scope(|scope| {
        for dive in 1..=4 {
            let station = &shore.station;
            scope.spawn(move || send(station, &format!("R {dive};")).succeeded());
        }
    });
    assert_eq!(
        (states(&shore.station).as_str(), shore.gateway.received().len()),
        ("sent held held held", 1)
    );
}
