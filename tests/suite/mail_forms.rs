//! Mail as stations really get it, and mail that they must not believe.

use sbdshore_sim::fleet::imei_of;
use sbdshore_sim::frame::{block, frame};
use sbdshore_sim::gateway::Session;
use sbdshore_sim::mailbox::{PASSWORD, PracticeMailbox};
use sbdshore_tests::*;

const FILE: &str = "archive/line90/0012.txt";

fn expected() -> String {
    without_notes(&std::fs::read_to_string(own("samples/mail-forms/expected/0012.txt")).unwrap())
}

/// A station with glider 12, behind a practice mailbox that holds `mail`.
pub fn watching(mail: Vec<Vec<u8>>, more: &str) -> (Station, PracticeMailbox) {
    let mailbox = PracticeMailbox::start().unwrap();
    mailbox.deliver(mail);
    let station = Station::new(&glider_table()).with(&(plain_mailbox(mailbox.port()) + more));
    station.write("password", PASSWORD);
    (station, mailbox)
}

fn edited(email: &[u8], from: &str, to: &str) -> Vec<u8> {
    String::from_utf8_lossy(email).replacen(from, to, 1).into_bytes()
}

#[test]
fn each_readable_form_gives_the_expected_file_and_all_together_give_it_once() {
    let forms = files_in(&own("samples/mail-forms/mail/readable"));
    assert_eq!(forms.len(), 11);
    for form in forms.iter().chain([&own("samples/mail-forms/mail/readable")]) {
        let station = Station::like(&own("samples/mail-forms"));
        station.import_path(form);
        assert_eq!(without_notes(&station.read(FILE)), expected(), "{}", form.display());
    }
}

#[test]
fn each_damaged_form_names_its_cause_and_the_good_copy_is_decoded() {
    let causes = [
        "has 30 bytes, but the stated size is 87",
        "attachment of 87 bytes is missing",
        "reports no SBD session",
    ];
    for (form, cause) in files_in(&own("samples/mail-forms/mail/damaged")).iter().zip(causes) {
        let station = Station::like(&own("samples/mail-forms"));
        assert!(station.import_path(form).log.contains(cause), "{cause}");
        station.import_path(form);
        let before = without_notes(&station.read(FILE));
        assert!(
            before.lines().all(|line| ["MD", "V", "C", "!dive", "SBD"]
                .iter()
                .any(|tag| line.starts_with(tag))),
            "{before}"
        );
        assert!(column(&before, "SBD", 5).len() <= 1 && !column(&before, "SBD", 5).contains(&"1"));
        station.import_path(&own("samples/mail-forms/mail/readable/plain.eml"));
        assert!(station.read(FILE).ends_with(&expected()[expected().find("!dive").unwrap()..]));
    }
}

#[test]
fn an_mbox_and_a_maildir_give_what_single_files_give() {
    let (mail, station) = (emails(&glider_dives(4)), Station::new(&glider_table()));
    station.import(&mail);
    let packed = Station::new(&glider_table());
    let postmark = b"From gateway Wed Jan  1 03:00:00 2025\n";
    packed.write("mail/box", [&postmark[..], &mail[3], b"\n", postmark, &mail[0]].concat());
    packed.write("mail/dir/cur/1:2,S", &mail[2]);
    packed.write("mail/dir/new/2", &mail[1]);
    packed.write("mail/dir/dovecot.index", [7, 3, 0, 0]);
    assert!(packed.ok(&["import", "mail"]).out.contains("4 new sessions; 1 file passed over"));
    assert_eq!(packed.glider_file(), station.glider_file());
}

#[test]
fn the_same_mail_in_two_mailboxes_is_archived_once() {
    let mail = emails(&glider_dives(3));
    let second = PracticeMailbox::start().unwrap();
    second.deliver(mail.iter().map(|email| {
        [b"Received: by relay.example; Thu, 2 Jan 2025 00:00:00 +0000\r\n", &email[..]].concat()
    }));
    let (station, _first) = watching(mail, &plain_mailbox(second.port()));
    assert!(station.ok(&["run", "--once"]).out.contains("6 emails: 3 new sessions, 3 seen before"));
    assert_eq!(column(&station.glider_file(), "SBD", 6), ["1", "2", "3"]);
}

#[test]
fn a_strangers_mail_is_held_until_the_sender_is_admitted() {
    let mail = emails(&glider_dives(3));
    let forwarded = |email| {
        edited(
            email,
            "sbdservice@sbd.iridium.com",
            "\"sbdservice@sbd.iridium.com\" <Pilot@lab.example>",
        )
    };
    let private = b"From: pilot@lab.example\r\nSubject: Lunch\r\n\r\nprivate words".to_vec();
    let notice = b"From: sbdservice@sbd.iridium.com\r\nSubject: SBD Mobile Terminated Message Queued for Unit: 1\r\n\r\nMTMSN is 4,".to_vec();
    let dod = edited(&mail[1], "sbdservice@sbd.iridium.com", "service@sbd.pac.disa.mil");
    let (station, mailbox) =
        watching(vec![forwarded(&mail[0]), forwarded(&mail[1]), private, notice, dod], "");
    let log = station.ok(&["run", "--once"]).log;
    assert_eq!(
        (
            log.matches("warning").count(),
            log.matches("<pilot@lab.example> is not in `senders`").count()
        ),
        (2, 2),
        "{log}"
    );
    assert_eq!(
        column(&station.glider_file(), "D", 1),
        ["2"],
        "a held copy makes no repeat of a good one"
    );
    assert_eq!(station.status()["held"]["count"], 1);
    assert_eq!(
        station.count("SELECT count(*) FROM mail WHERE subject = 'Lunch' AND raw IS NULL"),
        1
    );

    let station = station.with(&(plain_mailbox(mailbox.port()) + "senders = ['*@LAB.example']"));
    station.ok(&["run", "--once"]);
    assert_eq!(column(&station.glider_file(), "SBD", 6), ["2", "1"]);
}

