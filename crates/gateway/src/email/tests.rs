use super::*;
use crate::Session;

const IMEI: &str = "300124010600070";
const REPORT: &str = "MOMSN: 7\nMTMSN: 3\nTime of Session (UTC): Fri Jul  3 05:45:00 2026\n\
    Session Status: 00 - Transfer OK\nMessage Size (bytes): 4\n\nUnit Location: Lat = 33.49680 Long = -119.51500\nCEPradius = 4\n";
const PAYLOAD: &[u8] = b"\xff\r\n\0";

fn attachment(momsn: u16, base64: &str) -> String {
    format!(
        "Content-Disposition: attachment; filename={IMEI}_{momsn:06}.sbd;\nContent-Transfer-Encoding: base64\n\n{base64}"
    )
}

fn multipart(subject: &str, boundary: &str, parts: &[&str]) -> String {
    let parts: String = parts.iter().map(|part| format!("--{boundary}\n{part}\n")).collect();
    format!(
        "From: Gateway <SBDService@sbd.iridium.com>\nSubject: {subject}\nContent-Type: multipart/mixed; boundary={boundary}\n\n{parts}--{boundary}--\n"
    )
}

fn gateway(body: &str, base64: &str) -> String {
    multipart(&format!("SBD Msg From Unit: {IMEI}"), "b", &[body, &attachment(7, base64)])
}

fn expected() -> Session {
    let estimate =
        crate::Estimate { latitude_deg: 33.4968, longitude_deg: -119.515, cep_radius_km: Some(4) };
    let time = "2026-07-03T05:45:00Z".parse().unwrap();
    Session {
        mtmsn: 3,
        estimate: Some(estimate),
        ..Session::bare(IMEI.parse().unwrap(), 7, time, PAYLOAD.to_vec())
    }
}

fn read(text: &str) -> Receipt {
    super::read(text.into())
}

#[test]
fn every_form_of_the_body_gives_the_same_session() {
    let rows: String = REPORT
        .lines()
        .map(|line| format!("<div>{}</div>", line.replace("  ", "&nbsp; ")))
        .collect();
    for body in [
        format!("\n{REPORT}"),
        format!("\n{}", REPORT.replace('\n', " ")),
        format!("\n{}", REPORT.to_uppercase()),
        format!("\nWhich MOMSN is this?\n> > {}", REPORT.replace(' ', "\n> > ")),
        format!("\n{}", REPORT.replace("MOMSN:", "*MOMSN:*")),
        format!("Content-Type: TEXT/HTML; charset=utf-8\n\n<html><body>{rows}</body></html>"),
        format!(
            "Content-Transfer-Encoding: Quoted-Printable\n\n{}",
            REPORT.replace('=', "=3D").replace("Sta", "S=\nta")
        ),
    ] {
        let mail = gateway(&body, "/w0K\nAA==");
        for mail in [mail.replace('\n', "\r\n"), mail] {
            let email = read(&mail);
            assert_eq!((email.sessions, email.problem), (vec![expected()], None), "{mail}");
            assert_eq!(email.sender, "sbdservice@sbd.iridium.com");
        }
    }
}

#[test]
fn the_dod_gateways_spelling_is_read() {
    let mail =
        gateway(&format!("\n{}", REPORT.replace("Message Size", "\n\nMessage Size")), "/w0KAA==");
    let email = read(&format!("Date: 27 Aug 2026 16:32:39 +0000\n{mail}"));
    assert_eq!(email.sessions, [expected()]);
    assert_eq!(email.received, "2026-08-27T16:32:39Z".parse().ok());
}

#[test]
fn reception_is_the_topmost_stamp_in_utc() {
    let email = read(
        "Received: by a (b; c);\n\tSat,  3 Jul 2021 07:45:04 +0200 (CEST)\nReceived: by d; 3 Jul 2021 01:00:00 GMT\n\n",
    );
    assert_eq!(email.received, "2021-07-03T05:45:04Z".parse().ok());
}

#[test]
fn a_forward_gives_each_of_its_sessions() {
    let first = gateway(&format!("\n{REPORT}"), "/w0KAA==");
    let attached = |mail: &str| format!("Content-Type: message/rfc822\n\n{mail}");
    let second = first.replace("MOMSN: 7", "MOMSN: 8").replace("_000007", "_000008");
    let inline = format!("\n{REPORT}\n{}", REPORT.replace("MOMSN: 7", "MOMSN: 8"));
    for mail in [
        multipart("Two", "outer", &[&attached(&first), &attached(&second)]),
        multipart(
            "Two",
            "outer",
            &[&inline, &attachment(8, "/w0KAA=="), &attachment(7, "/w0KAA==")],
        ),
    ] {
        assert_eq!(read(&mail).sessions, [expected(), Session { momsn: 8, ..expected() }]);
    }
}

