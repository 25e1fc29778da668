//! What is not known is kept as hex, and named.

use sbdshore_tests::{column, lines};

use super::*;

fn raw_packets(station: &Station) -> Vec<String> {
    let mut raw: Vec<String> =
        column(&file(station), "RAW", 1).iter().map(|&it| it.into()).collect();
    raw.sort();
    raw
}

fn in_hex(packets: &[Packet]) -> Vec<String> {
    let mut hex: Vec<String> = packets.iter().map(hex::encode).collect();
    hex.sort();
    hex
}

#[test]
fn a_wrong_model_prints_no_value_and_is_mended_by_a_rebuild() {
    for (wrong, right) in [("arvor", "deep"), ("deep", "arvor")] {
        for is_report_first in [true, false] {
            let float = Float { is_deep: right == "deep", ..Float::new(hour(0)) };
            let (station, mut sender) = (station(wrong), Sender::new());
            let mut all = Vec::new();
            for cycle in [cycle(&float, 1), cycle(&float, 2)] {
                let mut packets = float.packets(&cycle);
                packets.rotate_left(usize::from(!is_report_first));
                sender.send(&float, &cycle, &packets);
                all.extend(packets);
            }
            sender.deliver(&station);
            assert_eq!(raw_packets(&station), in_hex(&all));
            assert_eq!(
                [lines(&file(&station), "p").len(), lines(&file(&station), "G").len()],
                [0; 2]
            );
            let advice = format!("set `model = \"{right}\"`");
            let raised = concerns(&station);
            assert!(raised.iter().any(|it| it.starts_with("undecodable") && it.contains(&advice)));

            station.write("missions/m.toml", mission(IMEI, right));
            station.ok(&["rebuild"]);
            assert_eq!(cells(&station, "profiles", "pressure_dbar")[..2], ["25", "50"]);
            assert_eq!(concerns(&station), [""; 0]);
        }
    }
}

#[test]
fn a_wrong_model_is_noticed_in_samples_that_have_no_report() {
    for (wrong, right) in [("arvor", "deep"), ("deep", "arvor")] {
        let float = Float { is_deep: right == "deep", ..Float::new(hour(0)) };
        let (station, mut sender) = (station(wrong), Sender::new());
        let samples = &float.packets(&cycle(&float, 1))[3..6];
        sender.send(&float, &cycle(&float, 1), samples);
        sender.deliver(&station);
        assert_eq!(raw_packets(&station), in_hex(samples));
        assert!(file(&station).contains(&format!("set `model = \"{right}\"`")));
    }
}

#[test]
fn unknown_firmware_is_named_and_spoils_no_other_cycle() {
    let float = Float::new(hour(0));
    let (station, mut sender) = (station("arvor"), Sender::new());
    let unknown = Float { firmware: 0x4242, ..float }.packets(&cycle(&float, 2));
    sender.send_cycle(&float, &cycle(&float, 1));
    sender.send(&float, &cycle(&float, 2), &unknown);
    sender.deliver(&station);
    assert!(concerns(&station).iter().any(|it| it.contains("checksum 0x4242, is not known")));

    let mut report_last = float.packets(&cycle(&float, 3));
    report_last.rotate_left(1);
    sender.send(&float, &cycle(&float, 3), &report_last);
    sender.deliver(&station);
    assert_eq!(raw_packets(&station), in_hex(&unknown));
    assert_eq!(column(&file(&station), "D", 1), ["1", "3"]);
    let warnings = export(&station, "profiles").log;
    assert!(warnings.contains("cycle 2 is incomplete: it is kept as hex"), "{warnings}");
}

#[test]
fn an_unknown_packet_type_is_kept_beside_the_rest_of_its_message() {
    let float = Float::new(hour(0));
    let (station, mut sender) = (station("arvor"), Sender::new());
    let mut packets = float.packets(&cycle(&float, 1));
    packets.insert(1, [17; 100]);
    sender.send(&float, &cycle(&float, 1), &packets);
    sender.deliver(&station);
    assert_eq!(raw_packets(&station), in_hex(&[[17; 100]]));
    assert!(file(&station).contains("# not decoded: packet type 17 is not known"));
    assert_eq!(column(&file(&station), "D", 2), ["40"]);
}

#[test]
fn a_model_or_framing_that_does_not_exist_is_refused() {
    station("depe").run(&["check"]).failed_saying(&["no model `depe`", "`deep`"]);
    let framed = Station::new(&(mission(IMEI, "deep") + "framing = 'parcel'\n"));
    framed.run(&["check"]).failed_saying(&["remove `framing`"]);
}
