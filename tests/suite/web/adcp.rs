//! The plots of an ADCP: its clock, all its profiles, and Waves.

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_sim::fleet::imei_of;
use sbdshore_sim::gateway::Modem;
use sbdshore_sim::pd0::{self, Ensemble};
use sbdshore_tests::hour;
use serde_json::{Value, json};

use super::Site;

/// The frames of a burst of 40 pings, in messages. Its pressure swings by `number` tenths of a dbar.
pub(super) fn burst(number: u32, start: DateTime<Utc>) -> Vec<Vec<u8>> {
    let ping = |ping: u16| {
        let swing = (f64::from(ping) * std::f64::consts::TAU / 20.0).sin() * f64::from(number);
        let velocity_mm_s = [[(swing * 50.0) as i16; 4]];
        pd0::wave_ping(ping, 20_000 + (swing * 100.0).round() as i32, &velocity_mm_s, None)
    };
    let mut frames = vec![pd0::wave_first_leader(number, start, 40, &[3])];
    frames.extend((1..=40).map(ping));
    frames.chunks(21).map(<[Vec<u8>]>::concat).collect()
}

fn plots_of(messages: Vec<Vec<u8>>) -> Value {
    let mission = format!("[[vehicle]]\nserial = 50\nplatform = 'pd0'\nimei = '{}'\n", imei_of(50));
    let sessions = Modem::new(imei_of(50)).send_all(hour(30), [33.0, -118.0], messages);
    Site::start(&mission, &sessions).json("/api/vehicle/m/50")
}

fn named<'a>(list: &'a Value, name: &str) -> &'a Value {
    let found = list.as_array().unwrap().iter().find(|each| each["name"] == name);
    found.unwrap_or_else(|| panic!("no {name} in {list}"))
}

#[test]
fn times_are_utc_where_the_ships_computer_keeps_local_time() {
    let frame = |hours: i64, has_gps: bool| {
        let mut ship = pd0::navigation(hour(hours) + TimeDelta::hours(7), [47.0, -125.0]);
        ship[10..14].copy_from_slice(&(-25_200_000_i32).to_le_bytes());
        ship[47] |= 4;
        let mut blocks = Ensemble::new(hours as u32, hour(hours), vec![[1; 4]; 3]).blocks();
        blocks.extend(has_gps.then_some(ship));
        pd0::ensemble_frame(&blocks)
    };
    let plots = plots_of(vec![frame(1, false), frame(2, true), frame(3, false)]);
    let utc = [8, 9, 10].map(|hours| hour(hours).timestamp());
    assert_eq!(plots["times"], json!(utc));
    assert_eq!(plots["latest"], json!({ "dive": 3, "time": utc[2] }));
    assert_eq!(plots["sensors"][0]["section"][0]["time"], utc[0]);
    assert!(plots["notes"][0].as_str().unwrap().contains("UTC"));
}

#[test]
fn a_second_profile_and_a_fifth_beam_are_drawn() {
    let plots = plots_of(vec![crate::export::adcp_extras::frames()]);
    let sensor = |name| named(&plots["sensors"], name);
    let second = sensor("profile_2.east_m_s");
    assert_eq!(
        (&second["profiles"][1]["values"], &second["has_latest"]),
        (&json!([0.8]), &json!(true))
    );
    let fifth = &sensor("beam_5_m_s")["profiles"][0];
    assert_eq!(fifth["levels"], json!([1.88, 2.88, 3.88]));
    assert_eq!(fifth["values"], json!([-0.05, null, 0.07]));
    // The last ensemble has only a second profile.
    assert_eq!(sensor("east_m_s")["has_latest"], false);
}

#[test]
fn waves_give_the_latest_burst_and_the_spread_of_each_whatever_their_order() {
    let lost_start = burst(9, hour(9)).split_off(1);
    let plots = plots_of([lost_start, burst(2, hour(2)), burst(1, hour(1))].concat());
    let waves = &plots["waves"];
    assert_eq!(waves["latest"], json!({ "dive": 2, "time": hour(2).timestamp() }));
    assert_eq!(waves["dives"], json!([1, 2]));
    let pressure = named(&waves["series"], "pressure_dbar");
    assert_eq!((&pressure["steps"][4], &pressure["values"][4]), (&json!(2.0), &json!(20.2)));
    assert_eq!(named(&waves["trends"], "mean_pressure_dbar")["values"], json!([20.0, 20.0]));
    // That of a sine is its amplitude over the root of two.
    let deviation = &named(&waves["trends"], "pressure_deviation_dbar")["values"][1];
    assert!((deviation.as_f64().unwrap() - 0.2 / 2_f64.sqrt()).abs() < 1e-3, "{deviation}");
    assert!(plots["notes"].to_string().contains("start was lost: 20."), "{}", plots["notes"]);
}
