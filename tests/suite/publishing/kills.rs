//! `kill -9` while files are written, removed and sent.

use std::time::Duration;

use super::*;
use crate::mail_forms::watching;

const FORMATS: [&str; 2] = ["ioos-dac", "csv"];
const CHANGES: usize = 10;
const KILLS_PER_CHANGE: usize = 5;
const FIRST_DIVES: usize = 4;

/// Changes with each step of the publisher.
fn traces(station: &Station) -> impl PartialEq + use<> {
    let manifests = versions(station, "data/publish");
    (manifests, FORMATS.map(|it| versions(station, &format!("out/{it}"))), calls(station).len())
}

/// All that a reader of the folders can find, which leaves out hidden files.
fn visible(station: &Station) -> Vec<Call> {
    let files = FORMATS.iter().flat_map(|format| sums(&published(station, format)));
    files.filter(|file| !file.name.starts_with('.')).collect()
}

#[test]
fn after_fifty_kills_the_folders_equal_an_export_and_the_command_has_seen_every_file() {
    let mail = emails(&glider_dives((FIRST_DIVES + CHANGES) as i64));
    let (station, mailbox) = watching(mail[..FIRST_DIVES].to_vec(), "");
    // One command fails for as long as the kills go on, so that each start has work to do.
    let tables = table("ioos-dac", RECORD) + &table("csv", &format!("{RECORD}; [ ! -e hold ]"));
    let mut random = fastrand::Rng::with_seed(17);
    let mut whole_files = Vec::new();
    let mut folders_cut_short = 0;
    for change in 0..CHANGES {
        // Each change rewrites every file, and every second one also gives each another name.
        let name = format!("[metadata]\nplatform_name = 'glider{}'\n", change / 2);
        let mission = glider_mission(&tables).replace("[metadata]\n", &name);
        station.write("missions/m.toml", mission.replace("Coastal Survey", &change.to_string()));
        mailbox.deliver([mail[FIRST_DIVES + change].clone()]);
        station.write("missions/hold", "");
        let mut after_kills = Vec::new();
        for kill in 0..KILLS_PER_CHANGE {
            // The first kills come at its first step, and the last at its first call.
            let (before, calls_before) = (traces(&station), calls(&station).len());
            let daemon = station.start();
            wait_until("it publishes", || match kill {
                0..3 => traces(&station) != before,
                _ => calls(&station).len() > calls_before,
            });
            std::thread::sleep(Duration::from_micros(random.u64(..8000)));
            drop(daemon);
            after_kills.push(visible(&station));
        }
        fs::remove_file(station.path("missions/hold")).unwrap();

        publish_once(&station);
        let calls = calls(&station);
        for format in FORMATS {
            let fresh = sums(&fresh_export(&station, format));
            assert_eq!(sums(&published(&station, format)), fresh);
            assert!(fresh.iter().all(|file| calls.contains(file)), "{fresh:?}\n{calls:?}");
            whole_files.extend(fresh);
        }
        for file in after_kills.iter().flatten().chain(&calls) {
            assert!(whole_files.contains(file), "{file:?} was not whole");
        }
        let profiles = sums(&published(&station, "ioos-dac"));
        folders_cut_short += after_kills.iter().filter(|it| !it.starts_with(&profiles)).count();
    }
    println!("{folders_cut_short} kills came before all profiles were written");
    assert!(folders_cut_short > 0);
    assert_eq!(published(&station, "ioos-dac").len(), FIRST_DIVES + CHANGES);
    assert_eq!(publish_once(&station), []);
}
