//! Each kind of value, in both layouts.

use sbdshore_archive::{Context, Platform, Reader, Settings};
use sbdshore_decode::arvor::{self as wire, Layout};
use sbdshore_tests::{column, lines};

use super::*;

#[test]
fn a_sample_is_scaled_by_its_layout_and_only_a_whole_slot_of_zeros_is_empty() {
    let mut packet = [0; 100];
    let slots = hex::decode("03006409b91c0ae25a37fa8a80000000000000000037fa8a80").unwrap();
    packet[..slots.len()].copy_from_slice(&slots);
    let values = |layout| {
        let Ok(wire::Packet::Samples(read)) = wire::decode(&packet, layout, None) else { panic!() };
        assert_eq!(read.since_day_zero.num_seconds(), 2489 * 3600 + 28 * 60 + 10);
        let values = |it: wire::Sample| [it.pressure_dbar, it.temperature_degc, it.salinity_psu];
        read.samples().map(values).collect::<Vec<_>>()
    };
    assert_eq!(values(Layout::Arvor), [[241.0, 14.33, 35.456], [1000.0, 14.33, 35.456]]);
    assert_eq!(values(Layout::Deep), [[2241.0, 14.33, 45.456], [3000.0, 14.33, 45.456]]);
}

#[test]
fn padding_gives_nothing_and_part_of_a_packet_is_refused() {
    assert_eq!(wire::packets(&[[0; 100], [3; 100], [0x1a; 100]].concat()), Ok(vec![100..200; 1]));
    let error = wire::packets(&[3; 150]).unwrap_err().to_string();
    assert!(error.contains("is 150") && error.contains("100 bytes"), "{error}");
}

#[test]
fn a_cycle_gives_its_tables_in_each_model() {
    for model in ["arvor", "provor", "deep"] {
        let float = Float { is_deep: model == "deep", ..Float::new(hour(20)) };
        let with_oxygen =
            |dbar, degc| Sample { optode: Some([48.3, 3.93, 2.5]), ..sample(dbar, degc) };
        let prelude = Cycle { place_deg: Some([-0.05, -179.99]), ..cycle(&float, 0) };
        let dive = Cycle {
            place_deg: Some([-33.123_455, 151.5]),
            descent: vec![sample(10.0, 12.0), sample(20.0, -1.5)],
            drift: vec![sample(500.0, 9.0), sample(501.0, 9.1)],
            ascent: vec![
                Sample { salinity_psu: 35.6, ..with_oxygen(3900.0, 1.0) },
                with_oxygen(5.1, 2.0),
                with_oxygen(5.0, 3.0),
            ],
            last_pumped: Some(sample(5.0, 3.0)),
            ..cycle(&float, 1)
        };
        let (station, mut sender) = (station(model), Sender::new());
        sender.send_cycle(&float, &prelude);
        sender.send_cycle(&float, &dive);
        sender.deliver(&station);

        let columns = "time latitude pressure_dbar temperature_degc salinity_psu salinity_qc \
                       pumped oxygen_c1_phase_deg oxygen_c2_phase_deg optode_temperature_degc";
        assert_eq!(
            cells(&station, "profiles", columns),
            [
                "2025-01-02T20:14:40Z -33.123455 5 3 35.5 3 0 48.3 3.93 2.5",
                "2025-01-02T20:14:40Z -33.123455 5.1 2 35.5 1 1 48.3 3.93 2.5",
                // Deeper than the float is set to go.
                "2025-01-02T20:14:40Z -33.123455 3900 1 35.6 3 1 48.3 3.93 2.5",
            ],
            "{model}"
        );
        assert_eq!(
            cells(&station, "descent", "time latitude longitude pressure_dbar temperature_degc"),
            [
                "2025-01-01T21:10:00Z -0.05 -179.99 10 12",
                "2025-01-01T21:10:00Z -0.05 -179.99 20 -1.5"
            ]
        );
        assert_eq!(
            cells(&station, "drift", "row_time pressure_dbar"),
            ["2025-01-01T21:40:00Z 500", "2025-01-01T22:40:00Z 501"]
        );
        assert_eq!(
            cells(&station, "hydraulics", "row_time pump pressure_dbar duration_s"),
            ["2025-01-01T21:10:00Z 0 0 4.5", "2025-01-02T19:10:00Z 1 1000 7.2"]
        );
        assert_eq!(
            cells(&station, "engineering", "dive battery_v vacuum_inhg set_park_pressure_1_dbar"),
            ["0 10.4 11.61 500", "1 10.4 11.61 500"]
        );
        assert_eq!(cells(&station, "fixes", "phase valid satellites hdop"), ["0 1  ", "2 1  "]);

        let file = file(&station);
        assert_eq!(column(&file, "p", 3), ["150", "151", "39100"]);
        assert!(lines(&file, "CP12")[0].contains("-10.000   0.100"));
        assert_eq!(column(&file, "G", 15).len(), 2);
        let read: String = Reader::new(file.as_bytes()).map(|it| it.unwrap().to_string()).collect();
        assert_eq!(read, file);
        let shown = station.ok(&["show", "7"]).out;
        assert!(shown.contains("3900.00     1.000    35.600"), "{shown}");
    }
}

#[test]
fn what_is_not_measured_is_empty() {
    let float = Float::new(hour(0));
    let (station, mut sender) = (station("arvor"), Sender::new());
    // No settings have come before it, so nothing says when the ascent ended or the pump stopped.
    let drift = vec![sample(500.0, 9.0), sample(501.0, 9.1)];
    sender
        .send_cycle(&float, &Cycle { place_deg: None, battery_v: 0.0, drift, ..cycle(&float, 1) });
    sender.deliver(&station);
    assert_eq!(cells(&station, "profiles", "time latitude")[0], "2025-01-02T00:30:00Z ");
    assert_eq!(cells(&station, "drift", "row_time"), ["2025-01-01T01:40:00Z", ""]);
    assert_eq!(cells(&station, "reports", "battery_v internal_pressure_mbar"), [" 620"]);
    assert_eq!(lines(&file(&station), "NP"), ["NP    1    5.5 usual"]);
    assert_eq!(concerns(&station), [""; 0]);
}

#[test]
fn any_packet_gives_lines_that_read_back() {
    let mut random = fastrand::Rng::with_seed(11);
    let float = Float::new(hour(0));
    let sound = float.packets(&Cycle { grounding_dbar: Some(90), ..cycle(&float, 1) });
    let settings = Settings::default();
    let codec = sbdshore_archive::Codec::new(Platform::Arvor, &settings).cycles().unwrap();
    for _ in 0..500 {
        let mut packets = sound.clone();
        for _ in 0..30 {
            packets[random.usize(..sound.len())][random.usize(..100)] = random.u8(..);
        }
        let packets: Vec<&[u8]> = packets.iter().map(|packet| &packet[..]).collect();
        let mut records = codec.assemble(&sbdshore_archive::Cycle::new(1, hour(0), &packets));
        let context = Context::new(&settings, hour(30));
        let decoded = packets.iter().filter_map(|it| Platform::Arvor.decode(it, &context).ok());
        records.extend(decoded.flat_map(|decoded| decoded.records));
        let text: String = records.iter().map(ToString::to_string).collect();
        assert_eq!(Reader::new(text.as_bytes()).collect::<Result<Vec<_>, _>>(), Ok(records));
    }
}
