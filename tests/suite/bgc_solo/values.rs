//! What a whole dive gives.

use sbdshore_archive::{Platform, Record};
use sbdshore_decode::bgc_solo::{Content, decode};
use sbdshore_sim::frame::frame;
use sbdshore_tests::{column, lines};

use super::*;

#[test]
fn each_sensor_has_its_own_levels_and_units() {
    let station = station();
    receive(&station, 10, &usual_dive(1));
    for (table, length, columns, second_row) in [
        ("profiles", 100, "pressure_dbar temperature_degc salinity_psu", "11 19.85 35.99"),
        ("high-resolution", 3, "pressure_dbar temperature_degc", "11 19.85"),
        ("drift", 2, "pressure_dbar salinity_psu", "991 35.01"),
        (
            "oxygen",
            70,
            "pressure_dbar phase_delay_us thermistor_v onboard_oxygen optode_temperature_degc",
            "988.8 2.001 3.001 4.001 5.001",
        ),
        (
            "ph",
            60,
            "pressure_dbar reference_v counter_electrode_v counter_current_na body_current_na",
            "988.4 -0.765998 -0.763998 80.02 100.02",
        ),
        ("ph-drift", 5, "pressure_dbar reference_v", "986.2 -0.765998"),
        ("optics", 50, "pressure_dbar channel_1_counts channel_3_counts", "988 6501 8501"),
        ("radiometer", 40, "pressure_dbar channel_1_counts", "987.6 2203738112"),
        (
            "nitrate",
            35,
            "fit_residual dark_mean_counts onboard_nitrate sea_dark_counts dark_rms_counts spectrum_03_counts",
            "0.6001 8001 90.01 10001 11001 30001",
        ),
        ("fall", 2, "row_time phase pressure_dbar", "2025-01-01T01:10:00Z 11 100"),
    ] {
        let rows = rows(&station, table);
        assert_eq!((rows.len(), &*cells(&rows[1], columns)), (length, second_row), "{table}");
        assert_eq!(cells(&rows[0], "dive latitude longitude"), "1 30.25 -64.5");
    }
    assert_eq!(
        cells(&rows(&station, "oxygen-in-air")[0], "pressure_dbar phase_delay_us"),
        "0.64 16.677"
    );
    assert!(!rows(&station, "oxygen")[0].contains_key("salinity_psu"));
    assert_eq!(rows(&station, "commands")[0]["commands"], "4S 5 2;");
    let columns = "pump_battery_v surface_vacuum_inhg humidity_percent link_error sbd_tries ice \
                   word_94_counts byte_104_counts word_108_counts ascent_start_pressure_dbar set_major_version set_minor_version";
    assert_eq!(
        cells(&rows(&station, "engineering")[0], columns),
        "14.5 9.8 42 -5 2 1 94 104 108 2006 2 6"
    );

    // The packets beyond the count add their own lines, and repeat none.
    let file = station.read(FILE);
    assert_eq!(column(&file, "BO", 2), ["profile", "in-air"]);
    assert_eq!((lines(&file, "D").len(), lines(&file, "#").len()), (1, 0));
    assert_eq!(concerns(&station), [""; 0]);
    assert_eq!(export(&station, "oxygen").log, "");
    assert!(station.ok(&["show", "4007"]).out.contains("Also 60 rows of ph, uncalibrated:"));
    station.ok(&["rebuild"]);
    assert_eq!(station.read(FILE), file);
}

#[test]
fn a_netcdf_file_names_the_float_and_says_what_is_uncalibrated() {
    let station = station();
    receive(&station, 10, &usual_dive(1));
    station.ok(&["export", FILE, "--format", "netcdf", "--table", "radiometer", "--out", "r.nc"]);
    let bytes = std::fs::read(station.path("r.nc")).unwrap();
    let has = |part: &[u8]| bytes.windows(part.len()).any(|window| window == part);
    assert!(has(b"BGC-SOLO 4007"));
    assert!(has(b"radiometer channel 4 (usually PAR), uncalibrated, in the sensor's own units"));
    assert!(has(&2_203_738_112_f64.to_be_bytes()));
}

#[test]
fn a_float_in_trouble_raises_concerns_and_a_sound_dive_leaves_only_the_reminder() {
    let station =
        Station::new(&("[alerts]\nmin_battery_v = 12\n".to_owned() + &mission("bgc-solo")));
    receive(
        &station,
        10,
        &dive(1, &Engineering { battery_cv: 1100, exceptions: 2, ..Engineering::default() }),
    );
    let raised = concerns(&station).concat();
    assert!(raised.contains("11.00 V") && raised.contains("valve did not close"), "{raised}");
    assert!(station.ok(&["show", "4007"]).out.contains("Flags: valve did not close"));
    receive(&station, 20, &bgc_solo::dive(SERIAL, 2, &[bgc_solo::fix(3, hour(20), [30.0, -64.0])]));
    assert!(concerns(&station).concat().contains("abort"));
    receive(&station, 30, &usual_dive(3));
    let remaining = concerns(&station);
    assert_eq!(remaining.len(), 1, "{remaining:?}");
    assert!(remaining[0].starts_with("recent_exception: "), "{remaining:?}");
}

