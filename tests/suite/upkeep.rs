//! Changes of configuration, `rebuild`, `note`, `backup`, and taking over a file.

use std::fs;
use std::os::unix::fs::MetadataExt;

use rustix::process::Signal;
use sbdshore_sim::fleet::imei_of;
use sbdshore_tests::*;

use crate::mail_forms::watching;

const FILE: &str = "archive/m/0012.txt";

fn dives_in(station: &Station, file: &str) -> String {
    column(&station.read(file), "D", 1).join(" ")
}

#[test]
fn a_rebuild_leaves_an_equal_file_alone_notes_and_all() {
    let station = Station::like(&own("samples/spray"));
    let mail = emails_in(&own("samples/spray/mail"));
    station.import(&mail[..5]);
    station.ok(&["note", "12", "Seen", "from the ship"]);
    station.import(&mail[5..]);
    let identity = || {
        (
            station.read("archive/line90/0012.txt"),
            station.path("archive/line90/0012.txt").metadata().unwrap().ino(),
        )
    };
    let before = identity();
    assert!(before.0.contains(" Seen from the ship\r\n"));
    assert!(station.ok(&["rebuild", "--dry-run"]).out.contains("would change 0 of 2"));
    assert_eq!(station.ok(&["rebuild"]).out.matches(": unchanged").count(), 2);
    assert_eq!((identity(), files_in(&station.path("archive/line90")).len()), (before, 2));
}

#[test]
fn a_rebuild_sorts_late_mail_keeps_the_old_file_and_is_repeatable() {
    let (station, mail) = (Station::new(&glider_table()), emails(&glider_dives(3)));
    station.import(&mail[1..]);
    station.ok(&["note", "12", "kept"]);
    station.import(&mail[..1]);
    let old = station.glider_file();
    assert!(
        station
            .ok(&["rebuild", "--dry-run"])
            .out
            .contains("the same lines, in order of session time")
    );
    assert_eq!(station.glider_file(), old);
    station.ok(&["rebuild"]);
    let new = station.glider_file();
    assert!(
        new.starts_with("MOD ")
            && new.ends_with(" kept\r\n")
            && dives_in(&station, FILE) == "1 2 3"
    );
    assert_eq!(station.read("archive/m/0012.txt.1.bak"), old);
    assert!(station.ok(&["rebuild"]).out.contains("unchanged"));
    fs::remove_dir_all(station.path("archive")).unwrap();
    station.ok(&["rebuild"]);
    assert_eq!(station.glider_file(), new);
}

#[test]
fn a_new_calibration_is_appended_and_a_rebuild_under_the_daemon_moves_it_to_the_header() {
    let mail = emails(&glider_dives(3));
    let (station, mailbox) = watching(mail[..1].to_vec(), "");
    let daemon = station.start();
    station.wait_for_sessions(FILE, 1);
    let before = station.glider_file();
    station.write("missions/m.toml", glider_table() + "calibration.salinity.lab_offset = 0.002");
    daemon.signal(Signal::HUP);
    daemon.wait_for_log("is reloaded");
    mailbox.deliver([mail[1].clone()]);
    station.wait_for_sessions(FILE, 2);
    assert!(station.glider_file().strip_prefix(&before).unwrap().contains("new calibration"));
    assert_eq!(column(&station.glider_file(), "CS32", 3), ["0.0000", "0.0020"]);

    // No reload this time: a rebuild reads the configuration itself.
    station.write("missions/m.toml", glider_table() + "calibration.salinity.lab_offset = 0.003");
    assert!(
        station.ok(&["rebuild", "--dry-run"]).out.contains("today's calibration would replace")
    );
    station.ok(&["rebuild"]);
    mailbox.deliver([mail[2].clone()]);
    station.wait_for_sessions(FILE, 3);
    assert_eq!(
        (column(&station.glider_file(), "CS32", 3), dives_in(&station, FILE)),
        (vec!["0.0030"], "1 2 3".to_owned())
    );
    station.ok(&["verify"]);
    daemon.stop();
}

#[test]
fn a_mission_added_after_its_first_mail_gets_it_unasked() {
    let (station, mail) = (Station::empty(), emails(&glider_dives(3)));
    let unassigned = format!("archive/unassigned/{}.txt", imei_of(12));
    station.import(&mail[..2]);
    let before = station.read(&unassigned);
    station.write("missions/m.toml", glider_table());
    station.import(&mail[2..]);
    assert_eq!(
        (dives_in(&station, FILE), station.read(&unassigned)),
        ("1 2 3".to_owned(), before.clone())
    );
    let claimed = station.glider_file();
    station.ok(&["rebuild"]);
    assert_eq!(
        (station.glider_file(), station.read(&format!("{unassigned}.1.bak"))),
        (claimed, before)
    );
    assert!(!station.path(&unassigned).exists());
    station.ok(&["verify"]);
}

