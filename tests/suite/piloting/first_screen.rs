//! What `status` puts on its first screen.

use super::*;
use crate::alerts::dive;

const DAY: i64 = 1440;

fn heard(serial: u16, minutes: i64) -> Session {
    let blocks = [Fix::new(2, ago(minutes), [33.0, -118.0]).block(), Engineering::new(1).block()];
    Modem::new(imei_of(serial)).send(ago(minutes), frame(serial, 1, 0, &blocks))
}

#[test]
fn todays_warning_is_not_buried_by_old_quiet_or_ended_vehicles() {
    let out: String = (100..4100).map(spray_table).collect();
    let station = Station::new(&(out + &spray_table(12)));
    let ended: String = (5000..5300).map(spray_table).collect();
    station.write("missions/a.toml", format!("end = 2020-01-01\n{ended}"));
    let long_silent = (100..140).map(|serial| heard(serial, 90 * DAY));
    let lately_silent = (200..230).map(|serial| heard(serial, DAY));
    let well = (300..320).map(|serial| heard(serial, 60));
    let pump = Engineering { exceptions: 1, ..Engineering::new(1) };
    let troubled = dive(&mut Modem::new(imei_of(12)), ago(30), pump);
    let sessions = long_silent.chain(lately_silent).chain(well).chain([troubled]);
    station.import(&emails(&Vec::from_iter(sessions)));

    let screen = station.ok(&["status"]).out;
    let first_screen = screen.lines().take(24).collect::<Vec<_>>().join("\n");
    assert_says(
        &first_screen,
        &[
            "0012 (m) reports an exception: pump recovery needed",
            "23 more of kind silent: 0207, ",
            "40 of kind silent, over 3 days old: 0100, 0101, 0102, 0103, 0104, 0105 and 34 more",
        ],
    );
    let counts = "16 more to look at, 20 with nothing to look at, 3950 not heard in the last 14 days, 300 not out now";
    assert_says(&screen, &[counts]);
    assert!(screen.lines().count() < 50, "{screen}");

    let all = station.ok(&["status", "--all"]).out;
    assert_eq!((all.matches("is silent").count(), all.matches(" spray ").count()), (70, 4301));
    let status = station.status();
    let lengths = ["concerns", "vehicles"].map(|key| status[key].as_array().unwrap().len());
    assert_eq!(lengths, [71, 4301]);
    let check = station.run(&["status", "--check"]);
    assert!(check.code == Some(2) && check.out.contains("- 0200 (m) is silent"), "{}", check.out);
}

#[test]
fn a_small_fleet_is_listed_whole_with_todays_trouble_first() {
    let station = Station::new(&[1, 2, 3].map(spray_table).concat());
    station.import(&emails(&[heard(1, 90 * DAY), heard(2, 60), heard(3, DAY)]));
    let screen = station.ok(&["status"]).out;
    let rows = screen.lines().filter(|line| line.contains(" spray "));
    assert_eq!(Vec::from_iter(rows.map(|row| &row[2..6])), ["0003", "0002", "0001"]);
    assert!(!screen.contains("--all"), "{screen}");
}
