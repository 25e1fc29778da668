//! `vehicle add --csv`.

use sbdshore_tests::*;

use super::{attempt, ok, report};

const LIST: &str = "serial,platform,imei,start,calibration.salinity.lab_offset\n\
    12,spray,300234010753370,2026-01-15,-0.2\n\
    8123,solo2,300234010753381,,\n";

fn mission_from(list: impl AsRef<[u8]>) -> String {
    let station = Station::empty();
    station.write("fleet.csv", list);
    ok(&station, "vehicle add m --csv fleet.csv");
    station.read("missions/m.toml")
}

#[test]
fn a_list_as_a_spreadsheet_saves_it_gives_the_same_mission() {
    let clean = mission_from(LIST);
    let first = "serial = 12\nplatform = \"spray\"\nimei = \"300234010753370\"\nstart = 2026-01-15\n\
        calibration.salinity.lab_offset = -0.2\n\n[[vehicle]]\nserial = 8123\n";
    assert!(clean.contains(first), "{clean}");
    let utf16 = format!("\u{feff}{}", LIST.replace(',', "\t"));
    for list in [
        format!("\u{feff}{}", LIST.replace('\n', "\r\n")).into_bytes(),
        format!("sep=;\n{}", LIST.replace(',', ";")).into_bytes(),
        format!("Our fleet,,\n,,\n{},,,,\n\n", LIST.replace('\n', ",,\n")).into_bytes(),
        LIST.replace("serial,platform,imei", "Serial No., Platform ,\"IMEI\"").into_bytes(),
        LIST.replace("300234010753370", "\"=\"\"300234010753370\"\"\"").into_bytes(),
        LIST.replace("\n12,", "\n0012,")
            .replace("300234010753381", "'300234010753381")
            .into_bytes(),
        [b"Fl\xf8tte\n", LIST.as_bytes()].concat(),
        utf16.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ] {
        assert_eq!(mission_from(&list), clean, "{}", String::from_utf8_lossy(&list));
    }
}

#[test]
fn a_faulty_list_is_refused_by_line_and_adds_nobody() {
    let station = Station::empty();
    for (from, to, words) in [
        ("300234010753381", "3.00234E+14", "line 3: the IMEI `3.00234E+14` has been rounded"),
        ("300234010753381", "\"3,00234E+14\"", "line 3: the IMEI `3,00234E+14` has been rounded"),
        ("300234010753381", "300234000000000", "has been rounded"),
        ("300234010753381", "300234010753370", "line 3: the IMEI 300234010753370 is on line 2 too"),
        ("\n8123", "\n\n12", "line 4: the serial 12 is on line 2 too"),
        ("8123", "8.12E+03", "line 3: `serial`"),
        ("8123", "", "line 3: this row has no `serial`"),
        ("2026-01-15", "01/02/2026", "line 2: `start`: `01/02/2026` is not a UTC date"),
        ("-0.2", "-0,2", "line 2: `2` is in a column with no heading"),
        ("-0.2", "\"-0.2", "a quote in it is not closed"),
        ("solo2", "", "vehicle 8123 has no platform"),
        ("imei", "imie", "did you mean `imei`"),
        ("start", "imei", "two columns are headed `imei`"),
        ("serial", "number", "no row of headings has `serial`"),
    ] {
        station.write("fleet.csv", LIST.replace(from, to));
        attempt(&station, "vehicle add m --csv fleet.csv").failed_saying(&[words]);
        assert!(!station.path("missions/m.toml").exists());
    }
}

#[test]
fn flags_fill_a_lists_gaps_and_other_columns_become_comments() {
    let station = Station::empty();
    let rows = (1..=60).map(|it| {
        format!("{it},{},\"R/V Ride\nend = 2020-01-01\"\n", 300_234_010_000_000_u64 + it)
    });
    station.write("fleet.csv", format!("serial,imei,ship\n{}", rows.collect::<String>()));
    let added =
        report(&station, "vehicle add floats --csv fleet.csv --platform solo2 --start 2026-01-15");
    let last = &added["vehicles"][59];
    assert!(last["serial"] == 60 && last["platform"] == "solo2" && last["end"].is_null(), "{last}");
    assert_eq!(last["start"], "2026-01-15T00:00:00Z");
    assert!(added["warnings"][0].as_str().unwrap().contains("`ship` is no key"));
    assert_eq!(station.read("missions/floats.toml").matches("\n# ship: R/V Ride").count(), 60);
}

#[test]
fn a_row_that_is_passed_over_is_named() {
    let station = Station::empty();
    station.write("fleet.csv", LIST.replace("8123", "#REF!"));
    assert!(ok(&station, "vehicle add m --csv fleet.csv").log.contains("line 3 begins with #"));
}
