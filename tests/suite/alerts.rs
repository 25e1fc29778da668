//! Who is told what, and when.

use chrono::{DateTime, TimeDelta, Utc};
use rustix::process::Signal;
use sbdshore_sim::fleet::imei_of;
use sbdshore_sim::frame::frame;
use sbdshore_sim::gateway::{Modem, Session};
use sbdshore_sim::spray::{Engineering, Fix};
use sbdshore_station::now;
use sbdshore_tests::*;

use crate::mail_forms::watching;

pub fn ago(minutes: i64) -> DateTime<Utc> {
    now() - TimeDelta::minutes(minutes)
}

pub fn dive(modem: &mut Modem, time: DateTime<Utc>, engineering: Engineering) -> Session {
    let fix = Fix::new(2, time, [32.5, -117.0 - f64::from(engineering.dive) / 60.0]);
    modem.send(time, frame(12, engineering.dive, 0, &[fix.block(), engineering.block()]))
}

pub fn abort_fix(modem: &mut Modem, time: DateTime<Utc>, north_deg: f64) -> Session {
    modem.send(
        time,
        frame(12, 9, 0, &[Fix { health: 2, ..Fix::new(3, time, [north_deg, -117.4]) }.block()]),
    )
}

/// Requires just these alerts next: each a recipient's name and the start of a subject.
#[track_caller]
fn expect(smtp: &SmtpServer, expected: &[(&str, &str)]) {
    let mut letters = Vec::new();
    wait_until(&format!("{expected:?} are sent"), || {
        letters.extend(smtp.take());
        letters.len() >= expected.len()
    });
    letters.sort();
    let agrees = |(letter, (to, start)): (&Letter, &(&str, &str))| {
        letter.to == format!("{to}@lab.example") && letter.subject.starts_with(start)
    };
    assert!(
        letters.len() == expected.len() && letters.iter().zip(expected).all(agrees),
        "{letters:#?}"
    );
}

#[test]
#[ignore = "needs Dovecot and aiosmtpd"]
fn a_scripted_mission_sends_exactly_the_expected_alerts() {
    let (mut server, mut smtp, mut modem) =
        (Dovecot::holding(&[]), SmtpServer::stopped(), Modem::new(imei_of(12)));
    smtp.start();
    let mission = |silent_after: &str| {
        format!(
            "[alerts]\nemail = 'pilot@lab.example'\nsilent_after = '{silent_after}'\n{}settle = '1s'",
            glider_table()
        )
    };
    let alerts = "[alerts]\nemail = 'operator@lab.example'\nmailbox_down_for = '1s'\n";
    let station =
        Station::new(&mission("12h")).with(&(server.mailbox("plain") + &smtp.table() + alerts));
    // A month ago it aborted and lost messages. That is the past, and tells nobody.
    let old_abort = abort_fix(&mut modem, ago(45_000), 30.0);
    modem.next_momsn += 5;
    server.deliver(&emails(&[
        old_abort,
        dive(&mut modem, ago(44_000), Engineering::new(1)),
        dive(&mut modem, ago(300), Engineering::new(2)),
    ]));
    let daemon = station.start();
    station.wait_for_sessions("archive/m/0012.txt", 3);

    let late = dive(&mut modem, ago(240), Engineering::new(3));
    server.deliver(&emails(&[dive(&mut modem, ago(180), Engineering::new(4))]));
    expect(&smtp, &[("pilot", "WARNING: 0012 (m) is missing MOMSN 9")]);
    server.deliver(&emails(&[late]));
    expect(&smtp, &[("pilot", "CLEARED: 0012 (m) is missing MOMSN 9")]);

    station.write("missions/m.toml", mission("2h"));
    daemon.signal(Signal::HUP);
    expect(&smtp, &[("pilot", "CRITICAL: 0012 (m) is silent")]);

    server.stop();
    expect(&smtp, &[("operator", "CRITICAL: the mailbox sbd@127.0.0.1")]);
    wait_until("all is sent", || station.status()["unsent_alerts"] == 0);
    daemon.stop();
    let daemon = station.start();
    server.start();
    expect(&smtp, &[("operator", "CLEARED: the mailbox sbd@127.0.0.1")]);

    // The abort's alerts wait out a mail server's outage and a kill.
    wait_until("all is sent", || station.status()["unsent_alerts"] == 0);
    smtp.stop();
    server.deliver(&emails(&[abort_fix(&mut modem, ago(20), 32.8)]));
    daemon.wait_for_log("cannot send an alert");
    drop(daemon);
    smtp.start();
    let daemon = station.start();
    let abort = [
        "0012 32 48.00N 117 24.00W",
        "CLEARED: 0012 (m) is silent",
        "CRITICAL: 0012 (m) has aborted",
        "CRITICAL: 0012 (m) has dropped its weight",
    ];
    expect(&smtp, &abort.map(|subject| ("pilot", subject)));
    server.deliver(&emails(&[
        abort_fix(&mut modem, ago(10), 32.9),
        abort_fix(&mut modem, ago(5), 33.0),
    ]));
    expect(&smtp, &[("pilot", "0012 32 54.00N"), ("pilot", "0012 33 00.00N")]);

    station.ok(&["rebuild"]);
    daemon.stop();
    station.ok(&["run", "--once"]);
    station.ok(&["alert", "test"]);
    expect(&smtp, &[("operator", "TEST"), ("pilot", "TEST")]);
    smtp.stop();
    station.run(&["alert", "test"]).failed_saying(&["email to pilot@lab.example", "refused"]);
}