#[test]
fn a_forged_from_line_is_held_where_the_receiving_server_is_named() {
    let verdicts = [
        "mx.lab.example; spf=pass smtp.mailfrom=sbd.iridium.com",
        "mx.lab.example; spf=fail smtp.mailfrom=sbd.iridium.com",
    ];
    let mail = emails(&glider_dives(2)).into_iter().zip(verdicts);
    let mail = mail.map(|(email, verdict)| {
        [format!("Authentication-Results: {verdict}\r\n").into_bytes(), email].concat()
    });
    let (station, _mailbox) = watching(mail.collect(), "authserv_id = 'mx.lab.example'");
    assert!(station.ok(&["run", "--once"]).log.contains("do not vouch for"));
    assert_eq!(column(&station.glider_file(), "D", 1), ["1"]);
}

#[test]
fn foreign_text_forges_no_archive_line_log_line_or_path() {
    let station = Station::new(&glider_table());
    let echo = Session::new(
        imei_of(12),
        1,
        hour(0),
        frame(12, 1, 0, &[block(0xde, b"x\r\nG forged\nD 1")]),
    )
    .email();
    let subject =
        b"From: a@b.example\r\nSubject: =?utf-8?q?x=0Aforged_error=1B[2J?=\r\n\r\n".to_vec();
    let log = station.import(&[edited(&echo, "filename=\"", "filename=\"../../"), subject]).log;
    station.ok(&["note", "12", "one\nG forged"]);
    assert!(
        lines(&station.glider_file(), "G").is_empty()
            && station.glider_file().matches(r"\x0aG forged").count() == 2
    );
    assert!(log.lines().count() == 1 && log.contains(r"x\nforged error\u{1b}[2J"), "{log}");
    assert_eq!(files_in(&station.path("archive/m")), [station.path("archive/m/0012.txt")]);
}

#[test]
fn oversized_input_is_refused_by_name_under_a_cap_on_memory_and_time() {
    let station = Station::new(&glider_table());
    let head = "From: sbdservice@sbd.iridium.com\n";
    station.write("mail/long", head);
    std::fs::File::options()
        .write(true)
        .open(station.path("mail/long"))
        .unwrap()
        .set_len(2 << 30)
        .unwrap();
    station
        .write("mail/deep", head.to_owned() + &"Content-Type: message/rfc822\n\n".repeat(100_000));
    station.write(
        "mail/wide",
        format!("{head}Content-Type: multipart/mixed; boundary=b\n\n{}", "--b\n\n".repeat(500_000)),
    );
    station.write("mail/headers", head.to_owned() + &"a:b\n".repeat(900_000));
    station.write("mail/labels", format!("{head}\n{}", "MOMSN: 1 session ".repeat(50_000)));
    let as_text =
        "Content-Type: text/plain; charset=latin1; name=a.txt\nContent-Transfer-Encoding: 8bit\n\n";
    station.write("mail/texts", head.to_owned() + &as_text.repeat(40) + &"é".repeat(1_500_000));
    station.write("mail/lines", format!("{head}\nsbd.momsn\n{}", "sbd.a.b = 1\n".repeat(300_000)));
    station.write("mail/times", format!("{head}\n{}", "Transmit Time: ".repeat(100_000)));
    station.write("mail/good", glider_dives(1)[0].email());
    let log = station.run_capped(&["import", "mail"]).succeeded().log;
    for limit in [
        "size limit of 4 MiB",
        "nesting limit of 32",
        "limit of 4096 parts",
        "size limit of 256 KiB",
        "limit of 1000 sessions",
    ] {
        assert!(log.contains(limit), "{limit} in {log}");
    }
    assert_eq!(column(&station.glider_file(), "D", 1), ["1"]);
    station
        .run_capped(&["decode", "--platform", "spray", "mail/long"])
        .failed_saying(&["size limit"]);
}

#[test]
fn past_the_limit_of_unassigned_modems_mail_is_stored_until_a_mission_claims_it() {
    let station = Station::empty().with("max_unassigned_modems = 2");
    let sessions: Vec<_> = [1, 2, 12, 1]
        .into_iter()
        .zip(0..)
        .map(|(serial, place)| Session::new(imei_of(serial), 1, hour(place), Vec::new()))
        .collect();
    assert!(station.import(&emails(&sessions)).log.contains("limit of 2 unassigned modems"));
    assert_eq!(files_in(&station.path("archive/unassigned")).len(), 2);
    station.write("missions/m.toml", glider_table());
    station.ok(&["run", "--once"]);
    assert_eq!(lines(&station.glider_file(), "SBD").len(), 1);
}
