//! Habits of servers that would lose mail, or make the watcher ask without end.

use std::time::{Duration, Instant};

use sbdshore_tests::scripted_imap::{Exchange, ScriptedImap};
use sbdshore_tests::*;

use super::deviations::REWORDINGS;
use super::{FILE, archived, concerns, station_of, three_dives};

fn throttle(exchange: &mut Exchange<'_>, wait_ms: u64) {
    exchange
        .end(&format!("NO Request is throttled. Suggested Backoff Time: {wait_ms} milliseconds"));
}

#[test]
fn a_stand_in_is_set_aside_named_and_asked_for_again() {
    let server = ScriptedImap::start(&three_dives(), |_| {});
    server.folder().stood_in_for.insert(2);
    let station = station_of(&server, "");
    station.run(&["run", "--once"]).failed_saying(&["does not hand over", "UID 2"]);
    assert_eq!(archived(&station), "1 3");
    assert!(concerns(&station, "withheld")[0].ends_with("UID 2 \"SBD Msg 2\""));
    assert_eq!(concerns(&station, "silent").len(), 1);

    let daemon = station.start();
    daemon.wait_for_log("does not hand over");
    server.folder().stood_in_for.clear();
    daemon.wait_for_log("is read up to date");
    assert_eq!((archived(&station), concerns(&station, "withheld")), ("1 3 2".to_owned(), vec![]));
    assert_eq!(station.count("SELECT count(*) FROM mail"), 3);
}

#[test]
fn a_stand_in_is_known_in_another_language_and_cannot_be_sent_from_outside() {
    let own =
        "From: Microsoft Exchange Server\r\nSubject: Fehler beim Abrufen\r\n\r\nBetreff: \"SBD\"";
    let sent = format!("Received: by mx.lab.example; 1 Jan 2025 00:00:00 +0000\r\n{own}");
    let server = ScriptedImap::start(&[sent.into(), own.into()], |_| {});
    station_of(&server, "").run(&["run", "--once"]).failed_saying(&["1 email(s)", "UID 2 \"SBD\""]);
}

#[test]
fn a_uid_that_shows_after_a_later_one_is_fetched_also_after_a_restart() {
    for more in ["", "since = 2020-01-01"] {
        let server = ScriptedImap::start(&three_dives(), |_| {});
        server.folder().unlisted.insert(2);
        let station = station_of(&server, more);
        station.ok(&["run", "--once"]);
        assert!(
            concerns(&station, "withheld")[0].contains("counts 1 email(s) that it does not list")
        );
        server.folder().unlisted.clear();
        assert!(station.ok(&["run", "--once"]).out.starts_with("1 email:"));
        assert_eq!(
            (archived(&station), concerns(&station, "withheld")),
            ("1 3 2".to_owned(), vec![])
        );
    }
}

#[test]
fn a_uid_that_shows_late_is_not_slept_through() {
    let server = ScriptedImap::start(&three_dives(), |_| {});
    server.folder().unlisted.extend([1, 3]);
    let station = station_of(&server, "renew_idle_every = '1h'");
    let _daemon = station.start();
    wait_until("it idles", || server.count("IDLE") > 0);
    server.folder().unlisted.clear();
    station.wait_for_sessions(FILE, 3);
}

#[test]
fn a_search_that_finds_nothing_up_to_a_star_is_caught_by_the_count() {
    let server = ScriptedImap::start(&three_dives(), |exchange| {
        if exchange.command.ends_with('*') {
            exchange.end("OK");
        }
    });
    let station = station_of(&server, "");
    station.ok(&["run", "--once"]);
    assert_eq!(archived(&station), "1 2 3");
}

#[test]
fn a_server_that_refuses_to_search_the_gaps_still_gives_new_and_late_mail() {
    let server = ScriptedImap::start(&three_dives(), |exchange| {
        if exchange.command == "UID SEARCH UID 2" {
            exchange.end("BAD Command Argument Error. 11");
        }
    });
    server.folder().unlisted.insert(2);
    let station = station_of(&server, "");
    station.ok(&["run", "--once"]);
    server.folder().unlisted.clear();
    server.folder().add(4, &glider_dives(4)[3].email());
    station.ok(&["run", "--once"]);
    assert_eq!(archived(&station), "1 3 4 2");
}

#[test]
fn what_the_first_release_passed_over_is_found_after_an_upgrade() {
    let server = ScriptedImap::start(&three_dives(), |_| {});
    server.folder().unlisted.insert(2);
    let station = station_of(&server, "");
    station.ok(&["run", "--once"]);
    let old_cursor = r#"{"uid_validity":7,"uid":3,"set_aside":[],"since":null}"#;
    let store = station.store();
    store.execute("UPDATE mailbox SET cursor = ?", [old_cursor]).unwrap();
    server.folder().unlisted.clear();
    assert!(station.ok(&["run", "--once"]).out.starts_with("3 emails: 1 new session"));
    assert!(station.ok(&["run", "--once"]).out.starts_with("0 emails"));
    assert_eq!(archived(&station), "1 3 2");
}

