//! Every report in an email is found, or the rest is named.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use chrono::{Datelike, Timelike};
use proptest::prelude::*;
use sbdshore_gateway::{Receipt, ReceiptKind};
use sbdshore_sim::gateway::Session;
use sbdshore_tests::*;

use super::{archived, concerns};
use crate::mail_forms::watching;

const IMEI: u64 = 300_124_010_600_070;

/// Its payload has 99 bytes, so that its base64 has no padding.
fn session(momsn: u16) -> Session {
    Session::new(IMEI, momsn, hour(momsn.into()), (momsn as u8..).take(99).collect())
}

fn source(session: &Session) -> String {
    String::from_utf8(session.email()).unwrap().replace('\r', "")
}

fn report(session: &Session) -> String {
    let source = source(session);
    source[source.find("MOMSN").unwrap()..].split("--").next().unwrap().to_owned()
}

fn rockblock(Session { imei, momsn, time, payload, .. }: &Session) -> String {
    format!(
        "IMEI: {imei}\nMOMSN: {momsn}\nTransmit Time: {} UTC\nIridium Session Status: 0\nData: {}\n",
        time.format("%FT%TZ"),
        hex::encode(payload)
    )
}

fn cloudloop(Session { imei, momsn, time, payload, .. }: &Session) -> String {
    let parts =
        [time.year() as u32, time.month(), time.day(), time.hour(), time.minute(), time.second()];
    let names = ["year", "month", "day", "hour", "minute", "second"];
    let time: String = names
        .iter()
        .zip(parts)
        .map(|(name, part)| format!("sbd.sessionAt.{name} = {part}\n"))
        .collect();
    format!(
        "Message from {imei}\nreceivedAt.year = 2025\nsbd.imei = {imei}\nsbd.momsn = {momsn}\n{time}\
         sbd.status = SESSION_STATUS_OK\nmessage = {}\n",
        STANDARD.encode(payload)
    )
}

fn text(body: &str) -> String {
    format!("Content-Type: text/plain\n\n{body}")
}

fn encoded(name: &str, digits: &str) -> String {
    format!(
        "Content-Type: application/octet-stream; name=\"{name}\"\nContent-Transfer-Encoding: base64\n\n{digits}"
    )
}

fn file(name: &str, bytes: impl AsRef<[u8]>) -> String {
    encoded(name, &STANDARD.encode(bytes))
}

fn name(session: &Session) -> String {
    format!("{IMEI}_{:06}.sbd", session.momsn)
}

fn email(parts: &[String]) -> String {
    let parts: String = parts.iter().map(|part| format!("--outer\n{part}\n")).collect();
    format!(
        "Subject: Fwd: SBD Msg From Unit: {IMEI}\nContent-Type: multipart/mixed; boundary=outer\n\n{parts}--outer--\n"
    )
}

/// The MOMSN of each sound session that is just as [`session`] makes it, and the problem's reason.
fn read(parts: &[String]) -> (Vec<u16>, Option<String>) {
    let [unix, dos] = [email(parts), email(parts).replace('\n', "\r\n")].map(|email| {
        let receipt = Receipt::read(ReceiptKind::Email, email.into());
        let sound = receipt.sessions.iter().filter(|found| found.is_sound());
        let momsns = sound.map(|found| {
            let Session { time, payload, .. } = session(found.momsn);
            assert_eq!((found.time, &found.payload), (time, &payload));
            found.momsn
        });
        (momsns.collect(), receipt.problem.map(|problem| problem.reason))
    });
    assert_eq!(unix, dos);
    unix
}

#[track_caller]
fn assert_gives(parts: &[String], momsns: &[u16]) {
    assert_eq!(read(parts), (momsns.to_vec(), None), "{}", email(parts));
}

fn quoted(text: &str) -> String {
    let wrap = |line: &str| {
        let pieces = line
            .as_bytes()
            .chunks(72)
            .map(|piece| format!("> {}\n", str::from_utf8(piece).unwrap()));
        pieces.collect::<String>()
    };
    text.lines().map(|line| if line.is_empty() { ">\n".to_owned() } else { wrap(line) }).collect()
}

