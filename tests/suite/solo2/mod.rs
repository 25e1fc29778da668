//! SOLO-II floats, from blocks to whole dives.

mod assembly;
mod blocks;
mod placing;
mod samples;

use sbdshore_archive::lines::solo2::Solo2Record;
use sbdshore_archive::{Context, Decoded, Platform, Reader, Record, Settings};
use sbdshore_sim::solo2::{self, Engineering, Packing};
use sbdshore_tests::hour;

const SERIAL: u16 = 8123;

/// Counts of pressure, temperature and salinity.
type Row = [i32; 3];

/// A profile that has no count in common with that of another `seed`.
fn rows(count: usize, seed: i32) -> Vec<Row> {
    let row =
        |bin: i32| [300 + 50 * bin + seed, 28_000 - 20 * bin + seed, 33_000 + 20 * bin + seed];
    (0..count as i32).map(row).collect()
}

/// The blocks of a profile whose pressure starts at `first_id`.
fn parts(first_id: u8, rows: &[Row], packing: Packing) -> Vec<Vec<u8>> {
    let sensor = |place: u8| {
        let counts: Vec<i32> = rows.iter().map(|row| row[usize::from(place)]).collect();
        packing.blocks(first_id + 0x10 * place, &counts)
    };
    (0..3).flat_map(sensor).collect()
}

/// A dive with engineering in packet 0, and one of `blocks` in each of the others.
fn dive(number: i16, blocks: &[Vec<u8>]) -> Vec<Vec<u8>> {
    solo2::dive(SERIAL, number, &Engineering::default(), blocks)
}

fn decoded(message: &[u8]) -> Decoded {
    Platform::Solo2.decode(message, &Context::new(&Settings::default(), hour(0))).unwrap()
}

/// The lines of each message, and then those of their dive. Each is also read back.
fn records(messages: &[Vec<u8>]) -> Vec<Record> {
    let group: Vec<&[u8]> = messages.iter().map(Vec::as_slice).collect();
    let mut records: Vec<Record> = group.iter().flat_map(|each| decoded(each).records).collect();
    records.extend(Platform::Solo2.assemble(&group, 0));
    let data = |records: &[Record]| -> Vec<Record> {
        records.iter().filter(|record| !matches!(record, Record::Note(_))).cloned().collect()
    };
    assert_eq!(data(&read(&text(&records))), data(&records));
    records
}

fn text(records: &[Record]) -> String {
    records.iter().map(|record| record.to_string().replace("\r\n", "\n")).collect()
}

fn read(archive: &str) -> Vec<Record> {
    let mut reader = Reader::new(archive.as_bytes());
    let records = reader.by_ref().collect::<Result<_, _>>().unwrap();
    assert_eq!((reader.unknown_lines(), reader.unfinished_line()), (0, None));
    records
}

/// Each `D` of dive `number`, which must stand right after its gains.
fn profiles(records: &[Record], number: i32) -> Vec<Vec<Row>> {
    let mut profiles = Vec::new();
    for (place, record) in records.iter().enumerate() {
        let Record::Profile(profile) = record else { continue };
        let before = &records[place - 1];
        assert!(
            matches!(before, Record::Solo2(Solo2Record::FloatGains(gains)) if gains.dive == profile.dive)
        );
        assert!(profile.scans.iter().all(|scan| (scan.packet, scan.optical_counts) == (0, 0)));
        let rows = (profile.scans.iter())
            .map(|scan| [scan.pressure_counts, scan.temperature_counts, scan.salinity_counts]);
        profiles.extend((profile.dive == number).then(|| rows.collect()));
    }
    profiles
}

/// Whether each count is the true one of its row, or 0.
fn is_part_of(printed: &[Row], truth: &[Row]) -> bool {
    let mut pairs = printed.as_flattened().iter().zip(truth.as_flattened());
    printed.len() <= truth.len() && pairs.all(|(printed, truth)| [0, *truth].contains(printed))
}
