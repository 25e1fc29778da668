//! Many senders at once, whose messages are confirmed before the store has committed them.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::*;

const SENDERS: usize = 64;

fn is_confirmed(ports: Ports, session: &Session) -> bool {
    exchange(ports.directip, &session.directip(0)).is_ok_and(|answer| answer == STORED)
}

fn archived_momsns(station: &Station) -> Vec<u16> {
    let file = station.glider_file();
    let mut momsns = Vec::from_iter(column(&file, "SBD", 6).iter().map(|it| it.parse().unwrap()));
    momsns.sort_unstable();
    momsns
}

#[test]
fn kills_in_a_burst_that_mail_joins_lose_nothing_that_was_confirmed() {
    const KILLS: usize = 10;
    let dives = glider_dives(1400);
    let (by_mail, direct) = dives.split_at(KILLS * 12);
    let (station, mailbox) = crate::mail_forms::watching(Vec::new(), "");
    let ports = Ports::add_to(&station);
    let confirmed = AtomicUsize::new(0);
    let send = |share: &[Session]| {
        for session in share {
            wait_until("the message is confirmed", || is_confirmed(ports, session));
            confirmed.fetch_add(1, Relaxed);
        }
    };
    let daemon = std::thread::scope(|scope| {
        for share in direct.chunks(direct.len() / SENDERS) {
            scope.spawn(move || send(share));
        }
        for (kill, mail) in by_mail.chunks(by_mail.len() / KILLS).enumerate() {
            let daemon = start_listening(&station);
            mailbox.deliver(emails(mail));
            wait_until("more is confirmed", || confirmed.load(Relaxed) > kill * 100);
            drop(daemon);
        }
        start_listening(&station)
    });
    station.wait_for_sessions(FILE, dives.len());
    daemon.stop();
    assert_eq!(archived_momsns(&station), Vec::from_iter(dives.iter().map(|it| it.momsn)));
    station.ok(&["verify"]);
}

/// The MOMSNs of a burst that is confirmed, though its commit fails.
fn confirmed_before_a_failure(station: &Station, ports: Ports) -> Vec<u16> {
    let fail = "CREATE TRIGGER fail BEFORE INSERT ON tail BEGIN SELECT raise(FAIL, 'no room'); END";
    change_store(station, fail);
    let dives = glider_dives(SENDERS as i64);
    let mut confirmed = Vec::new();
    wait_until("a burst is confirmed", || {
        let send = |dive: &Session| is_confirmed(ports, dive).then_some(dive.momsn);
        confirmed = std::thread::scope(|scope| {
            let senders = Vec::from_iter(dives.iter().map(|dive| scope.spawn(move || send(dive))));
            senders.into_iter().filter_map(|sender| sender.join().unwrap()).collect()
        });
        !confirmed.is_empty()
    });
    wait_until("senders are told of failure", || !is_confirmed(ports, &dives[0]));
    assert_eq!(station.count("SELECT count(*) FROM session"), 0);
    confirmed
}

/// A message whose sender was told of failure may be archived too.
#[track_caller]
fn assert_archived(station: &Station, confirmed: &[u16]) {
    let archived = archived_momsns(station);
    assert!(confirmed.iter().all(|momsn| archived.contains(momsn)), "{confirmed:?} {archived:?}");
}

#[test]
fn a_confirmed_burst_waits_for_a_failing_store() {
    let (station, ports, daemon) = listening("");
    let confirmed = confirmed_before_a_failure(&station, ports);
    change_store(&station, "DROP TRIGGER fail");
    wait_until("the journal is empty", || station.read(JOURNAL).is_empty());
    assert_archived(&station, &confirmed);
    daemon.stop();
}

#[test]
fn a_stop_while_the_store_fails_leaves_a_confirmed_burst_in_the_journal() {
    let (station, ports, daemon) = listening("");
    let confirmed = confirmed_before_a_failure(&station, ports);
    daemon.stop();
    change_store(&station, "DROP TRIGGER fail");
    start_listening(&station).stop();
    assert_archived(&station, &confirmed);
    station.ok(&["verify"]);
}
