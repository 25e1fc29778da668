//! XOAUTH2 against Dovecot, whose one good token is `test`, and a token server of our own.

use sbdshore_tests::proxy::{Action, Proxy};
use sbdshore_tests::*;

fn station(port: u16, tokens: &HttpServer, more: &str) -> Station {
    let table = format!(
        "[mailbox.oauth2]\ntoken_url = '{}'\nclient_id = 'shore'\nclient_secret_file = 'secret'\n{more}",
        tokens.url
    );
    let station = Station::new(&glider_table())
        .with(&plain_mailbox(port).replace("password_file = 'password'\n", &table));
    station.write("secret", "hush&hush\n");
    station
}

#[test]
#[ignore = "needs Dovecot"]
fn a_renewed_refresh_token_is_used_until_the_operator_gives_another() {
    let server = Dovecot::holding(&emails(&glider_dives(2)));
    let tokens = HttpServer::start(|number, _| {
        (200, format!(r#"{{"access_token": "test", "refresh_token": "renewed{number}"}}"#))
    });
    let station = station(server.plain_port, &tokens, "refresh_token_file = 'refresh'");
    for given in ["first", "first", "second"] {
        station.write("refresh", given);
        station.ok(&["run", "--once"]);
    }
    let form = "grant_type=refresh_token&client_id=shore&client_secret=hush%26hush&refresh_token=";
    assert_eq!(
        tokens.requests(),
        ["first", "renewed0", "second"].map(|token| format!("{form}{token}"))
    );
    assert_eq!(column(&station.glider_file(), "D", 1), ["1", "2"]);
}

#[test]
#[ignore = "needs Dovecot"]
fn a_session_that_ends_with_its_token_logs_in_again_with_a_fresh_one() {
    let mut server = Dovecot::holding(&[]);
    let tokens = HttpServer::start(|_, _| (200, r#"{"access_token": "test"}"#.to_owned()));
    let (proxy, _) = Proxy::once(server.plain_port, |passage| match passage.text {
        text if text.ends_with("IDLE\r\n") => Action::Cut(0),
        _ => Action::Pass,
    });
    let station = station(proxy.port, &tokens, "scope = 'mail'");
    let daemon = station.start();
    wait_until("it has connected again", || proxy.connections() == 2);
    server.deliver(&emails(&glider_dives(1)));
    station.wait_for_sessions("archive/m/0012.txt", 1);
    assert_eq!(
        tokens.requests(),
        ["grant_type=client_credentials&client_id=shore&scope=mail&client_secret=hush%26hush"; 2]
    );
    assert!(!daemon.stop().contains("error"), "a routine reconnection is no news");
}

#[test]
#[ignore = "needs Dovecot"]
fn a_refusal_is_told_without_any_secret() {
    let server = Dovecot::holding(&[]);
    let tokens = HttpServer::start(|number, body| match number {
        0 => (
            400,
            format!(r#"{{"error": "invalid_grant", "error_description": "hush&hush in {body}"}}"#),
        ),
        _ => (200, r#"{"access_token": "hush-expired"}"#.to_owned()),
    });
    let station = station(server.plain_port, &tokens, "");
    for cause in ["invalid_grant", "Authentication failed"] {
        let ran = run(station.command(&["run", "--once"]).env("RUST_LOG", "trace"))
            .failed_saying(&["login was refused", cause]);
        assert!(!ran.log.contains("hush"), "{}", ran.log);
    }
}
