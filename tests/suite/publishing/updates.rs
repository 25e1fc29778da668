//! What is written, rewritten, removed and left alone.

use chrono::{TimeDelta, Utc};
use sbdshore_export::EXPORTERS;
use sbdshore_sim::fleet::Fleet;

use super::*;
use crate::mail_forms::watching;

/// Blanks the times of today and yesterday, in the forms that netCDF and CALC files have.
fn without_creation_times(mut files: Files) -> Files {
    for day in [Utc::now(), Utc::now() - TimeDelta::days(1)] {
        for (form, length) in [("%FT", 19), ("%d/%m/%y", 8)] {
            let start = day.format(form).to_string();
            for bytes in files.values_mut() {
                for at in 0..bytes.len() {
                    if bytes[at..].starts_with(start.as_bytes()) {
                        bytes[at..at + length].fill(b' ');
                    }
                }
            }
        }
    }
    files
}

#[test]
fn every_format_is_published_as_export_writes_it_and_only_once() {
    let mut fleet = Fleet::new(1);
    let with_wmo_id = |(place, table): (usize, &str)| match place {
        0 => table.to_owned(),
        _ => format!("[[vehicle]]\nwmo_id = '490000{place}'{table}"),
    };
    let vehicles = fleet.mission_file();
    let vehicles: String = vehicles.split("[[vehicle]]").enumerate().map(with_wmo_id).collect();
    // CSIRO text needs a ship's drop file, and cannot be made from mail.
    let formats = || EXPORTERS.iter().map(|it| it.name).filter(|&name| name != "csiro");
    let tables: String = formats().map(|format| table(format, RECORD)).collect();
    let station = Station::new(&format!("{vehicles}{}{tables}", metadata()));
    station.import(&emails(&[fleet.round(hour(3)), fleet.round(hour(6))].concat()));

    let calls = publish_once(&station);
    let mut count = 0;
    for format in formats() {
        let files = published(&station, format);
        assert!(!files.is_empty() && sums(&files).iter().all(|it| calls.contains(it)), "{format}");
        count += files.len();
        let pair = [files, fresh_export(&station, format)];
        let [files, fresh] = pair.map(|files| sums(&without_creation_times(files)));
        assert_eq!(files, fresh, "{format}");
    }
    assert_eq!(calls.len(), count);

    let all_versions = || {
        let folders = formats().map(|format| format!("out/{format}"));
        folders.map(|folder| versions(&station, &folder)).collect::<Vec<_>>()
    };
    let before = all_versions();
    // A netCDF file would now have another time of creation.
    std::thread::sleep(std::time::Duration::from_secs(1));
    assert_eq!(publish_once(&station), []);
    assert_eq!(all_versions(), before);
}

#[test]
fn late_mail_and_a_rebuild_rewrite_only_what_they_change() {
    let mail = emails(&glider_dives(6));
    let station = Station::new(&glider_mission(&table("ioos-dac", RECORD)));
    station.import(&[&mail[..3], &mail[4..]].concat());
    assert_eq!(publish_once(&station).len(), 5);

    for change in
        [&|| station.import(&mail[3..4]), &|| station.ok(&["rebuild"])] as [&dyn Fn() -> Ran; 2]
    {
        let before = sums(&published(&station, "ioos-dac"));
        let old_versions = versions(&station, "out/ioos-dac");
        change();
        let calls = publish_once(&station);
        assert_fresh(&station, "ioos-dac");
        let mut changed = sums(&published(&station, "ioos-dac"));
        changed.retain(|file| !before.contains(file));
        assert_eq!(calls, changed);
        let mut rewritten = versions(&station, "out/ioos-dac");
        rewritten.retain(|name, version| old_versions.get(name) != Some(version));
        assert!(rewritten.keys().eq(changed.iter().map(|file| &file.name)));
        assert!(rewritten.len() <= 3, "{rewritten:?}");
    }
    assert_eq!(published(&station, "ioos-dac").len(), 6);
}

