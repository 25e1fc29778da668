//! Trends as `status` and the alerts tell them.

use std::process::Command;

use sbdshore_sim::fleet::imei_of;
use sbdshore_sim::frame::{block, frame};
use sbdshore_sim::gateway::Modem;
use sbdshore_sim::mailbox::{PASSWORD, PracticeMailbox};
use sbdshore_sim::spray::{Engineering, Fix};
use sbdshore_station::now;

use super::*;

/// These missions are long past.
const NEVER_SILENT: &str = "silent_after = '10years'\n";

/// The kind and the summary of each concern about a vehicle.
fn concerns(station: &Station) -> Vec<String> {
    let status = station.status();
    let all = status["concerns"].as_array().unwrap().iter().filter(|it| !it["serial"].is_null());
    all.map(|it| format!("{}: {}", it["kind"], it["summary"]).replace('"', "")).collect()
}

fn kinds(station: &Station) -> Vec<String> {
    concerns(station).iter().map(|it| it.split(':').next().unwrap().to_owned()).collect()
}

fn glider_station(mission: &Mission, keys: &str) -> Station {
    let station = Station::new(&(mission.table("spray") + NEVER_SILENT + keys));
    import(&station, &mission.as_spray());
    station
}

#[test]
fn the_manual_has_each_trends_summary_as_status_gives_it() {
    let faults = [
        (Fault::Leak { inhg_per_dive: 0.45 }, 35..41),
        (Fault::BatteryDrain { volts_per_dive: 0.06 }, 20..41),
        (Fault::TurnsAt { dbar: 60.0 }, 35..41),
        (Fault::PumpCurrent { times: 1.5 }, 36..41),
        (Fault::DeadGps, 31..41),
        (Fault::SlowFixes { seconds: 200.0 }, 36..41),
        (Fault::NoSalinity, 37..41),
        (Fault::Headway { share: -0.1 }, 31..41),
        (Fault::PumpRecovery, 37..38),
    ];
    let of_fault = |(fault, dives)| concerns(&glider_station(&mission(40).with(fault, dives), ""));
    let told = faults.map(of_fault).concat();
    assert_eq!(told.len(), 9, "{told:#?}");
    let manual = std::fs::read_to_string(own("../docs/trends.md")).unwrap();
    for concern in &told {
        let (kind, summary) = concern.split_once(": ").unwrap();
        let section = manual.split("\n## ").find(|it| it.contains(&format!("kind is `{kind}`")));
        assert!(section.is_some_and(|it| it.contains(summary)), "{concern} in {told:#?}");
    }
}

#[test]
fn findings_do_not_depend_on_the_order_of_the_mail_and_outlast_a_rebuild() {
    let mission = mission(20).with(Fault::Leak { inhg_per_dive: 0.3 }, 14..21);
    let expected = concerns(&glider_station(&mission, ""));
    assert_eq!(expected.len(), 1);
    let (station, mut mail) =
        (Station::new(&(mission.table("spray") + NEVER_SILENT)), mission.as_spray());
    fastrand::Rng::with_seed(1).shuffle(&mut mail);
    mail.chunks(4).for_each(|some| import(&station, some));
    assert_eq!(concerns(&station), expected);
    station.ok(&["rebuild"]);
    assert_eq!(concerns(&station), expected);
    assert_eq!(station.count("SELECT count(*) FROM summary WHERE NOT is_judged"), 0);
}

#[test]
fn a_trend_can_be_ignored_and_ends_with_its_mission() {
    let mission =
        mission(12).with(Fault::TurnsAt { dbar: 60.0 }, 8..13).with(Fault::DeadGps, 8..13);
    assert_eq!(kinds(&glider_station(&mission, "ignore_trends = 'shallow'")), ["gps"]);
    assert_eq!(kinds(&glider_station(&mission, "end = 2025-02-01")), [""; 0]);
    let mistyped = Station::new(&(mission.table("spray") + "ignore_trends = ['gps', 'shalow']"));
    mistyped.run(&["status"]).failed_saying(&["m.toml", "shalow", "vacuum_trend"]);
}

#[test]
fn a_battery_is_judged_again_when_its_limit_changes() {
    let mission = mission(90).with(Fault::BatteryDrain { volts_per_dive: 0.005 }, 1..91);
    let station = glider_station(&mission, "");
    assert_eq!(kinds(&station), [""; 0]);
    station
        .write("missions/m.toml", mission.table("spray") + NEVER_SILENT + "min_battery_v = 13.2");
    station.ok(&["reload"]);
    assert_eq!(kinds(&station), ["battery_trend"]);
}

#[test]
fn a_float_is_late_by_its_own_rhythm_until_it_is_silent() {
    let period = TimeDelta::days(2);
    let heard_ago = |hours| {
        let launch = now() - TimeDelta::hours(hours) - period * 6;
        let mission = Mission::healthy(12, 7, launch, period, 6).without_losses();
        let station = Station::new(&mission.table("solo2"));
        import(&station, &mission.as_solo2());
        concerns(&station).concat()
    };
    assert_eq!(heard_ago(50), "");
    let late = heard_ago(60);
    assert!(
        late.starts_with("late: 0012 (m) is 1") && late.contains("h late: it comes up every 2.0 d"),
        "{late}"
    );
    let silent = heard_ago(13 * 24);
    assert!(silent.starts_with("silent") && !silent.contains("late"), "{silent}");
}