#[test]
#[ignore = "needs Dovecot's certificates and aiosmtpd"]
fn email_goes_over_tls_and_starttls_to_a_trusted_server_only() {
    let authority = Dovecot::holding(&[]);
    let [ca, certificate, key] =
        ["ca.pem", "server.pem", "server.key"].map(|name| authority.ca_file().with_file_name(name));
    for (security, options) in
        [("tls", ["--smtpscert", "--smtpskey"]), ("starttls", ["--tlscert", "--tlskey"])]
    {
        let mut smtp = SmtpServer::stopped();
        smtp.start_with(&[
            options[0].as_ref(),
            certificate.as_ref(),
            options[1].as_ref(),
            key.as_ref(),
        ]);
        let tables = format!(
            "[alerts]\nemail = 'pilot@lab.example'\n{}",
            smtp.table().replace("plain", security)
        );
        Station::empty().with(&tables).run(&["alert", "test"]).failed_saying(&["certificate"]);
        Station::empty().with(&format!("{tables}ca_file = {ca:?}")).ok(&["alert", "test"]);
        expect(&smtp, &[("pilot", "TEST")]);
    }
}

#[test]
#[ignore = "needs Dovecot's certificates and aiosmtpd"]
fn email_logs_in_and_a_refused_password_is_not_repeated() {
    let authority = Dovecot::holding(&[]);
    let [ca, certificate, key] =
        ["ca.pem", "server.pem", "server.key"].map(|name| authority.ca_file().with_file_name(name));
    let mut smtp = SmtpServer::stopped();
    smtp.start_with_login(&[
        "--tlscert".as_ref(),
        certificate.as_ref(),
        "--tlskey".as_ref(),
        key.as_ref(),
    ]);
    let tables = format!(
        "[alerts]\nemail = 'pilot@lab.example'\n{}ca_file = {ca:?}\n",
        smtp.table().replace("plain", "starttls")
    );
    Station::empty().with(&tables).run(&["alert", "test"]).failed_saying(&["log in first"]);

    let station =
        Station::empty().with(&format!("{tables}user = 'station'\npassword_file = 'smtp'"));
    station.write("smtp", "hunter2\n");
    let refused = station.run(&["alert", "test"]);
    assert!(!refused.out.contains("hunter2") && !refused.log.contains("hunter2"));
    refused.failed_saying(&["is not the password"]);
    station.write("smtp", "right pässword\r\n");
    station.ok(&["alert", "test"]);
    expect(&smtp, &[("pilot", "TEST")]);
}

