//! From an ADCP's bytes to its lines.

mod blocks;
mod command;
mod damage;
mod mail;
mod other_readers;
mod real;

use sbdshore_archive::Record;
use sbdshore_decode::pd0::{Ensemble, Reader, Reading};
use sbdshore_sim::pd0 as sim;
use sbdshore_tests::hour;
use serde_json::Value;

/// Writes a frame in one of the encodings.
type Encode = fn(&[u8]) -> Vec<u8>;
const ENCODINGS: [Encode; 3] = [<[u8]>::to_vec, sim::hex_text, sim::pd15];

/// Ensemble `number`, so many hours into 2025. Its first cell holds a frame's first two bytes.
fn sent(number: u32, cells: i16) -> sim::Ensemble {
    let velocity = (0..cells).map(|cell| [0x7f7f - cell, -cell, number as i16, i16::MIN]);
    sim::Ensemble::new(number, hour((number % 1000).into()), velocity.collect())
}

fn ensembles(bytes: &[u8]) -> Vec<Ensemble> {
    let readings = Reader::read_all(bytes).readings.into_iter();
    readings
        .filter_map(|reading| if let Reading::Ensemble(it) = reading { Some(*it) } else { None })
        .collect()
}

fn numbers(bytes: &[u8]) -> Vec<u32> {
    ensembles(bytes).iter().map(|ensemble| ensemble.variable.number).collect()
}

/// The records of `bytes`, which must read back from their lines as the same.
#[track_caller]
fn records(bytes: &[u8]) -> Vec<Record> {
    let records: Vec<Record> =
        Reader::read_all(bytes).readings.into_iter().map(Record::from).collect();
    let text: String = records.iter().map(Record::to_string).collect();
    assert!(text.split("\r\n").flat_map(str::bytes).all(|byte| (0x20..0x7f).contains(&byte)));
    let read: Result<Vec<_>, _> = sbdshore_archive::Reader::new(text.as_bytes()).collect();
    assert!(read.unwrap() == records, "the lines do not read back");
    records
}

#[track_caller]
fn json(bytes: &[u8]) -> Vec<Value> {
    let text = records(bytes).into_iter().map(|record| serde_json::to_string(&record).unwrap());
    text.map(|text| serde_json::from_str(&text).unwrap()).collect()
}

/// Each key of `expected` has its value in `found`.
#[track_caller]
fn assert_holds(found: &Value, expected: Value) {
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&found[key], value, "{key}");
    }
}

/// An ensemble with these blocks after its own.
fn with_blocks(blocks: &[Vec<u8>]) -> Vec<u8> {
    sim::ensemble_frame(&[&sent(1, 2).blocks(), blocks].concat())
}
