//! Older archives, read as they are and upgraded.

use sbdshore_tests::{Station, lines};

use super::{USUAL_CALIBRATION, column, export, export_bytes, spray_archive};

const E: &str = "E  170  505 14.31 1.07 104.016 225 17 -1931 -1940 +31.084 -122.662 1 1 5 0 1 00 240 \
                 13 29 -1033 0 58 -4 25 350 100 4020";

fn old_archive(engineering: &str) -> String {
    format!(
        "{USUAL_CALIBRATION}!dive 170 999 25May2006 17:36:32\nM 170 06/05:01\n\
         G 170 1 25 May 2006 14:30 1 -0 30.00 -117 15.03 50 4 22 37 48 2.4 0\n\
         G 170 2 25 May 2006 17:30 1 -0 31.50 -117 16.03 50 4 22 37 48 2.4 0 A2\n\
         D 170 1 npts\np  170  0   2928   13845   34961   0\n{engineering}\n"
    )
}

fn upgraded(archive: impl AsRef<[u8]>) -> (Station, String) {
    let station = Station::empty();
    station.write("0012.txt", archive.as_ref());
    let log = station.ok(&["upgrade", "0012.txt"]).log;
    assert_eq!(std::fs::read(station.path("0012.txt")).unwrap(), archive.as_ref());
    (station, log)
}

#[test]
fn old_lines_become_todays_and_export_the_same() {
    let (station, _) = upgraded(old_archive(E));
    let new = station.read("0012.upgraded.txt");
    let new: Vec<&str> = new.split_terminator("\r\n").collect();
    assert!(new[0].starts_with("MOD ") && new[1].starts_with("MD 06/05:01 "));
    assert_eq!(
        new[7..],
        [
            "# was: M  170 06/05:01",
            "G  170 1 25 May 2006 14:30 1  -0 30.00 -117 15.03   50  4  22  37  48  2.4  0  0   -0.5000 -117.2505",
            "G  170 2 25 May 2006 17:30 1  -0 31.50 -117 16.03   50  4  22  37  48  2.4  0 A2   -0.5250 -117.2672",
            "D  170    1 npts",
            "p  170 0  2928 13845 34961     0",
            &format!("# was: {E}"),
            "EC01  170  1  1  1  00  25  0",
            "EF01  170  5 240  505 17 104   7  -2.1 4020",
            "EN01  170 -1931 -1940    31.084  -122.662 350 100   0 225 T",
            "EP01  170  505 14.31 1.07  0   0 1.16 10.33  13  29",
        ]
    );
    let table = |file: &str, table: &str| {
        export(&station, &format!("{file} --format csv --table {table}")).succeeded().out
    };
    for name in ["profiles", "fixes", "currents"] {
        assert_eq!(table("0012.txt", name), table("0012.upgraded.txt", name));
    }
    assert_eq!(column(&table("0012.txt", "profiles"), "pressure_dbar"), ["107.52"]);
    let engineering = table("0012.txt", "engineering");
    assert_eq!(column(&engineering, "battery_v"), ["14.31"]);
    assert!(!engineering.contains("overcurrents"));
    station.run(&["upgrade", "0012.txt"]).failed_saying(&["0012.upgraded.txt exists"]);
    station.run(&["upgrade", "0012.txt", "--out", "0012.txt"]).failed_saying(&["is the input"]);
}

#[test]
fn todays_archive_gains_only_the_stamp() {
    let (station, log) = upgraded(spray_archive());
    assert_eq!(station.read("0012.upgraded.txt").split_once("\r\n").unwrap().1, spray_archive());
    assert_eq!(log, "");
}

#[test]
fn engineering_in_both_forms_is_not_doubled() {
    let (station, _) = upgraded(old_archive(&format!("{E}\nEF01 170 5 241 506 17 99 0 -2.1 4000")));
    assert_eq!(
        lines(&station.read("0012.upgraded.txt"), "EF01"),
        ["EF01  170  5 241  506 17  99   0  -2.1 4000"]
    );
    let csv = export(&station, "0012.txt --format csv").succeeded().out;
    assert_eq!(column(&csv, "pressure_dbar"), ["107.48"]);
}

#[test]
fn the_oldest_engineering_stays_and_gives_no_current() {
    let short = E.strip_suffix(" 350 100 4020").unwrap();
    let (station, log) = upgraded(old_archive(short));
    assert_eq!(lines(&station.read("0012.upgraded.txt"), "E"), [short]);
    assert!(log.contains("1 E line kept"));
    let engineering = export(&station, "0012.txt --format csv --table engineering").succeeded().out;
    assert_eq!(column(&engineering, "magnetic_heading_deg"), ["225"]);
    assert!(!engineering.contains("exception"));
    export_bytes(old_archive(short), "--format csv --table currents").failed_saying(&["no row"]);
}

#[test]
fn nothing_that_cannot_be_read_is_lost() {
    let odd =
        "HX 1 \u{b0}C\nD 2 2 npts\np 2 0 1 2 3 4\np 2 0 1 ? 3 4\nW 1 1\n# moved\nw 0 1 2\nx 28 60";
    let (station, log) = upgraded(odd);
    assert_eq!(
        station.read("0012.upgraded.txt").lines().skip(1).collect::<Vec<_>>(),
        [
            "HX 1 \u{b0}C",
            "D 2 2 npts",
            "p 2 0 1 2 3 4",
            "p 2 0 1 ? 3 4",
            "# moved",
            "W    1  1",
            "w  0   +1.000   +2.000",
            "# left out: x 28 60"
        ]
    );
    assert!(
        ["line 4", "1 line of an unknown kind", "from line 8"]
            .iter()
            .all(|words| log.contains(words)),
        "{log}"
    );
    station.write("letter.txt", "Dear all,\n");
    station.run(&["upgrade", "letter.txt"]).failed_saying(&["no line of an archive"]);
}
