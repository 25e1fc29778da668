//! What every modem has: a table of its sessions, and a track.

mod download;
mod tracks;

use sbdshore_sim::gateway::Session;
use sbdshore_tests::{Station, csv_rows, emails, glider_dives, glider_table, hour};

const IMEI: u64 = 300_000_000_000_070;
const FILE: &str = "archive/m/0007.txt";

pub(crate) fn mission() -> String {
    format!("[[vehicle]]\nserial = 7\nplatform = 'raw'\nimei = '{IMEI}'\n")
}

/// Session `momsn` of a drifter that goes north by a tenth of a degree an hour.
pub(crate) fn drifted(momsn: u16, payload: &[u8]) -> Session {
    let time = hour(momsn.into()) + chrono::TimeDelta::seconds(7);
    let place_deg = Some([f64::from(600 + momsn) / 10.0, -30.5]);
    Session { place_deg, ..Session::new(IMEI, momsn, time, payload.to_vec()) }
}

/// The cells of these columns, joined by commas, for each session of what `source` names.
fn table(station: &Station, source: &[&str], columns: &str) -> Vec<String> {
    let args =
        [&["export", "--format", "csv", "--table", "sessions", "--out", "-"], source].concat();
    let rows = csv_rows(&station.ok(&args).out);
    rows.iter()
        .map(|row| Vec::from_iter(columns.split(' ').map(|name| &*row[name])).join(","))
        .collect()
}

#[test]
fn the_table_has_every_session_in_order_of_time() {
    let station = Station::new(&mission());
    let failed = Session { status: 13, place_deg: None, ..drifted(3, b"") };
    station.import(&emails(&[Session { status: 2, ..drifted(2, b"\x00\xff") }, failed]));
    station.import(&emails(&[drifted(1, b"hi")]));
    let columns =
        "time momsn status sound size_bytes hex estimated_latitude cep_radius_km imei serial";
    assert_eq!(
        table(&station, &["--serial", "7"], columns),
        [
            "2025-01-01T01:00:07Z,1,0,1,2,6869,60.1,4,300000000000070,7",
            "2025-01-01T02:00:07Z,2,2,1,2,00ff,60.2,4,300000000000070,7",
            "2025-01-01T03:00:07Z,3,13,0,0,,,,300000000000070,7",
        ]
    );
    let from_file = table(&station, &[FILE], "momsn status hex estimated_longitude");
    assert_eq!(from_file, ["1,,6869,-30.5", "2,,00ff,-30.5", "3,13,,"]);
    let period = ["--serial", "7", "--from", "2025-01-01T02:00:07", "--to", "2025-01-01T02:00:07"];
    assert_eq!(table(&station, &period, "momsn"), ["2"]);
}

#[test]
fn a_decoded_payload_comes_from_the_store_and_an_inherited_session_from_the_file() {
    let (old, dives) = (Station::new(&glider_table()), glider_dives(2));
    old.import(&emails(&dives[..1]));
    let station = Station::new(&glider_table());
    station.write("archive/m/0012.txt", old.glider_file());
    station.import(&emails(&dives[1..]));
    let second = format!("2,{}", hex::encode(&dives[1].payload));
    assert_eq!(table(&station, &["--serial", "12"], "momsn hex"), ["1,", &second]);
    let ran = station.ok(&["export", "--serial", "12", "--table", "sessions", "--out", "s.csv"]);
    assert!(ran.log.contains("sessions with no hex"), "{}", ran.log);
}
