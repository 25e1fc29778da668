//! Life under systemd: readiness, the watchdog, reloads, `on_append`, the unit and the package.

use std::os::unix::net::UnixDatagram;
use std::process::Command;
use std::sync::mpsc;
use std::time::Duration;

use rustix::process::Signal;
use sbdshore_sim::fleet::imei_of;
use sbdshore_tests::proxy::{Action, Proxy};
use sbdshore_tests::*;

use crate::mail_forms::watching;

const FILE: &str = "archive/m/0012.txt";

/// The next notification, or `None` after `patience`.
fn next(socket: &UnixDatagram, patience: Duration) -> Option<String> {
    let mut buffer = [0; 1024];
    socket.set_read_timeout(Some(patience)).unwrap();
    socket
        .recv(&mut buffer)
        .ok()
        .map(|length| String::from_utf8_lossy(&buffer[..length]).trim().to_owned())
}

#[track_caller]
fn hear(socket: &UnixDatagram, start: &str) {
    wait_until(&format!("systemd is told {start}"), || {
        next(socket, Duration::from_secs(1)).is_some_and(|told| told.starts_with(start))
    });
}

#[test]
fn a_mail_outage_feeds_the_watchdog_and_a_hung_writer_does_not() {
    let station = Station::new(&glider_table()).with(&plain_mailbox(free_port()));
    let socket = UnixDatagram::bind(station.path("notify")).unwrap();
    let mut command = Command::new("sh");
    command
        .args(["-c", "WATCHDOG_PID=$$ exec \"$0\" run"])
        .arg(program().get_program())
        .current_dir(station.path(""));
    let daemon = station
        .spawn(command.env("NOTIFY_SOCKET", station.path("notify")).env("WATCHDOG_USEC", "400000"));
    hear(&socket, "READY=1");
    hear(&socket, "STATUS=1 of 1 mailboxes cannot be read");
    (0..3).for_each(|_| hear(&socket, "WATCHDOG=1"));

    // Reading a pipe that nobody writes hangs the writer's thread, as a dead file server would.
    run(Command::new("mkfifo").arg(station.path("missions/hang.toml"))).succeeded();
    daemon.signal(Signal::HUP);
    wait_until("the watchdog starves", || next(&socket, Duration::from_secs(2)).is_none());
    daemon.stop();
    hear(&socket, "STOPPING=1");
}

#[test]
fn a_bad_edit_keeps_the_old_configuration_running_and_says_so() {
    let (station, mailbox) = watching(Vec::new(), "");
    let daemon = station.start();
    daemon.wait_for_log("is read up to date");
    station.write("missions/m.toml", glider_table().replace("serial", "serail"));
    daemon.signal(Signal::HUP);
    daemon.wait_for_log("the old one stays in force");
    assert!(daemon.log().contains("did you mean `serial`?"));
    mailbox.deliver(emails(&glider_dives(1)));
    station.wait_for_sessions(FILE, 1);

    // A reload also takes a new mailbox.
    let (_, second) = watching(emails(&glider_dives(2)), "");
    station.write("missions/m.toml", glider_table());
    station.write("station.toml", plain_mailbox(second.port()));
    daemon.signal(Signal::HUP);
    station.wait_for_sessions(FILE, 2);
    daemon.stop();
}

#[test]
#[ignore = "needs Dovecot"]
fn a_mission_added_by_reload_in_the_middle_of_a_drain_gets_all_its_mail_once() {
    let mail = emails(&glider_dives(900));
    let (server, (release, held)) = (Dovecot::holding(&mail), mpsc::channel::<()>());
    let proxy = Proxy::start(server.plain_port, move |passage| {
        if passage.is_body_of(600) {
            let _ = held.recv();
        }
        Action::Pass
    });
    let station = Station::empty().with(&plain_mailbox(proxy.port));
    let daemon = station.start();
    station.wait_for_sessions(&format!("archive/unassigned/{}.txt", imei_of(12)), 256);
    station.write("missions/m.toml", glider_table());
    daemon.signal(Signal::HUP);
    drop(release);
    station.wait_for_sessions(FILE, mail.len());
    daemon.stop();
    let calm = Station::new(&glider_table());
    calm.import(&mail);
    assert_eq!(station.glider_file(), calm.glider_file());
}

