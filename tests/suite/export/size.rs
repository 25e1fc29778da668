//! Inputs that are too long for the memory of the lists, and so go through a temporary file.

use std::io::Read;
use std::process::Stdio;

use chrono::TimeDelta;
use sbdshore_sim::pd0::Ensemble;
use sbdshore_tests::{Station, files_in, hour};

use super::{column, export, export_bytes};

/// Its ensembles are numbered by their times, and stand in the order of `numbers`.
fn pd0_file(numbers: impl Iterator<Item = u32>) -> Vec<u8> {
    let ensemble = |number: u32| {
        let time = hour(0) + TimeDelta::seconds(number.into());
        Ensemble::new(number, time, vec![[number as i16, 2, 3, 4]; 100]).bytes()
    };
    numbers.flat_map(ensemble).collect()
}

#[test]
fn a_long_pd0_file_is_sorted_through_a_temporary_file_and_none_is_left() {
    const COUNT: u32 = 800;
    let station = Station::empty();
    station.write("in/sorted.000", pd0_file(0..COUNT));
    station.write("in/mixed.000", pd0_file((0..COUNT).map(|place| place * 7 % COUNT)));
    station.write("out/note", "");
    station.ok(&["export", "in/mixed.000", "--out", "out/mixed.nc"]);
    let mixed = std::fs::read(station.path("out/mixed.nc")).unwrap();

    let mut command = station.command(&["export", "in/sorted.000", "--format=netcdf", "--out=-"]);
    let mut child =
        command.env("TMPDIR", station.path("out")).stdout(Stdio::piped()).spawn().unwrap();
    let (mut pipe, mut sorted) = (child.stdout.take().unwrap(), vec![0]);
    pipe.read_exact(&mut sorted).unwrap();
    let open_files = files_in(format!("/proc/{}/fd", child.id()).as_ref());
    let mut targets = open_files.iter().filter_map(|link| link.read_link().ok());
    assert!(targets.any(|target| target.starts_with(station.path("out"))));
    pipe.read_to_end(&mut sorted).unwrap();
    assert!(child.wait().unwrap().success());

    // The headers have the time of their making.
    assert!(sorted.len() > 5_000_000 && sorted[2000..] == mixed[2000..]);
    assert_eq!(
        files_in(&station.path("out")),
        ["out/mixed.nc", "out/note"].map(|it| station.path(it))
    );
}

#[test]
fn many_dives_keep_their_order_between_the_threads() {
    let dive = |number| super::profile(number, 0, &[[500, 15_000, 35_000]]);
    let csv = export_bytes((1..=1000).rev().map(dive).collect::<String>(), "--format csv")
        .succeeded()
        .out;
    assert_eq!(column(&csv, "dive"), Vec::from_iter((1..=1000).map(|it| it.to_string())));
}

#[test]
fn a_message_named_sessions_does_not_hide_that_table() {
    let station = Station::empty();
    station.write(
        "0007.txt",
        "!dive 0 999 01Jan2025 00:01:00\nSBD 0 7 300000000000070 1.0 1 5 2 NaN NaN NaN\n\
         REC sessions 2025-01-01T00:00:00Z tries=3\n",
    );
    let table = |name: &str| export(&station, &format!("0007.txt --format csv --table {name}")).out;
    assert_eq!(column(&table("sessions"), "momsn"), ["5"]);
    assert_eq!(column(&table("sessions_"), "tries"), ["3"]);
}
