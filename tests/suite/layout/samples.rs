//! Seven makers' payloads, some of them real, with their expected values.

use std::collections::{BTreeMap, BTreeSet};

use sbdshore_decode::layout::{BuiltIn, Layout};
use sbdshore_tests::{Station, emails, json_file, outside_sample, time};
use serde_json::Value;

use super::{csv, mission, sessions};

fn is_close(found: &Value, expected: &Value) -> bool {
    match (found, expected) {
        (Value::Number(found), Value::Number(expected)) => {
            let [found, expected] = [found, expected].map(|number| number.as_f64().unwrap());
            (found - expected).abs() <= 1e-9 * expected.abs()
        }
        (Value::Array(found), Value::Array(expected)) => {
            found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| is_close(a, b))
        }
        (Value::Object(found), Value::Object(expected)) => {
            found.keys().eq(expected.keys())
                && expected.iter().all(|(key, it)| is_close(&found[key], it))
        }
        _ => found == expected,
    }
}

/// Whether a row of a table holds a record's values.
fn holds(row: &BTreeMap<&str, &str>, record: &Value) -> bool {
    let cell = |name: &str| match row[name] {
        "" => Value::Null,
        text => text.parse().unwrap_or_else(|_| text.into()),
    };
    record.as_object().unwrap().iter().all(|(name, expected)| match expected.as_array() {
        Some(items) => {
            items.iter().zip(1..).all(|(it, place)| is_close(&cell(&format!("{name}_{place}")), it))
        }
        None => is_close(&cell(name), expected),
    })
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn each_device_gives_its_expected_values_from_payload_and_from_mail_to_export() {
    let mut records_checked = 0;
    for built_in in BuiltIn::ALL {
        let folder = outside_sample(&format!("layouts/{}", built_in.name));
        let read = |name| std::fs::read_to_string(folder.join(name)).unwrap();
        let layout = Layout::parse(&read("layout.toml")).unwrap();
        assert_eq!(layout, Layout::parse(built_in.text).unwrap());
        let rows = read("payloads.csv");
        let rows = rows.lines().skip(1).map(|row| row.split_once(',').unwrap());
        let payloads: Vec<_> =
            rows.map(|(at, hex)| (time(at), hex::decode(hex).unwrap())).collect();
        let expected = json_file(&folder.join("expected.json"));
        assert_eq!(payloads.len(), expected.as_array().unwrap().len());

        let mut by_message: BTreeMap<String, Vec<&Value>> = BTreeMap::new();
        let mut seen = BTreeSet::new();
        for ((sent, payload), expected) in payloads.iter().zip(expected.as_array().unwrap()) {
            let records = layout.read(payload, *sent).unwrap_or_default().records;
            let mut found = serde_json::to_value(&records).unwrap();
            for record in found.as_array_mut().unwrap() {
                record.as_object_mut().unwrap().retain(|key, _| key != "kind" && key != "message");
            }
            assert!(is_close(&found, expected), "{}: {found}\n{expected}", built_in.name);
            if let Some(first) = records.first().filter(|_| seen.insert(payload)) {
                by_message
                    .entry(first.message().to_owned())
                    .or_default()
                    .extend(expected.as_array().unwrap());
            }
        }

        let station = Station::new(&mission(built_in.name));
        station.import(&emails(&sessions(payloads.clone())));
        for (message, mut expected) in by_message {
            expected.sort_by_key(|record| record["time"].as_str());
            let table = csv(&station, &message).out;
            let header = table.lines().next().unwrap();
            assert_eq!(table.lines().count() - 1, expected.len(), "{message}");
            for (line, record) in table.lines().skip(1).zip(expected) {
                assert!(
                    holds(&header.split(',').zip(line.split(',')).collect(), record),
                    "{line}\n{record}"
                );
                records_checked += 1;
            }
        }
    }
    println!("{records_checked} records");
    assert!(records_checked > 100);
}
