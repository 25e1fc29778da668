//! Archives that editors, Windows and time have changed.

use proptest::collection::vec;
use proptest::prelude::*;
use sbdshore_archive::{Reader, Record};
use sbdshore_export::{EXPORTERS, OldArchive, Request, Source};
use sbdshore_observations::Problem;
use sbdshore_tests::{hour, seeded};

use super::observed::{Observed, open};
use super::{export_bytes, imported, spray_archive};

/// A glider's, a float's, a ship's and a mooring's.
fn archives() -> [String; 4] {
    [
        spray_archive(),
        imported("solo2-v1.6").read("archive/line90/8123.txt"),
        imported("xbt-parcels").read("archive/line90/0201.txt"),
        super::adcp::mooring().read("archive/m/0301.txt"),
    ]
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_platforms_lines_read_back_as_they_were_written() {
    for archive in archives() {
        let mut reader = Reader::new(archive.as_bytes());
        let records = reader.by_ref().collect::<Result<Vec<_>, _>>().unwrap();
        assert!(records.len() > 10 && reader.unknown_lines() == 0);
        assert_eq!(records.iter().map(Record::to_string).collect::<String>(), archive);
    }
}

#[test]
fn an_archive_that_was_saved_again_gives_the_same() {
    for archive in archives() {
        let original = Observed::read(archive.as_bytes());
        let undecoded = archive.contains("\nRAW ").then_some(Problem::Undecoded(1));
        assert_eq!(original.problems, Vec::from_iter(undecoded));
        let marked = format!("\u{feff}{archive}");
        let by_line = |change: fn(&str) -> String| {
            archive.lines().map(change).collect::<String>().into_bytes()
        };
        // The spaces within free text are part of it.
        let tabbed = |line: &str| match line.split(' ').next() {
            Some("MD" | "S" | "FB") => format!("{line}\n"),
            _ => line.split_whitespace().collect::<Vec<_>>().join("\t") + "\n",
        };
        for (name, bytes) in [
            ("LF", archive.replace("\r\n", "\n").into_bytes()),
            ("CR", archive.replace("\r\n", "\r").into_bytes()),
            ("CR CR LF", archive.replace("\r\n", "\r\r\n").into_bytes()),
            ("byte-order mark", marked.clone().into_bytes()),
            ("UTF-16 LE", utf16(&marked, u16::to_le_bytes)),
            ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
            ("UTF-16 with no mark", utf16(&archive, u16::to_le_bytes)),
            ("Ctrl-Z", format!("{archive}\x1a").into_bytes()),
            ("tabs", by_line(tabbed)),
            ("margins and blank lines", by_line(|line| format!("  {line} \t\n\n"))),
            ("comments", by_line(|line| format!("{line}\n# seen\n"))),
        ] {
            assert!(Observed::read(&bytes) == original, "{name}");
        }
    }
    let csv = |bytes: &[u8]| export_bytes(bytes, "--format csv").succeeded().out;
    assert_eq!(csv(&utf16(&spray_archive(), u16::to_be_bytes)), csv(spray_archive().as_bytes()));
}

#[test]
fn a_file_cut_anywhere_gives_no_wrong_record_and_tells_of_what_it_leaves_out() {
    let archive = spray_archive();
    let from = archive.find("G  137").unwrap();
    let text = &archive.as_bytes()[from..];
    let whole = Reader::new(text).collect::<Result<Vec<_>, _>>().unwrap();
    for end in 0..text.len() {
        let mut reader = Reader::new(&text[..end]);
        let records = reader.by_ref().collect::<Result<Vec<_>, _>>().unwrap();
        assert_eq!(records, whole[..records.len()], "cut at {end}");
        let read: String = records.iter().map(Record::to_string).collect();
        let is_all = read.trim_end().len() == text[..end].trim_ascii_end().len();
        assert_eq!(reader.unfinished_line().is_none(), is_all, "cut at {end}");
    }
}

#[test]
fn a_last_row_with_no_line_end_counts_if_it_fills_its_columns() {
    let archive = spray_archive();
    let through_profile =
        archive[..archive.find("!dive  135        999 21Sep2006 22:58").unwrap()].trim_end();
    let whole = Observed::read(through_profile.as_bytes());
    assert_eq!((whole.dive(135).profiles[0].rows(), &whole.problems[..]), (49, &[][..]));
    assert_eq!(
        Observed::read(archive.trim_end().as_bytes()).problems,
        [Problem::Unfinished(192), Problem::Undecoded(1)]
    );
}

#[test]
fn damage_is_named_by_its_line_and_the_rest_is_exported() {
    let archive =
        spray_archive().replace("11551 11104", "11551 11,104").replace("\r\nX ", "\r\nHX 1\r\nX ");
    let number = archive.lines().position(|line| line.contains("11,104")).unwrap() + 1;
    for line_end in ["\r\n", "\r", "\r\r\n"] {
        let ran = export_bytes(archive.replace("\r\n", line_end), "--format csv").succeeded();
        assert!(
            ran.log.contains(&format!(
                "line {number}: the temperature_counts of this p line is 11,104"
            )),
            "{}",
            ran.log
        );
        assert!(ran.log.contains("unknown kind are passed over: 1"));
        assert_eq!(ran.out.lines().count(), 1 + 49 + 20);
    }
}

#[test]
fn changed_words_never_panic_any_format() {
    let archives =
        archives().map(|archive| archive.lines().take(400).collect::<Vec<_>>().join("\n") + "\n");
    let words = [
        "0",
        "-1",
        "255",
        "2147483647",
        "-2147483648",
        "1e308",
        "NaN",
        "+180",
        "\n",
        "D",
        "FG",
        "+262142",
    ];
    let edits = vec((any::<prop::sample::Index>(), prop::sample::select(words.to_vec())), 1..12);
    proptest!(seeded(48), |(which in 0..4_usize, edits in edits)| {
        let mut words: Vec<&str> = archives[which].split(' ').filter(|word| !word.is_empty()).collect();
        edits.iter().for_each(|(place, word)| *place.get_mut(&mut words) = word);
        let text = words.join(" ");
        let original = Observed::read(text.as_bytes());
        for exporter in EXPORTERS {
            let (source, mut out) = (Source::Archives(vec![open(text.as_bytes()).into_stream()]), Vec::new());
            let written = Request::new(exporter, hour(0)).write(source, &mut out, &mut Vec::new());
            prop_assert_eq!(written.is_ok(), !out.is_empty());
        }
        let mut upgraded = Vec::new();
        OldArchive::read(text.as_bytes()).unwrap().upgrade(&mut upgraded).unwrap();
        let upgraded = Observed::read(&upgraded);
        prop_assert_eq!(upgraded.dives.len(), original.dives.len());
    });
}
