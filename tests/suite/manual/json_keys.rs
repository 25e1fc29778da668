//! The manual names each JSON key that the program prints.

use std::collections::BTreeSet;
use std::process::Command;

use sbdshore_archive::Reader;
use sbdshore_tests::*;
use serde_json::Value;

use super::example_lines;
use super::page::{Page, links_in};

/// Each command, and the section of the manual that has its keys. To cover another, add a row.
/// They run in this order with `--json`, in the station of [`busy_station`].
const COMMANDS: &[(&str, &str)] = &[
    ("status", "scripting.md#status"),
    ("ack", "scripting.md#ack"),
    ("where 12", "scripting.md#where"),
    ("where 301", "scripting.md#where"),
    ("where 12 --from 33,-118", "scripting.md#where"),
    ("report --since 2000-01-01", "scripting.md#report"),
    ("gaps", "scripting.md#gaps"),
    ("show 12", "scripting.md#show"),
    ("show 401", "scripting.md#show"),
    ("decode --platform raw --hex 58", "records.md#records-as-json"),
    ("commands", "scripting.md#commands"),
    ("commands --foreign", "scripting.md#commands"),
    ("check", "scripting.md#other-commands"),
    ("alert test", "scripting.md#other-commands"),
    ("reload", "scripting.md#other-commands"),
    ("note 12 fouled", "scripting.md#other-commands"),
    ("import late", "scripting.md#other-commands"),
    ("verify", "scripting.md#other-commands"),
    ("rebuild --dry-run", "scripting.md#other-commands"),
    ("dump-mail dumped", "scripting.md#other-commands"),
    ("backup copy.sqlite", "scripting.md#other-commands"),
    ("mission list", "scripting.md#mission-list"),
    ("mission add n --serial 99 --platform raw --imei 300000000000990", EDITS),
    ("vehicle add n --serial 98 --platform spray", EDITS),
    ("vehicle end 13", EDITS),
    ("redeploy 12 n", EDITS),
    ("rebuild", "scripting.md#rebuild-restore"),
    ("restore copy.sqlite", "scripting.md#rebuild-restore"),
];
const EDITS: &str = "scripting.md#mission-add-vehicle-add-vehicle-end-redeploy";

/// The keys inside these are the names of a vehicle's readings, tables or fields.
const NAMED_BY_DATA: &[&str] = &["values", "engineering", "profiles", "series", "records"];

/// The kinds of line that only an archive has, so that `decode` never prints them.
const NOT_DECODED: &[&str] = &[
    "note",
    "modification",
    "mission",
    "vehicle",
    "optical_sensor",
    "argos",
    "pressure_calibration",
    "temperature_calibration",
    "salinity_calibration",
    "optical_calibration",
    "backscatter_calibration",
    "reception",
    "session",
    "layout",
    "unit",
    "old_engineering",
    "old_mission",
];

/// It has something in each list of its status, since an empty list would show no keys.
fn busy_station() -> Station {
    let station = Station::empty();
    let fixture = own("fixtures/stores/2/.");
    run(Command::new("cp").arg("-R").arg(fixture).arg(station.path(""))).succeeded();
    let listener = "[[listen]]\nkind = 'directip'\naddress = '127.0.0.1:0'\nallow = ['127.0.0.1']";
    let mailbox = plain_mailbox(free_port());
    station.with(&format!("{mailbox}\n{listener}\n[alerts]\ncommand = ['true']\n"))
}

pub(crate) fn keys_in(value: &Value) -> BTreeSet<String> {
    match value {
        Value::Array(items) => items.iter().flat_map(keys_in).collect(),
        Value::Object(entries) => {
            let inner = entries.iter().filter(|(key, _)| !NAMED_BY_DATA.contains(&key.as_str()));
            inner.flat_map(|(_, value)| keys_in(value)).chain(entries.keys().cloned()).collect()
        }
        _ => BTreeSet::new(),
    }
}

pub(crate) fn names(text: &str, key: &str) -> bool {
    text.contains(&format!("`{key}`")) || text.contains(&format!("`{key}[]`"))
}

/// A section, with those of the same page that it links to.
pub(crate) fn text_at(place: &str) -> String {
    let (file, anchor) = place.split_once('#').unwrap();
    let page = Page::read(&own("../docs").join(file));
    let section = page.section(anchor).unwrap_or_else(|| panic!("there is no {place}"));
    let linked: String =
        links_in(&section).filter_map(|link| page.section(link.strip_prefix('#')?)).collect();
    section + &linked
}

#[test]
fn each_key_of_each_command_is_in_its_section() {
    let station = busy_station();
    let (mut seen, mut lacking) = (BTreeSet::new(), Vec::new());
    for (command, place) in COMMANDS {
        let args: Vec<&str> = command.split(' ').chain(["--json"]).collect();
        let keys = keys_in(&serde_json::from_str(&station.ok(&args).out).unwrap());
        let text = text_at(place);
        let absent = keys.iter().filter(|key| !names(&text, key));
        lacking.extend(absent.map(|key| format!("{place} lacks `{key}` of `{command}`")));
        seen.extend(keys);
    }
    assert!(lacking.is_empty(), "{}", lacking.join("\n"));

    let one_of_each_list = "advice login_refused listening claim_with settled detail needs_rebuild";
    one_of_each_list.split(' ').for_each(|key| assert!(seen.contains(key), "no {key} was printed"));
}

/// The commands under `path` that take `--json`, by their help.
fn commands_with_json(path: &[&str]) -> Vec<String> {
    let help = run(program().args(path).arg("-h")).succeeded().out;
    let mut found = Vec::from_iter(help.contains("  --json").then(|| path.join(" ")));
    let listed = help.lines().skip_while(|&line| line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next());
    for name in names.filter(|&name| name != "help") {
        found.extend(commands_with_json(&[path, &[name]].concat()));
    }
    found
}

#[test]
fn each_command_that_prints_json_is_tried() {
    let mut untried = commands_with_json(&[]);
    assert!(untried.contains(&"mission list".to_owned()), "{untried:?}");
    untried.retain(|name| !COMMANDS.iter().any(|(command, _)| command.starts_with(name)));
    assert!(untried.is_empty(), "add a row to COMMANDS for each of {untried:?}");
}

#[test]
fn each_key_of_each_record_is_beside_its_kind() {
    let page = Page::read(&own("../docs/records.md")).text();
    let (opening, sections) = page.split_once("\n## ").unwrap();
    let mut lacking = BTreeSet::new();
    for record in Reader::new(example_lines().as_bytes()) {
        let record = serde_json::to_value(record.unwrap()).unwrap();
        let kind = record["kind"].as_str().unwrap();
        // The keys of a `record` are its layout's own.
        if NOT_DECODED.contains(&kind) || kind == "record" {
            continue;
        }
        let section = sections.split("\n## ").find(|section| names(section, kind));
        let text = format!("{opening}{}", section.unwrap_or_else(|| panic!("no kind `{kind}`")));
        let absent = keys_in(&record).into_iter().filter(|key| !names(&text, key));
        lacking.extend(absent.map(|key| format!("`{key}` of `{kind}`")));
    }
    assert!(lacking.is_empty(), "records.md lacks {lacking:?}");
}
