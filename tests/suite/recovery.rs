//! Kills, full disks, and files that are deleted, cut short, edited or unmounted.

use std::fs;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::process::Command;
use std::time::Instant;

use rustix::process::Signal;
use sbdshore_sim::fleet::Fleet;
use sbdshore_tests::*;

use crate::mail_forms::watching;

const FILE: &str = "archive/m/0012.txt";

fn undisturbed(mail: &[Vec<u8>]) -> String {
    let station = Station::new(&glider_table());
    station.import(mail);
    station.glider_file()
}

#[test]
#[ignore = "needs Dovecot"]
fn two_hundred_kills_in_a_drain_leave_files_that_only_grow_and_end_the_same() {
    let mut fleet = Fleet::new(1);
    let mail: Vec<_> =
        (0..).flat_map(|round| emails(&fleet.round(hour(3 * round)))).take(1500).collect();
    let server = Dovecot::holding(&mail);
    let new_station = || Station::new(&Fleet::new(1).mission_file()).with(&server.mailbox("plain"));
    let (calm, began) = (new_station(), Instant::now());
    calm.ok(&["run", "--once"]);
    let (mut drain, mut random) = (began.elapsed(), fastrand::Rng::with_seed(9));
    let names: Vec<_> = files_in(&calm.path("archive/m"))
        .iter()
        .map(|path| format!("archive/m/{}", path.file_name().unwrap().display()))
        .collect();
    let expected: Vec<String> = names.iter().map(|name| calm.read(name)).collect();

    let (mut kills, mut kills_with_files_partly_written) = (0, 0);
    while kills < 200 {
        let (station, mut before) = (new_station(), vec![String::new(); names.len()]);
        loop {
            let mut daemon = station.spawn(&mut station.command(&["run", "--once"]));
            std::thread::sleep(drain.mul_f64(random.f64() * 0.6));
            let ended = daemon.exit_status();
            drop(daemon);
            let now: Vec<String> = names.iter().map(|name| station.read(name)).collect();
            assert!((0..names.len()).all(|file| now[file].starts_with(&before[file])
                && expected[file].starts_with(&now[file])));
            if let Some(status) = ended {
                assert!(status.success() && now == expected);
                // The machine's load changes, and the kills must keep falling within a drain.
                drain = drain.mul_f64(0.8);
                break;
            }
            kills += 1;
            kills_with_files_partly_written += usize::from(!now[0].is_empty() && now != expected);
            (before, drain) = (now, drain.mul_f64(1.03));
        }
        station.ok(&["verify"]);
    }
    println!(
        "{kills} kills, {kills_with_files_partly_written} of them with the files partly written"
    );
    assert!(kills_with_files_partly_written >= 20);
}

#[test]
fn a_file_that_is_deleted_or_cut_short_is_made_whole_in_place() {
    let mail = emails(&glider_dives(3));
    for kept in [None, Some(0), Some(700)] {
        let station = Station::new(&glider_table());
        // Out of order, so that the file is not what a rebuild would give.
        [1, 0].into_iter().for_each(|place| drop(station.import(&mail[place..=place])));
        let (whole, file) = (
            station.glider_file(),
            fs::File::options().write(true).open(station.path(FILE)).unwrap(),
        );
        kept.map_or_else(|| fs::remove_file(station.path(FILE)), |length| file.set_len(length))
            .unwrap();
        assert_eq!(station.run(&["verify"]).code, Some(1));
        assert!(station.import(&mail[2..]).log.contains("rebuilt from the store"));
        assert!(
            station.glider_file().starts_with(&whole)
                && column(&station.glider_file(), "D", 1) == ["2", "1", "3"]
        );
        assert_eq!(
            file.metadata().unwrap().ino() == station.path(FILE).metadata().unwrap().ino(),
            kept.is_some()
        );
        station.ok(&["verify"]);
    }
}

#[test]
fn zeros_that_a_power_cut_left_in_the_unsynced_range_are_written_over() {
    let mail = emails(&glider_dives(2));
    let (station, _mailbox) = watching(mail.clone(), "");
    let daemon = station.start();
    station.wait_for_sessions(FILE, 2);
    drop(daemon);
    let synced = station.count("SELECT synced FROM file") as u64;
    let unsynced = station.glider_file().len() - synced as usize;
    fs::File::options()
        .write(true)
        .open(station.path(FILE))
        .unwrap()
        .write_all_at(&vec![0; unsynced / 2], synced)
        .unwrap();
    station.ok(&["run", "--once"]);
    assert_eq!(station.glider_file(), undisturbed(&mail));
}

