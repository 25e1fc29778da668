//! From `send` to the echo: in the demo, beside a daemon, and with real servers and real mail.

use sbdshore_sim::mailbox::{PASSWORD, PracticeMailbox};

use super::*;
use crate::web::{WEB, address_in, request};

#[test]
fn the_demos_glider_takes_a_waypoint_echoes_it_and_turns() {
    let station = Station::empty();
    let ran = station.ok(&["demo", "--dives", "7", "--dir", "demo"]);
    assert!(ran.out.contains("sbdshore send 12") && !ran.log.contains("warning"), "{ran:?}");
    let listed = station.ok(&["commands", "--json", "--config", "demo"]).out;
    let listed: Value = listed.parse().unwrap();
    assert_eq!(
        words(listed[0]["steps"].as_array().unwrap(), "state"),
        "held sent queued delivered echoed"
    );

    let file = station.read("demo/archive/demo/0012.txt");
    assert!(lines(&file, "S")[0].ends_with("3 1 28.0000 -117.5000;"));
    let longitude = |line: &&str| line.split_whitespace().last().unwrap().parse().unwrap();
    let fixes: Vec<f64> = lines(&file, "G").iter().map(longitude).collect();
    let is_westward: Vec<bool> = fixes.chunks(2).map(|dive| dive[1] < dive[0]).collect();
    assert_eq!(is_westward, [true, true, true, true, false, false, false]);

    assert!(!station.read("demo/station.toml").contains("[commands]"));
}

#[test]
fn a_daemon_sends_in_turn_shows_what_is_pending_and_alerts() {
    let (mut shore, mailbox) = (Shore::new(), PracticeMailbox::start().unwrap());
    let alerts = "[alerts]\ncommand = ['sh', '-c', 'echo \"$0\" >> alerts']\n";
    let tables = [&plain_mailbox(mailbox.port()), WEB, alerts, &shore.gateway.tables()].concat();
    shore.station.write("station.toml", &tables);
    shore.station.write("password", PASSWORD);
    let daemon = shore.station.start();
    daemon.wait_for_log("is read up to date");
    let address = address_in(&daemon, 0);

    let first = shore.post(WAYPOINT);
    send(&shore.station, "R <b>;").succeeded();
    let page = || request(&address, "GET /vehicle/m/12", &address).body;
    wait_until("the page shows both", || page().contains("<code>R &lt;b&gt;;</code> is held"));
    assert!(request(&address, "GET /", &address).body.contains("command 1 sent"));

    mailbox.deliver([
        first.notice(minute(0)),
        shore.session(minute(0), 1, 0),
        shore.echo(minute(0), WAYPOINT),
    ]);
    wait_until("the second leaves", || states(&shore.station) == "echoed sent");
    mailbox.deliver([shore.gateway.received()[1].refusal(minute(0), "The queue is full.")]);
    wait_until("the refusal is told", || shore.station.read("alerts").contains("queue is full"));
    assert_eq!(shore.station.read("alerts").lines().count(), 1);

    shore.station.write("station.toml", tables.replace("data@", "other@"));
    send(&shore.station, WAYPOINT).failed_saying(&["sbdshore reload"]);
    daemon.stop();
}

#[test]
fn a_delivery_shows_in_a_listeners_later_copy_of_a_session() {
    let mut shore = Shore::new();
    shore.after(shore.post(WAYPOINT).notice(minute(0)));
    let ports = senders::Ports::add_to(&shore.station);
    let daemon = senders::start_listening(&shore.station);
    assert!(send(&shore.station, "R 1;").succeeded().out.contains("commands abandon 1"));

    let session = shore.modem.send(minute(0), frame(12, 1, 0, &[]));
    assert_eq!(senders::post(ports.rockblock, &session.rockblock_form()), 200);
    assert_eq!(states(&shore.station), "queued held");
    senders::exchange(ports.directip, &session.directip(1)).unwrap();
    wait_until("the second leaves", || states(&shore.station) == "delivered sent");
    daemon.stop();
}

#[test]
#[ignore = "needs Dovecot and aiosmtpd"]
fn with_real_servers_a_command_goes_from_send_to_echoed() {
    let (mut shore, mut imap, mut smtp) =
        (Shore::new(), Dovecot::holding(&[]), SmtpServer::stopped());
    smtp.start();
    let commands = "[commands]\nroute = 'email'\nto = 'data@gateway.example'\n";
    shore
        .station
        .write("station.toml", [&imap.mailbox("tls"), "\n", &smtp.table(), commands].concat());
    let daemon = shore.station.start();
    daemon.wait_for_log("is read up to date");
    send(&shore.station, WAYPOINT).succeeded();

    let [email] = &emails_in(&smtp.maildir().join("new"))[..] else {
        panic!("there is not one email")
    };
    let message = Queued::from_email(&String::from_utf8_lossy(email), 41).unwrap();
    assert_eq!(
        (message.imei, &message.payload),
        (imei_of(12), &frame(12, 0, 0, &[WAYPOINT.into()]))
    );
    for (email, state) in [
        (message.notice(minute(0)), "queued"),
        (shore.session(minute(0), 41, 0), "delivered"),
        (shore.echo(minute(0), WAYPOINT), "echoed"),
    ] {
        imap.deliver(&[email]);
        wait_until(state, || states(&shore.station) == state);
    }
    daemon.stop();
    assert_eq!(smtp.take().len(), 1);
}

#[test]
#[ignore = "needs the samples"]
fn the_real_deliveries_are_recognised_and_the_floats_count_confirms_one() {
    let mission = "[[vehicle]]\nserial = 12\nplatform = 'arvor'\nimei = 300234068508780";
    let shore = Shore::with(mission, PracticeGateway::start().unwrap());
    let message = shore.post("!MC 2 48");
    let body =
        std::fs::read_to_string(outside_sample("routes/mail/queued-notice-body.txt")).unwrap();
    let body = body.replace("PM5_1050.sbd", &message.file_name);
    let notice = format!(
        "Subject: SBD Mobile Terminated Message Queued for Unit: 300234068508780\n\n{body}"
    );
    assert_eq!(shore.after(notice.into_bytes()), "queued");
    shore.station.import_path(&outside_sample("routes/mail/delivered-mtmsn-2.eml"));
    assert_eq!(states(&shore.station), "delivered");

    let folder = tempfile::tempdir().unwrap();
    shore.station.import_path(&real_mail(folder.path()));
    let steps = commands(&shore.station)[0]["steps"].as_array().unwrap().split_at(3).1.to_vec();
    assert_eq!(words(&steps, "state"), "delivered echoed");
    assert!(words(&steps, "time").starts_with("2020-10-28T12:02:50Z 2020-10-28T12:03:"));
    let others: Vec<Value> =
        serde_json::from_str(&shore.station.ok(&["commands", "--foreign", "--json"]).out).unwrap();
    let numbers = Vec::from_iter(others.iter().map(|other| other["mtmsn"].as_u64().unwrap()));
    assert_eq!(numbers, Vec::from_iter((1..=19).filter(|&mtmsn| mtmsn != 2)));
}
