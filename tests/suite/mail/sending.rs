//! Alerts arrive, or `status` says why one did not.

use sbdshore_sim::fleet::imei_of;
use sbdshore_sim::gateway::Modem;
use sbdshore_tests::*;

use super::concerns;
use crate::alerts::{abort_fix, ago};

const PILOT: &str = "[alerts]\nemail = 'pilot@lab.example'\n";

/// A station with three alerts to send: an abort, a dropped weight and a fix.
fn in_trouble(smtp: &ScriptedSmtp) -> Station {
    let station = Station::new(&glider_table()).with(&(smtp.table() + PILOT));
    station.import(&emails(&[abort_fix(&mut Modem::new(imei_of(12)), ago(5), 33.0)]));
    station
}

#[test]
fn an_alert_that_is_refused_for_good_is_shown_and_holds_back_no_other() {
    let smtp = ScriptedSmtp::start(|line| line.contains("aborted").then_some("554 5.7.1 spam"));
    let station = in_trouble(&smtp);
    (0..2).for_each(|_| drop(station.ok(&["run", "--once"])));
    assert_eq!((smtp.heard("554 Subject").len(), smtp.heard("250 Subject").len()), (1, 2));
    assert_eq!(station.status()["unsent_alerts"], 0);
    let [concern] = &concerns(&station, "alert_rejected")[..] else { panic!() };
    assert!(
        ["has aborted", "pilot@lab.example", "spam"].iter().all(|words| concern.contains(words))
    );
}

#[test]
fn an_alert_that_is_put_off_is_kept_and_lets_the_others_pass() {
    let smtp = ScriptedSmtp::start(|line| line.contains("aborted").then_some("451 not now"));
    let station = in_trouble(&smtp);
    (0..2).for_each(|_| drop(station.ok(&["run", "--once"])));
    assert_eq!(smtp.heard("250 Subject").len(), 2);
    assert_eq!(station.status()["unsent_alerts"], 1);
}

#[test]
fn a_refusal_of_the_station_itself_drops_no_alert() {
    for (step, answer) in [("EHLO", "550 who?"), ("MAIL", "553 not yours"), ("RCPT", "530 log in")]
    {
        let smtp = ScriptedSmtp::start(move |line| line.starts_with(step).then_some(answer));
        let station = in_trouble(&smtp);
        station.ok(&["run", "--once"]);
        assert_eq!(station.status()["unsent_alerts"], 3, "{step}");
    }
}

#[test]
fn ehlo_gives_the_hosts_name_or_the_one_that_is_set() {
    let smtp = ScriptedSmtp::start(|_| None);
    for key in ["", "ehlo_name = 'shore.lab.example'\n"] {
        Station::empty().with(&(smtp.table() + key + PILOT)).ok(&["alert", "test"]);
    }
    let host = run(std::process::Command::new("uname").arg("-n")).out.trim().replace('_', "-");
    let host = if host.starts_with("localhost") { "lab.example" } else { &host };
    assert_eq!(smtp.heard("250 EHLO "), [host, "shore.lab.example"]);
    let station = Station::empty().with(&(smtp.table() + "ehlo_name = \"a\\r\\nRSET\""));
    station.run(&["check"]).failed_saying(&["`ehlo_name` is a host's name"]);
}

#[test]
fn a_token_that_smtp_refuses_with_a_challenge_is_told_with_its_reason() {
    let tokens = HttpServer::start(|_, _| (200, r#"{"access_token": "hush"}"#.to_owned()));
    let smtp = ScriptedSmtp::start(|line| match line {
        "" => Some("535 5.7.8 hush is not accepted"),
        _ => line.starts_with("AUTH").then_some("334 e30="),
    });
    let oauth =
        format!("token_url = '{}'\nclient_id = 'c'\nclient_secret_file = 'password'", tokens.url);
    let station = Station::empty().with(&format!("{PILOT}{}[smtp.oauth2]\n{oauth}", smtp.table()));
    station.run(&["alert", "test"]).failed_saying(&["token was refused", "*** is not accepted"]);
}

#[test]
fn alert_test_goes_through_the_running_daemon() {
    let command =
        "[alerts]\ncommand = ['sh', '-c', 'echo \"$WHO\" >> told; test ! -e broken', 'sh']\n";
    let station = Station::empty().with(command);
    let daemon = station.spawn(station.command(&["run"]).env("WHO", "daemon"));
    wait_until("it runs", || station.status()["daemon_running"] == true);
    let test = || run(station.command(&["alert", "test"]).env("WHO", "command"));
    assert!(test().succeeded().out.contains("command sh: sent"));
    station.write("broken", "");
    test().failed_saying(&["command sh", "exit status: 1"]);
    daemon.stop();
    test().failed_saying(&["command sh"]);
    assert_eq!(station.read("told"), "daemon\ndaemon\ncommand\n");
}

#[test]
fn a_station_with_no_service_is_not_told_to_use_systemctl() {
    let station = Station::empty().with(&plain_mailbox(free_port()));
    let status = station.ok(&["status"]).out;
    assert!(status.contains("`sbdshore run`") && !status.contains("systemctl"), "{status}");
}