#[test]
fn an_operators_edit_is_kept_and_reported_until_a_rebuild() {
    let edits: [fn(&str) -> String; 3] = [
        |text| format!("{text}# no line end"),
        |text| text.replacen("VO FLUOR\r\n", "", 1),
        |text| text.replace('\r', "").replace("  ", " "),
    ];
    for (edit, killed) in edits.into_iter().flat_map(|edit| [(edit, false), (edit, true)]) {
        let mail = emails(&glider_dives(2));
        let (station, mailbox) = watching(mail[..1].to_vec(), "");
        let mut daemon = Some(station.start());
        station.wait_for_sessions(FILE, 1);
        daemon.take_if(|_| killed);
        let edited = edit(&station.glider_file());
        station.write(FILE, &edited);
        let daemon = daemon.unwrap_or_else(|| station.start());
        mailbox.deliver([mail[1].clone()]);
        wait_until("the second dive is in", || {
            column(&station.glider_file(), "D", 1).contains(&"2")
        });
        assert!(daemon.stop().contains("has diverged"));
        assert!(station.glider_file().starts_with(&edited));
        assert_eq!(
            column(&station.glider_file(), "!dive", 1),
            ["1", "2"],
            "killed: {killed}\n{}",
            station.glider_file()
        );
        assert!(station.run(&["verify"]).out.contains("0012.txt has diverged"));
        station.ok(&["rebuild"]);
        station.ok(&["verify"]);
        assert!(
            station.glider_file().ends_with(&undisturbed(&mail))
                && station.read("archive/m/0012.txt.1.bak").starts_with(&edited)
        );
    }
}

#[test]
fn verify_finds_one_changed_byte() {
    let station = Station::new(&glider_table());
    station.import(&emails(&glider_dives(1)));
    station.write(FILE, station.glider_file().replace("FLUOR", "FLOUR"));
    let ran = station.run(&["verify"]);
    assert!(ran.code == Some(1) && ran.out.contains("other bytes"));
}

#[test]
fn a_folder_that_is_gone_is_waited_for() {
    for folder in ["archive", "archive/m"] {
        let mail = emails(&glider_dives(3));
        let (station, mailbox) = watching(mail[..1].to_vec(), "");
        station.ok(&["run", "--once"]);
        fs::rename(station.path(folder), station.path("away")).unwrap();
        mailbox.deliver([mail[1].clone()]);
        station.run(&["run", "--once"]).failed_saying(&["is gone", "until it is mounted again"]);
        let daemon = station.start();
        mailbox.deliver([mail[2].clone()]);
        wait_until("all is stored", || station.count("SELECT count(*) FROM session") == 3);
        assert!(!station.path(folder).exists());
        fs::rename(station.path("away"), station.path(folder)).unwrap();
        station.wait_for_sessions(FILE, 3);
        daemon.stop();
        assert_eq!(station.glider_file(), undisturbed(&mail));
    }
}

/// A small file system over one of a station's folders.
pub struct Mount(pub std::path::PathBuf);

impl Mount {
    pub fn mount(&self, options: &str) {
        run(Command::new("mount").args(["-t", "tmpfs", "-o", options, "tmpfs"]).arg(&self.0))
            .succeeded();
    }
}

impl Drop for Mount {
    fn drop(&mut self) {
        let _ = Command::new("umount").arg("--lazy").arg(&self.0).status();
    }
}

#[test]
#[ignore = "needs root, to mount a small disk"]
fn a_full_disk_delays_mail_and_loses_none() {
    let mail = emails(&glider_dives(600));
    for (folder, size, words) in
        [("archive", "size=64k", "No space left"), ("data", "size=1200k", "disk is full")]
    {
        let (station, _mailbox) = watching(mail.clone(), "");
        fs::create_dir(station.path(folder)).unwrap();
        let disk = Mount(station.path(folder));
        disk.mount(size);
        let daemon = station.start();
        daemon.wait_for_log(words);
        daemon.signal(Signal::HUP);
        disk.mount("remount,size=64m");
        station.wait_for_sessions(FILE, mail.len());
        assert!(daemon.stop().contains("free some space"));
        assert_eq!(station.glider_file(), undisturbed(&mail));
    }
}