#[test]
fn an_attachment_without_a_report_is_not_passed_over() {
    let email = read(&multipart(
        "Two",
        "b",
        &[&format!("\n{REPORT}"), &attachment(7, "/w0KAA=="), &attachment(9, "AA==")],
    ));
    assert_eq!(email.sessions, [expected()]);
    assert!(email.problem.unwrap().reason.contains("_000009.sbd"));
}

#[test]
fn a_damaged_attachment_is_named() {
    for (base64, cause) in [
        ("/w0K", "has 3 bytes"),
        ("/w0KA", "has 3 bytes"),
        ("/w!0KAA==", "has 0 bytes"),
        ("/w0KAAA=", "has 5 bytes"),
    ] {
        let session = read(&gateway(&format!("\n{REPORT}"), base64)).sessions.remove(0);
        assert!(
            !session.is_sound() && session.fault().unwrap().contains(cause),
            "{base64}: {session:?}"
        );
    }
}

#[test]
fn an_unreadable_value_is_never_guessed() {
    let email =
        read(&gateway(&format!("\n{}", REPORT.replace("MOMSN: 7", "MOMSN: 70000")), "/w0KAA=="));
    assert!(
        email.sessions.is_empty() && email.problem.unwrap().reason.contains("\"momsn\": 70000")
    );
    let email = read(&gateway(&format!("\n{}", REPORT.replace("33.4", "33,4")), "/w0KAA=="));
    assert_eq!(email.sessions, [Session { estimate: None, ..expected() }]);
}

#[test]
fn rockblock_is_read_and_its_text_payload_forges_nothing() {
    let head = format!(
        "Subject: Message 7 from RockBLOCK {IMEI}\n\n\nIMEI: {IMEI}\nMOMSN: 7\nTransmit Time: 2026-07-03T05:45:00Z UTC\n\
         Iridium Latitude: 33.4968\nIridium Longitude: -119.515\nIridium CEP: 4.0\nIridium Session Status: 0\n"
    );
    let payload = |tail: &str| {
        read(&format!("{head}{tail}"))
            .sessions
            .into_iter()
            .map(|session| session.is_sound().then_some(session.payload))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        read(&format!("{head}Data: ff0d0a00\n")).sessions,
        [Session { mtmsn: 0, ..expected() }]
    );
    assert_eq!(payload(&format!("Data: 6265\n\nbeef\n{REPORT}")), [Some(b"be".to_vec())]);
    assert_eq!(payload(&format!("Data: {0}\n{0}\n11\n", "11".repeat(35))), [Some(vec![0x11; 71])]);
    assert_eq!(payload("No Data\n"), [Some(Vec::new())]);
    assert_eq!(payload("Data: ff0\n"), [None]);
    assert_eq!(payload(""), [None]);
}

#[test]
fn a_queue_notice_is_told_from_unknown_mail() {
    let kind = |subject: &str| {
        read(&format!("Subject: {subject}\n\nThe MTMSN is 4, and it is queued.\n"))
            .problem
            .unwrap()
            .kind
    };
    assert_eq!(
        kind(&format!("SBD Mobile Terminated Message Queued for Unit: {IMEI}")),
        ProblemKind::QueueNotice
    );
    assert_eq!(kind("Lunch"), ProblemKind::Unrecognised);
}

#[test]
fn each_limit_is_refused_by_name() {
    for (mail, limit) in [
        (format!("Subject: big\n\n{}", "x".repeat(MAX_EMAIL_BYTES)), "size limit of 4 MiB"),
        ("Content-Type: message/rfc822\n\n".repeat(50_000), "nesting limit of 32"),
        (multipart("many", "b", &["\nx"; 5000]), "limit of 4096 parts"),
        ("a: b\n".repeat(100_000), "size limit of 256 KiB"),
    ] {
        let problem = read(&mail).problem.unwrap();
        assert!(
            problem.kind == ProblemKind::Refused && problem.reason.contains(limit),
            "{problem:?}"
        );
    }
}

#[test]
fn a_forwarders_own_words_are_no_part_of_the_report() {
    let unplaced = REPORT.split("Unit").next().unwrap();
    let signed =
        read(&gateway(&format!("\n{unplaced}\nR/V Sea, Lat: 10.5 Long: 20.25"), "/w0KAA=="));
    assert_eq!(signed.sessions, [Session { estimate: None, ..expected() }]);
    let html = format!("Content-Type: text/html\n\n{}", REPORT.replace('\n', "<br>"));
    let covered =
        multipart("Fwd", "b", &["\nSee MOMSN 7 below", &html, &attachment(7, "/w0KAA==")]);
    assert_eq!(read(&covered).sessions, [expected()]);
}
