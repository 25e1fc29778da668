//! How often the circle around the expected position holds the truth.

use std::f64::consts::TAU;

use sbdshore_archive::Position;
use sbdshore_observations::geo::Offset;
use sbdshore_station::Inspector;
use sbdshore_station::config::Config;

use super::*;

const VEHICLES: u16 = 150;

fn normal(random: &mut fastrand::Rng) -> f64 {
    (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos()
}

fn scatter(random: &mut fastrand::Rng, deviation: f64) -> Offset {
    Offset { east_m: normal(random), north_m: normal(random) } * deviation
}

fn toward(angle: f64) -> Offset {
    Offset { east_m: angle.sin(), north_m: angle.cos() }
}

/// The place in each minute of two days: a steady current, a tide, and gusts that last for hours.
/// A glider also flies at `speed_m_s`, and turns about once in two days.
fn true_track(random: &mut fastrand::Rng, speed_m_s: f64) -> Vec<Position> {
    let [latitude_deg, longitude_deg] = [80.0, 180.0].map(|most| most * (2.0 * random.f64() - 1.0));
    let mut place = Position { time: ago(2880), latitude_deg, longitude_deg };
    let (steady, tide_m_s) = (scatter(random, 0.12), 0.2 * random.f64());
    let (tide_phase, mut heading) = (TAU * random.f64(), TAU * random.f64());
    let mut gust = scatter(random, 0.1);
    // Most of a dive is below the wind and the strongest currents.
    let share_felt = if speed_m_s > 0.0 { 0.4 } else { 1.0 };
    let step = |minute: i32| {
        gust = gust * (1.0 - 1.0 / 600.0) + scatter(random, 0.1 * (2.0 / 600.0_f64).sqrt());
        if random.u32(..2880) == 0 {
            heading = TAU * random.f64();
        }
        let tide = toward(tide_phase + TAU * f64::from(minute) / 745.0) * tide_m_s;
        let velocity = (steady + tide + gust) * share_felt + toward(heading) * speed_m_s;
        place = Position {
            time: ago(2880 - i64::from(minute)),
            ..(velocity * 60.0).leads_from(&place)
        };
        place
    };
    (0..2880).map(step).collect()
}

/// The share of the vehicles that are inside their circles, so many minutes after the last fix.
/// A message is a dive's number, and the phase and minute of each of its fixes.
fn shares_inside(
    speed_m_s: f64,
    messages: impl Fn(u16) -> Vec<(i16, Vec<(u8, usize)>)>,
    minutes_ahead: [usize; 3],
) -> [f64; 3] {
    let mut random = fastrand::Rng::with_seed(18);
    let (mut mission, mut sessions, mut truths) = (String::new(), Vec::new(), Vec::new());
    for serial in 1..=VEHICLES {
        mission += &format!("[[vehicle]]\nserial = {serial}\nplatform = 'spray'\n");
        let (track, mut modem) = (true_track(&mut random, speed_m_s), Modem::new(imei_of(serial)));
        let mut last = 0;
        for (dive, fixes) in messages(serial) {
            let mut blocks = Vec::new();
            for (phase, minute) in fixes {
                let seen = scatter(&mut random, 10.0).leads_from(&track[minute]);
                blocks.push(
                    Fix::new(phase, seen.time, [seen.latitude_deg, seen.longitude_deg]).block(),
                );
                last = minute;
            }
            sessions.push(modem.send(track[last + 1].time, frame(serial, dive, 0, &blocks)));
        }
        truths.push(minutes_ahead.map(|ahead| track[last + ahead]));
    }
    let station = Station::new(&mission);
    station.import(&emails(&sessions));
    let config = Config::load(&station.path("station.toml")).unwrap();
    let inspector = Inspector::open(&config).unwrap();
    let vehicles = inspector.status().unwrap().vehicles;
    [0, 1, 2].map(|ahead| {
        let inside = vehicles.iter().filter(|vehicle| {
            let truth = truths[vehicle.serial as usize - 1][ahead];
            let expected = inspector.whereabouts(vehicle, truth.time).unwrap().expected.unwrap();
            Offset::between(&expected.place, &truth).distance_m() <= expected.radius_km * 1000.0
        });
        inside.count() as f64 / f64::from(VEHICLES)
    })
}

/// A circle that always holds the truth is too wide to search.
#[track_caller]
fn assert_about_19_in_20(shares: [f64; 3]) {
    println!("inside: {shares:?}");
    let mean = shares.iter().sum::<f64>() / 3.0;
    assert!(
        shares.iter().all(|&share| share >= 0.88) && (0.92..0.99).contains(&mean),
        "{shares:?}"
    );
}

#[test]
fn the_circle_holds_a_vehicle_adrift_about_19_times_in_20() {
    let messages = |serial: u16| {
        let every = [10, 30, 60][usize::from(serial % 3)];
        (0..5).map(|fix| (9, vec![(3, fix * every)])).collect()
    };
    assert_about_19_in_20(shares_inside(0.0, messages, [30, 180, 720]));
}

#[test]
fn the_circle_holds_a_flying_glider_about_19_times_in_20() {
    let dive = |dive: usize| (dive as i16, vec![(1, dive * 180 - 168), (2, dive * 180)]);
    assert_about_19_in_20(shares_inside(0.25, |_| (1..=4).map(dive).collect(), [60, 180, 540]));
}

#[test]
#[ignore = "needs the outside samples"]
fn the_circle_holds_a_real_floats_next_fix_about_19_times_in_20() {
    let station =
        Station::new("[[vehicle]]\nserial = 1\nplatform = 'arvor'\nimei = '300234068508780'");
    let session_time = |email: &Vec<u8>| {
        let text = String::from_utf8_lossy(email).into_owned();
        let stamp = text.split("(UTC): ").nth(1).unwrap().lines().next().unwrap();
        chrono::NaiveDateTime::parse_from_str(stamp, "%a %b %e %T %Y").unwrap().and_utc()
    };
    let mut mail = emails_in(&real_mail(&station.path("")));
    mail.sort_by_cached_key(session_time);
    let config = Config::load(&station.path("station.toml")).unwrap();
    let fixes = std::fs::read_to_string(outside_sample("arvor/expected-fixes.csv")).unwrap();
    let fixes = csv_rows(&fixes);
    let at_sea = |pair: &&[std::collections::BTreeMap<String, String>]| {
        pair[0]["mission"] == fixes[fixes.len() - 1]["mission"]
            && pair[0]["cycle"] != pair[1]["cycle"]
    };
    let mut inside = Vec::new();
    // All of them would take a minute.
    for next in fixes.windows(2).filter(at_sea).map(|pair| &pair[1]).skip(1).step_by(5) {
        let [latitude_deg, longitude_deg] =
            ["latitude", "longitude"].map(|it| next[it].parse().unwrap());
        let truth = Position { time: time(&next["time"]), latitude_deg, longitude_deg };
        let sent =
            mail.partition_point(|it| session_time(it) < truth.time - TimeDelta::minutes(30));
        if sent > 0 {
            station.import(&Vec::from_iter(mail.drain(..sent)));
        }
        let inspector = Inspector::open(&config).unwrap();
        let found = inspector.whereabouts(&inspector.status().unwrap().vehicles[0], truth.time);
        inside.extend(found.unwrap().expected.map(|expected| {
            Offset::between(&expected.place, &truth).distance_m() <= expected.radius_km * 1000.0
        }));
    }
    let share = inside.iter().filter(|&&it| it).count() as f64 / inside.len() as f64;
    assert!(inside.len() > 40 && share >= 0.88, "{share} of {}", inside.len());
}