#[test]
fn rockblocks_reports_are_all_found_among_banners_and_other_reports() {
    let [one, two, three] = [1, 2, 3].map(session);
    let all = [&one, &two, &three].map(rockblock).join("\n---- Forwarded message ----\n\n");
    let banners = format!("Protect your data: IMEI: unknown?\n\n{all}\nNo data: no risk");
    for body in [
        quoted(&all),
        banners,
        all.replace("Iridium Session Status: 0\n", ""),
        all.replace("\n-", "-").replace("----", " "),
    ] {
        assert_gives(&[text(&body)], &[1, 2, 3]);
    }
    let mixed = [rockblock(&one), report(&two), rockblock(&three)].join("\n");
    assert_gives(&[text(&mixed), file(&name(&two), &two.payload)], &[1, 3, 2]);
    let (found, problem) = read(&[text(&all.replace("MOMSN: 2", "MOMSN: two"))]);
    assert!(found == [1, 3] && problem.unwrap().contains("unreadable \"momsn\": two"));
}

#[test]
fn a_text_payload_that_reads_as_a_report_is_not_one() {
    let forged = rockblock(&session(9));
    let carrier = rockblock(&Session { payload: forged.clone().into(), ..session(1) });
    let momsns = |echo: &str| {
        let body = format!("{carrier}\n{echo}\n{}", rockblock(&session(2)));
        let receipt = Receipt::read(ReceiptKind::Email, email(&[text(&body)]).into());
        (
            receipt.sessions.iter().map(|found| found.momsn).collect::<Vec<_>>(),
            receipt.problem.is_some(),
        )
    };
    assert_eq!(momsns(&forged), (vec![1, 2], false));
    assert_eq!(momsns(&forged.replace(" UTC", "")), (vec![1], true));
}

#[test]
fn base64_that_is_joined_or_footed_is_taken_where_the_size_confirms_it() {
    let one = session(1);
    let base64 = |range: std::ops::Range<usize>| STANDARD.encode(&one.payload[range]);
    let with = |digits: &str| [text(&report(&one)), encoded(&name(&one), digits)];
    let whole = base64(0..99);
    for digits in [
        format!("{}\n{}", base64(0..40), base64(40..99)),
        format!("{}{}", base64(0..41), base64(41..99)),
        format!("{whole}\n\n-- \nScanned by the gateway."),
        format!("{whole}\n\nSent from my ship"),
        format!("{whole}\n\nBye"),
        format!("{whole}\n____\nlist@lab.example"),
        format!("[External]\n\n{whole}"),
    ] {
        assert_gives(&with(&digits), &[1]);
    }
    for digits in [format!("{whole}AAAA"), format!("{}\n\nSent from my ship", base64(0..96))] {
        assert_gives(&with(&digits), &[]);
    }
    let joined = [STANDARD.encode("External mail\n"), STANDARD.encode(report(&one))].join("\n");
    let body = format!("Content-Transfer-Encoding: base64\n\n{joined}\n-- \nfooter");
    assert_gives(&[body, file(&(name(&one) + ".txt"), &one.payload)], &[1]);
}

