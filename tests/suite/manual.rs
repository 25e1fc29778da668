//! Holds the manual to the code.

use std::collections::BTreeSet;

use sbdshore_archive::{Reader, Record};
use sbdshore_tests::own;

fn read(path: &str) -> String {
    std::fs::read_to_string(own(path)).unwrap()
}

#[test]
fn each_example_line_is_as_the_code_writes_it_and_each_kind_has_one() {
    let page = read("../docs/archive.md");
    let examples: String =
        page.split("```text\n").skip(1).map(|block| block.split("```").next().unwrap()).collect();
    let records = Reader::new(examples.as_bytes()).collect::<Result<Vec<_>, _>>().unwrap();
    assert_eq!(
        records.iter().map(Record::to_string).collect::<String>().replace("\r\n", "\n"),
        examples
    );

    let shown: BTreeSet<String> = records
        .iter()
        .map(|record| format!("{record:?}").split('(').next().unwrap().to_owned())
        .collect();
    let source = read("../crates/archive/src/record.rs");
    let list = source.split("\nrecords! {\n").nth(1).unwrap().split("\n}").next().unwrap();
    let kinds: BTreeSet<String> = list
        .lines()
        .map(str::trim)
        .filter(|line| !line.starts_with('/'))
        .filter_map(|line| Some(line.split_once('(')?.0.to_owned()))
        .collect();
    assert_eq!(shown, kinds);
}
