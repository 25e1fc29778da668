//! The fingerprints and the JSON in a store. If a fingerprint changes, every user's files are
//! marked stale; if a name in the JSON does, their stores lose state.

use sbdshore_tests::*;

/// One line for each value that the release stored, and that follows from the mail and the
/// configuration alone.
fn stored_values(station: &Station) -> String {
    let sql = "SELECT 'fingerprint ' || folder || '/' || number || ' ' || fingerprint FROM file
        UNION ALL SELECT 'routing ' || value FROM setting WHERE key = 'routing'
        UNION ALL SELECT 'summary ' || json_remove(state, '$.settled_until', '$.marks') FROM summary
        UNION ALL SELECT 'counter ' || counter FROM modem";
    let store = station.store();
    let mut statement = store.prepare(sql).unwrap();
    let rows = statement.query_map([], |row| row.get::<_, String>(0)).unwrap();
    rows.map(|row| row.unwrap() + "\n").collect()
}

#[track_caller]
fn assert_pinned(station: &Station, name: &str) {
    let pinned = std::fs::read_to_string(own(&format!("pinned/store/{name}.txt"))).unwrap();
    assert_eq!(stored_values(station), pinned, "{name}");
}

#[test]
fn the_samples_are_stored_as_released_also_while_pieces_wait() {
    for name in ["spray", "solo2-v1.6", "xbt-parcels"] {
        let sample = own(&format!("samples/{name}"));
        let mut mail = emails_in(&sample.join("mail"));
        mail.remove(mail.len() / 2);
        let station = Station::like(&sample);
        station.import(&mail);
        assert_pinned(&station, name);
    }
}

#[test]
fn a_mission_with_every_key_has_its_released_fingerprints() {
    let station = Station::new(&std::fs::read_to_string(own("pinned/every-key.toml")).unwrap());
    station.ok(&["note", "12", "a note makes the file"]);
    station.ok(&["note", "13", "a note makes the file"]);
    assert_pinned(&station, "every-key");
}
