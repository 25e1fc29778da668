//! Everything that a link or a mail server is known to do wrong. Each email must be archived once.

use std::net::TcpListener;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

use sbdshore_tests::proxy::{Action, Passage, Proxy};
use sbdshore_tests::*;

const FILE: &str = "archive/m/0012.txt";

fn mail() -> Vec<Vec<u8>> {
    emails(&glider_dives(3))
}

fn behind(proxy: &Proxy, more: &str) -> Station {
    Station::new(&glider_table()).with(&(plain_mailbox(proxy.port) + more))
}

#[track_caller]
fn assert_archived(station: &Station, momsns: &[&str]) {
    let file = station.glider_file();
    assert_eq!(
        (column(&file, "SBD", 6), column(&file, "D", 1)),
        (momsns.to_vec(), momsns.to_vec())
    );
    assert_eq!(station.count("SELECT count(*) FROM mail"), momsns.len() as i64);
}

fn when(condition: bool, action: Action) -> Action {
    if condition { action } else { Action::Pass }
}

fn refuse(command: &'static str) -> impl FnMut(&Passage<'_>) -> Action {
    move |passage| {
        when(
            passage.from_client && passage.text.contains(command),
            Action::Answer(format!("{} NO busy\r\n", passage.tag())),
        )
    }
}

