//! Mail that is late, doubled, out of order or misleading never gives a wrong state.

use sbdshore_sim::arvor::{Cycle, Float};
use sbdshore_sim::mailbox::{PASSWORD, PracticeMailbox};

use super::*;

#[test]
fn in_any_order_and_doubled_the_state_is_what_the_mail_so_far_proves() {
    for (order, expected) in [
        ([0, 1, 2], ["queued", "delivered", "echoed"]),
        ([0, 2, 1], ["queued", "echoed", "echoed"]),
        ([1, 0, 2], ["sent", "delivered", "echoed"]),
        ([1, 2, 0], ["sent", "echoed", "echoed"]),
        ([2, 0, 1], ["echoed"; 3]),
        ([2, 1, 0], ["echoed"; 3]),
    ] {
        let mut shore = Shore::new();
        let message = shore.post(WAYPOINT);
        let mail = [
            message.notice(minute(0)),
            shore.session(minute(1), 1, 0),
            shore.echo(minute(2), WAYPOINT),
        ];
        for (place, state) in order.into_iter().zip(expected) {
            let copy =
                [b"Received: by relay.example; 1 Jan 2025 00:00 +0000\r\n", &mail[place][..]]
                    .concat();
            shore.station.import(&[mail[place].clone(), copy]);
            assert_eq!(
                (states(&shore.station), concerns(&shore.station)),
                (state.to_owned(), String::new()),
                "{order:?}"
            );
        }
        shore.station.ok(&["rebuild"]);
        let file = shore.station.glider_file();
        for step in ["held", "sent", "queued", "delivered", "echoed"] {
            assert_eq!(file.matches(&format!("command 1 {step} at")).count(), 1, "{file}");
        }
        assert_eq!(commands(&shore.station)[0]["mtmsn"], 1);
    }
}

#[test]
fn a_failed_session_or_one_with_status_1_delivers_nothing() {
    let mut shore = Shore::new();
    shore.after(shore.post(WAYPOINT).notice(minute(0)));
    for (status, state) in [(13, "queued"), (10, "queued"), (1, "queued"), (2, "delivered")] {
        let session = shore.session(minute(1), 1, status);
        assert_eq!(shore.after(session), state);
    }
}

#[test]
fn an_mtmsn_that_wraps_or_comes_again_finds_its_own_command() {
    let mut shore = Shore::new();
    for (mtmsn, at) in [(1, -600), (65535, -300)] {
        shore.after(Queued { mtmsn, ..shore.post("R 1;") }.notice(minute(at)));
        let delivery = shore.session(minute(at + 1), mtmsn, 0);
        shore.after(delivery);
    }
    let third = Queued { mtmsn: 1, ..shore.post("R 1;") };
    shore.after(third.notice(minute(0)));
    // The modem took the first a second time, and its echo is late.
    let late = [shore.session(minute(-598), 1, 0), shore.echo(minute(-597), "R 1;")];
    shore.station.import(&late);
    assert_eq!(states(&shore.station), "echoed delivered queued");
    let (echo, delivery) = (shore.echo(minute(2), "R 1;"), shore.session(minute(1), 1, 0));
    assert_eq!(shore.after(echo), "echoed delivered echoed");
    shore.after(delivery);
    assert_eq!(
        words(commands(&shore.station)[2]["steps"].as_array().unwrap(), "state"),
        "held sent queued echoed delivered"
    );
    assert_eq!(concerns(&shore.station), "command_no_echo");
}

#[test]
fn what_nobody_here_sent_moves_nothing_and_is_told() {
    let mut shore = Shore::new();
    let before = [shore.session(minute(-1), 1, 0), shore.echo(minute(-1), "R 1;")];
    shore.station.import(&before);
    let message = shore.post("R 1;");
    let other = Queued { mtmsn: 9, file_name: "theirs.sbd".to_owned(), ..message.clone() };
    assert_eq!(shore.after(other.notice(minute(0))), "sent");
    assert_eq!(shore.after(other.refusal(minute(0), "It is full.")), "sent");
    assert_eq!(shore.after(message.notice(minute(0))), "queued");
    let similar = shore.echo(minute(1), "R 12;");
    assert_eq!(shore.after(similar), "queued");
    let mixed = shore.echo(minute(2), "G 17;R  1;");
    assert_eq!(shore.after(mixed), "echoed");

    let listed = shore.station.ok(&["commands", "12", "--foreign"]).out;
    assert_eq!(
        Vec::from_iter(listed.lines().map(|line| line.split_once(": ").unwrap().1)),
        [
            "MTMSN 1 was delivered",
            "\"R 1;\" was echoed",
            "MTMSN 9 was queued",
            "\"R 12;\" was echoed",
            "\"G 17\" was echoed"
        ]
    );
    assert_eq!(concerns(&shore.station), ["command_foreign"; 5].join(" "));
    shore.station.write("station.toml", "");
    assert_eq!(concerns(&shore.station), "", "a station that sends nothing expects them");
}