#[test]
fn the_daemon_follows_mail_and_settings_and_removes_only_its_own_files() {
    let mail = emails(&glider_dives(3));
    let (station, mailbox) = watching(mail[..2].to_vec(), "");
    let daemon = station.start();
    station.wait_for_sessions("archive/m/0012.txt", 2);
    let mission = glider_mission(&table("ioos-dac", RECORD));
    let reload = |mission: &str| {
        station.write("missions/m.toml", mission);
        station.ok(&["reload"]);
    };
    reload(&mission);
    wait_until("both dives are sent", || calls(&station).len() == 2);
    mailbox.deliver(mail[2..].to_vec());
    wait_until("the third is sent", || calls(&station).len() == 3);
    assert_eq!(calls(&station), sums(&fresh_export(&station, "ioos-dac")));
    assert_eq!(station.status()["rebuild_may_change"], serde_json::json!([]));

    let foreign = "sp012_19990101T000000Z.nc";
    station.write(&format!("out/ioos-dac/{foreign}"), "somebody else's");
    reload(&mission.replace("[metadata]\n", "[metadata]\nplatform_name = 'renamed'\n"));
    wait_until("all are sent under their new names", || calls(&station).len() == 6);
    let mut expected = fresh_export(&station, "ioos-dac");
    assert_eq!(calls(&station)[3..], sums(&expected));
    expected.insert(foreign.to_owned(), b"somebody else's".to_vec());
    assert_eq!(sums(&published(&station, "ioos-dac")), sums(&expected));

    reload(&table("ioos-dac", RECORD));
    wait_until("the files go with their vehicle", || published(&station, "ioos-dac").len() == 1);
    assert!(published(&station, "ioos-dac").contains_key(foreign));
    daemon.stop();
}

#[test]
fn a_harmed_file_is_put_back_and_not_sent_again_and_a_new_command_gets_all() {
    let without_command = "[[publish]]\nformat = 'IOOS-DAC'\nfolder = '../out/ioos-dac'\n";
    let station = Station::new(&glider_mission(without_command));
    station.import(&emails(&glider_dives(3)));
    assert_eq!(publish_once(&station), []);
    let script = format!(
        r#"{RECORD}; echo "$SBDSHORE_MISSION $SBDSHORE_SERIAL $SBDSHORE_FORMAT" > told; [ "$1" = "$SBDSHORE_FILE" ]"#
    );
    station.write("missions/m.toml", glider_mission(&table("ioos-dac", &script)));
    assert_eq!(publish_once(&station), sums(&fresh_export(&station, "ioos-dac")));
    assert_eq!(station.read("missions/told"), "m 12 ioos-dac\n");

    let paths = files_in(&station.path("out/ioos-dac"));
    fs::remove_file(&paths[0]).unwrap();
    fs::write(&paths[1], "edited").unwrap();
    assert_eq!(publish_once(&station), []);
    assert_fresh(&station, "ioos-dac");
}

#[test]
fn files_follow_the_dives_that_a_rebuild_moves_to_another_mission() {
    let station = Station::new(&glider_mission(&table("ioos-dac", RECORD)));
    station.import(&emails(&glider_dives(4)));
    let names = || published(&station, "ioos-dac").into_keys().collect::<Vec<_>>();
    publish_once(&station);
    let before = names();

    // This mission is published first, when the names that it wants are still the other's.
    let later = glider_mission(&table("ioos-dac", RECORD)).replace("../out", "../out/../out");
    station.write("missions/a.toml", format!("start = 2025-01-01T07:00:00Z\n{later}"));
    station.ok(&["rebuild"]);
    let calls = publish_once(&station);
    assert!(calls.iter().map(|call| &call.name).eq(&before[2..]), "{calls:?}");
    assert_eq!(names(), before);
    assert_eq!(fresh_export(&station, "ioos-dac").len(), 2);
}
