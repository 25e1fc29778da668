//! Harmless deviations from the standard, and its rarer ways. None may stop mail.

use base64::Engine;
use sbdshore_tests::scripted_imap::{Exchange, ScriptedImap};
use sbdshore_tests::*;

use super::{archived, station_of, three_dives};

/// What a plain server says, and what another says in its place.
pub const REWORDINGS: &[(&str, &str)] = &[
    ("IMAP4rev1 IDLE", "IMAP4rev1  IDLE "),
    ("IMAP4rev1 IDLE", "IMAP4rev2"),
    ("IMAP4rev1 IDLE", "imap4 imap4rev1 X(odd) idle"),
    (" BODY[]<0> ", "  BODY[]<0>  "),
    ("<0> {", "<0>{"),
    ("BODY[]<0>", "FLAGS (\\Seen [odd]) X-NEW ((a) \"b\") body[]"),
    ("FETCH (", "FETCH  ( "),
    ("* 1 FETCH", "* XNEWS {5}\r\nA1 OK\r\n* 1 FETCH"),
    ("* SEARCH", "\r\n* 1 XWHAT (ever)\r\n* search "),
    ("* SEARCH", "stray words\r\n* OK [ALERT]Überlast {3}\r\n* SEARCH"),
    (" OK done\r\n", "  ok\n"),
    (" OK done\r\n", " OK [CAPABILITY IMAP4rev2]\r\n"),
    (" EXISTS", "  EXISTS "),
    ("[UIDVALIDITY 7] valid", "[ UIDVALIDITY  7 ]"),
    ("+ idling", "+"),
];

#[track_caller]
fn drain(script: impl FnMut(&mut Exchange<'_>) + Send + 'static) -> ScriptedImap {
    let server = ScriptedImap::start(&three_dives(), script);
    let station = station_of(&server, "");
    station.ok(&["run", "--once"]);
    assert_eq!(archived(&station), "1 2 3");
    server
}

#[test]
fn spare_spaces_unknown_lines_and_other_wordings_cost_not_even_a_reconnection() {
    for &(from, to) in REWORDINGS {
        let server = drain(move |exchange| exchange.replace(from, to));
        assert_eq!((server.count("LOGIN"), server.count("UID FETCH")), (1, 1), "{to}");
    }
}

#[test]
fn a_server_with_imap4rev2_alone_answers_with_sets_and_has_names_in_utf8() {
    let server = ScriptedImap::start(&three_dives(), |exchange| {
        exchange.replace("IMAP4rev1 IDLE", "IMAP4rev2");
        exchange.replace("* SEARCH 1 2 3", "* ESEARCH (TAG \"A\") UID ALL 1:2,3");
        exchange.replace("* SEARCH 3", "* ESEARCH (TAG \"A\") UID");
        if exchange.is("EXAMINE") && exchange.command != "EXAMINE \"Sjø\"" {
            exchange.end("NO [NONEXISTENT] no such folder");
        }
    });
    let station = station_of(&server, "folder = 'Sjø'");
    station.ok(&["run", "--once"]);
    assert_eq!(archived(&station), "1 2 3");
}

#[test]
fn a_reply_that_cannot_be_read_is_shown_as_text() {
    let server = ScriptedImap::start(&three_dives(), |it| it.replace("* SEARCH 1", "* SEARCH one"));
    station_of(&server, "").run(&["run", "--once"]).failed_saying(&["* SEARCH one 2 3"]);
    let server = ScriptedImap::start(&[], |it| it.reply = "220 relay ESMTP\r\n".to_owned());
    station_of(&server, "").run(&["run", "--once"]).failed_saying(&["not speak IMAP: 220 relay"]);
}

#[test]
fn a_server_that_demands_id_gets_it() {
    drain(|exchange| {
        exchange.replace("IDLE", "IDLE ID");
        let is_named = exchange.folder.commands.iter().any(|command| command.starts_with("ID ("));
        if exchange.is("EXAMINE") && !is_named {
            exchange.end("NO Unsafe Login");
        }
    });
}

#[test]
fn a_long_uidvalidity_is_kept_whole() {
    let mut validities = [1_754_171_061_123_u64, 1_754_171_061_123, 1_758_466_028_419].into_iter();
    let server = ScriptedImap::start(&three_dives(), move |exchange| {
        if exchange.is("EXAMINE") {
            exchange.replace("VALIDITY 7", &format!("VALIDITY {}", validities.next().unwrap()));
        }
    });
    let station = station_of(&server, "");
    for tally in ["3 emails: 3 new", "0 emails", "3 emails: 0 new"] {
        assert!(station.ok(&["run", "--once"]).out.starts_with(tally), "{tally}");
    }
}

#[test]
fn preauth_needs_no_login_but_never_does_away_with_starttls() {
    let server = drain(|exchange| exchange.replace("* OK done", "* PREAUTH welcome"));
    assert_eq!(server.count("LOGIN"), 0);
    let station = Station::empty().with(&plain_mailbox(server.port).replace("plain", "starttls"));
    station.run(&["run", "--once"]).failed_saying(&["PREAUTH rules out STARTTLS"]);
}

#[test]
fn the_password_goes_by_a_way_that_the_server_offers_and_that_can_carry_it() {
    let base64 = |text: &str| base64::engine::general_purpose::STANDARD.encode(text);
    for (offer, password, login) in [
        ("AUTH=PLAIN", "a\"b", Some(r#"LOGIN "sbd" "a\"b""#.to_owned())),
        (
            "LOGINDISABLED AUTH=PLAIN",
            "ab",
            Some(format!("AUTHENTICATE PLAIN|{}", base64("\0sbd\0ab"))),
        ),
        ("AUTH=PLAIN", "Sjø£", Some(format!("AUTHENTICATE PLAIN|{}", base64("\0sbd\0Sjø£")))),
        ("", "Sjø£", Some("LOGIN \"sbd\" {6}|Sjø£".to_owned())),
        ("LOGINDISABLED AUTH=LOGIN", "ab", Some("AUTHENTICATE LOGIN|c2Jk|YWI=".to_owned())),
        ("LOGINDISABLED", "ab", None),
    ] {
        let server = ScriptedImap::start(&[], move |exchange| exchange.replace("IDLE", offer));
        let station = station_of(&server, "");
        station.write("password", password);
        let ran = station.run(&["check", "--connect"]);
        assert_eq!(server.folder().commands.get(1), login.as_ref());
        assert_eq!(ran.log.contains("takes no password on this link"), login.is_none());
        assert_eq!(ran.code == Some(0), login.is_some());
    }
}

#[test]
#[ignore = "needs Dovecot"]
fn dovecot_with_rev2_alone_and_login_disabled_takes_a_password_that_is_not_ascii() {
    let settings = "passdb {\n driver = static\n args = password=Sjø£pass\n}\n\
                    imap_capability = IMAP4rev2 LOGINDISABLED";
    let server = Dovecot::configured(settings, &three_dives());
    let station = Station::new(&glider_table()).with(&server.mailbox("starttls"));
    station.write("password", "Sjø£pass\n");
    station.ok(&["run", "--once"]);
    assert_eq!(archived(&station), "1 2 3");
}