#[test]
fn a_redeployment_takes_new_mail_at_once_and_older_mail_at_a_rebuild() {
    let (station, mail) = (Station::new(&glider_table()), emails(&glider_dives(4)));
    station.import(&mail[..3]);
    assert_eq!(dives_in(&station, "archive/current/0012.txt"), "1 2 3");
    station.write(
        "missions/next.toml",
        format!("start = 2025-01-01T08:00:00Z\narchive_dir = '../elsewhere'\n{}", glider_table()),
    );
    station.import(&mail[3..]);
    assert_eq!(
        [FILE, "elsewhere/0012.txt", "archive/current/0012.txt"]
            .map(|file| dives_in(&station, file)),
        ["1 2 3", "4", "4"]
    );
    let plan = station.ok(&["rebuild", "--dry-run"]).out;
    assert!(
        plan.contains("(sessions: 0 in, 1 out)") && plan.contains("(sessions: 1 in, 0 out)"),
        "{plan}"
    );
    station.ok(&["rebuild"]);
    assert_eq!([FILE, "elsewhere/0012.txt"].map(|file| dives_in(&station, file)), ["1 2", "3 4"]);
}

#[test]
fn a_backup_under_the_daemon_restores_and_the_mailbox_gives_the_rest() {
    let mail = emails(&glider_dives(4));
    let (station, mailbox) = watching(mail[..2].to_vec(), "");
    let daemon = station.start();
    station.wait_for_sessions(FILE, 2);
    station.ok(&["note", "12", "kept"]);
    station.ok(&["backup", "copy.sqlite"]);
    station.run(&["backup", "copy.sqlite"]).failed_saying(&["exists already"]);
    mailbox.deliver(mail[2..].to_vec());
    station.wait_for_sessions(FILE, 4);
    daemon.stop();
    let whole = station.glider_file();

    let restore = || {
        fs::remove_dir_all(station.path("data")).unwrap();
        station.write("data/store.sqlite", fs::read(station.path("copy.sqlite")).unwrap());
    };

    // A backup that is copied in by hand needs a rebuild.
    restore();
    station.ok(&["rebuild"]);
    station.ok(&["run", "--once"]);
    station.ok(&["verify"]);
    assert_eq!(station.glider_file().split_once("\r\n").unwrap().1, whole);

    // If the rebuild is forgotten, what the file has is still not written twice.
    restore();
    station.write(FILE, &whole);
    mailbox.deliver(emails(&glider_dives(5)[4..]));
    station.ok(&["run", "--once"]);
    assert!(station.glider_file().starts_with(&whole));
    assert_eq!(dives_in(&station, FILE), "1 2 3 4 5");
    station.ok(&["rebuild"]);
    station.ok(&["verify"]);
    assert_eq!(dives_in(&station, FILE), "1 2 3 4 5");
}

#[test]
fn stored_mail_comes_out_as_files_that_give_the_same_archive() {
    let (station, dives) = (Station::new(&glider_table()), glider_dives(3));
    station.import(&emails(&dives[..2]));
    station.write(&format!("{}_000003.sbd", imei_of(12)), &dives[2].payload);
    station.ok(&["import", &format!("{}_000003.sbd", imei_of(12)), "--time", "2025-02-01"]);
    station.ok(&["dump-mail", "out"]);
    assert_eq!(emails_in(&station.path("out/2025-01")), emails(&dives[..2]));
    let other = Station::new(&glider_table());
    other.import_path(&station.path("out"));
    assert_eq!(other.glider_file(), station.glider_file());
}

#[test]
fn another_programs_file_keeps_every_byte_and_its_sessions_are_not_repeated() {
    let (source, mail) = (
        Station::new(&(glider_table() + "calibration.pressure.gain = 0.05")),
        emails(&glider_dives(4)),
    );
    source.import(&mail[..2]);
    let theirs = format!(
        "{}# their last words",
        source.glider_file().replace("\r\n", "\n").replace("  ", " ")
    );
    let station = Station::new(&glider_table());
    station.write(FILE, &theirs);
    station.import(&[&mail[..2], &mail[3..]].concat());
    station.import(&mail[2..3]);
    assert_eq!(
        (dives_in(&station, FILE), column(&station.glider_file(), "CP12", 2)),
        ("1 2 4 3".to_owned(), vec!["0.050"])
    );
    station.ok(&["verify"]);
    fs::remove_file(station.path(FILE)).unwrap();
    station.ok(&["rebuild"]);
    assert!(station.glider_file().strip_prefix(&theirs).unwrap().starts_with("\r\nMOD "));
    assert_eq!(dives_in(&station, FILE), "1 2 3 4");
}

