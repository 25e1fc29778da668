//! Kills and full disks: what is acknowledged is stored, and the rest is sent again.

use std::sync::mpsc;
use std::time::{Duration, Instant};

use super::*;
use crate::mail_forms::watching;
use crate::recovery::Mount;

const KILLS: usize = 200;

/// Sends in order, and tries each until it is acknowledged and never after, as the vendors do.
fn sender(
    is_acknowledged: impl Fn(&Session) -> bool + Send + 'static,
) -> (mpsc::Sender<Session>, std::thread::JoinHandle<()>) {
    let (queue, sessions) = mpsc::channel::<Session>();
    let thread = std::thread::spawn(move || {
        for session in sessions {
            wait_until("the message is acknowledged", || is_acknowledged(&session));
        }
    });
    (queue, thread)
}

#[test]
fn a_mission_by_four_routes_with_200_kills_gives_each_session_once() {
    let dives = glider_dives(KILLS as i64);
    let (station, mailbox) = watching(Vec::new(), "");
    let ports = Ports::add_to(&station);
    let signed: Vec<String> = dives.iter().map(|dive| signed_json(dive, "RS256")).collect();
    let senders = [
        sender(move |it| {
            exchange(ports.directip, &it.directip(it.momsn)).is_ok_and(|it| it == STORED)
        }),
        sender(move |it| post(ports.rockblock, &signed[usize::from(it.momsn) - 1]) == 200),
        sender(move |it| post(ports.cloudloop, &it.lingo(0)) == 200),
    ];
    let mut random = fastrand::Rng::with_seed(16);
    let orders = [(); 4].map(|()| {
        let mut order = dives.clone();
        random.shuffle(&mut order);
        order
    });
    let stored = || station.count("SELECT count(*) FROM mail");
    for round in 0..KILLS {
        let daemon = start_listening(&station);
        let (before, began) = (stored(), Instant::now());
        for ((queue, _), order) in senders.iter().zip(&orders) {
            queue.send(order[round].clone()).unwrap();
        }
        mailbox.deliver([orders[3][round].email()]);
        // Every other kill follows a commit closely, which is when a reply is on its way.
        while round % 2 == 0 && stored() == before {
            assert!(began.elapsed() < Duration::from_secs(90), "nothing is stored");
        }
        std::thread::sleep(Duration::from_micros(random.u64(..4000)));
        drop(daemon);
    }
    assert!(stored() >= KILLS as i64 / 2);
    let daemon = start_listening(&station);
    for (queue, thread) in senders {
        drop(queue);
        thread.join().unwrap();
    }
    daemon.wait_for_log("is read up to date");
    daemon.stop();

    // Each route is counted by itself, or another's copy would hide a loss.
    for route in ["'directip'", "'rockblock'", "'cloudloop'", "NULL"] {
        let sql = "SELECT count(DISTINCT momsn) FROM session JOIN mail ON mail.id = mail_id";
        assert_eq!(
            station.count(&format!("{sql} WHERE route IS {route}")),
            KILLS as i64,
            "{route}"
        );
    }
    let completed = "SELECT count(*) FROM session WHERE outcome = 'archived' AND mtmsn = momsn";
    assert_eq!(station.count(completed), KILLS as i64);
    assert_eq!(lines(&station.glider_file(), "SBD").len(), KILLS);
    station.ok(&["verify"]);

    station.ok(&["rebuild"]);
    let calm = Station::new(&glider_table());
    calm.import(&emails(&dives));
    // Routes differ in when they arrive, and in the decimals of the network's position.
    let [ours, calm] = [station, calm].map(|station| {
        let is_data =
            |line: &&str| !["MOD", "!dive", "SBD"].iter().any(|tag| line.starts_with(tag));
        station.glider_file().lines().filter(is_data).collect::<Vec<_>>().join("\n")
    });
    assert_eq!(ours, calm);
}

#[test]
fn a_store_that_fails_is_told_to_each_sender_also_while_mail_waits() {
    let (station, mailbox) = watching(Vec::new(), "");
    let ports = Ports::add_to(&station);
    let daemon = start_listening(&station);
    let dives = glider_dives(2);
    let fail = "CREATE TRIGGER fail BEFORE INSERT ON mail BEGIN SELECT raise(FAIL, 'no room'); END";
    change_store(&station, fail);
    for mail in [Vec::new(), vec![dives[1].email()]] {
        mailbox.deliver(mail);
        for _ in 0..2 {
            assert_eq!(exchange(ports.directip, &dives[0].directip(0)).unwrap(), NOT_STORED);
            assert_eq!(post(ports.cloudloop, &dives[0].lingo(0)), 503);
        }
    }
    change_store(&station, "DROP TRIGGER fail");
    wait_until("a retry is taken", || post(ports.cloudloop, &dives[0].lingo(0)) == 200);
    station.wait_for_sessions(FILE, 2);
    daemon.stop();
}

#[test]
#[ignore = "needs root, to mount a small disk"]
fn with_a_full_disk_the_gateway_is_told_of_failure_and_nothing_is_lost() {
    let station = Station::new(&glider_table());
    let ports = Ports::add_to(&station);
    std::fs::create_dir(station.path("data")).unwrap();
    let disk = Mount(station.path("data"));
    disk.mount("size=3m");
    let daemon = start_listening(&station);
    let dives = glider_dives(40);
    let is_refused =
        |it: &Session| exchange(ports.directip, &it.directip(0)).unwrap() == NOT_STORED;
    let first_refused = dives.iter().position(is_refused).unwrap();
    assert_eq!(lines(&station.glider_file(), "SBD").len(), first_refused);
    disk.mount("remount,size=64m");
    dives[first_refused..].iter().for_each(|dive| send_directip(ports, dive, 0));
    assert!(daemon.stop().contains("disk is full"));
    assert_eq!(lines(&station.glider_file(), "SBD").len(), dives.len());
}
