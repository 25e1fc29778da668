//! Scratch stations, servers and helpers for the tests that drive the real program.

mod dovecot;
mod http;
mod process;
pub mod proxy;
pub mod scripted_imap;
mod scripted_smtp;
pub mod senders;
mod smtp;
mod station;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_sim::fleet::{Glider, Vehicle};
use sbdshore_sim::gateway::Session;

pub use dovecot::{Dovecot, free_port};
pub use http::HttpServer;
pub use process::{Daemon, Ran, program, run};
pub use scripted_smtp::ScriptedSmtp;
pub use smtp::{Letter, SmtpServer};
pub use station::{Station, plain_mailbox};

/// A path in this package.
pub fn own(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A sample that is not part of the project. A missing one fails the test.
pub fn outside_sample(path: &str) -> PathBuf {
    let folder = std::env::var_os("SBDSHORE_SAMPLES")
        .expect("SBDSHORE_SAMPLES must name the samples folder");
    let path = Path::new(&folder).join(path);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

/// A folder's files, in order of name.
pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    assert!(!paths.is_empty(), "{} is empty", folder.display());
    paths
}

pub fn emails_in(folder: &Path) -> Vec<Vec<u8>> {
    files_in(folder).iter().map(|path| std::fs::read(path).unwrap()).collect()
}

/// Unpacks the real float's 3,634 emails into `folder`, and returns the folder that holds them.
pub fn real_mail(folder: &Path) -> PathBuf {
    let archive = outside_sample("real-mail/float-300234068508780.tar.xz");
    run(std::process::Command::new("tar").arg("xf").arg(archive).arg("-C").arg(folder)).succeeded();
    folder.join("300234068508780")
}

pub fn json_file(path: &Path) -> serde_json::Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

/// The deadline only keeps a broken test from hanging.
#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(90);
    while !condition() {
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

pub fn without_notes(archive: &str) -> String {
    archive.split_inclusive('\n').filter(|line| !line.starts_with('#')).collect()
}

/// The lines whose first word is `tag`.
pub fn lines<'a>(archive: &'a str, tag: &str) -> Vec<&'a str> {
    archive.lines().filter(|line| line.split(' ').next() == Some(tag)).collect()
}

/// Field `place` of each such line, where the tag is field 0.
pub fn column<'a>(archive: &'a str, tag: &str, place: usize) -> Vec<&'a str> {
    lines(archive, tag).iter().map(|line| line.split_whitespace().nth(place).unwrap()).collect()
}

/// Each row of a CSV table that has no quoted cell, by the names of its columns.
pub fn csv_rows(csv: &str) -> Vec<BTreeMap<String, String>> {
    let mut lines = csv.lines().map(|line| line.split(',').map(str::to_owned));
    let names: Vec<String> = lines.next().unwrap().collect();
    lines.map(|cells| names.iter().cloned().zip(cells).collect()).collect()
}

pub fn time(text: &str) -> DateTime<Utc> {
    text.parse().unwrap()
}

/// So many hours into 2025.
pub fn hour(hours: i64) -> DateTime<Utc> {
    time("2025-01-01T00:00:00Z") + TimeDelta::hours(hours)
}

/// The mission table of glider 12.
pub fn glider_table() -> String {
    Glider::new(12, [0.0; 2], 0).table()
}

/// Glider 12's first dives, three hours apart, one session each.
pub fn glider_dives(count: i64) -> Vec<Session> {
    let mut glider = Glider::new(12, [33.0, -118.0], 1).with_scans(8);
    (1..=count).flat_map(|dive| glider.dive(hour(3 * dive))).collect()
}

pub fn emails(sessions: &[Session]) -> Vec<Vec<u8>> {
    sessions.iter().map(Session::email).collect()
}

/// A seeded and quick configuration for a property test.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(20_060_921);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
