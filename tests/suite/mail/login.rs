//! `login`, against a token server on loopback. A provider's own hosts are only read from the
//! configuration, and never connected to.

use std::collections::HashMap;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::os::unix::fs::MetadataExt;
use std::process::Stdio;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use sbdshore_station::config::Config;
use sbdshore_tests::scripted_imap::ScriptedImap;
use sbdshore_tests::*;
use sha2::{Digest, Sha256};

use super::{archived, three_dives};

fn fields(form: &str) -> HashMap<String, String> {
    form_urlencoded::parse(form.as_bytes()).into_owned().collect()
}

/// Each of its tokens starts with `hush`, and ends with the number of the request.
pub fn token_server() -> HttpServer {
    HttpServer::start(|number, form| match (number, fields(form).get("grant_type")) {
        (_, None) => {
            let codes = r#""device_code": "hush-device", "user_code": "ABC-123""#;
            (
                200,
                format!(
                    r#"{{{codes}, "verification_uri": "https://id.example/d", "interval": 0}}"#
                ),
            )
        }
        (1, Some(grant)) if grant.ends_with("device_code") => {
            (400, r#"{"error": "authorization_pending"}"#.to_owned())
        }
        _ => (
            200,
            format!(r#"{{"access_token": "hush-a{number}", "refresh_token": "hush-r{number}"}}"#),
        ),
    })
}

/// An `oauth2` table with every address on the token server.
fn oauth2(provider: &str, tokens: &HttpServer) -> String {
    let url = &tokens.url;
    format!(
        "provider = '{provider}'\nclient_id = 'shore'\ntoken_url = '{url}'\nauthorize_url = '{url}'\n"
    )
}

pub fn mailbox(port: u16, provider: &str, tokens: &HttpServer) -> String {
    let table = format!("[mailbox.oauth2]\n{}", oauth2(provider, tokens));
    plain_mailbox(port).replace("password_file = 'password'\n", &table)
}

/// No file that holds a token is open to others, and nothing printed holds one.
#[track_caller]
fn assert_secrets_are_kept(station: &Station, printed: &str) {
    assert!(!printed.contains("hush"), "{printed}");
    let files = [station.path(""), station.path("data")].map(|folder| files_in(&folder)).concat();
    let holds_token = |path: &&std::path::PathBuf| {
        std::fs::read(path).is_ok_and(|bytes| String::from_utf8_lossy(&bytes).contains("hush"))
    };
    let modes: Vec<u32> = files
        .iter()
        .filter(holds_token)
        .map(|path| path.metadata().unwrap().mode() & 0o777)
        .collect();
    assert_eq!(modes, [0o600; 2]);
}

#[test]
fn a_device_code_gives_one_token_for_imap_and_smtp() {
    let (imap, smtp) = (ScriptedImap::start(&three_dives(), |_| {}), ScriptedSmtp::start(|_| None));
    let tokens = token_server();
    let station = Station::new(&glider_table()).with(&format!(
        "{}{}user = 'sbd'\n[smtp.oauth2]\n{}[alerts]\nemail = 'pilot@lab.example'",
        mailbox(imap.port, "microsoft", &tokens),
        smtp.table(),
        oauth2("microsoft", &tokens),
    ));
    station.run(&["check"]).failed_saying(&["mailbox", "run `sbdshore login`"]);
    let login = run(station.command(&["login", "--verbose"]).env("RUST_LOG", "trace")).succeeded();
    assert!(login.out.contains("open https://id.example/d and enter the code ABC-123"));
    station.ok(&["run", "--once"]);
    station.ok(&["alert", "test"]);

    let requests: Vec<_> = tokens.requests().iter().map(|form| fields(form)).collect();
    assert_eq!(
        requests[0]["scope"],
        "offline_access https://outlook.office.com/IMAP.AccessAsUser.All https://outlook.office.com/SMTP.Send"
    );
    assert_eq!(requests[2]["device_code"], "hush-device");
    assert_eq!(
        [&requests[3]["refresh_token"], &requests[4]["refresh_token"]],
        ["hush-r2", "hush-r3"]
    );
    let bearer = |token| STANDARD.encode(format!("user=sbd\x01auth=Bearer {token}\x01\x01"));
    assert_eq!(imap.count(&format!("AUTHENTICATE XOAUTH2|{}", bearer("hush-a3"))), 1);
    assert_eq!(smtp.heard("235 AUTH XOAUTH2 "), [bearer("hush-a4")]);
    assert_eq!(archived(&station), "1 2 3");
    assert_secrets_are_kept(&station, &(login.out + &login.log));
}

#[test]
fn a_declined_device_code_ends_the_login_and_writes_no_token() {
    let tokens = HttpServer::start(|number, _| {
        match number {
        0 => (200, r#"{"device_code": "hush", "user_code": "A", "verification_uri": "u", "interval": "0"}"#.to_owned()),
        1 => (503, String::new()),
        _ => (400, r#"{"error": "authorization_declined", "error_description": "hush"}"#.to_owned()),
    }
    });
    let station = Station::empty()
        .with(&(mailbox(free_port(), "microsoft", &tokens) + "refresh_token_file = 'token'"));
    station.run(&["login"]).failed_saying(&["authorization_declined, ***", "--flow browser"]);
    assert!(!station.path("token").exists());
    station.run(&["login", "else"]).failed_saying(&["name one of sbd"]);
}

/// Runs `login` while `browser` turns the printed address's query into the redirect's.
fn log_in_by_browser(
    station: &Station,
    is_pasted: bool,
    browser: impl FnOnce(&HashMap<String, String>) -> String,
) -> (HashMap<String, String>, bool, String) {
    let (input, mut keyboard) = std::io::pipe().unwrap();
    let mut login =
        station.spawn(station.command(&["login", "--flow", "browser"]).stdin(Stdio::from(input)));
    login.wait_for_log("Waiting");
    let asked = fields(login.log().lines().find_map(|line| line.split_once('?')).unwrap().1);
    let (redirect, answer) = (&asked["redirect_uri"], browser(&asked));
    if is_pasted {
        write!(keyboard, "\nwhat?\n  {redirect}/?{answer} \r\n").unwrap();
    } else {
        let port: u16 = redirect.rsplit(':').next().unwrap().parse().unwrap();
        for (path, status) in [("favicon.ico".to_owned(), "404"), (format!("?{answer}"), "200")] {
            let (mut stream, mut page) =
                (TcpStream::connect(("127.0.0.1", port)).unwrap(), String::new());
            write!(stream, "GET /{path} HTTP/1.1\r\nHost: here\r\n\r\n").unwrap();
            stream.read_to_string(&mut page).unwrap();
            assert!(page.starts_with(&format!("HTTP/1.1 {status}")), "{page}");
        }
    }
    wait_until("it ends", || login.exit_status().is_some());
    (asked, login.exit_status().unwrap().success(), login.log())
}

#[test]
fn a_browser_gives_a_token_by_its_redirect_or_by_its_pasted_address() {
    for (provider, is_pasted, redirect) in
        [("gmail", false, "http://127.0.0.1:"), ("microsoft", true, "http://localhost:")]
    {
        let (imap, tokens) = (ScriptedImap::start(&three_dives(), |_| {}), token_server());
        let files = "client_secret_file = 'password'\nrefresh_token_file = 'token'";
        let station =
            Station::new(&glider_table()).with(&(mailbox(imap.port, provider, &tokens) + files));
        let as_notepad_saves_it = "\u{feff}test \r\n".encode_utf16().flat_map(u16::to_le_bytes);
        station.write("password", Vec::from_iter(as_notepad_saves_it));
        let (asked, has_succeeded, printed) = log_in_by_browser(&station, is_pasted, |asked| {
            format!("state={}&code=hush%2Fcode", asked["state"])
        });
        assert!(has_succeeded && asked["redirect_uri"].starts_with(redirect), "{printed}");
        assert_eq!(asked.contains_key("access_type"), provider == "gmail");

        let traded = fields(&tokens.requests()[0]);
        let proof = URL_SAFE_NO_PAD.encode(Sha256::digest(&traded["code_verifier"]));
        assert_eq!(
            [&proof, &traded["redirect_uri"]],
            [&asked["code_challenge"], &asked["redirect_uri"]]
        );
        assert_eq!([&traded["code"], &traded["client_secret"]], ["hush/code", "test"]);
        assert_eq!(station.read("token"), "hush-r0\n");
        station.ok(&["run", "--once"]);
        assert_eq!(archived(&station), "1 2 3");
        assert_secrets_are_kept(&station, &printed);
    }
}

#[test]
fn a_browsers_refusal_or_another_logins_answer_is_not_traded() {
    let tokens = token_server();
    let station = Station::empty().with(&mailbox(free_port(), "gmail", &tokens));
    let (_, has_succeeded, printed) =
        log_in_by_browser(&station, false, |_| "state=old&code=c".to_owned());
    assert!(!has_succeeded && printed.contains("another login's `state`"), "{printed}");
    let (_, has_succeeded, printed) = log_in_by_browser(&station, true, |asked| {
        format!("error=access_denied&state={}", asked["state"])
    });
    assert!(!has_succeeded && printed.contains("access_denied"), "{printed}");
    assert_eq!(tokens.requests(), [""; 0]);
}

#[test]
fn a_service_with_a_copy_of_the_old_token_uses_that_of_a_new_login() {
    let (imap, tokens) = (ScriptedImap::start(&[], |_| {}), token_server());
    let station = Station::empty().with(
        &(mailbox(imap.port, "microsoft", &tokens) + "refresh_token_file = 'credentials/token'"),
    );
    station.write("credentials/token", "lapsed");
    station.write("copies/sbdshore_token", "lapsed");
    station.ok(&["login"]);
    station.ok(&["check", "--connect"]);
    std::fs::remove_file(station.path("credentials/token")).unwrap();
    run(station.command(&["run", "--once"]).env("CREDENTIALS_DIRECTORY", station.path("copies")))
        .succeeded();
    assert_eq!(fields(&tokens.requests()[4])["refresh_token"], "hush-r3");
}

/// The hosts, addresses and scopes that a station file loads as.
fn loaded(station_file: &str) -> Result<String, String> {
    let station = Station::empty().with(station_file);
    let config = Config::load(&station.path("station.toml")).map_err(|error| error.to_string())?;
    let imap = &config.mailboxes[0].imap;
    let mut words = vec![format!("{}:{}", imap.host, imap.port)];
    words.extend(config.smtp.iter().map(|smtp| format!("{}:{}", smtp.host, smtp.port)));
    if let Some(oauth) = imap.credential.oauth2() {
        words.push(oauth.token_url.clone());
        words.extend(
            [&oauth.authorize_url, &oauth.device_code_url, &oauth.scope]
                .into_iter()
                .flatten()
                .cloned(),
        );
    }
    Ok(format!("{}; {} to log in", words.join(" "), config.accounts().len()))
}

#[test]
fn the_manuals_set_ups_load_with_the_providers_hosts_addresses_and_scopes() {
    let page = std::fs::read_to_string(own("../docs/providers.md")).unwrap();
    let set_ups = page.split("```toml\n").skip(1).map(|block| block.split("```").next().unwrap());
    let microsoft =
        "outlook.office365.com:993 smtp.office365.com:587 B/token B/authorize B/devicecode"
            .replace('B', "https://login.microsoftonline.com/lab.example/oauth2/v2.0");
    assert_eq!(
        set_ups.map(|set_up| loaded(set_up).unwrap()).collect::<Vec<_>>(),
        [
            format!(
                "{microsoft} offline_access https://outlook.office.com/IMAP.AccessAsUser.All; 1 to log in"
            ),
            format!("{microsoft} https://outlook.office365.com/.default; 0 to log in"),
            "imap.gmail.com:993 smtp.gmail.com:587 https://oauth2.googleapis.com/token \
             https://accounts.google.com/o/oauth2/v2/auth https://mail.google.com/; 1 to log in"
                .to_owned(),
        ]
    );
}

#[test]
fn a_providers_table_that_cannot_work_is_refused_with_the_fix() {
    for (keys, fix) in [
        ("provider = 'gmial'", "did you mean `gmail`?"),
        ("provider = 'microsoft'\nclient_secret_file = 's'", "needs the `tenant`"),
        ("provider = 'microsoft'\ntenant = 'a/../b'", "the directory's ID"),
        ("provider = 'gmail'\ntenant = 'lab.example'", "goes with provider"),
        ("provider = 'gmail'\nauthorize_url = 'http://id.example/'", "must start with https://"),
        ("", "needs the key `host`, or a `provider`"),
    ] {
        let error =
            loaded(&format!("[[mailbox]]\nuser = 'u'\n[mailbox.oauth2]\nclient_id = 'c'\n{keys}"));
        assert!(error.as_ref().unwrap_err().contains(fix), "{error:?}");
    }
}
