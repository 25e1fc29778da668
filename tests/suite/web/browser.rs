//! The page in headless Chromium. `crates/web/browser/scenes` has what is looked at.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use sbdshore_sim::spray::Fix;
use sbdshore_tests::own;

use super::scenery::Scenery;
use super::*;

/// Plays a scene, and takes each step that it asks for.
fn play(scene: &str, address: &str, mut take_step: impl FnMut(&str)) {
    let mut node = Command::new("node")
        .arg(own("../crates/web/browser/check.js"))
        .args([scene, &format!("http://{address}")])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("node must be installed");
    let mut answers = node.stdin.take().unwrap();
    for step in BufReader::new(node.stdout.take().unwrap()).lines() {
        take_step(&step.unwrap());
        writeln!(answers, "done").unwrap();
    }
    assert!(node.wait().unwrap().success());
}

fn play_with_troubles(scene: &str) {
    let mut scenery = Scenery::start();
    let address = scenery.site.address.clone();
    play(scene, &address, |step| scenery.take_step(step));
    scenery.site.daemon.stop();
}

#[test]
#[ignore = "needs chromium, and .ci/web to have run"]
fn plots_have_data_and_follow_new_mail_with_no_console_error() {
    let (site, later) = Site::with_every_plot(40);
    play("plots", &site.address, |_| site.mailbox.deliver(emails(&later)));
    site.daemon.stop();
}

#[test]
#[ignore = "needs chromium, and .ci/web to have run"]
fn the_fleet_shows_new_trouble_under_a_selection_and_finds_it() {
    play_with_troubles("fleet");
}

#[test]
#[ignore = "needs chromium, and .ci/web to have run"]
fn a_vehicles_page_stays_in_place_and_shows_what_has_stopped() {
    play_with_troubles("vehicle");
}

#[test]
#[ignore = "needs chromium, and .ci/web to have run"]
fn a_hung_daemon_and_a_removed_vehicle_are_told_with_their_reasons() {
    play_with_troubles("outages");
}

#[test]
#[ignore = "needs chromium, and .ci/web to have run"]
fn each_dive_has_its_own_address_across_a_restart() {
    play_with_troubles("dives");
}

#[test]
#[ignore = "needs chromium, and .ci/web to have run"]
fn the_recovery_view_steers_a_boat_with_and_without_scripts() {
    play_with_troubles("recovery");
}

#[test]
#[ignore = "needs chromium, and .ci/web to have run"]
fn the_report_follows_new_mail_over_the_chosen_period() {
    play_with_troubles("report");
}

#[test]
#[ignore = "needs chromium, and .ci/web to have run"]
fn four_thousand_vehicles_and_two_thousand_dives_stay_usable() {
    let (mut mission, mut sessions) = (String::new(), Vec::new());
    let (now, mut random) = (sbdshore_station::now(), fastrand::Rng::with_seed(1));
    let mut long = Glider::new(1, [33.0, -118.0], 1).with_scans(100);
    mission += &long.table();
    sessions.extend((0..2000).rev().flat_map(|ago| long.dive(now - ROUND * ago)));
    mission += &Glider::new(2, [0.0; 2], 0).table();
    let crossing = [(1, 179.9), (2, -179.9)]
        .map(|(phase, east)| Fix::new(phase, now - ROUND / phase.into(), [-17.5, east]).block());
    sessions.push(Session::new(imei_of(2), 1, now, frame(2, 1, 0, &crossing)));
    for serial in 3..=4000 {
        let place = [random.f64() * 110.0 - 60.0, random.f64() * 359.0 - 179.0];
        let mut glider = Glider::new(serial, place, serial.into()).with_scans(8);
        mission += &glider.table();
        sessions.extend(glider.dive(now));
    }
    let site = Site::start(&mission, &sessions);
    for (path, most_kb) in [("/", 100), ("/api/fleet", 600), ("/api/vehicle/m/1", 2500)] {
        assert!(site.text(path).len() < most_kb << 10, "{path}");
    }
    play("large", &site.address, |step| panic!("there is no step {step:?}"));
    site.daemon.stop();
}
