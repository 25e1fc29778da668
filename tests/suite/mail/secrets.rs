//! Each secret goes to its own server, and stays within the service's reach.

use sbdshore_sim::mailbox::{PASSWORD, PracticeMailbox};
use sbdshore_tests::scripted_imap::ScriptedImap;
use sbdshore_tests::*;

use super::login::{mailbox, token_server};
use super::{NOBODY, run_as_nobody, three_dives};

#[test]
fn under_systemd_each_mailbox_gets_its_own_password_or_none() {
    let servers = [(); 2].map(|()| PracticeMailbox::start().unwrap());
    let table = |server: &PracticeMailbox, file: &str| {
        plain_mailbox(server.port()).replace("'password'", &format!("'credentials/{file}'"))
    };
    let station = Station::empty()
        .with(&(table(&servers[0], "password") + &table(&servers[1], "backup/password")));
    let check = || {
        let mut command = station.command(&["check", "--connect"]);
        run(command.env("CREDENTIALS_DIRECTORY", station.path("copies")))
    };
    station.write("copies/sbdshore_password", PASSWORD);
    check().failed_saying(&["credentials/backup/password cannot be read"]);
    station.write("copies/sbdshore_backup_password", "another");
    check().failed_saying(&[&servers[1].port().to_string(), "login was refused"]);
    station.write("copies/sbdshore_backup_password", PASSWORD);
    check().succeeded();
}

#[test]
#[ignore = "needs root"]
fn what_root_logs_in_or_renews_stays_within_the_services_reach() {
    for file in ["", "refresh_token_file = 'token'"] {
        let (imap, tokens) = (ScriptedImap::start(&[], |_| {}), token_server());
        let folders = "data_dir = 'state/data'\narchive_dir = 'state/archive'\n";
        let station = Station::empty()
            .with(&format!("{folders}{}{file}", mailbox(imap.port, "microsoft", &tokens)));
        std::fs::create_dir(station.path("state")).unwrap();
        std::os::unix::fs::chown(station.path("state"), Some(NOBODY), Some(NOBODY)).unwrap();
        station.ok(&["login"]);
        station.ok(&["check", "--connect"]);
        for used in ["hush-r3", "hush-r4"] {
            run_as_nobody(&station, &["run", "--once"]).succeeded();
            assert!(tokens.requests().last().unwrap().ends_with(used));
        }
    }
}

#[test]
#[ignore = "needs root"]
fn anybody_can_read_a_store_whose_wal_files_another_program_has_removed() {
    let station = Station::new(&glider_table()).with("data_dir = 'my data?#%41'");
    station.import(&three_dives());
    let other_program =
        rusqlite::Connection::open(station.path("my data?#%41/store.sqlite")).unwrap();
    other_program.query_row("SELECT count(*) FROM mail", [], |_| Ok(())).unwrap();
    drop(other_program);
    assert!(!station.path("my data?#%41/store.sqlite-wal").exists());
    assert!(
        run_as_nobody(&station, &["status", "--json"]).succeeded().out.contains("\"last_dive\": 3")
    );
    run_as_nobody(&station, &["verify"]).succeeded();
}