#[test]
fn throttling_is_waited_out_and_mail_stays_in_order() {
    const WAIT_MS: u64 = 700;
    for command in ["LOGIN", "EXAMINE", "UID SEARCH", "UID FETCH"] {
        let mut until = None;
        let server = ScriptedImap::start(&three_dives(), move |exchange| {
            if until.is_none() && exchange.is(command) {
                until = Some(Instant::now() + Duration::from_millis(WAIT_MS));
                throttle(exchange, WAIT_MS);
            } else if until.is_some_and(|until| Instant::now() < until) {
                exchange.folder.commands.push("too soon".to_owned());
            }
        });
        let station = station_of(&server, "");
        station.ok(&["run", "--once"]);
        assert_eq!((archived(&station), server.count("too soon")), ("1 2 3".to_owned(), 0));
        assert!(server.count("") < 15, "{:?}", server.folder().commands);
    }
}

#[test]
fn a_repeated_count_is_no_news_and_neither_is_an_idle_that_ends_by_itself() {
    let scripts: [fn(&mut Exchange<'_>); 2] = [
        |exchange| {
            if !exchange.is("") {
                exchange.reply += &format!("* {} EXISTS\r\n", exchange.folder.emails.len());
            }
        },
        |exchange| {
            if exchange.is("IDLE") {
                exchange.end("OK enough");
                exchange.reply.insert_str(0, "+ idling\r\n");
            }
        },
    ];
    for script in scripts {
        let server = ScriptedImap::start(&three_dives()[..1], script);
        let station = station_of(&server, "poll_every = '1s'");
        let _daemon = station.start();
        wait_until("it idles", || server.count("IDLE") > 0);
        std::thread::sleep(Duration::from_millis(300));
        server.folder().add(2, &three_dives()[1]);
        station.wait_for_sessions(FILE, 2);
        assert!(server.count("") < 40, "{}", server.count(""));
    }
}

#[test]
fn an_email_that_takes_an_expunged_ones_place_in_the_count_is_news() {
    let server = ScriptedImap::start(&three_dives()[..1], |exchange| {
        if exchange.is("IDLE") && exchange.folder.emails.contains_key(&1) {
            exchange.folder.emails.clear();
            exchange.folder.add(2, &three_dives()[1]);
            exchange.reply += "* 1 EXPUNGE\r\n* 1 EXISTS\r\n";
        }
    });
    let station = station_of(&server, "renew_idle_every = '1h'");
    let _daemon = station.start();
    station.wait_for_sessions(FILE, 2);
}

/// Answers each command with some habit, and mends one email's state now and then.
fn mix_habits(random: &mut fastrand::Rng, exchange: &mut Exchange<'_>) {
    if random.u8(..4) == 0 {
        exchange.folder.unlisted.pop_first();
        exchange.folder.stood_in_for.pop_last();
    }
    match random.u8(..60) {
        0 if !exchange.is("") => throttle(exchange, 20),
        1 if !exchange.is("") => exchange.end("NO Server Unavailable. 15"),
        2 if exchange.is("UID") => exchange.end("OK"),
        3..=5 => {
            exchange.reply.truncate(random.usize(..=exchange.reply.len()));
            exchange.closes = true;
        }
        6..=20 if !exchange.is("") => {
            exchange.reply += &format!("* {} EXISTS\r\n", exchange.folder.emails.len());
        }
        21..=45 => {
            let (from, to) = REWORDINGS[random.usize(..REWORDINGS.len())];
            exchange.replace(from, to);
        }
        _ => {}
    }
}

fn survive_mixed_habits(seed: u64) {
    const EMAILS: usize = 40;
    let mut random = fastrand::Rng::with_seed(seed);
    let mut of_server = random.fork();
    let server = ScriptedImap::start(&[], move |exchange| mix_habits(&mut of_server, exchange));
    let station = station_of(&server, "renew_idle_every = '500ms'\npoll_every = '500ms'");
    let mut daemon = station.start();
    let mut uid = 0;
    for (round, mail) in emails(&glider_dives(EMAILS as i64)).chunks(5).enumerate() {
        for email in mail {
            uid += random.u32(1..4);
            let mut folder = server.folder();
            folder.add(uid, email);
            match random.u8(..8) {
                0 => folder.unlisted.insert(uid),
                1 => folder.stood_in_for.insert(uid),
                _ => false,
            };
        }
        station.wait_for_sessions(FILE, round * 5 + 1);
        if round == 4 {
            drop(daemon);
            daemon = station.start();
        }
    }
    station.wait_for_sessions(FILE, EMAILS);
    let commands = server.count("");
    daemon.stop();

    let mut momsns: Vec<usize> = archived(&station).split(' ').flat_map(str::parse).collect();
    momsns.sort_unstable();
    assert_eq!(momsns, Vec::from_iter(1..=EMAILS), "seed {seed}");
    assert_eq!(station.count("SELECT count(*) FROM mail"), EMAILS as i64, "seed {seed}");
    println!("seed {seed}: {commands} commands");
    assert!(commands < 10 * EMAILS, "seed {seed}: {commands} commands");
}

#[test]
fn a_server_that_mixes_all_habits_at_random_gives_each_email_once_for_few_commands() {
    let seeds =
        std::env::var("SBDSHORE_SEEDS").map_or(8, |count| count.parse::<u64>().unwrap().min(100));
    std::thread::scope(|scope| {
        for seed in 0..seeds {
            scope.spawn(move || survive_mixed_habits(seed));
        }
    });
}