/// An `[alerts]` table whose command appends each subject to the file `told`.
const TOLD: &str = r#"[alerts]
command = ['sh', '-c', 'printf "%s\n" "$SBDSHORE_EVENT $1" >> told', 'sh']
"#;

/// What one `run --once` tells.
fn told(station: &Station) -> Vec<String> {
    station.write("told", "");
    station.run(&["run", "--once"]);
    let mut lines: Vec<String> =
        station.read("told").lines().map(|line| line.replace("0012 (m) ", "")).collect();
    lines.sort();
    lines
}

#[test]
fn each_trouble_of_a_glider_is_told_when_it_starts_and_when_it_clears() {
    let (station, mut modem) = (
        Station::new(&format!("id = '07/01:01'\n{}min_battery_v = 12", glider_table())).with(TOLD),
        Modem::new(imei_of(12)),
    );
    let well = |dive| Engineering { shore_command_status: 1, ..Engineering::new(dive) };
    let ill = |dive| Engineering {
        battery_cv: 1190,
        vacuum_cinhg: -600,
        exceptions: 0x5000,
        shore_command_status: 6,
        mission_id: 0x0712,
        ..well(dive)
    };
    let mut after = |engineering: Engineering| {
        station.import(&emails(&[dive(
            &mut modem,
            ago(100 - i64::from(engineering.dive)),
            engineering,
        )]));
        told(&station)
    };
    assert_eq!(after(well(1)), [""; 0]);
    assert_eq!(
        after(ill(2)),
        [
            "start CRITICAL: has a weak vacuum: 6.00 inHg, under 7.22",
            "start WARNING: has a low battery: 11.90 V, under 12.00",
            "start WARNING: has rejected a shore command: a bad sub-command",
            "start WARNING: has the mission ID 07/01:02, but its mission file has 07/01:01",
            "start WARNING: reports an exception: cannot overcome the current",
        ]
    );
    assert_eq!(
        after(Engineering { exceptions: 0x7000, ..ill(3) }),
        ["start WARNING: reports an exception: spurious reset"]
    );
    let cleared = after(well(4));
    assert!(
        cleared.len() == 6 && cleared.iter().all(|line| line.starts_with("clear CLEARED")),
        "{cleared:?}"
    );
}

#[test]
fn a_floats_failed_self_test_is_told_until_one_passes() {
    let (station, mut modem) = (
        Station::new("[[vehicle]]\nserial = 12\nplatform = 'solo2'").with(TOLD),
        Modem::new(imei_of(12)),
    );
    let mut after = |id, length: usize, minutes| {
        let test = sbdshore_sim::frame::block(id, &[&[5, 1][..], &vec![0; length - 6]].concat());
        station.import(&emails(&[modem.send(ago(minutes), frame(12, -1, 0, &[test]))]));
        told(&station)
    };
    assert_eq!(after(0xe6, 60, 20), ["start CRITICAL: has failed its self-test"]);
    assert_eq!(after(0xe5, 58, 10), ["clear CLEARED: has failed its self-test"]);
}

#[test]
fn a_critical_alert_repeats_until_it_is_acknowledged() {
    let station = Station::new(&glider_table()).with(&format!("{TOLD}repeat_every = '1s'"));
    station.import(&emails(&[dive(&mut Modem::new(imei_of(12)), ago(800), Engineering::new(1))]));
    let daemon = station.start();
    wait_until("it has repeated twice", || {
        station.read("told").matches("repeat STILL CRITICAL: 0012 (m) is silent").count() >= 2
    });
    assert!(station.ok(&["ack", "12"]).out.contains("is silent"));
    daemon.stop();
    std::thread::sleep(std::time::Duration::from_millis(1100));
    told(&station);
    assert_eq!(told(&station.with(&format!("{TOLD}repeat_every = '1s'"))), [""; 0]);
}

