//! Older stores, and copies of a store.

use std::process::Command;

use super::*;

fn copy(from: &std::path::Path, to: &std::path::Path) {
    run(Command::new("cp").arg("-a").arg(from).arg(to)).succeeded();
}

#[test]
fn no_backup_or_copy_sends_what_it_holds() {
    let restore = |station: &Station| drop(station.ok(&["restore", "backup"]));
    let overwrite = |station: &Station| {
        station.write("data/store.sqlite", std::fs::read(station.path("backup")).unwrap())
    };
    let put_folder_back = |station: &Station| {
        std::fs::remove_dir_all(station.path("data")).unwrap();
        copy(&station.path("folder"), &station.path("data"));
    };
    for go_back in [restore, overwrite, put_folder_back] {
        let mut shore = Shore::new();
        let first = shore.post("R 1;");
        send(&shore.station, "R 2;").succeeded();
        let mail = [first.notice(minute(0)), shore.session(minute(0), 1, 0)];
        shore.station.import(&mail);
        shore.station.ok(&["backup", "backup"]);
        copy(&shore.station.path("data"), &shore.station.path("folder"));
        shore.station.ok(&["run", "--once"]);
        assert_eq!(states(&shore.station), "delivered sent");

        go_back(&shore.station);
        shore.station.ok(&["run", "--once"]);
        assert_eq!(
            (states(&shore.station).as_str(), shore.gateway.received().len()),
            ("delivered unknown", 2)
        );
        assert_eq!(concerns(&shore.station), "command_unknown");
        assert_eq!(shore.after(shore.gateway.received()[1].notice(minute(0))), "delivered queued");
    }
}

#[test]
fn a_restore_does_not_send_even_what_is_still_held() {
    let shore = Shore::new();
    shore.post("R 1;");
    send(&shore.station, "R 2;").succeeded();
    shore.station.ok(&["commands", "abandon", "1"]);
    shore.station.ok(&["backup", "backup"]);
    shore.station.ok(&["restore", "backup"]);
    shore.station.ok(&["run", "--once"]);
    assert_eq!(
        (states(&shore.station).as_str(), shore.gateway.received().len()),
        ("unknown unknown", 1)
    );
}

/// Each table's name and rows.
fn contents(station: &Station) -> Vec<(String, Vec<Vec<rusqlite::types::Value>>)> {
    let store = station.store();
    let mut tables = store.prepare("SELECT name FROM sqlite_schema WHERE type = 'table'").unwrap();
    let names = tables.query_map([], |row| row.get::<_, String>(0)).unwrap();
    let read = |name: String| {
        let mut all = store.prepare(&format!("SELECT * FROM {name}")).unwrap();
        let columns = all.column_count();
        let rows = all.query_map([], |row| (0..columns).map(|column| row.get(column)).collect());
        let rows = rows.unwrap().map(Result::unwrap).collect();
        (name, rows)
    };
    names.map(Result::unwrap).map(read).collect()
}

#[test]
fn a_schema_1_store_migrates_whole_and_only_under_the_writers_lock() {
    let station = Station::empty();
    run(Command::new("cp").arg("-R").arg(own("fixtures/stores/1/.")).arg(station.path("")))
        .succeeded();
    let before = contents(&station);
    let older_writer = std::fs::File::create(station.path("data/writer.lock")).unwrap();
    older_writer.lock().unwrap();
    station.run(&["commands"]).failed_saying(&["schema version 1", "restart the daemon"]);
    assert_eq!(station.count("PRAGMA user_version"), 1);

    older_writer.unlock().unwrap();
    assert_eq!(states(&station), "");
    assert_eq!(station.count("PRAGMA user_version"), 2);
    let after = contents(&station);
    for (name, rows) in &before {
        let (_, migrated) = after.iter().find(|(other, _)| other == name).unwrap();
        assert_eq!(migrated.len(), rows.len(), "{name}");
        assert!(migrated.iter().zip(rows).all(|(new, old)| new.starts_with(old)), "{name}");
    }
    station.ok(&["verify"]);
}