#[test]
fn a_newer_store_is_refused_by_name_and_untouched() {
    let station = Station::new(&glider_table());
    station.import(&emails(&glider_dives(1)));
    station.store().pragma_update(None, "user_version", 99).unwrap();
    let before = fs::read(station.path("data/store.sqlite")).unwrap();
    for command in [&["run"][..], &["verify"], &["rebuild"], &["note", "12", "x"]] {
        station.run(command).failed_saying(&["schema version 99", "install the newer sbdshore"]);
    }
    assert_eq!(fs::read(station.path("data/store.sqlite")).unwrap(), before);
}

#[test]
fn a_renamed_mission_keeps_its_notes_and_what_another_program_wrote() {
    let (source, mail) = (Station::new(&glider_table()), emails(&glider_dives(3)));
    source.import(&mail[..2]);
    let theirs: String = source
        .glider_file()
        .split_inclusive('\n')
        .filter(|line| !line.starts_with("!dive"))
        .collect();
    let station = Station::new(&glider_table());
    station.write(FILE, &theirs);
    station.import(&mail[1..]);
    station.ok(&["note", "12", "kept"]);
    assert_eq!(dives_in(&station, FILE), "1 2 3");
    for (from, to, dives) in [("m", "n", "1 2"), ("n", "m", "1 2 3")] {
        fs::rename(
            station.path(&format!("missions/{from}.toml")),
            station.path(&format!("missions/{to}.toml")),
        )
        .unwrap();
        station.ok(&["rebuild"]);
        station.ok(&["verify"]);
        assert!(station.glider_file().starts_with(&theirs) && dives_in(&station, FILE) == dives);
        assert!(station.read("archive/current/0012.txt").ends_with(" kept\r\n"));
    }
}

#[test]
fn a_mission_that_is_given_a_new_folder_gets_its_whole_file_there() {
    let (station, mail) = (Station::new(&glider_table()), emails(&glider_dives(2)));
    station.import(&mail[..1]);
    station.write("missions/m.toml", format!("archive_dir = '../elsewhere'\n{}", glider_table()));
    station.import(&mail[1..]);
    assert_eq!(dives_in(&station, "archive/current/0012.txt"), "1 2");
    fs::rename(station.path("missions/m.toml"), station.path("missions/n.toml")).unwrap();
    station.ok(&["rebuild"]);
    station.ok(&["verify"]);
    assert_eq!(dives_in(&station, "elsewhere/0012.txt"), "1 2");
}

#[test]
fn a_file_cut_short_after_a_recalibration_gets_its_last_sessions_back() {
    let (station, mail) = (Station::new(&glider_table()), emails(&glider_dives(4)));
    station.import(&mail[..1]);
    station.write("missions/m.toml", glider_table() + "calibration.salinity.lab_offset = 0.002");
    station.import(&mail[1..2]);
    let older = station.glider_file();
    station.import(&mail[2..3]);
    station.write(FILE, &older);
    station.import(&mail[3..]);
    assert!(station.glider_file().starts_with(&older));
    assert_eq!(dives_in(&station, FILE), "1 2 3 4");
}

#[test]
fn a_bare_file_closes_its_gap_and_its_email_is_a_repeat_that_brings_the_true_time() {
    let (station, dives) = (Station::new(&glider_table()), glider_dives(5));
    let (mail, name) = (emails(&dives), format!("{}_000002.sbd", imei_of(12)));
    station.import(&[&mail[..1], &mail[2..4]].concat());
    station.write(&name, &dives[1].payload);
    station.ok(&["import", &name]);
    assert!(station.import(&mail).out.contains("1 new session,"));
    assert_eq!(
        (dives_in(&station, FILE), station.status()["vehicles"][0]["missing_momsn"].to_string()),
        ("1 3 4 2 5".to_owned(), "[]".to_owned())
    );
    station.ok(&["rebuild"]);
    let calm = Station::new(&glider_table());
    calm.import(&mail);
    assert!(station.glider_file().ends_with(&calm.glider_file()));
}
