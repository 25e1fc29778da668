//! What `status` and the alerts know of a float.

use sbdshore_tests::{column, lines};

use super::*;

#[test]
fn each_trouble_is_raised_and_ends_with_a_sound_cycle() {
    type Trouble = fn(&mut Cycle);
    let troubles: [(Trouble, &str); 5] = [
        (|it| it.grounding_dbar = Some(640), "grounding: has grounded at 640 dbar in cycle 2"),
        (
            |it| it.emergency_dbar = Some(2110),
            "emergency_ascent: has made an emergency ascent at 2110",
        ),
        (|it| it.is_end_of_life = true, "abort: has aborted: it is in its end of life"),
        (|it| it.battery_v = 7.9, "battery: has a low battery: 7.90 V"),
        (|it| it.internal_pressure_mbar = 950, "vacuum: has a weak vacuum: 1.87 inHg"),
    ];
    for model in ["arvor", "deep"] {
        for (trouble, expected) in troubles {
            let float = Float { is_deep: model == "deep", ..Float::new(hour(0)) };
            let (station, mut sender) = (station(model), Sender::new());
            let mut troubled = cycle(&float, 2);
            trouble(&mut troubled);
            sender.send_cycle(&float, &cycle(&float, 1));
            sender.send_cycle(&float, &troubled);
            // The zeros of a second session end nothing, and nor does an Arvor's battery at rest.
            let surfaced = troubled.surfaced + TimeDelta::minutes(20);
            let battery_v = if float.is_deep { troubled.battery_v } else { 10.7 };
            let later = Cycle { is_later_session: true, surfaced, battery_v, ..troubled };
            sender.send_cycle(&float, &later);
            sender.deliver(&station);
            let raised = concerns(&station);
            assert!(raised.len() == 1 && raised[0].starts_with(expected), "{model}: {raised:?}");

            sender.send_cycle(&float, &cycle(&float, 3));
            sender.deliver(&station);
            assert_eq!(concerns(&station), [""; 0]);
        }
    }
}

#[test]
fn a_grounding_after_midnight_and_an_ascent_after_day_256_get_their_dates() {
    for firmware in [sbdshore_sim::arvor::FIRMWARE, 0x2c97] {
        let float = Float { firmware, ..Float::new(hour(22) + TimeDelta::minutes(45)) };
        let (station, mut sender) = (station("arvor"), Sender::new());
        let (grounding_dbar, emergency_dbar) = (Some(640), Some(2110));
        sender.send_cycle(&float, &Cycle { grounding_dbar, emergency_dbar, ..cycle(&float, 300) });
        sender.deliver(&station);
        assert_eq!(
            lines(&file(&station), "NI"),
            [
                "NI  300 grounding 2025-10-28T00:25:00Z  640 3  4",
                "NI  300 emergency_ascent 2025-10-28T21:55:00Z 2110 NaN  9"
            ]
        );
        let shown = station.ok(&["show", "7"]).out;
        assert!(
            shown.contains("Flags: emergency ascent at 2110 dbar; grounded at 640 dbar"),
            "{shown}"
        );
    }
}

#[test]
fn a_late_report_does_not_replace_the_latest() {
    let float = Float::new(hour(0));
    let (station, mut sender) = (station("arvor"), Sender::new());
    let old = Cycle {
        battery_v: 5.0,
        grounding_dbar: Some(9),
        place_deg: Some([1.0, 1.0]),
        ..cycle(&float, 2)
    };
    let new = cycle(&float, 3);
    sender.send(&float, &new, &[float.packets(&new), float.packets(&old)].concat());
    sender.deliver(&station);
    assert_eq!(column(&file(&station), "G", 1), ["3", "2"]);
    assert_eq!(concerns(&station), [""; 0]);
    assert!(station.ok(&["status"]).out.contains("43 15.00N 7 45.00E"));
}
