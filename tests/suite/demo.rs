//! The demo, as a newcomer follows it.

use std::process::Command;

use sbdshore_station::now;
use sbdshore_tests::*;

use crate::web::{address_in, request};

#[test]
fn the_demo_tells_a_short_story_whose_commands_work_when_pasted() {
    let station = Station::empty();
    let ran = station.ok(&["demo", "--dives", "12", "--dir", "my demo's"]);
    assert!(ran.out.contains("simulated") && ran.out.lines().count() < 40, "{ran:?}");
    assert_eq!((ran.out.matches("http://").count(), ran.log.as_str()), (1, ""));
    assert_eq!(ran.out.matches("WARNING").count(), 1, "{ran:?}");

    let pasted = |words: &str| {
        let line = ran.out.lines().find(|line| line.starts_with("    ") && line.ends_with(words));
        run(Command::new("sh").args(["-c", line.unwrap()]).current_dir("/")).succeeded().out
    };
    assert!(pasted(" status").contains("0013 (demo) has a falling vacuum"));
    for words in [" report", " show 13", " where 13"] {
        assert!(pasted(words).contains("13"), "{words}");
    }
    let status = station.ok(&["status", "--json", "-c", "my demo's"]).out;
    let status: serde_json::Value = status.parse().unwrap();
    assert_eq!(status["concerns"].as_array().unwrap().len(), 1, "{status}");
    for vehicle in status["vehicles"].as_array().unwrap() {
        assert!(time(vehicle["last_message"].as_str().unwrap()) < now());
    }
    assert_eq!(lines(&station.read("my demo's/archive/demo/0013.txt"), "D").len(), 12);
    station.ok(&["verify", "-c", "my demo's"]);

    let daemon = station.spawn(&mut station.command(&["run", "-c", "my demo's"]));
    let address = address_in(&daemon, 0);
    assert!(ran.out.contains(&address));
    assert!(request(&address, "GET /", &address).body.contains("falling vacuum"));
    daemon.stop();
}

#[test]
fn the_shortest_demo_ends_by_itself() {
    let station = Station::empty();
    station.ok(&["demo", "--dives", "1", "--dir", "demo"]);
    assert_eq!(column(&station.read("demo/archive/demo/0012.txt"), "D", 1), ["1"]);
}