#[test]
fn a_strangers_notice_or_delivery_counts_for_nothing() {
    let (mut shore, mailbox) = (Shore::new(), PracticeMailbox::start().unwrap());
    shore.station.write("station.toml", plain_mailbox(mailbox.port()) + &shore.gateway.tables());
    shore.station.write("password", PASSWORD);
    let message = shore.post(WAYPOINT);
    let (delivery, echo) = (shore.session(minute(1), 1, 0), shore.echo(minute(2), WAYPOINT));
    let forged = |email: Vec<u8>| {
        String::from_utf8(email)
            .unwrap()
            .replace("sbdservice@sbd.iridium.com", "x@elsewhere.example")
            .into_bytes()
    };
    let after = |emails: Vec<Vec<u8>>| {
        mailbox.deliver(emails);
        shore.station.ok(&["run", "--once"]);
        states(&shore.station)
    };
    assert_eq!(
        after(vec![forged(message.notice(minute(0))), forged(message.refusal(minute(0), "No."))]),
        "sent"
    );
    assert_eq!(shore.station.count("SELECT count(*) FROM mail WHERE problem = 'notice'"), 0);
    assert_eq!(
        after(vec![message.notice(minute(0)), forged(delivery.clone()), forged(echo)]),
        "queued"
    );
    assert_eq!(after(vec![delivery]), "delivered");
}

#[test]
fn a_refusal_is_told_and_not_sent_again() {
    let shore = Shore::new();
    let message = shore.post(WAYPOINT);
    assert_eq!(shore.after(message.refusal(minute(0), "The IMEI is not provisioned.")), "refused");
    let nameless = Queued { file_name: String::new(), ..shore.post("R 1;") };
    assert_eq!(
        shore.after(message.refusal(minute(1), "The IMEI is not provisioned.")),
        "refused sent"
    );
    assert_eq!(
        shore.after(nameless.refusal(minute(0), "No attachment was found")),
        "refused refused"
    );
    shore.station.ok(&["run", "--once"]);
    assert_eq!(shore.gateway.received().len(), 2);
    assert_eq!(concerns(&shore.station), "command_refused command_refused");
    assert!(shore.station.glider_file().contains("is not provisioned"));
}

/// Makes each command seem to have left a week ago.
fn turn_back_a_week(station: &Station) {
    let store = station.store();
    let sql =
        "UPDATE command SET record = json_replace(record, '$.attempt.time', ?1, '$.held_at', ?1)";
    store.execute(sql, [minute(-7 * 1440).to_rfc3339()]).unwrap();
}

#[test]
fn a_command_expires_only_once_the_mail_is_read_and_late_mail_corrects_that() {
    let mut shore = Shore::new();
    shore.after(shore.post(WAYPOINT).notice(minute(-7 * 1440)));
    turn_back_a_week(&shore.station);
    shore.station.write("station.toml", plain_mailbox(free_port()) + &shore.gateway.tables());
    assert_eq!(shore.station.run(&["run", "--once"]).code, Some(1));
    assert_eq!(states(&shore.station), "queued");

    send(&shore.station, "R 1;").succeeded();
    turn_back_a_week(&shore.station);
    shore.station.write("station.toml", shore.gateway.tables());
    shore.station.ok(&["run", "--once"]);
    assert_eq!(states(&shore.station), "expired expired");
    assert_eq!(
        (concerns(&shore.station).as_str(), shore.gateway.received().len()),
        ("command_expired command_expired", 1)
    );

    let (too_late, in_time) =
        (shore.session(minute(0), 1, 0), shore.session(minute(-3 * 1440), 1, 0));
    assert_eq!(shore.after(too_late), "expired expired");
    assert_eq!(shore.after(in_time), "delivered expired");
}

#[test]
fn a_missing_echo_is_told_only_where_one_is_due() {
    for (platform, expected) in [("spray", "command_no_echo"), ("solo2", "")] {
        let mission = format!(
            "[[vehicle]]\nserial = 12\nplatform = '{platform}'\nimei = {}\nunconfirmed_command_frame = true",
            imei_of(12)
        );
        let mut shore = Shore::with(&mission, PracticeGateway::start().unwrap());
        shore.after(shore.post("R 1;").notice(minute(-50)));
        let delivery = shore.session(minute(-40), 1, 0);
        assert_eq!(
            (shore.after(delivery).as_str(), concerns(&shore.station).as_str()),
            ("delivered", expected)
        );
    }
}

#[test]
fn an_arvors_count_confirms_or_refuses_what_it_has_just_taken() {
    let mission = format!("[[vehicle]]\nserial = 12\nplatform = 'arvor'\nimei = {}", imei_of(12));
    let mut shore = Shore::with(&mission, PracticeGateway::start().unwrap());
    let float = Float::new(minute(-9000));
    // The first is never counted, and must not take the second's count, which overtakes its delivery.
    for (number, counts) in [(1, [0, 0]), (2, [1, 0]), (3, [0, 1])] {
        let at = i64::from(number) * 1440 - 6000;
        shore.after(shore.post("!MC 2 48").notice(minute(at - 60)));
        let mut packets = float.packets(&Cycle::new(number, minute(at - 1400), minute(at)));
        packets.iter_mut().find(|packet| packet[0] == 4).unwrap()[56..58].copy_from_slice(&counts);
        let delivery = shore.session(minute(at), number, 0);
        let report = shore.modem.send_all(minute(at + 1), [43.0, 7.0], float.payloads(&packets));
        shore.station.import(&emails(&report));
        shore.station.import(&[delivery]);
    }
    assert_eq!(states(&shore.station), "delivered echoed refused");
}
