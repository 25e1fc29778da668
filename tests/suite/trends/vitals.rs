//! The record of each dive, however its mail comes.

use std::process::Command;

use sbdshore_sim::fleet::Fleet;
use sbdshore_sim::frame::frame;
use sbdshore_sim::spray::Engineering;

use super::*;

fn numbers(dives: &[DiveVitals]) -> Vec<i32> {
    dives.iter().filter_map(|dive| dive.vitals.dive).collect()
}

#[test]
fn a_dive_has_what_its_messages_tell() {
    let mut mission = mission(5).with(Fault::PumpRecovery, 4..5);
    let planned = &mut mission.dives[3];
    (planned.depth_dbar, planned.battery_v, planned.vacuum_inhg) = (505.0, 14.25, 10.5);
    (planned.pump_current, planned.pump_time) = (1.0, 1.0);
    let surfaced = planned.surfaced;
    for (platform, mail, expected) in [
        ("spray", mission.as_spray(), [505.0, 14.25, 10.5, 1.05, 400.0]),
        ("solo2", mission.as_solo2(), [1010.0, 14.25, 10.5, 0.64, 405.0]),
    ] {
        let station = Station::new(&mission.table(platform));
        import(&station, &mail);
        let recent = dives_since(&station, 12, hour(11));
        assert_eq!([numbers(&recent.before), numbers(&recent.dives)], [vec![1, 2, 3], vec![4, 5]]);
        let (dive, it) = (&recent.dives[0], &recent.dives[0].vitals);
        assert_eq!(
            [it.depth_dbar, it.battery_v, it.vacuum_inhg, it.pump_current_a, it.pump_time_s],
            expected.map(Some)
        );
        assert_eq!((it.exceptions.len(), it.sensors.len(), it.is_whole()), (1, 3, true));
        assert_eq!(dive.end_fix().unwrap().time, dive.time);
        assert_eq!((surfaced - dive.time).num_minutes(), 0);
    }
}

#[test]
fn shuffled_and_doubled_mail_and_a_rebuild_give_the_same_dives_on_every_platform() {
    let mut fleet = Fleet::new(1);
    let mut mail =
        emails(&(1..=4).flat_map(|round| fleet.round(hour(3 * round))).collect::<Vec<_>>());
    let of_fleet =
        |station: &Station| [12, 13, 8123, 6901, 201, 401].map(|it| all_dives(station, it));
    let in_order = Station::new(&fleet.mission_file());
    in_order.import(&mail);
    let expected = of_fleet(&in_order);
    assert_eq!(expected.each_ref().map(Vec::len), [4; 6]);
    assert!(expected[..4].iter().flatten().all(|dive| dive.vitals.is_whole()));

    let shuffled = Station::new(&fleet.mission_file());
    mail.extend_from_within(..20);
    fastrand::Rng::with_seed(3).shuffle(&mut mail);
    mail.chunks(12).for_each(|some| drop(shuffled.import(some)));
    assert_eq!(of_fleet(&shuffled), expected);
    shuffled.ok(&["rebuild"]);
    assert_eq!(of_fleet(&shuffled), expected);
}

#[test]
fn packets_that_come_days_late_join_their_dive_and_numbers_may_start_again() {
    let mut mission = mission(6);
    mission.numbered(4..7).for_each(|dive| dive.number -= 3);
    let mut mail = mission.as_solo2();
    // These have the profile of the third dive before the restart, and of the first after it.
    mail[2][0].time = hour(13);
    mail[3][0].time = hour(100);
    let station = Station::new(&mission.table("solo2"));
    import(&station, &mail);
    let dives = all_dives(&station, 12);
    assert_eq!(numbers(&dives), [1, 2, 3, 1, 2, 3]);
    assert!(dives.iter().all(|dive| dive.vitals.is_whole()));
}

