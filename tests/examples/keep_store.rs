//! Makes a station of simulated mail with something in each table, to be kept as a fixture.
//!
//! Run it once for each new schema: `cargo run --example keep_store tests/fixtures/stores/N`.

use std::process::Command;

use sbdshore_sim::fleet::{Fleet, imei_of};
use sbdshore_sim::gateway::Session;
use sbdshore_sim::mailbox::{PASSWORD, PracticeMailbox};
use sbdshore_sim::uplink::PracticeGateway;
use sbdshore_tests::*;

fn main() {
    let out = std::env::args().nth(1).expect("name the fixture's folder");
    let (mut fleet, mailbox) = (Fleet::new(1), PracticeMailbox::start().unwrap());
    let station = Station::new(&fleet.mission_file());
    station.write("password", PASSWORD);
    let first = fleet.round(hour(3));
    // Glider 12's file is begun by another station.
    let other = Station::new(&fleet.mission_file());
    other.import(&emails(&first[..1]));
    station.write("archive/m/0012.txt", other.glider_file());

    // One parcel of glider 13 and one message of each float stay out, for a later version to join.
    let mut second = fleet.round(hour(6));
    for serial in [13, 8123, 6901] {
        let place = second.iter().position(|session| session.imei == imei_of(serial)).unwrap();
        station.write(&format!("late/{serial}.eml"), second.remove(place).email());
    }
    let unknown = Session::new(imei_of(99), 1, hour(7), b"unknown".to_vec());
    let held = String::from_utf8(Session::new(imei_of(12), 3, hour(7), Vec::new()).email())
        .unwrap()
        .replace("sbdservice@", "pilot@");
    mailbox.deliver(emails(&[first, second, vec![unknown]].concat()));
    mailbox.deliver([
        held.into_bytes(),
        b"From: sbdservice@sbd.iridium.com\r\nSubject: New\r\n\r\nwords".to_vec(),
    ]);
    // Its alert cannot be sent, and so waits in the store.
    let smtp = SmtpServer::stopped().table();
    let station = station.with(&format!(
        "{}{smtp}[alerts]\nemail = 'pilot@lab.example'",
        plain_mailbox(mailbox.port())
    ));
    station.ok(&["run", "--once"]);
    command_and_listen(&station);
    station.ok(&["note", "13", "kept for ever"]);
    station.ok(&["ack"]);
    station.ok(&["dump-mail", "mail"]);
    station.ok(&["backup", "store.sqlite"]);

    let script = "mkdir -p \"$1/data\" && cp -R \"$0/archive\" \"$0/missions\" \"$0/late\" \"$1\" && rm -r \"$1/archive/current\" &&
                  cp \"$0/store.sqlite\" \"$1/data\" && cat \"$0\"/mail/*/* > \"$1/all-mail\"";
    run(Command::new("sh").args(["-c", script]).arg(station.path("")).arg(out)).succeeded();
}

/// The mooring is sent a command, and takes it in a session that comes by DirectIP.
fn command_and_listen(station: &Station) {
    let gateway = PracticeGateway::start().unwrap();
    station.write("station.toml", gateway.tables());
    station.write("command.bin", "kept for ever");
    station.ok(&["send", "301", "--file", "command.bin", "--yes"]);
    let queued = gateway.received().remove(0);
    let now = sbdshore_station::now();
    station.import(&[queued.notice(now)]);
    let session = Session::new(imei_of(301), 900, now + chrono::TimeDelta::seconds(5), Vec::new());
    station.write("session.directip", session.directip(queued.mtmsn));
    station.ok(&["import", "session.directip"]);
}