#[test]
fn a_buoys_battery_is_judged_by_whole_days() {
    let layout = "byte_order = 'big'\n[[message]]\nname = 'm'\nfields = [{ name = 'battery', type = 'u8', scale = 0.1 }]";
    let after = |volts_per_day: f64| {
        let table = "[[vehicle]]\nserial = 1\nplatform = 'layout'\nlayout = '../buoy.toml'\nimei = 300000000000010\n";
        let station = Station::new(&(table.to_owned() + NEVER_SILENT));
        station.write("buoy.toml", layout);
        let session = |quarter: u16| {
            let sun_v = [0.0, 0.6, 1.0, 0.3][usize::from(quarter % 4)];
            let volts = 13.0 + sun_v - volts_per_day * f64::from(quarter.saturating_sub(60)) / 4.0;
            let time = hour(6 * i64::from(quarter));
            Session::new(300_000_000_000_010, quarter, time, vec![(volts * 10.0).round() as u8])
        };
        import(&station, &[(1..=110).map(session).collect()]);
        kinds(&station)
    };
    assert_eq!([after(0.0), after(0.1)], [vec![], vec!["battery_trend"]]);
}

#[test]
fn a_daemon_tells_of_a_trend_and_of_an_exception_once_each_and_then_of_their_end() {
    let launch = now() - TimeDelta::hours(3 * 22 + 1);
    let mission = Mission::healthy(12, 7, launch, TimeDelta::hours(3), 22).without_losses();
    let mission =
        mission.with(Fault::TurnsAt { dbar: 60.0 }, 15..19).with(Fault::PumpRecovery, 18..19);
    let (mail, mailbox) = (mission.as_spray(), PracticeMailbox::start().unwrap());
    let alerts = "[alerts]\ncommand = ['sh', '-c', 'echo \"$0\" >> alerts']\n";
    let station = Station::new(&(mission.table("spray") + NEVER_SILENT))
        .with(&(plain_mailbox(mailbox.port()) + alerts));
    station.write("password", PASSWORD);
    let daemon = station.start();
    mailbox.deliver(emails(&mail[..18].concat()));
    wait_until("both are told", || station.read("alerts").lines().count() == 2);
    mailbox.deliver(emails(&mail[18..].concat()));
    wait_until("both have ended", || station.read("alerts").matches("CLEARED").count() == 2);
    wait_until("it is kept", || station.count("SELECT is_judged FROM summary") == 1);
    assert_eq!(kinds(&station), ["recent_exception"]);
    daemon.stop();
    let alerts = station.read("alerts");
    assert_eq!(
        [alerts.matches("turned short").count(), alerts.matches("pump recovery").count()],
        [2, 2]
    );
}

#[test]
fn a_store_of_the_first_release_gains_its_vitals_from_its_next_writer() {
    let station = Station::empty();
    let fixture = own("fixtures/stores/1/.");
    run(Command::new("cp").arg("-R").arg(fixture).arg(station.path(""))).succeeded();
    let from_mail = all_dives(&station, 8123);
    assert_eq!(station.count("SELECT count(*) FROM vitals"), 0);
    station.ok(&["reload"]);
    assert_eq!(station.count("SELECT count(DISTINCT file_id) FROM vitals"), 4);
    assert_eq!(all_dives(&station, 8123), from_mail);
}

#[test]
fn a_heading_that_was_set_by_hand_is_no_lack_of_progress() {
    // It flies south-west to its waypoint for some dives, and then north.
    let after = |turn: i16, echo: &[u8]| {
        let mut modem = Modem::new(imei_of(12));
        let dive = |dive: i16| {
            let (south, north) = (f64::from(dive.min(turn)), f64::from((dive - turn).max(0)));
            let place = [33.0 + (north - south) / 60.0, -118.0 - south / 40.0];
            let time = hour(3 * i64::from(dive));
            let heading_deg = if dive > turn { 0 } else { 235 };
            let engineering = Engineering { heading_deg, ..Engineering::new(dive) };
            let mut blocks = vec![Fix::new(2, time, place).block(), engineering.block()];
            blocks.extend((dive == turn).then(|| block(0xde, echo)));
            modem.send(time, frame(12, dive, 0, &blocks))
        };
        let station = Station::new(&(mission(0).table("spray") + NEVER_SILENT));
        import(&station, &[(1..=20).map(dive).collect()]);
        kinds(&station).contains(&"no_progress".to_owned())
    };
    assert_eq!([after(8, b"G 17;"), after(8, b"E 0 30;"), after(0, b"")], [true, false, false]);
}

#[test]
fn a_glider_that_bucks_a_current_from_its_launch_on_makes_no_progress() {
    // Its waypoint bears 245. It steers well to one side of that, and is carried north.
    let mut modem = Modem::new(imei_of(12));
    let dive = |dive: i16| {
        let (time, place) = (hour(3 * i64::from(dive)), [33.0 + f64::from(dive) / 200.0, -118.0]);
        let engineering = Engineering { heading_deg: 225 + dive % 3, ..Engineering::new(dive) };
        let blocks = [Fix::new(2, time, place).block(), engineering.block()];
        modem.send(time, frame(12, dive, 0, &blocks))
    };
    let station = Station::new(&(mission(0).table("spray") + NEVER_SILENT));
    import(&station, &[(1..=8).map(dive).collect()]);
    assert_eq!(kinds(&station), ["no_progress"]);
}