#[test]
fn times_of_version_1_run_past_18_hours() {
    let station = station();
    let blocks = [
        bgc_solo::mission([50, 10, 1000, 5, 1000, 1]),
        bgc_solo::timed(1, 0, hour(0), &[[86_400, 5500]]),
        bgc_solo::pump(Some((hour(0), 90_000)), 1000),
    ];
    receive(&station, 30, &bgc_solo::dive(SERIAL, 1, &[blocks.concat()]));
    assert_eq!(
        cells(&rows(&station, "rise")[0], "row_time pressure_dbar"),
        "2025-01-02T00:00:00Z 100"
    );
    let columns = "row_time pressure_dbar duration_s battery_v end_vacuum_counts";
    assert_eq!(cells(&rows(&station, "pump")[0], columns), "2025-01-02T01:00:00Z 10 45 14.81 3");
}

#[test]
fn a_frame_from_rudics_finds_its_float_by_serial_and_joins_from_pieces() {
    let messages: Vec<_> = usual_dive(1).iter().map(|it| bgc_solo::by_rudics(it)).collect();
    let by_serial = Station::new("[[vehicle]]\nserial = 4007\nplatform = 'bgc-solo'\n");
    receive(&by_serial, 10, &messages);
    let in_pieces = Station::new(&(mission("bgc-solo") + "framing = 'momsn'\n"));
    let pieces = messages.iter().flat_map(|it| it.chunks(200)).map(<[u8]>::to_vec);
    receive(&in_pieces, 10, &pieces.collect::<Vec<_>>());
    for station in [by_serial, in_pieces] {
        assert_eq!(rows(&station, "nitrate").len(), 35);
    }
}

#[test]
fn a_float_under_its_relatives_platform_is_told_the_right_one_and_then_decoded() {
    let station = Station::new(&mission("solo2"));
    receive(&station, 10, &usual_dive(1));
    let file = station.read(FILE);
    assert!(file.contains("which solo2 would misread: set `platform = \"bgc-solo\"`"), "{file}");
    station.write("missions/m.toml", mission("bgc-solo"));
    receive(&station, 20, &usual_dive(2));
    assert_eq!(rows(&station, "oxygen").last().unwrap()["dive"], "2");
    station.ok(&["rebuild"]);
    assert_eq!(rows(&station, "oxygen").len(), 140);

    receive(&station, 30, &sbdshore_sim::solo2::dive(SERIAL, 3, &Engineering::default(), &[]));
    assert!(
        station.read(FILE).contains("which bgc-solo would misread: set `platform = \"solo2\"`")
    );
}

#[test]
fn what_is_unknown_or_malformed_is_kept_as_hex() {
    let station = station();
    let blocks = [
        bgc_solo::block(OXYGEN, 0, [0x51, 0, 0], &[0, 0, 0, 1, 0, 9, 9]),
        bgc_solo::block(OXYGEN, 0, [0x61, 0, 0], &[0, 1, 0, 1, 0, 9, 9]),
        bgc_solo::block(OXYGEN, 0, [0x61, 0, 0], &[0, 0, 0xff, 0xff]),
        bgc_solo::block(OXYGEN, 0, [0x61, 0, 0], &[0, 0, 0, 9, 3, 9, 9, 0, 1]),
        sbdshore_sim::frame::block(OXYGEN, &[0x61]),
    ];
    receive(&station, 10, &[frame(SERIAL, 1, 0, &blocks)]);
    let file = station.read(FILE);
    let notes = lines(&file, "#");
    let causes =
        ["not known", "the part ends after it", "outside 0 to 8192", "cut short", "not known"];
    assert_eq!(notes.len(), causes.len(), "{file}");
    for ((note, cause), block) in notes.iter().zip(causes).zip(&blocks) {
        assert!(note.contains(cause) && note.ends_with(&hex::encode(block)), "{note}");
    }
}

#[test]
fn parts_that_disagree_are_kept_in_notes_and_fill_no_row() {
    let phase = |length, first| series(OXYGEN, PROFILE, 1, length, first);
    let pressure = series(OXYGEN, PROFILE, 0, 2, 1000);
    for others in [[phase(2, 7000), phase(2, 8000)].concat(), phase(3, 7000)] {
        let message = frame(SERIAL, 1, 0, &[pressure.clone(), others].concat());
        let records = Platform::BgcSolo.assemble(&[&message], 0);
        let text: String = records.iter().map(Record::to_string).collect();
        assert_eq!(column(&text, "bo", 2), ["NaN", "NaN"]);
        assert!(text.contains("its counts are 7000 7001"), "{text}");
        assert!(text.contains("values of the oxygen profile series"), "{text}");
    }
}

proptest::proptest! {
    #![proptest_config(sbdshore_tests::seeded(200))]

    #[test]
    fn any_values_and_gaps_come_back_in_their_places(
        values in proptest::collection::vec(proptest::option::weighted(0.7, 0..32_768_u16), 1..100),
    ) {
        let channel = Channel { id: PH, kind: PROFILE, number: 1, scale: Some([3, 7]) };
        let message = decode(&frame(SERIAL, 1, 0, &channel.blocks(&values, 2))).unwrap();
        let mut counts = Vec::new();
        for block in message.blocks {
            let Content::Part(part) = block else { panic!("{block:?}") };
            assert_eq!((part.first_index, part.length), (counts.len(), values.len()));
            counts.extend(part.counts);
        }
        let expected = values.iter().map(|value| value.map(|it| i32::from(it) * 7 + 60_000));
        assert_eq!(counts, expected.collect::<Vec<_>>());
    }
}
