//! Mail as real servers and people handle it.

mod certificates;
mod deviations;
mod forms;
mod habits;
mod login;
mod refusals;
mod secrets;
mod sending;

use sbdshore_tests::scripted_imap::ScriptedImap;
use sbdshore_tests::*;

const FILE: &str = "archive/m/0012.txt";

fn three_dives() -> Vec<Vec<u8>> {
    emails(&glider_dives(3))
}

fn station_of(server: &ScriptedImap, more: &str) -> Station {
    Station::new(&glider_table()).with(&(plain_mailbox(server.port) + more))
}

/// The MOMSNs in the glider's file, in its order.
fn archived(station: &Station) -> String {
    column(&station.glider_file(), "SBD", 6).join(" ")
}

/// The summaries of the concerns of one kind.
fn concerns(station: &Station, kind: &str) -> Vec<String> {
    let status = station.status();
    let of_kind = status["concerns"].as_array().unwrap().iter().filter(|it| it["kind"] == kind);
    of_kind.map(|concern| concern["summary"].as_str().unwrap().to_owned()).collect()
}

/// Runs the program as the user `nobody`, for whom the station's folder is opened.
fn run_as_nobody(station: &Station, args: &[&str]) -> Ran {
    use std::os::unix::fs::PermissionsExt;
    use std::os::unix::process::CommandExt;

    std::fs::set_permissions(station.path(""), PermissionsExt::from_mode(0o755)).unwrap();
    run(station.command(args).uid(NOBODY).gid(NOBODY))
}

const NOBODY: u32 = 65534;