#[test]
fn old_mail_and_a_mission_that_is_over_alert_nobody() {
    let mut modem = Modem::new(imei_of(12));
    for (end, minutes) in
        [(String::new(), 3000), (format!("end = '{}'\n", ago(790).to_rfc3339()), 800)]
    {
        let station = Station::new(&(end + &glider_table())).with(TOLD);
        station.import(&emails(&[
            abort_fix(&mut modem, ago(minutes), 30.0),
            Session::new(imei_of(99), 1, ago(3000), vec![1]),
        ]));
        assert_eq!(station.status()["vehicles"][0]["flags"][1], "drop weight released");
        assert_eq!(told(&station), [""; 0]);
    }
}

#[test]
fn under_recovery_every_fix_is_sent_once() {
    let (station, mut modem) =
        (Station::new(&(glider_table() + "recovery = true")).with(TOLD), Modem::new(imei_of(12)));
    let time = ago(60);
    station.import(&emails(&[
        dive(&mut modem, ago(90), Engineering::new(1)),
        dive(&mut modem, time, Engineering::new(2)),
    ]));
    assert_eq!(
        told(&station),
        [format!("fix 0012 32 30.00N 117 02.00W {}", time.format("%H:%MZ %d%b"))]
    );
    station.import(&emails(&[
        dive(&mut modem, ago(30), Engineering::new(3)),
        dive(&mut modem, ago(1), Engineering::new(4)),
    ]));
    assert_eq!((told(&station).len(), told(&station).len()), (2, 0));
}

#[test]
fn the_stations_own_troubles_are_told_and_many_at_once_come_as_one() {
    let stranger = String::from_utf8(Session::new(imei_of(12), 1, ago(5), vec![]).email())
        .unwrap()
        .replace("sbdservice@", "x@");
    let unknown =
        b"From: sbdservice@sbd.iridium.com\r\nSubject: $(touch pwned) `id`\r\n\r\nnew words"
            .to_vec();
    let mail = vec![
        stranger.into_bytes(),
        unknown,
        Session::new(imei_of(99), 1, ago(5), frame(99, 4, 0, &[])).email(),
    ];
    let (station, mailbox) = watching(mail, &format!("{TOLD}min_free_mb = 4000000000"));
    let expected = [
        "mail is held",
        "mail is unrecognised: \"$(touch pwned) `id`\"",
        "which says serial 99, dive 4",
        "is nearly full",
    ];
    let lines = told(&station);
    assert!(
        lines.len() == 4 && lines.iter().zip(expected).all(|(line, words)| line.contains(words)),
        "{lines:#?}"
    );
    assert!(!station.path("pwned").exists());

    mailbox
        .deliver((100..150).map(|serial| Session::new(imei_of(serial), 1, ago(5), vec![]).email()));
    assert_eq!(told(&station), ["digest WARNING: 50 alerts at once"]);

    station.write("password", "wrong");
    std::fs::rename(station.path("archive"), station.path("away")).unwrap();
    let lines = told(&station);
    assert!(
        lines.len() == 2
            && lines[0].contains("a write fails")
            && lines[1].contains("login was refused"),
        "{lines:#?}"
    );
}

#[test]
fn the_heartbeat_goes_on_while_the_daemon_runs() {
    let monitor = HttpServer::start(|_, _| (200, String::new()));
    let station = Station::empty()
        .with(&format!("[alerts]\nheartbeat_url = '{}'\nheartbeat_every = '1s'", monitor.url));
    let daemon = station.start();
    wait_until("two beats have come", || monitor.requests().len() >= 2);
    daemon.stop();
    assert!(station.ok(&["alert", "test"]).out.contains("heartbeat: sent"));
}
