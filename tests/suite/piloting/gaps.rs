//! `gaps`.

use sbdshore_sim::fleet::{Glider, Vehicle, arvor, float};

use super::*;
use crate::mail_forms::watching;

/// Each gap's numbers, the hours of 2025 that it lies between, and its dives.
fn gaps(station: &Station) -> Vec<String> {
    let brief = |gap: &Value| {
        let hours = |key: &str| gap[key].as_str().map(|it| (time(it) - hour(0)).num_hours());
        let (first, last, dives) = (&gap["first_momsn"], &gap["last_momsn"], &gap["dives"]);
        let doubt = if dives["certain"] == false { "?" } else { "" };
        let (from, to) = (json!(hours("from")), json!(hours("to")));
        format!("{first}-{last} h{from}-{to} d{}-{}{doubt}", dives["first"], dives["last"])
    };
    json_of(station, &["gaps"])["gaps"].as_array().unwrap().iter().map(brief).collect()
}

fn without(sessions: &[Session], lost: &[u16]) -> Vec<Vec<u8>> {
    sessions.iter().filter(|it| !lost.contains(&it.momsn)).map(Session::email).collect()
}

/// Dives from 1 on, three hours apart, with these numbers.
fn numbered(momsns: &[u16]) -> Vec<Session> {
    let dives = glider_dives(momsns.len() as i64).into_iter().zip(momsns);
    dives.map(|(dive, &momsn)| Session { momsn, ..dive }).collect()
}

#[test]
fn a_gap_has_its_dates_and_dives_and_shrinks_as_it_is_filled() {
    let (station, dives) = (Station::new(&glider_table()), glider_dives(8));
    assert_says(&station.ok(&["gaps"]).out, &["No mail is known to be missing"]);
    station.import(&without(&dives, &[3, 4, 5, 6]));
    assert_eq!(
        station.ok(&["gaps"]).out,
        "Ask the provider for 4 messages. Times are UTC.\n\nIMEI 300000000000120, 0012 on m\n  \
         MOMSN 3 to 6, sent between 2025-01-01 06:00:00 and 2025-01-01 21:00:00; dives 3 to 6\n"
    );
    station.import(&emails(&dives[3..4]));
    assert_eq!(gaps(&station), ["3-3 h6-12 d3-3", "5-6 h12-21 d5-6"]);
    station.ok(&["rebuild"]);
    assert_eq!(gaps(&station).len(), 2);
    station.import(&emails(&dives));
    assert_eq!(station.ok(&["gaps", "--csv"]).out.lines().count(), 1);
}

#[test]
fn the_wrap_splits_a_gap_and_a_reset_makes_none() {
    let station = Station::new(&glider_table());
    station.import(&without(&numbered(&[65_533, 65_534, 65_535, 0, 1]), &[65_534, 65_535, 0]));
    assert_eq!(gaps(&station), ["65534-65535 h3-15 d2-4", "0-0 h3-15 d2-4"]);

    let (station, mut dives) = (Station::new(&glider_table()), numbered(&[0, 1, 2, 0, 1, 2, 3, 4]));
    dives[3..].iter_mut().for_each(|it| it.time += TimeDelta::hours(100));
    dives.remove(6);
    dives.remove(1);
    station.import(&emails(&dives));
    assert_eq!(gaps(&station), ["1-1 h3-9 d2-2", "3-3 h118-124 d7-7"]);
}

#[test]
fn a_failed_session_neither_makes_a_gap_nor_fills_one() {
    let (station, dives) = (Station::new(&glider_table()), numbered(&[1, 2, 4]));
    let failed =
        |momsn, at| Session { status: 13, ..Session::new(imei_of(12), momsn, hour(at), vec![]) };
    station.import(&emails(&[&dives[..], &[failed(2, 5), failed(3, 7), failed(5, 11)]].concat()));
    assert_eq!(gaps(&station), ["3-3 h6-9 d2-3?"]);
}

#[test]
fn a_dive_that_lacks_a_packet_or_a_parcel_is_named_and_its_whole_neighbour_is_not() {
    let vehicles: [Box<dyn Vehicle>; 3] = [
        Box::new(float::Float::new(8123, [32.0, -120.0], 1)),
        Box::new(arvor::Profiler::new(6901, [32.0, -120.0], 1)),
        Box::new(Glider::new(13, [32.0, -120.0], 1).in_parcels()),
    ];
    // An Arvor does not count the packets that end its cycle.
    for (mut vehicle, first) in vehicles.into_iter().zip(["2-2", "2-3?", "2-2"]) {
        let dives = [3, 6, 9, 12].map(|at| vehicle.dive(hour(at)));
        let lost = [dives[1].last().unwrap().momsn, dives[3][0].momsn];
        let station = Station::new(&vehicle.table());
        station.import(&without(&dives.concat(), &lost));
        let expected =
            [format!("{0}-{0} h6-9 d{first}", lost[0]), format!("{0}-{0} h9-12 d4-4", lost[1])];
        assert_eq!(gaps(&station), expected, "{}", vehicle.table());
    }
}

