//! Holds the manual to the code.

mod guides;
pub(crate) mod json_keys;
mod links;
mod page;
mod transcript;

use std::collections::BTreeSet;

use sbdshore_archive::{Reader, Record};
use sbdshore_tests::{files_in, own};

fn read(path: &str) -> String {
    std::fs::read_to_string(own(path)).unwrap()
}

/// Every example in the page on archive lines.
fn example_lines() -> String {
    let page = read("../docs/archive.md");
    page.split("```text\n").skip(1).map(|block| block.split("```").next().unwrap()).collect()
}

/// The variants between the braces of a `records!` list.
fn kinds_in(source: &str) -> Vec<String> {
    let list = source.split("\nrecords! {\n").nth(1).unwrap().split("\n}").next().unwrap();
    let variants = list.lines().filter_map(|line| line.strip_prefix("        ")?.split_once('('));
    variants
        .map(|(name, _)| name.to_owned())
        .filter(|name| name.chars().all(char::is_alphanumeric))
        .collect()
}

#[test]
fn the_manual_says_what_to_do_about_each_alert() {
    let guide = read("../docs/operating.md");
    for kind in sbdshore_station::status::Kind::ALL {
        assert!(
            guide.contains(&format!(
                "| `{}` | {} |",
                kind.name(),
                kind.level().word().to_lowercase()
            )),
            "{kind:?}"
        );
    }
}

#[test]
fn each_example_line_is_as_the_code_writes_it_and_each_kind_has_one() {
    let folders =
        files_in(&own("../crates/archive/src/lines")).into_iter().filter(|it| it.is_dir());
    let examples = example_lines();
    let records = Reader::new(examples.as_bytes()).collect::<Result<Vec<_>, _>>().unwrap();
    assert_eq!(
        records.iter().map(Record::to_string).collect::<String>().replace("\r\n", "\n"),
        examples
    );

    let names = |record: &Record| {
        format!("{record:?}").split('(').take(2).map(str::to_owned).collect::<Vec<_>>()
    };
    let shown: BTreeSet<String> = records.iter().flat_map(names).collect();
    let sources = folders
        .map(|folder| format!("lines/{}/mod.rs", folder.file_name().unwrap().display()))
        .chain(["record.rs".to_owned()]);
    let kinds: Vec<String> = sources
        .flat_map(|path| kinds_in(&read(&format!("../crates/archive/src/{path}"))))
        .collect();
    assert!(kinds.len() > 20);
    assert_eq!(kinds.iter().filter(|kind| !shown.contains(*kind)).collect::<Vec<_>>(), [""; 0]);
}
