//! `[[publish]]`: folders that the station keeps equal to an export, and their commands.

mod failures;
mod kills;
mod updates;

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::MetadataExt;

use sbdshore_tests::*;
use sha2::{Digest, Sha256};

/// Notes each file that it is given in `missions/calls`, as `sha256sum` prints it.
const RECORD: &str = r#"sha256sum "$1" >> calls"#;

/// Bytes by name.
type Files = BTreeMap<String, Vec<u8>>;

fn metadata() -> String {
    fs::read_to_string(own("../config/metadata.toml")).unwrap()
}

/// A table for the folder `out/FORMAT`, whose command is a shell script.
fn table(format: &str, script: &str) -> String {
    format!(
        "[[publish]]\nformat = '{format}'\nfolder = '../out/{format}'\ncommand = ['sh', '-c', '{script}', 'sh']\n"
    )
}

/// Glider 12 with all its metadata, and these tables.
fn glider_mission(tables: &str) -> String {
    format!("{}wmo_id = '4801234'\n{}{tables}", glider_table(), metadata())
}

/// Hidden files too. A file that goes while it is read is left out.
fn files(station: &Station, folder: &str) -> Files {
    let entries = station.path(folder).read_dir().into_iter().flatten().flatten();
    let read = |entry: fs::DirEntry| {
        Some((entry.file_name().into_string().unwrap(), fs::read(entry.path()).ok()?))
    };
    entries.filter_map(read).collect()
}

fn published(station: &Station, format: &str) -> Files {
    files(station, &format!("out/{format}"))
}

fn fresh_export(station: &Station, format: &str) -> Files {
    let _ = fs::remove_dir_all(station.path("fresh"));
    station.ok(&["export", "--mission", "m", "--format", format, "--out", "fresh/"]);
    files(station, "fresh")
}

fn sum(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}

fn sums(files: &Files) -> Vec<Call> {
    files.iter().map(|(name, bytes)| Call { name: name.clone(), sum: sum(bytes) }).collect()
}

#[track_caller]
fn assert_fresh(station: &Station, format: &str) {
    assert_eq!(sums(&published(station, format)), sums(&fresh_export(station, format)));
}

/// A file as the command saw it.
#[derive(Debug, Clone, PartialEq, Eq)]
struct Call {
    name: String,
    sum: String,
}

fn calls(station: &Station) -> Vec<Call> {
    let call = |line: &str| {
        let (sum, path) = line.split_once("  ")?;
        Some(Call { name: path.rsplit('/').next()?.to_owned(), sum: sum.to_owned() })
    };
    station.read("missions/calls").lines().filter_map(call).collect()
}

/// Runs the station once, and returns the calls that this made.
#[track_caller]
fn publish_once(station: &Station) -> Vec<Call> {
    let before = calls(station).len();
    station.ok(&["run", "--once"]);
    calls(station).split_off(before)
}

/// Changes when a file of the folder is written, even with the same bytes.
fn versions(station: &Station, folder: &str) -> BTreeMap<String, (u64, i64, i64)> {
    let entries = station.path(folder).read_dir().into_iter().flatten().flatten();
    let version = |entry: fs::DirEntry| {
        let file = entry.metadata().ok()?;
        let name = entry.file_name().into_string().unwrap();
        Some((name, (file.ino(), file.mtime(), file.mtime_nsec())))
    };
    entries.filter_map(version).collect()
}

/// The summaries of the concerns about publishing.
fn concerns(station: &Station) -> Vec<String> {
    let status = station.status();
    let concerns = status["concerns"].as_array().unwrap().iter();
    let own = concerns.filter(|concern| concern["kind"] == "publish");
    own.map(|concern| concern["summary"].as_str().unwrap().to_owned()).collect()
}
