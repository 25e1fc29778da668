//! Costs that must not grow with what a station holds.

use chrono::TimeDelta;
use sbdshore_sim::fleet::imei_of;
use sbdshore_sim::gateway::Session;
use sbdshore_sim::xbt::TxData;
use sbdshore_tests::*;

use crate::usage::Usage;
use crate::{Spread, row};

/// An email with a piece of a drop whose rest never comes.
fn stray_piece(framing: &str, place: u16) -> Vec<u8> {
    let time = hour(1) + TimeDelta::seconds(20 * i64::from(place));
    let points = (0..900).map(|depth| [f64::from(depth), 20.0]).collect();
    let drop = TxData::new(place as u8, time, [33.0, -118.0], points).bytes();
    let (momsn, piece) = match framing {
        "parcel" => (place, sbdshore_sim::frame::parcels(place, &drop).remove(0)),
        // One unbroken run, in which every other piece looks like a start.
        _ if place.is_multiple_of(2) => (place, drop[..340].to_vec()),
        _ => (place, drop[340..680].iter().map(|byte| byte ^ (place as u8)).collect()),
    };
    Session::new(imei_of(12), momsn, time, piece).email()
}

pub(crate) fn joining() {
    for framing in ["momsn", "parcel"] {
        let [few, more, most] = [40, 400, 4000].map(|waiting: u16| {
            let imei = imei_of(12);
            let station = Station::new(&format!(
                "[[vehicle]]\nserial = 12\nplatform = 'xbt'\nimei = '{imei}'\nframing = '{framing}'"
            ));
            station.import(&Vec::from_iter((0..waiting).map(|at| stray_piece(framing, at))));
            let one_more = |place| {
                station.write("one.eml", stray_piece(framing, place));
                Usage::of(&station, &["import", "one.eml"]).processor_ms
            };
            Spread::from_iter((waiting..waiting + 9).map(one_more))
        });
        row(
            &format!(
                "Import one more email after 40, 400 and 4,000 `{framing}` pieces that never join"
            ),
            "the second within 3 times the first, the third within 10 times the second",
            &format!("{few:.1}, {more:.1} and {most:.1} ms of processor"),
            more.median() <= 3.0 * few.median() && most.median() <= 10.0 * more.median(),
        );
    }
}
