//! The report by email.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::report::flight;
use super::*;

/// Midnight has always passed.
const DAILY: &str = "[alerts]\nemail = 'operator@lab.example'\nreport_at = '00:00'\n";

fn station_with(smtp: &ScriptedSmtp) -> Station {
    let station = Station::new(&spray_table(12)).with(&(smtp.table() + DAILY));
    station.import(&emails(&flight(12, Engineering::new)));
    station
}

fn reports(smtp: &ScriptedSmtp) -> Vec<String> {
    smtp.heard("250 Subject: Report ").iter().map(|subject| subject[8..].to_owned()).collect()
}

fn edit_state(station: &Station, changes: &str) {
    let store = station.store();
    let sql = format!("UPDATE setting SET value = json_set(value, {changes}) WHERE key = 'alerts'");
    assert_eq!(store.execute(&sql, []), Ok(1));
}

#[test]
fn it_goes_once_a_day_across_restarts_and_reloads() {
    let smtp = ScriptedSmtp::start(|_| None);
    let station = station_with(&smtp).with(&(smtp.table() + "[alerts]\nemail = 'a@lab.example'"));
    let daemon = station.start();
    station.ok(&["alert", "test"]);
    assert_eq!(reports(&smtp), [""; 0]);
    station.write("station.toml", smtp.table() + DAILY);
    station.ok(&["reload"]);
    wait_until("the report is sent", || !reports(&smtp).is_empty());
    station.ok(&["reload"]);
    daemon.stop();
    station.ok(&["run", "--once"]);
    assert_eq!(reports(&smtp), ["OK: all is well"]);
}

#[test]
fn a_server_that_was_down_gets_one_report_for_all_the_days() {
    let is_down = Arc::new(AtomicBool::new(true));
    let seen_down = is_down.clone();
    let smtp = ScriptedSmtp::start(move |_| seen_down.load(Relaxed).then_some("421 closing"));
    let station = station_with(&smtp);
    station.ok(&["run", "--once"]);
    let yesterday = format!("'$.reported.since', '{}'", ago(2880).to_rfc3339());
    edit_state(&station, &format!("'$.reported.days[0]', '2020-01-01', {yesterday}"));
    station.ok(&["run", "--once"]);
    assert_eq!(station.status()["unsent_alerts"], 1);
    let covers_both = "SELECT value LIKE '%12 dives: 1 to 12%' FROM setting WHERE key = 'alerts'";
    assert_eq!(station.count(covers_both), 1);
    is_down.store(false, Relaxed);
    station.ok(&["run", "--once"]);
    station.ok(&["run", "--once"]);
    assert_eq!(reports(&smtp).len(), 1);
}

#[test]
fn a_missions_people_hear_of_their_own_vehicles_while_those_are_out() {
    let smtp = ScriptedSmtp::start(|_| None);
    let station = station_with(&smtp);
    let people = |name: &str| format!("[alerts]\nemail = '{name}@lab.example'\n");
    station.write("missions/b.toml", people("pilot") + &spray_table(13));
    station.write(
        "missions/c.toml",
        format!("end = 2020-01-01\n{}{}", people("past"), spray_table(14)),
    );
    station.ok(&["run", "--once"]);
    assert_eq!(smtp.heard("250 RCPT TO:"), ["<operator@lab.example>", "<pilot@lab.example>"]);
    assert_eq!(reports(&smtp), ["OK: all is well", "No vehicle was heard in this period"]);
}

#[test]
fn its_time_is_read_as_people_write_it_or_refused() {
    let smtp = ScriptedSmtp::start(|_| None).table();
    let check = |smtp: &str, time: &str| {
        Station::empty().with(&format!("{smtp}[alerts]\nreport_at = {time}\n")).run(&["check"])
    };
    for time in ["'06:00'", "'6:00'", "06:00:00", "'0600'", "' 06:00 utc'", "'06:00Z'"] {
        assert_says(&check(&smtp, time).succeeded().log, &["no `email` to send the report to"]);
    }
    for time in ["'6am'", "6", "630", "6.30", "'24:00'", "'06:00+02:00'", "true", "''"] {
        check(&smtp, time).failed_saying(&["is not a UTC time of day"]);
    }
    check("", "'06:00'").failed_saying(&["`report_at` needs an [smtp] table"]);
}
