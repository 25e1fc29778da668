//! The page in headless Chromium. `crates/web/browser/check.js` has what is looked at.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use sbdshore_sim::spray::Fix;
use sbdshore_tests::own;

use super::*;

/// Plays a scene, and delivers `later` when the scene asks for mail.
fn play(scene: &str, site: Site, later: &[Session]) {
    let mut node = Command::new("node")
        .arg(own("../crates/web/browser/check.js"))
        .args([scene, &format!("http://{}", site.address)])
        .stdout(Stdio::piped())
        .spawn()
        .expect("node must be installed");
    for line in BufReader::new(node.stdout.take().unwrap()).lines() {
        assert_eq!(line.unwrap(), "send mail");
        site.mailbox.deliver(emails(later));
    }
    assert!(node.wait().unwrap().success());
    site.daemon.stop();
}

#[test]
#[ignore = "needs chromium, and .ci/web to have run"]
fn plots_have_data_and_follow_new_mail_with_no_console_error() {
    let (fleet, mut sessions) = Fleet::after(60);
    let lost = sessions.iter().rposition(|session| session.imei == imei_of(8123)).unwrap() - 1;
    sessions.remove(lost);
    play("fleet", Site::start(&fleet.mission(), &sessions), &fleet.round_with_markup());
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
    for (path, most_kb) in [("/", 100), ("/api/fleet", 600), ("/api/vehicle/m/1", 2000)] {
        assert!(site.text(path).len() < most_kb << 10, "{path}");
    }
    play("large", site, &[]);
}
