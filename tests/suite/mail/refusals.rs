//! A refusal that passes is not a wrong password.

use std::io::Write;
use std::net::TcpListener;

use sbdshore_tests::scripted_imap::ScriptedImap;
use sbdshore_tests::*;

use super::{FILE, archived, concerns, station_of, three_dives};

const TOLD: &str = "[alerts]\ncommand = ['sh', '-c', 'echo \"$1\" >> told', 'sh']\n";

fn refusing(times: usize, words: &'static str) -> ScriptedImap {
    ScriptedImap::start(&three_dives(), move |exchange| {
        let logins = exchange.folder.commands.iter().filter(|it| it.starts_with("LOGIN")).count();
        if exchange.is("LOGIN") && logins <= times {
            exchange.end(words);
        }
    })
}

#[test]
fn a_single_drain_tries_again_after_a_passing_refusal() {
    for words in [
        "NO [ALERT] Too many simultaneous connections. (Failure)",
        "NO Server Unavailable. 15",
        "NO [SERVERBUG] oops",
    ] {
        let station = station_of(&refusing(1, words), TOLD);
        station.ok(&["run", "--once"]);
        assert_eq!((archived(&station), station.read("told")), ("1 2 3".to_owned(), String::new()));
    }
}

#[test]
fn one_refusal_in_any_words_alerts_nobody_and_a_second_does() {
    let station = station_of(&refusing(1, "NO LOGIN failed."), TOLD);
    let daemon = station.start();
    station.wait_for_sessions(FILE, 3);
    daemon.stop();
    assert_eq!(station.read("told"), "");

    let station = station_of(&refusing(usize::MAX, "NO LOGIN failed."), TOLD);
    let _daemon = station.start();
    wait_until("it is told", || station.read("told").contains("login was refused"));
}

#[test]
fn a_busy_server_is_told_of_only_after_mailbox_down_for() {
    let server = refusing(usize::MAX, "NO Server Unavailable. 15");
    let station = station_of(&server, TOLD);
    let daemon = station.start();
    wait_until("it is in the status", || station.status()["mailboxes"][0]["trouble"].is_string());
    assert_eq!(station.status()["mailboxes"][0]["login_refused"], false);
    assert_eq!(concerns(&station, "mailbox"), [""; 0]);
    daemon.stop();
    let station =
        station.with(&format!("{}{TOLD}mailbox_down_for = '1s'", plain_mailbox(server.port)));
    let _daemon = station.start();
    wait_until("it is told", || station.read("told").contains("Server Unavailable"));
}

#[test]
fn a_token_server_that_is_busy_or_cut_short_is_asked_again() {
    let server = ScriptedImap::start(&three_dives(), |_| {});
    let drain = |url: &str| {
        let table =
            format!("[mailbox.oauth2]\ntoken_url = '{url}'\nclient_id = 'c'\nclient_secret_file");
        let station = Station::new(&glider_table())
            .with(&plain_mailbox(server.port).replace("password_file", &table));
        station.ok(&["run", "--once"]);
        assert_eq!(archived(&station), "1 2 3");
    };
    const TOKEN: &str = r#"{"access_token": "a"}"#;
    for (status, body) in [(429, r#"{"error": "slow"}"#), (200, &TOKEN[..9])] {
        let answer = move |number, _: &str| match number {
            0 => (status, body.to_owned()),
            _ => (200, TOKEN.to_owned()),
        };
        drain(&HttpServer::start(answer).url);
    }

    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for (mut stream, body) in listener.incoming().flatten().zip([&TOKEN[..9], TOKEN]) {
            write!(stream, "HTTP/1.1 200 OK\r\nContent-Length: {}\r\n\r\n{body}", TOKEN.len())
                .unwrap();
            stream.shutdown(std::net::Shutdown::Write).unwrap();
            let _ = std::io::copy(&mut stream, &mut std::io::sink());
        }
    });
    drain(&url);
}

#[test]
fn an_account_that_is_authenticated_but_not_connected_is_told_what_it_lacks() {
    let server = ScriptedImap::start(&[], |exchange| {
        if exchange.is("EXAMINE") {
            exchange.end("BAD User is authenticated but not connected.");
        }
    });
    let ran = station_of(&server, "").run(&["check", "--connect"]);
    assert!(!ran.log.contains("`folder`"));
    ran.failed_saying(&["lacks the mailbox's permission, or IMAP is off"]);
}
