//! Each secret goes to its own server, and stays within the service's reach.

use sbdshore_sim::mailbox::{PASSWORD, PracticeMailbox};
use sbdshore_tests::*;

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
