//! One real float's five years of mail, and a few emails of a real Deep Arvor.

use std::process::Command;

use sbdshore_gateway::{Receipt, ReceiptKind};
use sbdshore_sim::mailbox::{PASSWORD, PracticeMailbox};
use sbdshore_tests::{Dovecot, emails_in, files_in, outside_sample, plain_mailbox, real_mail, run};

use super::*;

const REAL_IMEI: u64 = 300_234_068_508_780;

fn real_station() -> (Station, Vec<Vec<u8>>) {
    let station = Station::new(&mission(REAL_IMEI, "arvor"));
    let mail = emails_in(&real_mail(&station.path("")));
    (station, mail)
}

/// The rows of an expected table, with a count of restarts in place of each mission's reset.
fn expected(csv: &str, resets: &[String], columns: &str) -> Vec<Vec<String>> {
    let row = |row: &Row| {
        let restarts = resets.iter().position(|reset| *reset == row["mission"]).unwrap();
        let cells = columns.split(' ').map(|name| plain_number(&row[name]));
        [restarts.to_string()].into_iter().chain(cells).collect()
    };
    rows(csv).iter().map(row).collect()
}

fn plain_number(cell: &str) -> String {
    cell.parse::<f64>().map_or_else(|_| cell.to_owned(), |number| (number + 0.0).to_string())
}

fn exported(station: &Station, table: &str, columns: &str) -> Vec<Vec<String>> {
    let lines = cells(station, table, &format!("restarts {columns}"));
    lines.iter().map(|line| line.split(' ').map(plain_number).collect()).collect()
}

fn assert_has_every_level_and_fix(station: &Station) {
    let fixes = std::fs::read_to_string(outside_sample("arvor/expected-fixes.csv")).unwrap();
    let mut resets: Vec<String> = rows(&fixes).iter().map(|row| row["mission"].clone()).collect();
    resets.sort();
    resets.dedup();
    assert_eq!(resets.len(), 12);
    let mut ours = exported(station, "fixes", "dive time latitude longitude");
    ours.retain(|fix| !fix[3].is_empty());
    assert_eq!(ours.len(), 365);
    assert_eq!(ours, expected(&fixes, &resets, "cycle time latitude longitude"));

    let levels = outside_sample("arvor/expected-levels.csv.gz");
    let levels = run(Command::new("gzip").arg("-dc").arg(levels)).succeeded().out;
    let values = "pressure_dbar temperature_degc salinity_psu";
    let levels = expected(&levels, &resets, &format!("cycle {values} direction"));
    assert_eq!(levels.len(), 109_537);
    for (direction, table) in [("A", "profiles"), ("D", "descent")] {
        let theirs = levels.iter().filter(|level| level[5] == direction).map(|level| &level[..5]);
        assert!(theirs.eq(&exported(station, table, &format!("dive {values}"))), "{table}");
    }
}

/// The exports, which must come with no warning.
fn tables(station: &Station) -> [String; 7] {
    ["profiles", "descent", "drift", "fixes", "engineering", "hydraulics", "reports"].map(|table| {
        let ran = export(station, table);
        assert!(!ran.log.contains("warning"), "{}", ran.log);
        ran.out
    })
}

/// Delivers mail in the given order, with a restart after each `batch` emails.
fn drained(mail: &[Vec<u8>], batch: usize) -> Station {
    let mailbox = PracticeMailbox::start().unwrap();
    let station = Station::new(&mission(REAL_IMEI, "arvor")).with(&plain_mailbox(mailbox.port()));
    station.write("password", PASSWORD);
    for some in mail.chunks(batch) {
        mailbox.deliver(some.iter().cloned());
        station.ok(&["run", "--once"]);
    }
    station
}

#[test]
#[ignore = "needs Dovecot and SBDSHORE_SAMPLES"]
fn the_real_mail_gives_every_level_and_fix_however_it_comes() {
    let (station, mut mail) = real_station();
    let server = Dovecot::holding(&mail);
    let station = station.with(&server.mailbox("tls"));
    station.ok(&["run", "--once"]);
    assert_has_every_level_and_fix(&station);
    assert_eq!(concerns(&station), ["stopped: the daemon is not running"]);
    let in_order = tables(&station);

    let mut random = fastrand::Rng::with_seed(6_903_014);
    let time = |email: &Vec<u8>| Receipt::read(ReceiptKind::Email, email.clone()).sessions[0].time;
    let mut timed: Vec<_> = mail.iter().map(|email| (time(email), email)).collect();
    timed.sort();
    let mut shuffled = Vec::new();
    for surfacing in timed.chunk_by(|one, next| next.0 - one.0 < TimeDelta::minutes(30)) {
        let mut doubled: Vec<_> =
            surfacing.iter().chain(surfacing).map(|it| it.1.clone()).collect();
        random.shuffle(&mut doubled);
        shuffled.extend(doubled);
    }
    assert!(tables(&drained(&shuffled, 50)) == in_order, "shuffled within each surfacing");

    random.shuffle(&mut mail);
    let station = drained(&mail, mail.len());
    station.ok(&["rebuild"]);
    assert!(tables(&station) == in_order, "wholly shuffled, and rebuilt");
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn three_commands_make_profiles_of_a_folder_that_lacks_an_email() {
    let station = Station::empty();
    let folder = real_mail(&station.path(""));
    std::fs::remove_file(station.path("station.toml")).unwrap();
    let is_lost = |path: &&std::path::PathBuf| path.to_string_lossy().contains("_002008_");
    std::fs::remove_file(files_in(&folder).iter().find(is_lost).unwrap()).unwrap();

    station.ok(&["import", "--init", folder.to_str().unwrap()]);
    let add = format!("mission add m --serial 7 --platform arvor --imei {REAL_IMEI}");
    station.ok(&add.split(' ').collect::<Vec<_>>());
    let ran = export(&station, "profiles");
    assert_eq!(ran.out.lines().count(), 1 + 108_693 - 45);
    let lack = "lacks 3 of";
    assert_eq!(ran.log.matches(lack).count(), 1, "{}", ran.log);
    assert!(file(&station).contains(lack));
    assert!(station.ok(&["status", "--all"]).out.contains(lack));
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn a_real_deep_arvor_is_read_as_one_and_refused_as_an_arvor() {
    let cases = outside_sample("real-mail/cases");
    let deep = Station::new(&mission(300_234_065_895_840, "deep"));
    deep.import_path(&cases);
    assert_eq!(cells(&deep, "fixes", "latitude longitude"), ["48.3594 -4.557443"]);
    let columns = "dive pressure_dbar temperature_degc salinity_psu oxygen_c1_phase_deg";
    assert_eq!(cells(&deep, "profiles", columns)[0], "23 1599.2 2.579 34.709 48.328");

    let wrong = Station::new(&mission(300_234_065_895_840, "arvor"));
    wrong.import_path(&cases);
    assert!(concerns(&wrong).iter().any(|it| it.contains("set `model = \"deep\"`")));
    assert!(!file(&wrong).contains("\np "));
}
