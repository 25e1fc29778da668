//! A layout against a script that was written for its one device.

use std::process::Command;

use sbdshore_archive::{Codec, Platform, Settings};
use sbdshore_decode::layout::{BuiltIn, Layout};
use sbdshore_tests::{Station, hour, own, run};

use crate::{Spread, row, seconds};

const PAYLOADS: i64 = 50_000;
const SAMPLES_EACH: i64 = 3;

/// A Cryologger's packed struct, with values that wander as a beacon's do.
fn sample(number: i64) -> Vec<u8> {
    let near = |middle: i32, spread: i64| middle + (number * 7919 % spread) as i32;
    let short = |value: i32| (value as i16).to_le_bytes().to_vec();
    let long = |value: i32| value.to_le_bytes().to_vec();
    let time = (hour(0).timestamp() + 600 * number) as u32;
    let sensors =
        [near(-2500, 997), near(9900, 401), near(1200, 499), near(300, 307), near(0, 3593)];
    let place = [near(65_900_000, 99_991), near(-62_300_000, 99_989)];
    let state = [near(5, 7), near(70, 83), near(6500, 601), near(3, 29), near(0, 30_011)];
    [
        time.to_le_bytes().to_vec(),
        sensors.map(short).concat(),
        place.map(long).concat(),
        state.map(short).concat(),
    ]
    .concat()
}

pub(crate) fn against_python() {
    let payload = |first| (first..first + SAMPLES_EACH).flat_map(sample).collect::<Vec<u8>>();
    let payloads: Vec<_> = (0..PAYLOADS).map(|place| payload(place * SAMPLES_EACH)).collect();
    let mut settings = Settings::default();
    settings.layout = Layout::parse(BuiltIn::named("cryologger-itb").unwrap().text).ok();
    let (codec, sent) = (Codec::new(Platform::Layout, &settings), hour(PAYLOADS));
    let mut lines = String::new();
    let mut decode = || {
        lines.clear();
        for payload in &payloads {
            let records = codec.decode(payload, sent, None).unwrap().records;
            records.iter().for_each(|record| record.write(&mut lines));
        }
    };
    let ours: Spread = (0..9).map(|_| PAYLOADS as f64 / seconds(&mut decode)).collect();

    let scratch = Station::empty();
    scratch.write("payloads", payloads.iter().map(|it| hex::encode(it) + "\n").collect::<String>());
    let mut script = Command::new("python3");
    script.arg(own("tools/cryologger.py")).args(["payloads", "lines"].map(|it| scratch.path(it)));
    let times = run(&mut script).succeeded().out;
    assert!(scratch.read("lines") == lines, "the script and the layout give other lines");
    let theirs: Spread =
        times.lines().map(|time| PAYLOADS as f64 / time.parse::<f64>().unwrap()).collect();
    let ratio = ours.median() / theirs.median();
    row(
        "A layout, from payloads of three records to lines",
        "5 times a Python `struct` script",
        &format!("{ours:.0} payloads a second; the script {theirs:.0}; {ratio:.1} times"),
        ratio >= 5.0,
    );
}
