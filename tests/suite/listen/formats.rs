//! What each route's bytes give.

use proptest::prelude::*;
use sbdshore_gateway::ProblemKind;
use sbdshore_sim::routes::element;

use super::*;

fn session() -> Session {
    let session = Session::new(300_000_000_000_120, 65_535, hour(5), vec![0, 1, 0xfe, 0xff]);
    Session { place_deg: Some([-0.5, -179.25]), ..session }
}

fn reason(receipt: Receipt) -> String {
    assert!(receipt.sessions.is_empty());
    receipt.problem.unwrap().reason
}

#[test]
fn each_route_gives_the_session_that_the_email_does() {
    let mailbox_check = Session { payload: Vec::new(), place_deg: None, ..session() };
    for session in [session(), mailbox_check] {
        let mailed = Receipt::read(ReceiptKind::Email, session.email()).sessions;
        let form = session.rockblock_form();
        for (route, raw) in [
            (Route::DirectIp, session.directip(0)),
            (Route::RockBlock, form.clone().into()),
            (Route::RockBlock, format!("\u{feff}{}\r\n", form.replace("%20", "+")).into()),
            (Route::RockBlock, signed_json(&session, "RS256").into()),
            (Route::Cloudloop, session.lingo(0).into()),
        ] {
            assert_eq!(read(route, raw).sessions, mailed, "{route}");
        }
    }
}

#[test]
fn directip_passes_over_unknown_elements_and_names_what_is_broken() {
    let failed = Session { status: 13, ..session() }.directip(7);
    let elements = &failed[3..];
    let with = |more: &[u8]| read(Route::DirectIp, element(1, &[elements, more].concat()));
    let found = with(&element(0x7f, b"new")).sessions.remove(0);
    assert_eq!((found.status, found.mtmsn, found.payload), (13, 7, session().payload));

    assert_eq!(reason(with(&[9, 0, 5, 1])), "the element at offset 55 runs past its end");
    assert!(reason(with(&element(2, b"more"))).contains("0x02 comes a second time"));
    assert!(
        reason(read(Route::DirectIp, &failed[..20])).contains("length of 52 bytes, and has 17")
    );
    assert!(reason(read(Route::DirectIp, element(2, elements))).contains("revision is 2"));

    let mut impossible_minutes = failed.clone();
    impossible_minutes[39..41].copy_from_slice(&60_000_u16.to_be_bytes());
    assert_eq!(read(Route::DirectIp, impossible_minutes).sessions[0].estimate, None);
}

#[test]
fn a_test_message_is_told_from_a_modem_that_sends_the_same_words() {
    let payload = b"Hello! This is a test message from RockBLOCK!".to_vec();
    let form = Session { payload, ..session() }.rockblock_form();
    assert_eq!(read(Route::RockBlock, form.clone()).sessions.len(), 1);
    let test = read(Route::RockBlock, form.replace("&iridium_session_status=0", ""));
    assert!(test.sessions.is_empty() && test.problem.unwrap().kind == ProblemKind::Test);
}

#[test]
fn a_bad_field_is_named_and_a_bad_payload_is_damage() {
    let form = session().rockblock_form();
    assert!(reason(read(Route::RockBlock, form.replace("65535", "65536"))).contains("momsn"));
    let odd_status = session().lingo(0).replace("_OK", "_NEW");
    assert!(reason(read(Route::Cloudloop, odd_status)).contains("SESSION_STATUS_NEW"));
    for (route, raw) in [
        (Route::RockBlock, form.replace("0001feff", "0001fef")),
        (Route::Cloudloop, session().certus("a").replace("false", "true")),
    ] {
        assert!(read(route, raw).sessions[0].damage.is_some(), "{route}");
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_changed_message_gives_a_session_or_a_reason(place: usize, byte: u8, cut: bool) {
        let session = session();
        let raws = [session.directip(0), session.rockblock_form().into(), session.lingo(0).into()];
        for (route, mut raw) in Route::ALL.into_iter().zip(raws) {
            let place = place % raw.len();
            raw[place] = byte;
            raw.truncate(if cut { place } else { raw.len() });
            let receipt = read(route, raw);
            prop_assert_eq!(receipt.sessions.is_empty(), receipt.problem.is_some());
        }
    }
}
