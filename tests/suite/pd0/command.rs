//! `decode --platform pd0`

use sbdshore_tests::{Ran, Station, column};

use super::*;

fn decode(bytes: &[u8], options: &[&str]) -> Ran {
    let folder = Station::empty();
    folder.write("input", bytes);
    folder.run(&[&["decode", "--platform", "pd0", "input"], options].concat())
}

#[test]
fn skipped_bytes_are_told_once_and_are_no_failure() {
    let bytes = [&b"abc"[..], &sent(1, 2).bytes(), b"de", &sent(2, 2).bytes()].concat();
    let ran = decode(&bytes, &[]).succeeded();
    assert_eq!(column(&ran.out, "PE", 1), ["1", "2"]);
    assert!(
        ran.log.ends_with("input: 2 frames decoded, 5 bytes skipped in 2 places\n"),
        "{}",
        ran.log
    );
    assert_eq!(ran.log.lines().count(), 1);
}

#[test]
fn a_file_with_no_frame_fails() {
    decode(b"", &[]).failed_saying(&["input has no PD0 data"]);
    decode(b"only words", &[]).failed_saying(&["no PD0 data", "10 bytes skipped"]);
    decode(&sent(1, 2).bytes()[..99], &[]).failed_saying(&["no PD0 data", "cut short"]);
}

#[test]
fn a_file_may_be_larger_than_any_email() {
    let filler = vec![0; sbdshore_gateway::MAX_EMAIL_BYTES];
    let ran = decode(&[sent(1, 2).bytes(), filler, sent(2, 2).bytes()].concat(), &[]).succeeded();
    assert_eq!(column(&ran.out, "PE", 1), ["1", "2"]);
}

#[test]
fn a_file_and_an_email_give_the_same_json() {
    let bytes = sent(1, 2).bytes();
    let email = mail::sessions(vec![bytes.clone()])[0].email();
    for input in [&bytes, &email] {
        let ran = decode(input, &["--json"]).succeeded();
        assert_eq!(
            (serde_json::from_str::<Value>(&ran.out).unwrap(), &ran.log[..]),
            (json(&bytes).remove(0), "")
        );
    }
}
