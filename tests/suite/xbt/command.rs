//! `decode --platform xbt`

use sbdshore_sim::xbt::argos_packets;
use sbdshore_tests::{Ran, Station, column, files_in, json_file, outside_sample};
use serde_json::{Value, json};

use super::drop_of;

fn decode(framing: &str, files: &[Vec<u8>], options: &[&str]) -> Ran {
    let folder = Station::empty();
    let mut command = folder.command(&["decode", "--platform", "xbt", "--framing", framing]);
    for (place, bytes) in files.iter().enumerate() {
        folder.write(&format!("file{place}"), bytes);
        command.arg(format!("file{place}"));
    }
    sbdshore_tests::run(command.args(options))
}

fn argos(files: &[Vec<u8>]) -> Ran {
    decode("argos", files, &["--time", "2025-01-02"])
}

#[test]
fn argos_packets_in_any_order_with_repeats_and_a_bad_crc() {
    let [one, two] = [1, 2].map(|number| argos_packets(number, &drop_of(number, 30).bytes()));
    let mut bad = one[2].clone();
    bad[20] ^= 0x10;
    let as_text = [&two[3], &one[2], &two[1], &one[0]].map(|packet| hex::encode(packet) + "\r\n");
    let binary = [&one[3][..], &bad, &two[0], &one[0], &one[1]].concat();
    let ran = argos(&[binary, as_text.concat().into_bytes(), two[2].clone()]).succeeded();
    assert_eq!((column(&ran.out, "XB", 1), column(&ran.out, "t", 1).len()), (vec!["1", "2"], 60));
    assert!(ran.log.contains("file0: packet 2 is left out: Argos CRC"), "{}", ran.log);
}

#[test]
fn an_argos_sequence_number_that_comes_round_joins_no_old_packet() {
    let old = argos_packets(0, &drop_of(200, 30).bytes());
    let between = (1..64).flat_map(|number| argos_packets(number, &drop_of(number, 1).bytes()));
    let new = argos_packets(0, &drop_of(201, 29).bytes());
    let packets =
        [old[..2].concat(), between.flatten().collect(), new[2..].concat(), new[..2].concat()];
    let ran = argos(&packets).failed_saying(&["sequence 0 is missing packet 2, 3"]);
    assert_eq!(column(&ran.out, "XB", 1)[62..], ["63", "201"]);
}

#[test]
fn what_argos_cannot_carry_is_refused_by_name() {
    let too_long = argos_packets(5, &drop_of(1, 31).bytes());
    assert_eq!(
        argos(&too_long).failed_saying(&["needs 93 bytes and has 92"]).out.lines().count(),
        1
    );
    argos(&[vec![0xff; 33]]).failed_saying(&["33 bytes", "has 32"]);
    argos(&[b"abc".to_vec()]).failed_saying(&["3 hex digits"]);
    argos(&[vec![0xff; 32]]).failed_saying(&["Argos CRC"]);
    let wrong =
        Station::empty().run(&["decode", "--platform", "spray", "--framing", "argos", "file"]);
    assert_eq!(wrong.code, Some(2));
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn every_vector_gives_its_values_under_every_framing() {
    let files = files_in(&outside_sample("xbt-vectors"));
    let (mut vectors, mut with_argos) = (0, 0);
    for path in files.iter().filter(|path| path.extension().unwrap() == "json") {
        let vector = json_file(path);
        let number = |key: &str| vector[key].as_f64().unwrap();
        let bytes = |digits: &Value| hex::decode(digits.as_str().unwrap()).unwrap();
        let message = bytes(&vector["txdata_hex"]);
        let parcels =
            (1..).map_while(|part| std::fs::read(path.with_extension(format!("p{part}.sbd"))).ok());
        let mut ways = vec![
            ("parcel", parcels.collect::<Vec<_>>().into_iter().rev().collect()),
            ("momsn", message.chunks(340).map(<[u8]>::to_vec).collect()),
            ("single", vec![message]),
        ];
        let packets = vector["argos_messages_hex"].as_array();
        ways.extend(packets.map(|packets| ("argos", packets.iter().map(bytes).collect())));
        (vectors, with_argos) = (vectors + 1, with_argos + packets.iter().len());

        let [year, month, day, hour, minute] =
            ["year", "month", "day", "hour", "minute"].map(number);
        let to_four_places = |degrees: f64| (degrees * 1e4).round() / 1e4;
        let points = vector["points_depth_m_temp_c"].as_array().unwrap().iter();
        let expected = json!({
            "kind": "xbt_drop", "drop": vector["drop"],
            "time": format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:00Z"),
            "latitude_deg": to_four_places(number("latitude")),
            "longitude_deg": to_four_places((number("longitude_0_360") + 180.0) % 360.0 - 180.0),
            "call_sign": vector["call_sign"].as_str().unwrap_or(""),
            "probe_code": vector["probe"], "recorder_code": vector["recorder"], "gts": vector["gts"] == 1,
            "points": points.map(|point| json!({"depth_m": point[0], "temperature_degc": point[1]})).collect::<Vec<_>>(),
        });
        for (framing, files) in ways {
            let ran = decode(framing, &files, &["--json", "--time", &format!("{year}-12-31")])
                .succeeded();
            assert_eq!(serde_json::from_str::<Value>(&ran.out).unwrap(), expected, "{framing}");
        }
    }
    assert_eq!((vectors, with_argos), (7, 2));
}
