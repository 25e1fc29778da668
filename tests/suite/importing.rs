//! `import` of packed files, and of payloads under other programs' names.

use std::io::Write;

use sbdshore_tests::*;
use serde_json::Value;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn packed(name: &str) -> Vec<u8> {
    std::fs::read(own(&format!("fixtures/packed/{name}"))).unwrap()
}

fn import(name: &str, content: impl AsRef<[u8]>) -> (Station, Ran) {
    let station = Station::like(&own("samples/spray"));
    station.write(name, content);
    let ran = station.run(&["import", "--json", name]);
    (station, ran)
}

const PACKED: [&str; 6] =
    ["mail.tar.gz", "mail.tar.bz2", "mail.tar.xz", "mail.tar.zst", "mail.zip", "nested.zip"];

#[test]
fn each_kind_of_packed_file_gives_what_its_emails_do() {
    let plain = Station::like(&own("samples/spray"));
    plain.import(&emails_in(&own("samples/spray/mail"))[..4]);
    let expected = plain.read("archive/line90/0012.txt");
    assert_eq!(lines(&expected, "SBD").len(), 4);
    for name in PACKED {
        let (station, ran) = import("no-ending", packed(name));
        let counts: Value = serde_json::from_str(&ran.succeeded().out).unwrap();
        assert_eq!([&counts["emails"], &counts["files_passed_over"]], [4, 1], "{name}");
        assert_eq!(station.read("archive/line90/0012.txt"), expected, "{name}");
    }
}

#[test]
fn a_damaged_file_is_refused_and_nothing_of_it_is_taken() {
    for name in PACKED {
        let whole = packed(name);
        let mut flipped = whole.clone();
        flipped[whole.len() / 4] ^= 0x10;
        for damaged in [&whole[..whole.len() / 3], &whole[..whole.len() * 4 / 5], &flipped] {
            let (station, ran) = import(name, damaged);
            ran.failed_saying(&["cannot unpack", name]);
            assert!(!station.path("archive").exists(), "{name}");
        }
    }
}

#[test]
fn a_file_past_a_limit_is_refused() {
    let bomb = gzip(&[0; 1 << 20]).repeat(65);
    import("zeros.gz", bomb).1.failed_saying(&["limit of 64 MiB"]);
    let email = &glider_dives(1)[0].email();
    let wrapped = |times| (0..times).fold(email.clone(), |bytes, _| gzip(&bytes));
    import("a.eml.gz", wrapped(3)).1.succeeded();
    import("a.eml.gz", wrapped(4)).1.failed_saying(&["limit of 3 times"]);
}

#[test]
fn no_mail_is_a_failure_for_a_folder_as_for_a_file() {
    let station = Station::new(&glider_table());
    station.write("letters/note.txt", "Dear all");
    for path in ["letters", "letters/note.txt"] {
        station.run(&["import", path]).failed_saying(&["no mail was found"]);
    }
}

#[test]
fn a_payload_whose_name_lacks_the_imei_is_taken_with_the_flag() {
    let (station, session) = (Station::new(&glider_table()), &glider_dives(1)[0]);
    station.write("in/0012-005809-0440.sbd", &session.payload);
    station.write("in/0012-0440.sbd", &session.payload);
    station.run(&["import", "in"]).failed_saying(&["0012-005809-0440.sbd", "--imei"]);
    let ran =
        station.ok(&["import", "in", "--time=2025-01-02", "--imei", &session.imei.to_string()]);
    assert!(ran.log.contains("0012-0440.sbd") && ran.log.contains("no MOMSN"), "{}", ran.log);
    assert_eq!(column(&station.glider_file(), "SBD", 6), ["5809"]);
    assert_eq!(lines(&station.glider_file(), "D").len(), 1);
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn the_real_floats_mail_is_read_from_its_tar_file() {
    let ran =
        Station::empty().import_path(&outside_sample("real-mail/float-300234068508780.tar.xz"));
    assert!(ran.out.starts_with("3634 emails: 3631 new sessions"), "{}", ran.out);
}