#[test]
fn a_redeployment_takes_its_dives_with_it_at_the_rebuild() {
    let mission = mission(6);
    let station = Station::new(&mission.table("spray"));
    import(&station, &mission.as_spray());
    station.write("missions/m.toml", mission.table("spray") + "end = 2025-01-01T10:00:00Z");
    station.write("missions/next.toml", mission.table("spray") + "start = 2025-01-01T10:30:00Z");
    station.ok(&["rebuild"]);
    assert_eq!(numbers(&all_dives(&station, 12)), [1, 2, 3]);
    assert_eq!(station.count("SELECT count(*) FROM vitals"), 6);
}

#[test]
fn a_file_that_was_taken_over_says_so_and_gains_its_old_dives_from_their_mail() {
    let (table, mail) = (mission(6).table("spray"), mission(6).as_spray());
    let (other, station) = (Station::new(&table), Station::new(&table));
    import(&other, &mail[..4]);
    station.write("archive/m/0012.txt", other.glider_file());
    import(&station, &mail[4..]);
    let recent = dives_since(&station, 12, hour(0));
    assert_eq!((numbers(&recent.dives), recent.is_taken_over), (vec![5, 6], true));
    import(&station, &mail[..4]);
    assert_eq!(numbers(&all_dives(&station, 12)), [1, 2, 3, 4, 5, 6]);
}

#[test]
fn a_store_of_the_first_release_has_its_past_dives() {
    let station = Station::empty();
    let fixture = own("fixtures/stores/1/.");
    run(Command::new("cp").arg("-R").arg(fixture).arg(station.path(""))).succeeded();
    assert_eq!(numbers(&all_dives(&station, 12)), [1, 2]);
    station.ok(&["import", "late"]);
    let upgraded = [12, 13, 8123].map(|serial| all_dives(&station, serial));
    assert!(upgraded.iter().all(|dives| numbers(dives) == [1, 2]));
    station.ok(&["rebuild"]);
    assert_eq!([12, 13, 8123].map(|serial| all_dives(&station, serial)), upgraded);
}

#[test]
fn a_dive_that_lacks_its_engineering_has_the_depth_of_its_profile() {
    let mut mission = mission(1);
    (mission.dives[0].has_engineering, mission.dives[0].depth_dbar) = (false, 300.0);
    let station = Station::new(&mission.table("spray"));
    import(&station, &mission.as_spray());
    let depth_dbar = all_dives(&station, 12)[0].vitals.depth_dbar.unwrap();
    assert!((depth_dbar - 300.0).abs() <= 1.0, "{depth_dbar}");
}

#[test]
fn a_rebuild_of_more_dives_than_it_can_hold_loses_none() {
    let mut modem = sbdshore_sim::gateway::Modem::new(sbdshore_sim::fleet::imei_of(12));
    let message = |first: i16| {
        let blocks: Vec<_> = (first..first + 30).map(|it| Engineering::new(it).block()).collect();
        modem.send(hour(first.into()), frame(12, first, 0, &blocks))
    };
    let station = Station::new(&mission(0).table("spray"));
    import(&station, &[(1..10_200).step_by(30).map(message).collect()]);
    station.ok(&["rebuild"]);
    assert_eq!(station.count("SELECT count(*) FROM vitals"), 10_200);
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn a_real_bgc_solos_cycle_has_its_depth_and_each_of_its_sensors() {
    use crate::bgc_solo::real::{SURFACED_H, packets};
    let imei = sbdshore_sim::fleet::imei_of(4007);
    let station =
        Station::new(&format!("[[vehicle]]\nserial = 4007\nplatform = 'bgc-solo'\nimei = {imei}"));
    let mut modem = sbdshore_sim::gateway::Modem::new(imei);
    import(&station, &[modem.send_all(hour(SURFACED_H), [0.0; 2], packets())]);
    let [dive] = &all_dives(&station, 4007)[..] else { panic!("it is one dive") };
    let it = &dive.vitals;
    assert_eq!((it.is_whole(), it.sensors.len()), (true, 8), "{it:?}");
    let share = it.depth_dbar.unwrap() / it.commanded_depth_dbar.unwrap();
    assert!((0.95..1.05).contains(&share), "{it:?}");
}
