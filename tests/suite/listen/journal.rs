//! Power cuts, which may undo the commit of a message that was confirmed.

use std::fs;

use super::*;

struct AfterPowerCut {
    station: Station,
    /// The glider's file, when the store was last durable and at the cut.
    durable: String,
    whole: String,
}

/// Six dives have been confirmed, and the store has lost the commits of the last four.
fn after_power_cut() -> AfterPowerCut {
    let dives = glider_dives(6);
    let (station, ports, daemon) = listening("");
    dives[..2].iter().for_each(|dive| send_directip(ports, dive, 0));
    daemon.stop();
    assert_eq!(station.read(JOURNAL), "");
    let durable = station.glider_file();
    let durable_store = fs::read(station.path(STORE)).unwrap();

    change_store(
        &station,
        "CREATE TRIGGER never_synced BEFORE INSERT ON setting WHEN new.key = 'synced'
         BEGIN SELECT raise(FAIL, 'no power'); END",
    );
    let daemon = start_listening(&station);
    send_directip(ports, &dives[2], 0);
    assert_eq!(post(ports.cloudloop, &dives[4].lingo(0)), 200);
    assert_eq!(post(ports.rockblock, &signed_json(&dives[3], "RS256")), 200);
    send_directip(ports, &dives[4], 0);
    send_directip(ports, &dives[5], 0);
    drop(daemon);

    for ending in ["-wal", "-shm"] {
        fs::remove_file(station.path(&format!("{STORE}{ending}"))).unwrap();
    }
    station.write(STORE, durable_store);
    assert_eq!(station.count("SELECT count(*) FROM session"), 2);
    let whole = station.glider_file();
    assert_eq!(lines(&whole, "SBD").len(), 6);
    AfterPowerCut { station, durable, whole }
}

#[test]
fn a_power_cut_loses_no_confirmed_message_however_much_of_its_lines_reached_the_disk() {
    let fates: [fn(&str, &str) -> String; 4] = [
        |durable, _| durable.to_owned(),
        |_, whole| whole.to_owned(),
        |durable, whole| whole[..durable.len() + 2000].to_owned(),
        |durable, whole| durable.to_owned() + &"\0".repeat(whole.len() - durable.len()),
    ];
    for fate in fates {
        let AfterPowerCut { station, durable, whole } = after_power_cut();
        station.write(FILE, fate(&durable, &whole));
        let torn = station.read(JOURNAL) + "\n{\"source\":\"directip\0\0\0";
        station.write(JOURNAL, torn);

        start_listening(&station).stop();
        assert_eq!(station.glider_file(), whole);
        assert_eq!(concerns(&station, "diverged"), [""; 0]);
        assert_eq!(station.read(JOURNAL), "");
        station.ok(&["verify"]);
    }
}

#[test]
fn a_rebuild_after_a_power_cut_has_the_confirmed_messages() {
    let AfterPowerCut { station, durable, .. } = after_power_cut();
    station.write(FILE, durable);
    station.ok(&["rebuild"]);
    assert_eq!(lines(&station.glider_file(), "SBD").len(), 6);
    station.ok(&["verify"]);
}

#[test]
fn a_backup_after_a_power_cut_warns_until_a_writer_has_read_the_journal() {
    let AfterPowerCut { station, .. } = after_power_cut();
    let warning = station.ok(&["backup", "first.sqlite"]).log;
    assert!(warning.contains("may lack the last messages"), "{warning}");
    station.ok(&["run", "--once"]);
    assert_eq!(station.ok(&["backup", "second.sqlite"]).log, "");
}

#[test]
fn a_journal_that_outlives_its_emptying_adds_nothing() {
    let AfterPowerCut { station, whole, .. } = after_power_cut();
    let journal = station.read(JOURNAL);
    for _ in 0..2 {
        station.write(JOURNAL, &journal);
        start_listening(&station).stop();
        assert_eq!(station.glider_file(), whole);
        assert_eq!(station.count("SELECT count(*) FROM mail"), 7);
    }
}

#[test]
fn with_no_journal_a_message_is_confirmed_only_once_the_store_is_synced() {
    let dives = glider_dives(3);
    let station = Station::new(&glider_table());
    let ports = Ports::add_to(&station);
    station.import(&emails(&dives[..1]));
    std::os::unix::fs::symlink("gone/journal", station.path(JOURNAL)).unwrap();
    let daemon = start_listening(&station);
    send_directip(ports, &dives[1], 0);

    change_store(
        &station,
        "CREATE TRIGGER never_synced BEFORE INSERT ON setting WHEN new.key = 'synced'
         BEGIN SELECT raise(FAIL, 'cannot sync'); END",
    );
    assert_eq!(exchange(ports.directip, &dives[2].directip(0)).unwrap(), NOT_STORED);
    change_store(&station, "DROP TRIGGER never_synced");
    send_directip(ports, &dives[2], 0);
    station.wait_for_sessions(FILE, 3);
    daemon.stop();
    station.ok(&["verify"]);
}

#[test]
fn a_running_station_judges_the_trends_of_what_came_to_a_listener_and_empties_the_journal() {
    let (station, ports, daemon) = listening("");
    for dive in glider_dives(2) {
        send_directip(ports, &dive, 0);
        wait_until("it is judged", || station.count("SELECT is_judged FROM summary") == 1);
        wait_until("the journal is empty", || station.read(JOURNAL).is_empty());
    }
    daemon.stop();
}