/// One drain of three emails, with one fault on the way.
#[track_caller]
fn drain_despite(fault: impl FnMut(&Passage<'_>) -> Action + Send + 'static) {
    let server = Dovecot::holding(&mail());
    let (proxy, happened) = Proxy::once(server.plain_port, fault);
    let station = behind(&proxy, "");
    station.ok(&["run", "--once"]);
    assert!(happened.load(SeqCst));
    assert_archived(&station, &["1", "2", "3"]);
}

/// The daemon meets one fault while it waits, and must still get the mail that follows.
#[track_caller]
fn watch_despite(
    dovecot: &str,
    settings: &str,
    fault: impl FnMut(&Passage<'_>) -> Action + Send + 'static,
) {
    let mut server = Dovecot::configured(dovecot, &mail()[..1]);
    let (proxy, happened) = Proxy::once(server.plain_port, fault);
    let station = behind(&proxy, settings);
    let daemon = station.start();
    wait_until("the fault has happened", || happened.load(SeqCst));
    server.deliver(&mail()[1..]);
    station.wait_for_sessions(FILE, 3);
    daemon.stop();
    assert_archived(&station, &["1", "2", "3"]);
}

#[test]
#[ignore = "needs Dovecot"]
fn the_link_is_cut_or_stalls_before_and_within_every_command_and_reply() {
    let server = Dovecot::holding(&mail());
    let spoilers: [fn(usize) -> Action; 4] = [
        |_| Action::Cut(0),
        |length| Action::Cut(length / 2),
        |_| Action::Stall(0),
        |length| Action::Stall(length / 2),
    ];
    let spoil_each_passage = |spoil: fn(usize) -> Action| {
        let spoilt = Arc::new(Mutex::new(String::new()));
        for target in 0.. {
            let (mut place, log) = (0, spoilt.clone());
            let (proxy, happened) = Proxy::once(server.plain_port, move |passage| {
                place += 1;
                let due = place - 1 == target && passage.connection == 0;
                log.lock().unwrap().push_str(if due { passage.text } else { "" });
                when(due, spoil(passage.text.len()))
            });
            let station = behind(&proxy, "timeout = '400ms'");
            // On a busy machine so short a timeout can end a run, which must lose nothing either.
            wait_until("a run drains the mailbox", || {
                station.run(&["run", "--once"]).code == Some(0)
            });
            assert_archived(&station, &["1", "2", "3"]);
            if !happened.load(SeqCst) {
                break;
            }
        }
        let spoilt = spoilt.lock().unwrap();
        assert!(
            ["* OK", "LOGIN", "EXAMINE", "UIDVALIDITY", "SEARCH", "UID FETCH", "MOMSN: 3"]
                .iter()
                .all(|stage| spoilt.contains(stage)),
            "{spoilt}"
        );
    };
    std::thread::scope(|scope| {
        spoilers.into_iter().for_each(|spoil| drop(scope.spawn(move || spoil_each_passage(spoil))))
    });
}

#[test]
#[ignore = "needs Dovecot"]
fn the_link_is_cut_or_stalls_at_each_step_of_idle() {
    let steps: [fn(&Passage<'_>) -> bool; 4] = [
        |step| step.text.ends_with("IDLE\r\n"),
        |step| step.text.starts_with('+'),
        |step| step.text == "DONE\r\n",
        |step| step.ends("IDLE"),
    ];
    for (step, action) in
        steps.into_iter().flat_map(|step| [(step, Action::Cut(0)), (step, Action::Stall(0))])
    {
        watch_despite("", "timeout = '400ms'\nrenew_idle_every = '200ms'", move |passage| {
            when(step(passage), action.clone())
        });
    }
    watch_despite("", "", |passage| {
        when(passage.text.starts_with('+'), Action::Cut(passage.text.len()))
    });
}

#[test]
#[ignore = "needs Dovecot"]
fn a_fetch_that_ends_in_no_or_between_replies_is_no_success() {
    drain_despite(refuse("FETCH"));
    drain_despite(|passage| when(passage.is_body_of(2), Action::Cut(0)));
}

#[test]
#[ignore = "needs Dovecot"]
fn a_refused_search_or_a_link_that_closes_in_examine_or_noop_is_no_empty_mailbox() {
    drain_despite(refuse("SEARCH"));
    drain_despite(|passage| when(passage.ends("EXAMINE"), Action::Cut(0)));
    watch_despite("imap_capability = IMAP4rev1", "poll_every = '100ms'", |passage| {
        when(passage.ends("NOOP"), Action::Cut(0))
    });
}

#[test]
#[ignore = "needs Dovecot"]
fn no_uidvalidity_is_an_error() {
    let server = Dovecot::holding(&mail());
    let proxy = Proxy::start(server.plain_port, |passage| {
        when(passage.text.contains("UIDVALIDITY"), Action::Replace(String::new()))
    });
    behind(&proxy, "").run(&["run", "--once"]).failed_saying(&["gives no UIDVALIDITY"]);
}

#[test]
#[ignore = "needs Dovecot"]
fn a_flag_change_during_a_fetch_is_passed_over() {
    drain_despite(|passage| {
        when(
            passage.is_body_of(2),
            Action::Replace(format!(
                "* 1 FETCH (FLAGS (\\Seen))\r\n* 3 FETCH (UID 3 FLAGS ())\r\n{}",
                passage.text
            )),
        )
    });
}

#[test]
#[ignore = "needs Dovecot"]
fn a_fetch_that_is_answered_with_only_exists_is_asked_again() {
    drain_despite(|passage| {
        when(
            passage.from_client && passage.text.contains("FETCH"),
            Action::Answer(format!("* 3 EXISTS\r\n{} OK\r\n", passage.tag())),
        )
    });
}

#[test]
#[ignore = "needs Dovecot"]
fn mail_that_is_announced_just_before_idle_is_not_slept_through() {
    // The mail is hidden from one search, and announced only with its end or just after it.
    for announce_before_the_end in [true, false] {
        let (server, mut searches) = (Dovecot::holding(&mail()), 0);
        let proxy = Proxy::start(server.plain_port, move |passage| {
            searches += usize::from(passage.from_client && passage.text.contains("SEARCH"));
            let end = format!("{} OK\r\n", passage.tag());
            let news = if announce_before_the_end {
                format!("* 3 EXISTS\r\n{end}")
            } else {
                format!("{end}* 3 EXISTS\r\n")
            };
            when(
                searches == 1 && passage.from_client && passage.text.contains("SEARCH"),
                Action::Answer(format!("* SEARCH\r\n{news}")),
            )
        });
        let station = behind(&proxy, "renew_idle_every = '1h'");
        let _daemon = station.start();
        station.wait_for_sessions(FILE, 3);
    }
}

#[test]
#[ignore = "needs Dovecot"]
fn keepalives_put_off_neither_the_renewal_of_idle_nor_the_deadline_of_done() {
    watch_despite("", "timeout = '400ms'\nrenew_idle_every = '200ms'", |passage| {
        when(passage.text == "DONE\r\n", Action::Chatter)
    });
    let mut server = Dovecot::configured("imap_idle_notify_interval = 1s", &[]);
    let proxy = Proxy::start(server.plain_port, |passage| {
        when(
            passage.text.contains("EXISTS") && passage.command.contains("IDLE"),
            Action::Replace("* OK Still here\r\n".into()),
        )
    });
    let station = behind(&proxy, "renew_idle_every = '3s'");
    let daemon = station.start();
    daemon.wait_for_log("is read up to date");
    // This server has stopped announcing mail, too.
    server.deliver(&mail());
    station.wait_for_sessions(FILE, 3);
    assert_eq!(proxy.connections(), 1);
}

#[test]
#[ignore = "needs Dovecot"]
fn a_server_without_idle_is_polled() {
    let mut server = Dovecot::configured("imap_capability = IMAP4rev1", &[]);
    let proxy = Proxy::start(server.plain_port, |passage| {
        when(passage.text.ends_with(" IDLE\r\n"), Action::Cut(0))
    });
    let station = behind(&proxy, "poll_every = '100ms'");
    let daemon = station.start();
    daemon.wait_for_log("is read up to date");
    server.deliver(&mail());
    station.wait_for_sessions(FILE, 3);
    assert_eq!(proxy.connections(), 1);
}

#[test]
fn a_tls_handshake_that_hangs_meets_its_deadline() {
    let mute = TcpListener::bind("127.0.0.1:0").unwrap();
    let station = Station::empty().with(
        &(plain_mailbox(mute.local_addr().unwrap().port()).replace("plain", "tls")
            + "timeout = '200ms'"),
    );
    station.run(&["run", "--once"]).failed_saying(&["silent for 0.2 s in the TLS handshake"]);
}

#[test]
#[ignore = "needs Dovecot"]
fn mail_that_someone_has_opened_is_read_and_the_last_is_not_fetched_again() {
    let mut server = Dovecot::holding(&[]);
    for path in server.deliver(&mail()) {
        std::fs::rename(
            &path,
            server.maildir().join(format!("cur/{}:2,S", path.file_name().unwrap().display())),
        )
        .unwrap();
    }
    let bodies = Arc::new(AtomicUsize::new(0));
    let counted = bodies.clone();
    let proxy = Proxy::start(server.plain_port, move |passage| {
        counted.fetch_add(passage.is_body().into(), SeqCst);
        Action::Pass
    });
    let station = behind(&proxy, "");
    (0..2).for_each(|_| drop(station.ok(&["run", "--once"])));
    assert_archived(&station, &["1", "2", "3"]);
    assert_eq!(bodies.load(SeqCst), 3);
}

#[test]
#[ignore = "needs Dovecot"]
fn a_folder_that_is_made_anew_is_read_again() {
    let mut server = Dovecot::holding(&mail()[..2]);
    let station = Station::new(&glider_table()).with(&server.mailbox("plain"));
    station.ok(&["run", "--once"]);
    server.stop();
    std::fs::remove_dir_all(server.maildir()).unwrap();
    // The new email now has a UID that the cursor has passed.
    server.deliver(&[mail()[2].clone(), mail()[0].clone()]);
    std::fs::write(server.maildir().join("dovecot-uidlist"), "3 V42 N1\n").unwrap();
    std::fs::set_permissions(
        server.maildir().join("dovecot-uidlist"),
        std::os::unix::fs::PermissionsExt::from_mode(0o666),
    )
    .unwrap();
    server.start();
    assert!(station.ok(&["run", "--once"]).log.contains("new UIDVALIDITY"));
    assert_archived(&station, &["1", "2", "3"]);
}

#[test]
#[ignore = "needs Dovecot"]
fn mail_that_is_expunged_during_a_fetch_holds_nothing_up() {
    let mut server = Dovecot::holding(&[]);
    let doomed = server.deliver(&mail()).remove(1);
    let proxy = Proxy::start(server.plain_port, move |passage| {
        if passage.from_client && passage.text.contains("FETCH") {
            let _ = std::fs::remove_file(&doomed);
        }
        Action::Pass
    });
    let station = behind(&proxy, "");
    station.ok(&["run", "--once"]);
    assert_archived(&station, &["1", "3"]);
}

#[test]
#[ignore = "needs Dovecot"]
fn an_unreadable_email_is_set_aside_and_fetched_once_it_can_be() {
    for action in [Action::Cut(0), Action::Replace(String::new())] {
        let (server, broken) = (Dovecot::holding(&mail()), Arc::new(AtomicBool::new(true)));
        let is_broken = broken.clone();
        let proxy = Proxy::start(server.plain_port, move |passage| {
            when(is_broken.load(SeqCst) && passage.is_body_of(2), action.clone())
        });
        let station = behind(&proxy, "");
        station.run(&["run", "--once"]).failed_saying(&["does not hand over", "UID 2"]);
        assert_archived(&station, &["1", "3"]);
        broken.store(false, SeqCst);
        station.ok(&["run", "--once"]);
        assert_archived(&station, &["1", "3", "2"]);
    }
}

#[test]
#[ignore = "needs Dovecot"]
fn a_huge_email_is_refused_without_being_fetched_whole() {
    let mut mail = mail();
    mail[1].extend(b"padding padding\r\n".repeat(4 << 20));
    let server = Dovecot::holding(&mail);
    let station = Station::new(&glider_table()).with(&server.mailbox("plain"));
    assert!(
        station
            .run_capped(&["run", "--once"])
            .succeeded()
            .log
            .contains("over the size limit of 4 MiB")
    );
    assert_eq!(column(&station.glider_file(), "D", 1), ["1", "3"]);
}

#[test]
#[ignore = "needs Dovecot"]
fn no_log_level_shows_the_password_even_if_the_server_echoes_it() {
    let server = Dovecot::holding(&[]);
    let proxy = Proxy::start(server.plain_port, |passage| {
        when(
            passage.from_client && passage.connection > 0,
            Action::Answer(format!("{} NO you said {}", passage.tag(), passage.text)),
        )
    });
    let station = behind(&proxy, "");
    station.write("password", "s3cr3t \"quoted\" \\ wörd");
    for _ in 0..2 {
        let ran = run(station
            .command(&["run", "--once", "--verbose"])
            .env("RUST_LOG", "trace,async_imap=trace"))
        .failed_saying(&["login was refused"]);
        assert!(
            !ran.log.contains("s3cr3t")
                && station.count("SELECT count(*) FROM mailbox WHERE trouble NOT LIKE '%s3cr3t%'")
                    == 1,
            "{}",
            ran.log
        );
    }
}

#[test]
#[ignore = "needs Dovecot"]
fn a_large_folder_with_sparse_uids_is_searched_in_parts() {
    let mut server = Dovecot::holding(&[]);
    let paths = server.deliver(&mail());
    let entry = |(uid, path): (u32, &std::path::PathBuf)| {
        format!("{uid} :{}\n", path.file_name().unwrap().display())
    };
    let list = server.maildir().join("dovecot-uidlist");
    let entries: String = [10_000, 10_001, 5_000_000].into_iter().zip(&paths).map(entry).collect();
    std::fs::write(&list, format!("3 V42 N9000000\n{entries}")).unwrap();
    std::fs::set_permissions(list, std::os::unix::fs::PermissionsExt::from_mode(0o666)).unwrap();
    let parts = Arc::new(AtomicUsize::new(0));
    let counted = parts.clone();
    let proxy = Proxy::start(server.plain_port, move |passage| {
        let is_search = passage.from_client && passage.text.contains("SEARCH");
        counted.fetch_add((is_search && !passage.text.contains('*')).into(), SeqCst);
        when(passage.text == "* 3 EXISTS\r\n", Action::Replace("* 50000 EXISTS\r\n".into()))
    });
    let station = behind(&proxy, "");
    station.ok(&["run", "--once"]);
    assert_archived(&station, &["1", "2", "3"]);
    assert!((3..30).contains(&parts.load(SeqCst)), "{parts:?}");
}
