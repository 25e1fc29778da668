//! Each platform's bytes, and the gateway's notices.

use proptest::prelude::*;
use sbdshore_archive::{Codec, Command, CommandError, Platform, Settings};
use sbdshore_gateway::{Notice, Receipt, ReceiptKind, Verdict};

use super::*;

fn settings() -> Settings {
    let mut settings = Settings::default();
    settings.serial = 12;
    settings
}

fn write(platform: Platform, text: &str) -> Result<Command, CommandError> {
    Codec::new(platform, &settings()).write_command(text)
}

#[test]
fn text_goes_in_an_x_frame_or_in_an_arvors_lines() {
    let waypoint = write(Platform::Spray, " 3 1 33.6254 -118.5118").unwrap();
    assert_eq!(waypoint.bytes, frame(12, 0, 0, &[WAYPOINT.into()]));
    assert_eq!(
        waypoint.meaning,
        ["`3 1 33.6254 -118.5118` sets waypoint 1 to 33.6254 degrees north, 118.5118 degrees west"]
    );
    assert_eq!(write(Platform::Solo2, "P").unwrap().bytes, frame(12, 0, 0, &["P;".into()]));
    for text in ["!MC 2 48;!TC  11 -0.5", "!MC 2 48\n!TC 11 -0.5\r\n"] {
        assert_eq!(write(Platform::Arvor, text).unwrap().bytes, b"!MC 2 48\r\n!TC 11 -0.5\r\n");
    }
}

#[test]
fn text_that_breaks_its_platforms_rules_is_refused() {
    for (platform, text, cause) in [
        (Platform::Spray, "3 1 33.6\u{a0}-118.5;", "character 9 of the text, U+00A0"),
        (Platform::Spray, "3 1 -118.5 33.6;", "within 90 and 180"),
        (Platform::Spray, "3 1 33,6 -118,5;", "a waypoint is"),
        (Platform::Spray, "3 1 NaN 1e2;", "a waypoint is"),
        (Platform::Spray, "R 1;\n1;", "U+000A"),
        (Platform::Solo2, " ; ", "no command"),
        (Platform::Arvor, "!MC 2", "`!MC 2` is not valid"),
        (Platform::Arvor, "!MC 2 48\\r\\n", "is not valid"),
        (Platform::Arvor, &"!MC 2 48;".repeat(11), "10 at most"),
        (Platform::Xbt, "stop", "not known"),
    ] {
        let error = write(platform, text).unwrap_err().to_string();
        assert!(error.contains(cause), "{text}: {error}");
    }
}

#[test]
fn an_abort_is_seen_wherever_it_stands_and_however_it_is_wrapped() {
    let aborts = |bytes: &[u8]| Codec::new(Platform::Spray, &settings()).read_command(bytes).aborts;
    let mut unsound = frame(12, 0, 0, &["1;".into()]);
    unsound[2] += 1;
    for bytes in [
        &b"1;"[..],
        b"R 1; 1\r\n",
        b"\xef\xbb\xbf1;",
        &frame(9, 4, 1, &["G 17;1;".into()]),
        &unsound,
    ] {
        assert!(aborts(bytes), "{bytes:?}");
    }
    assert!(!aborts(b"R 1;3 1 1 1;"));
}

fn notices(subject: &str, body: &str) -> Vec<Notice> {
    let email = format!("From: sbdservice@sbd.iridium.com\nSubject: {subject}\n\n{body}");
    Receipt::read(ReceiptKind::Email, email.into_bytes()).notices
}

#[test]
fn a_notice_is_read_in_either_spelling_and_a_wrapped_refusal_whole() {
    let head = "IMEI: 300000000000120\nTime: Mon Oct  6 17:24:29 2025\n\nAttachment Filename: A1.SBD\nAttachment Size: 15 bytes\n\n";
    let notice = |verdict| Notice {
        imei: "300000000000120".parse().ok(),
        time: Some(time("2025-10-06T17:24:29Z")),
        file_name: Some("a1.sbd".to_owned()),
        verdict,
    };
    let body = format!(
        "The following mobile-terminated message was queued for delivery:\n\n{head}The MTMSN is 65535, and the message\nis number 3 in the queue.\n"
    );
    for subject in
        ["Mobile Terminated Message Queued for Unit:", "Mobile-Terminated Message Queued for Unit"]
    {
        assert_eq!(
            notices(&format!("SBD {subject} 300000000000120"), &body),
            [notice(Verdict::Queued { mtmsn: 65535, place: Some(3) })]
        );
    }
    let body = format!(
        "The following mobile-terminated message was not queued for delivery:\n\n{head}Reason: The queue\nis full.\n\nA footer.\n"
    );
    assert_eq!(
        notices("Error: SBD Mobile-Terminated Message Not Queued for Unit: 300000000000120", &body),
        [notice(Verdict::Refused { reason: "the queue is full.".to_owned() })]
    );
}

#[test]
#[ignore = "needs the samples"]
fn the_real_notice_confirmation_and_echoes_are_read_right() {
    let read = |name: &str| std::fs::read(outside_sample(&format!("routes/{name}"))).unwrap();
    let expected = |name: &str| json_file(&outside_sample(&format!("routes/{name}.expected.json")));

    let name = "mail/queued-notice-body.txt";
    let body = String::from_utf8(read(name)).unwrap();
    let [notice] =
        &notices("SBD Mobile Terminated Message Queued for Unit: 300034013403xxx", &body)[..]
    else {
        panic!("there is not one notice")
    };
    let Verdict::Queued { mtmsn, place } = notice.verdict else { panic!("{notice:?}") };
    let right = expected(name);
    assert_eq!(
        serde_json::json!([notice.imei, notice.time, notice.file_name, mtmsn, place]),
        serde_json::json!([
            null,
            right["time"],
            right["filename"].as_str().map(str::to_lowercase),
            right["mtmsn"],
            right["queue_position"]
        ])
    );

    let name = "directip/mt-confirmation.isbd";
    let answer = sbdshore_gateway::send::directip::Confirmation::read(&read(name)[..]).unwrap();
    let right = expected(name);
    assert_eq!(
        serde_json::json!([answer.client_id, answer.imei, answer.gateway_id, answer.status]),
        serde_json::json!([right["client_id"], right["imei"], right["auto_id"], right["status"]])
    );

    let (alamo, bgc) = ("echo/alamo-de-block.bin", "echo/bgc-solo-frame.bin");
    for (name, platform, message) in [
        (alamo, Platform::Solo2, frame(12, 5, 9, &[read(alamo)])),
        (bgc, Platform::BgcSolo, read(bgc)),
    ] {
        let facts =
            Codec::new(platform, &settings()).decode(&message, hour(0), None).unwrap().facts;
        let text = expected(name)["text"].as_str().unwrap().to_owned();
        assert_eq!(facts, [sbdshore_archive::Fact::CommandEcho(text)]);
    }
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn any_file_is_passed_on_unchanged(bytes in prop::collection::vec(any::<u8>(), 0..40)) {
        for &platform in Platform::ALL {
            prop_assert_eq!(&Codec::new(platform, &settings()).read_command(&bytes).bytes, &bytes);
        }
    }
}