#[test]
fn on_append_is_merged_and_a_slow_or_failing_one_delays_nothing() {
    let mail = emails(&glider_dives(603));
    let (station, mailbox) = watching(mail[..600].to_vec(), "");
    let script = r#"echo "$SBDSHORE_MISSION $SBDSHORE_SERIAL ${1##*/} $(grep -c ^SBD "$1")" >> calls; timeout 60 sh -c "until [ -e go ]; do sleep 0.05; done"; exit 3"#;
    station.write(
        "missions/m.toml",
        format!("on_append = ['sh', '-c', '{script}', 'sh']\n{}", glider_table()),
    );
    let daemon = station.start();
    wait_until("the command runs", || !station.read("missions/calls").is_empty());
    for count in 601..=602 {
        mailbox.deliver([mail[count - 1].clone()]);
        station.wait_for_sessions(FILE, count);
    }
    daemon.wait_for_log("is read up to date");
    station.write("missions/go", "");
    wait_until("it has failed twice", || daemon.log().matches("on_append failed").count() >= 2);
    daemon.stop();
    station.import(&mail[602..]);
    let calls = station.read("missions/calls");
    assert!(
        calls.starts_with("m 12 0012.txt 600\nm 12 0012.txt 602\n")
            && calls.ends_with("m 12 0012.txt 603\n"),
        "{calls}"
    );
}

#[test]
fn an_on_append_call_that_a_stop_cuts_off_is_made_at_the_next_start_once() {
    let (station, _mailbox) = watching(emails(&glider_dives(1)), "");
    let script =
        r#"echo "${1##*/}" >> calls; timeout 60 sh -c "until [ -e go ]; do sleep 0.05; done""#;
    station.write(
        "missions/m.toml",
        format!("on_append = ['sh', '-c', '{script}', 'sh']\n{}", glider_table()),
    );
    let daemon = station.start();
    wait_until("the command runs", || !station.read("missions/calls").is_empty());
    daemon.stop();
    station.write("missions/go", "");
    for _ in 0..2 {
        station.ok(&["run", "--once"]);
        assert_eq!(station.read("missions/calls"), "0012.txt\n0012.txt\n");
    }
}

#[test]
fn under_systemd_the_password_is_a_credential_and_the_log_has_priorities() {
    let (station, _mailbox) = watching(Vec::new(), "");
    station.write("credentials/sbdshore_password", station.read("password"));
    std::fs::remove_file(station.path("password")).unwrap();
    station.write("daemon.log", "");
    let log = station.path("daemon.log").metadata().unwrap();
    let stream = format!(
        "{}:{}",
        std::os::unix::fs::MetadataExt::dev(&log),
        std::os::unix::fs::MetadataExt::ino(&log)
    );
    let daemon = station.spawn(
        station
            .command(&["run"])
            .env("CREDENTIALS_DIRECTORY", station.path("credentials"))
            .env("JOURNAL_STREAM", stream),
    );
    daemon.wait_for_log("is read up to date");
    assert!(daemon.stop().starts_with("<6>mailbox sbd@"));
}

#[test]
#[ignore = "needs root, Dovecot, dpkg and systemd-analyze"]
fn the_package_installs_works_as_its_user_and_never_deletes_data() {
    let server = Dovecot::holding(&emails_in(&own("samples/spray/mail")));
    let scratch = Station::empty();
    let package = run(Command::new(own("../deploy/build-deb"))
        .arg(program().get_program())
        .arg(scratch.path("")))
    .succeeded()
    .out;
    let mut command = Command::new("unshare");
    command
        .args(["--mount", "sh"])
        .arg(own("tools/try-package"))
        .arg(package.trim())
        .arg(server.plain_port.to_string())
        .arg(own("samples/spray"));
    let ran = run(command.arg(scratch.path(""))).succeeded();
    println!("{}", ran.out);
    assert!(ran.out.ends_with("all checks passed\n"));
}