#[test]
fn each_gap_goes_with_its_own_mission_and_names_stay_text() {
    let station = Station::new(&glider_table());
    station.write(
        "missions/=2+2, b.toml",
        format!("start = 2025-01-01T14:00:00Z\n{}", glider_table()),
    );
    station.import(&without(&glider_dives(8), &[2, 5, 7]));
    let csv = station.ok(&["gaps", "--csv"]).out;
    assert_eq!(
        Vec::from_iter(csv.lines()),
        [
            "imei,first_momsn,last_momsn,count,from,to,serial,mission,first_dive,last_dive,dives_certain,cause,held,unnumbered",
            "300000000000120,2,2,1,2025-01-01T03:00:00Z,2025-01-01T09:00:00Z,12,m,2,2,1,missing,0,0",
            "300000000000120,5,5,1,2025-01-01T12:00:00Z,2025-01-01T18:00:00Z,12,\"'=2+2, b\",,,,missing,0,0",
            "300000000000120,7,7,1,2025-01-01T18:00:00Z,2025-01-02T00:00:00Z,12,\"'=2+2, b\",7,7,1,missing,0,0",
        ]
    );
    assert_eq!(station.run(&["gaps", "--csv", "--json"]).code, Some(2));
}

#[test]
fn mail_that_came_by_another_route_is_not_asked_for() {
    let (station, dives) = (Station::new(&glider_table()), glider_dives(7));
    station.import(&without(&dives, &[2, 3, 5]));
    station.write("300000000000120_000002.sbd", &dives[1].payload);
    station.ok(&["import", "300000000000120_000002.sbd"]);
    let heading = "Date Time (UTC),Device,Direction,Payload,Approx Lat/Lng";
    let row = format!("01/Jan/2025 15:00:04,g,MO,{},", hex::encode(&dives[4].payload));
    station.write("table.csv", format!("{heading}\n{row}\n"));
    station.ok(&["import", "table.csv", "--imei", "300000000000120"]);
    assert_eq!(gaps(&station), ["3-3 h3-12 d2-3"]);
    assert_says(&station.ok(&["gaps"]).out, &["Left out: 1 gap that"]);
}

#[test]
fn a_takeover_shows_what_was_lost_between_the_old_file_and_the_first_mail() {
    let (old, dives) = (Station::new(&glider_table()), glider_dives(6));
    old.import(&emails(&dives[..3]));
    let station = Station::new(&glider_table());
    station.write("archive/m/0012.txt", old.glider_file());
    station.import(&emails(&dives[5..]));
    assert_eq!(gaps(&station), ["4-5 h9-18 d5-5?"]);
    station.import(&emails(&dives[..1]));
    assert_eq!(gaps(&station), ["4-5 h9-18 d5-5?"]);
}

#[test]
fn a_damaged_email_is_asked_for_until_a_sound_copy_comes_and_a_held_one_is_pointed_out() {
    let ((station, mailbox), dives) = (watching(Vec::new(), ""), glider_dives(5));
    let altered = |dive: usize, old, new| {
        String::from_utf8(dives[dive].email()).unwrap().replace(old, new).into_bytes()
    };
    station.import(&without(&dives, &[2, 4]));
    station.import(&[altered(1, "(bytes): ", "(bytes): 1")]);
    assert_eq!(gaps(&station), ["2-2 h6-6 d2-2", "4-4 h9-15 d4-4"]);
    assert_says(
        &station.ok(&["gaps"]).out,
        &["sent at 2025-01-01 06:00:00; dive 2; its email came"],
    );
    station.import(&emails(&dives[1..2]));
    let stranger = altered(3, "sbdservice@sbd.iridium.com", "someone@else.example");
    mailbox.deliver(vec![stranger]);
    station.ok(&["run", "--once"]);
    assert_eq!(gaps(&station), ["4-4 h9-15 d4-4"]);
    assert_says(&station.ok(&["gaps"]).out, &["1 held here"]);
}

#[test]
fn more_gaps_than_status_keeps_are_all_listed_also_for_an_unclaimed_modem() {
    let check = |step: u16| Session::new(imei_of(7), 2 * step, hour(step.into()), Vec::new());
    let station = Station::empty();
    station.import(&emails(&Vec::from_iter((0..=510).map(check))));
    let all = gaps(&station);
    assert_eq!((all.len(), &*all[0]), (510, "1-1 h0-1 dnull-null"));
    assert_says(&station.ok(&["gaps"]).out, &["on no mission"]);
}
