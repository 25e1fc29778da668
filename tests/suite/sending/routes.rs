//! Each route, and how it fails.

use std::io::{Read, Write};
use std::net::TcpListener;

use super::*;

fn mail_server(
    script: impl FnMut(&str) -> Option<&'static str> + Send + 'static,
) -> (Station, ScriptedSmtp) {
    let server = ScriptedSmtp::start(script);
    let tables = server.table()
        + "[commands]\nroute = 'email'\nto = 'data@gateway.example'\nfrom = 'sbd@lab.example'";
    (Station::new(&mission()).with(&tables), server)
}

#[test]
fn an_email_that_is_turned_away_is_refused_and_one_with_no_clear_answer_unknown() {
    for (step, answer, state) in [
        ("MAIL", "421 closing", "refused"),
        ("RCPT", "550 no such user", "refused"),
        ("Subject", "451 later", "refused"),
        ("Subject", "garbled", "unknown"),
    ] {
        let (station, server) = mail_server(move |line| line.starts_with(step).then_some(answer));
        send(&station, WAYPOINT).failed_saying(&["command 1 is", state]);
        station.ok(&["run", "--once"]);
        assert_eq!(
            (states(&station), concerns(&station)),
            (state.to_owned(), format!("command_{state}"))
        );
        assert_eq!(server.heard(&format!("{} {step}", &answer[..3])).len(), 1);
    }
}

#[test]
fn an_email_names_the_modem_and_goes_from_and_to_whom_the_table_says() {
    let (station, server) = mail_server(|_| None);
    run(station.command(&["send", "12", "--text", WAYPOINT, "--yes"]).env("SUDO_USER", "pilot"))
        .succeeded();
    assert_eq!(server.heard("250 MAIL FROM:"), ["<sbd@lab.example>"]);
    assert_eq!(server.heard("250 RCPT TO:"), ["<data@gateway.example>"]);
    assert_eq!(server.heard("250 Subject: "), ["300000000000120"]);
    assert_eq!(commands(&station)[0]["sent_by"], "pilot");
}

/// Sends a waypoint to a gateway that answers with `status`, if it answers. Also gives what it got.
fn by_directip(status: Option<i16>) -> (Shore, Vec<u8>) {
    let (shore, listener) = (Shore::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let table =
        format!("[commands]\nroute = 'directip'\nto = '{}'", listener.local_addr().unwrap());
    shore.station.write("station.toml", table);
    let gateway = std::thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        let mut message = vec![0; 64];
        stream.read_exact(&mut message).unwrap();
        if let Some(status) = status {
            let answer =
                [&[1, 0, 28, 0x44, 0, 25], &message[6..25], &[0, 0, 0, 7], &status.to_be_bytes()];
            stream.write_all(&answer.concat()).unwrap();
        }
        message
    });
    send(&shore.station, WAYPOINT);
    assert_eq!(commands(&shore.station)[0]["route"], "directip");
    (shore, gateway.join().unwrap())
}

#[test]
fn directip_chooses_the_mtmsn_and_goes_by_the_confirmation() {
    let (mut shore, message) = by_directip(Some(1));
    let mtmsn = commands(&shore.station)[0]["mtmsn"].as_u64().unwrap() as u16;
    let expected = [
        &[1, 0, 61, 0x41, 0, 21, 0, 0][..],
        &mtmsn.to_be_bytes(),
        b"300000000000120",
        &[0, 32, 0x42, 0, 34],
        &frame(12, 0, 0, &[WAYPOINT.into()]),
    ];
    assert_eq!((message, states(&shore.station).as_str()), (expected.concat(), "queued"));
    let delivery = shore.session(minute(1), mtmsn, 0);
    assert_eq!(shore.after(delivery), "delivered");

    let (shore, _) = by_directip(Some(-5));
    assert_eq!(states(&shore.station), "refused");
    assert!(shore.station.glider_file().contains("queue is full"));

    let (mut shore, message) = by_directip(None);
    assert!(send(&shore.station, "R 1;").succeeded().out.contains("held until command 1"));
    assert_eq!(states(&shore.station), "unknown held");
    let delivery = shore.session(minute(1), u16::from_be_bytes([message[8], message[9]]), 0);
    assert_eq!(shore.after(delivery), "delivered held");
}

#[test]
fn rockblock_takes_a_form_and_only_an_echo_confirms_it() {
    for (code, answer, state) in [
        (200, "OK,4114651", "queued"),
        (200, "FAILED,10,Invalid login s3cret", "refused"),
        (200, "FAILED,99,System error", "unknown"),
        (502, "", "unknown"),
    ] {
        let (mut shore, server) =
            (Shore::new(), HttpServer::start(move |_, _| (code, answer.to_owned())));
        let table = format!(
            "[commands]\nroute = 'rockblock'\nto = '{}'\nuser = 'a&b'\npassword_file = 'password'",
            server.url
        );
        shore.station.write("station.toml", table);
        shore.station.write("password", "s3cret\n");
        let ran = send(&shore.station, "R 1;");
        shore.station.ok(&["run", "--once"]);
        let data = hex::encode(frame(12, 0, 0, &["R 1;".into()]));
        assert_eq!(
            server.requests(),
            [format!("imei=300000000000120&username=a%26b&password=s3cret&data={data}")]
        );
        assert_eq!(states(&shore.station), state);
        assert!(!(ran.log + &shore.station.glider_file()).contains("s3cret"));
        let echo = shore.echo(minute(1), "R 1;");
        assert_eq!(shore.after(echo), if state == "refused" { state } else { "echoed" });
    }
}

#[test]
fn a_table_that_is_not_whole_is_refused_and_no_route_but_email_has_a_default_address() {
    for (table, cause) in [
        ("", "route"),
        ("route = 'pigeon'", "unknown route `pigeon`"),
        ("route = 'email'", "needs an [smtp]"),
        ("route = 'directip'", "HOST:PORT"),
        ("route = 'directip'\nto = '127.0.0.1'", "HOST:PORT"),
        ("route = 'rockblock'\nuser = 'a'\npassword_env = 'B'", "https URL"),
        ("route = 'rockblock'\nto = 'http://service.example/MT'", "https URL"),
        ("route = 'rockblock'\nto = 'http://127.0.0.1:1/MT'", "a `user` and a password"),
    ] {
        let station = Station::empty().with(&format!("[commands]\n{table}"));
        station.run(&["check"]).failed_saying(&["station.toml", cause]);
    }
}