#[test]
fn an_email_that_is_attached_or_pasted_as_text_is_read() {
    let [one, two] = [1, 2].map(|momsn| source(&session(momsn)));
    let utf16: Vec<u8> =
        format!("\u{feff}{one}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for part in
        [text(&one), file("mail.txt", &one), file("ATT00001", &one), file("mail.txt", utf16)]
    {
        assert_gives(&[text("See below"), part], &[1]);
    }
    let postmark = "From gateway Wed Jan  1 03:00:00 2025\n";
    assert_gives(&[file("saved.txt", format!("{postmark}{one}\n{postmark}{two}"))], &[1, 2]);
    let (found, problem) = read(&[text(&one), file("other.msg", b"\xd0\xcfM\0O\0M\0S\0N\0")]);
    assert!(found == [1] && problem.unwrap().contains("\"other.msg\""));
}

fn attribute(id: u32, data: &[u8]) -> Vec<u8> {
    let sum = data.iter().map(|&byte| u32::from(byte)).sum::<u32>() as u16;
    [&[2][..], &id.to_le_bytes(), &(data.len() as u32).to_le_bytes(), data, &sum.to_le_bytes()]
        .concat()
}

/// A list of MAPI properties: a number, and then one of a type with a length.
fn properties(tag: u32, value: &[u8]) -> Vec<u8> {
    let mut bytes = [2, 0x0e20_0003, 7, tag, 1, value.len() as u32].map(u32::to_le_bytes).concat();
    bytes.extend(value);
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    bytes
}

fn winmail(attributes: &[Vec<u8>]) -> Vec<u8> {
    [b"\x78\x9f\x3e\x22\x01\x00".to_vec(), attributes.concat()].concat()
}

/// The attributes of an attachment, with its name in DOS's form and in full.
fn packed(session: &Session) -> Vec<u8> {
    let long_name: Vec<u8> =
        (name(session) + "\0").encode_utf16().flat_map(u16::to_le_bytes).collect();
    [
        attribute(0x6_9002, &[0; 14]),
        attribute(0x1_8010, b"300124~1.SBD\0"),
        attribute(0x6_800f, &session.payload),
        attribute(0x6_9005, &properties(0x3707_001f, &long_name)),
    ]
    .concat()
}

fn with_body(session: &Session) -> Vec<u8> {
    winmail(&[attribute(0x2_800c, report(session).as_bytes()), packed(session)])
}

#[test]
fn winmail_dat_gives_its_attachments_its_body_and_its_attached_emails() {
    let [one, two] = [1, 2].map(session);
    let dat = |bytes: &[u8]| file("winmail.dat", bytes);
    let reports = text(&(report(&one) + &report(&two)));
    assert_gives(&[reports, dat(&winmail(&[packed(&two), packed(&one)]))], &[1, 2]);
    assert_gives(&[text(&report(&one)), dat(&with_body(&one))], &[1]);
    assert_gives(&[dat(&with_body(&one))], &[1]);
    let attached = |session| {
        let object = [vec![0; 16], with_body(session)].concat();
        [attribute(0x6_9002, &[0; 14]), attribute(0x6_9005, &properties(0x3701_000d, &object))]
            .concat()
    };
    assert_gives(&[dat(&winmail(&[attached(&one), attached(&two)]))], &[1, 2]);

    let mut spoilt = winmail(&[packed(&one)]);
    spoilt[100] ^= 1;
    let (found, problem) = read(&[text(&report(&one)), dat(&spoilt)]);
    assert!(found.is_empty() && problem.unwrap().contains("winmail.dat is cut short or damaged"));
}

#[test]
fn cloudloops_email_is_read_from_its_body_its_json_or_both() {
    let [one, two] = [1, 2].map(session);
    let json = serde_json::json!({
        "sbd": {
            "imei": IMEI.to_string(), "momsn": 1, "status": "SESSION_STATUS_OK",
            "sessionAt": {"year": 2025, "month": 1, "day": 1, "hour": 1, "minute": 0, "second": 0},
        },
        "message": STANDARD.encode(&one.payload),
    });
    let json = file("lingo.json", json.to_string());
    let both = cloudloop(&one) + "\n" + &cloudloop(&two);
    assert_gives(&[text("A body of our own"), json.clone()], &[1]);
    assert_gives(&[text(&cloudloop(&one)), json, file("payload.sbd", &one.payload)], &[1]);
    assert_gives(&[text(&quoted(&both))], &[1, 2]);
    assert_gives(&[format!("Content-Type: text/html\n\n{}", both.replace('\n', "<br>"))], &[1, 2]);
    let (found, problem) = read(&[text(&both.replacen("STATUS_OK", "STATUS_ODD", 1))]);
    assert!(found == [2] && problem.unwrap().contains("SESSION_STATUS_ODD"));
}

#[test]
fn cloudloops_email_is_held_and_shown_until_its_sender_is_admitted() {
    let mail = format!("From: data@cloudloop.com\n{}", text(&cloudloop(&glider_dives(1)[0])));
    let (station, mailbox) = watching(vec![mail.into()], "");
    station.ok(&["run", "--once"]);
    assert!(station.status()["held"]["latest"].as_str().unwrap().contains("<data@cloudloop.com>"));
    let station = station.with(&(plain_mailbox(mailbox.port()) + "senders = 'data@cloudloop.com'"));
    station.ok(&["run", "--once"]);
    assert_eq!(column(&station.glider_file(), "D", 1), ["1"]);
}

#[test]
fn exchanges_results_admit_genuine_mail_under_microsoft365() {
    let mail = emails(&glider_dives(2)).into_iter().zip(["pass", "fail"]).map(|(email, verdict)| {
        let header = format!("Authentication-Results: spf={verdict} (IP)\r\n smtp.mailfrom=sbd.iridium.com; dkim=none\r\n");
        [header.into_bytes(), email].concat()
    });
    let (station, _mailbox) = watching(mail.collect(), "authserv_id = 'microsoft365'");
    assert!(station.ok(&["run", "--once"]).out.contains("1 held"));
    assert_eq!(archived(&station), "1");
}

#[test]
fn a_second_copy_of_a_payload_and_apples_emlx_are_imported() {
    let (dives, station) = (glider_dives(2), Station::new(&glider_table()));
    station.write(&format!("mail/{}_000001 (1).sbd", dives[0].imei), &dives[0].payload);
    let email = source(&dives[1]);
    station.write(
        "mail/7.emlx",
        format!("{:<10}\n{email}<?xml version=\"1.0\"?>\n<plist/>\n", email.len()),
    );
    station.write("mail/numbers", "12\n13\n");
    let ran = station.ok(&["import", "mail", "--time", "2025-01-01T03:00:00Z"]);
    assert!(ran.out.contains("2 new sessions; 1 file passed over"), "{}", ran.out);
    assert_eq!(column(&station.glider_file(), "D", 1), ["1", "2"]);
    assert_eq!(station.count("SELECT max(length(raw)) FROM mail"), email.len() as i64);
}

#[test]
fn an_oversize_email_is_counted_as_refused() {
    let station = Station::empty();
    let ran = station.import(&[format!("Subject: big\n\n{}", "x".repeat(4 << 20)).into()]);
    assert!(ran.out.contains("0 new sessions, 1 refused") && !ran.out.contains("unrecognised"));
    let status = station.status();
    assert_eq!([&status["refused"]["count"], &status["unrecognised"]["count"]], [1, 0]);
    assert!(concerns(&station, "refused")[0].contains("size limit of 4 MiB"));
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn each_independently_made_sample_gives_the_gateways_own_session() {
    let sessions = |name: &str| {
        let raw = std::fs::read(outside_sample(&format!("faults/{name}.eml"))).unwrap();
        let receipt = Receipt::read(ReceiptKind::Email, raw);
        assert_eq!(receipt.problem, None, "{name}");
        let essence = |it: sbdshore_gateway::Session| {
            (
                it.imei,
                it.momsn,
                it.time,
                it.is_sound(),
                it.estimate.unwrap().latitude_deg,
                it.payload,
            )
        };
        receipt.sessions.into_iter().map(essence).collect::<Vec<_>>()
    };
    let names = "attached-as-txt base64-joined-payload base64-joined-text base64-then-footer cloudloop rockblock-banner winmail";
    for name in names.split(' ') {
        assert_eq!(sessions(name), sessions("gateway/1"), "{name}");
    }
    assert_eq!(
        sessions("rockblock-two-inline"),
        [sessions("gateway/1"), sessions("gateway/2")].concat()
    );
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_spoilt_form_gives_a_session_or_a_problem(form in 0..3, edits in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..6)) {
        let mut bytes = match form {
            0 => with_body(&session(1)),
            1 => (rockblock(&session(1)) + &rockblock(&session(2))).into_bytes(),
            _ => cloudloop(&session(1)).into_bytes(),
        };
        for (place, byte) in edits {
            *place.get_mut(&mut bytes) = byte;
        }
        let receipt = Receipt::read(ReceiptKind::Email, email(&[file("a.txt", bytes)]).into());
        prop_assert!(!receipt.sessions.is_empty() || receipt.problem.is_some());
    }
}
