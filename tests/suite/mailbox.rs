//! From a real IMAP server to the files.

use std::process::Command;

use base64::Engine;
use sbdshore_tests::*;

use crate::archiving::assert_gives_the_spray_sample;

#[test]
#[ignore = "needs Dovecot"]
fn the_spray_sample_comes_over_tls_starttls_and_plain_and_the_mailbox_stays_as_it_was() {
    let server = Dovecot::holding(&emails_in(&own("samples/spray/mail")));
    let before = files_in(&server.maildir().join("new"));
    for security in ["tls", "starttls", "plain"] {
        let station = Station::like(&own("samples/spray")).with(&server.mailbox(security));
        station.ok(&["run", "--once"]);
        assert_gives_the_spray_sample(&station);
    }
    // A flag, or even a SELECT, would have renamed the files.
    assert_eq!(files_in(&server.maildir().join("new")), before);
}

#[test]
#[ignore = "needs Dovecot"]
fn an_untrusted_certificate_is_refused() {
    let server = Dovecot::holding(&emails(&glider_dives(1)));
    for security in ["tls", "starttls"] {
        let station = Station::new(&glider_table())
            .with(&server.mailbox(security).replace("ca_file", "# ca_file"));
        station.run(&["run", "--once"]).failed_saying(&["certificate is not trusted", "`ca_file`"]);
        assert_eq!(station.glider_file(), "");
    }
    let station = Station::empty().with(&server.mailbox("tls"));
    station.write("password", "wrong");
    station.run(&["run", "--once"]).failed_saying(&["login was refused", "Authentication failed"]);
}

/// The attachment of a gateway's email, found with no help from the program.
fn attachment(email: &[u8]) -> Option<String> {
    let text = String::from_utf8_lossy(email).replace('\r', "");
    let digits: String = text
        .split_once("Content-Transfer-Encoding: base64\n\n")?
        .1
        .split("--SBD")
        .next()?
        .split_whitespace()
        .collect();
    Some(hex::encode(base64::engine::general_purpose::STANDARD.decode(digits).unwrap()))
}

#[test]
#[ignore = "needs Dovecot and SBDSHORE_SAMPLES"]
fn a_real_floats_years_of_mail_are_archived_once() {
    let station = Station::new(
        "[[vehicle]]\nserial = 12\nplatform = 'raw'\nimei = '300234068508780'\nsilent_after = '12d'",
    );
    let folder = real_mail(&station.path(""));
    let mail = emails_in(&folder);
    assert_eq!(mail.len(), 3634);
    let server = Dovecot::holding(&mail);
    let station = station.with(&server.mailbox("tls"));
    let ran = station.ok(&["run", "--once"]);
    assert!(!ran.log.contains("warning"), "neither a fault nor an alert: {}", ran.log);
    assert_eq!(station.status()["vehicles"][0]["missing_momsn"], serde_json::json!([]));

    let file = station.glider_file();
    let flags = column(&file, "SBD", 5);
    assert_eq!((flags.len(), flags.iter().filter(|&&flag| flag == "0").count()), (3631, 10));
    let mut attachments: Vec<String> = mail.iter().filter_map(|email| attachment(email)).collect();
    attachments.dedup();
    assert_eq!(attachments.len(), 3238);
    assert_eq!(column(&file, "RAW", 1), attachments);

    assert!(station.ok(&["run", "--once"]).out.starts_with("0 emails"));
    assert!(station.import_path(&folder).out.contains("0 new sessions, 3634 seen before"));
    assert_eq!((station.glider_file(), station.count("SELECT count(*) FROM mail")), (file, 3634));
}

#[test]
#[ignore = "needs Dovecot"]
fn mail_reaches_a_tailed_file_while_idling_and_after_either_side_was_down() {
    let (mut server, mail) = (Dovecot::holding(&[]), emails(&glider_dives(4)));
    let station = Station::new(&glider_table()).with(&server.mailbox("tls"));
    let tail = Daemon::spawn(
        Command::new("tail").args(["-n", "+1", "-F"]).arg(station.path("archive/m/0012.txt")),
        station.path("tailed"),
    );
    let daemon = station.start();
    daemon.wait_for_log("is read up to date");
    for dive in 1..=2 {
        server.deliver(&mail[dive - 1..dive]);
        station.wait_for_sessions("tailed", dive);
    }

    daemon.stop();
    server.deliver(&mail[2..3]);
    let daemon = station.start();
    station.wait_for_sessions("tailed", 3);

    server.stop();
    server.deliver(&mail[3..]);
    daemon.wait_for_log("cannot connect");
    server.start();
    station.wait_for_sessions("tailed", 4);
    daemon.stop();
    assert_eq!(column(&tail.log(), "D", 1), ["1", "2", "3", "4"]);
}

#[test]
#[ignore = "needs Dovecot"]
fn since_leaves_older_mail_on_the_server_until_it_is_moved_back() {
    let mut server = Dovecot::holding(&[]);
    let paths = server.deliver(&emails(&glider_dives(2)));
    std::fs::File::options()
        .write(true)
        .open(&paths[0])
        .unwrap()
        .set_modified(hour(0).into())
        .unwrap();
    let station =
        Station::new(&glider_table()).with(&(server.mailbox("plain") + "since = 2025-06-01"));
    station.ok(&["run", "--once"]);
    assert_eq!(column(&station.glider_file(), "D", 1), ["2"]);
    let station = station.with(&server.mailbox("plain"));
    station.ok(&["run", "--once"]);
    assert_eq!(column(&station.glider_file(), "D", 1), ["2", "1"]);
}
